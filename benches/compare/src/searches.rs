//! The jobs of the `pegma` command.

pub const ENGLISH: &[&str] = &["sherlock.txt", "subtitles-en.txt"];
const SUBTITLES: &[&str] = &["subtitles-en.txt"];
const RUSSIAN: &[&str] = &["subtitles-ru.txt"];
pub const LOG: &[&str] = &["access.log"];
const SOURCE: &[&str] = &[];
/// One line of 60 MB, with a match for `x` at every other byte.
pub const LONG_LINE: &[&str] = &["long-line.txt"];

/// A name, the corpora of its input or none for the source tree, and the arguments of each tool.
pub type Job =
    (&'static str, &'static [&'static str], &'static [&'static str], &'static [&'static str]);

/// pegma has a PEG, and ripgrep the regex that means the same.
pub const SEARCHES: [Job; 9] = [
    ("a literal", ENGLISH, &["'Sherlock Holmes'"], &["Sherlock Holmes"]),
    ("ignoring case", ENGLISH, &["'Sherlock Holmes'i"], &["-i", "Sherlock Holmes"]),
    ("ignoring case in Russian", RUSSIAN, &["'Шерлок Холмс'i"], &["-i", "Шерлок Холмс"]),
    (
        "five words",
        ENGLISH,
        &["'Sherlock' / 'Watson' / 'Adler' / 'Lestrade' / 'Moriarty'"],
        &["Sherlock|Watson|Adler|Lestrade|Moriarty"],
    ),
    ("a word before Holmes", ENGLISH, &[r"\w+ \s+ 'Holmes'"], &[r"\w+\s+Holmes"]),
    ("long words", ENGLISH, &["-o", r"\w{12,}"], &["-o", r"\w{12,}"]),
    (
        "IPv4 addresses",
        LOG,
        &["-o", r"[0-9]{1,3} ('.' [0-9]{1,3}){3}"],
        &["-o", r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}"],
    ),
    (
        "three log fields",
        LOG,
        &[
            "-o",
            "-r",
            "$1 $2 $3",
            r#"^ {[^ ]+} ' ' [^"]* '"' [A-Z]+ ' ' {[^ ]+} ' ' [^"]* '" ' {[0-9]+}"#,
        ],
        &["-o", "-r", "$1 $2 $3", r#"^([^ ]+) [^"]*"[A-Z]+ ([^ ]+) [^"]*" ([0-9]+)"#],
    ),
    ("a source tree", SOURCE, &["-n", r"'throw new ' \w+ '('"], &["-n", r"throw new \w+\("]),
];

pub const REPLACEMENTS: [Job; 5] = [
    ("every other byte", LONG_LINE, &["'x'", "y"], &["x", "y"]),
    ("each number in a log", LOG, &["[0-9]+", "N"], &["[0-9]+", "N"]),
    ("a literal", ENGLISH, &["'Sherlock'", "Mycroft"], &["Sherlock", "Mycroft"]),
    (
        "two words swapped",
        ENGLISH,
        &[r"{\w+} ' and ' {\w+}", "$2 and $1"],
        &[r"(\w+) and (\w+)", "$2 and $1"],
    ),
    (
        "dates in a log",
        LOG,
        &["{[0-9]{2}} '/' {[A-Z] [a-z]{2}} '/' {[0-9]{4}}", "$3-$2-$1"],
        &["([0-9]{2})/([A-Z][a-z]{2})/([0-9]{4})", "$3-$2-$1"],
    ),
];

/// The corpora of its input, and the flags and the regex that both tools are given.
pub type RegexJob = (&'static [&'static str], &'static [&'static str], &'static str);

/// Regexes as people type them.
pub const REGEXES: [RegexJob; 28] = [
    (ENGLISH, &["-c"], r".*Holmes"),
    (ENGLISH, &["-c"], r".*foo.*bar"),
    (ENGLISH, &["-c"], r".{0,40}Holmes.{0,40}"),
    (LOG, &["-c"], r".*(bot|spider).*"),
    (ENGLISH, &["-c"], r"[a-z]+.*[0-9]{4}"),
    (ENGLISH, &["-c"], r"\w+.*\w+.*\d\d"),
    (ENGLISH, &["-c"], r"\w+Exception"),
    (ENGLISH, &["-c"], r"\b\w+ing\b"),
    (ENGLISH, &["-w", "-c"], r"the"),
    (ENGLISH, &["-i", "-n"], r"holmes.*watson|watson.*holmes"),
    (ENGLISH, &["-n"], r"^The"),
    (SUBTITLES, &["-c"], r"[.!?]$"),
    (SUBTITLES, &["-v", "-c"], r"[aeiou].*[aeiou]"),
    (ENGLISH, &["-o"], r#""(?:.*?)""#),
    (ENGLISH, &["-o"], r"[A-Z][a-z]+ [A-Z][a-z]+"),
    (RUSSIAN, &["-o"], r"[А-Я][а-я]+ович\w*"),
    (RUSSIAN, &["-i", "-w", "-c"], r"что|как|где"),
    (RUSSIAN, &["-c"], r"\p{Lu}\p{Ll}+\s+\p{Lu}"),
    (LOG, &["-n"], r#"" (?:4|5)\d\d "#),
    (LOG, &["-v"], r"\.(?:png|jpg|gif|css|js) "),
    (LOG, &["-o"], r#"https?://[^\s"]+"#),
    (LOG, &["-o"], r"\[.+?\]"),
    (LOG, &["-i", "-c"], r"(?:get|post) /\S*\.php"),
    (SOURCE, &["-n"], r"TODO|FIXME|XXX"),
    (SOURCE, &["-n"], r"^\s*(?:public|private) static .*\("),
    (SOURCE, &["-o", "-w"], r"0x[0-9a-fA-F]+"),
    (LONG_LINE, &["-c"], r"Holmes.*Watson"),
    (LONG_LINE, &["--count-matches"], r"x"),
];

/// Those whose groups are printed.
pub const CAPTURES: [RegexJob; 4] = [
    (LOG, &["-o", "-r", "$2 $1"], r"^(\S+) \S+ \S+ \[([^\]]+)\]"),
    (LOG, &["-o", "-r", "$3-$2-$1"], r"(\d\d)/(\w{3})/(\d{4})"),
    (LOG, &["-o", "-r", "$2 $1"], r#""(GET|POST) (.*?) HTTP"#),
    (ENGLISH, &["-o", "-r", "$2 $1"], r"(\w+) (\w+)"),
];

/// Those for `-P`.
pub const PCRE: [RegexJob; 10] = [
    (ENGLISH, &["-o"], r"(?<=Mr\. )\w+"),
    (ENGLISH, &["-o"], r"\w+(?= Holmes)"),
    (ENGLISH, &["-c"], r"Sherlock(?! Holmes)"),
    (ENGLISH, &["-c"], r"^(?=.*Holmes)(?=.*Watson)"),
    (ENGLISH, &["-o"], r"\b(\w+) \1\b"),
    (ENGLISH, &["-c"], r"(?>\w+)\s++said"),
    (LOG, &["-o"], r"(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?![\d.])"),
    (LOG, &["-o"], r#"(?<=" )\d{3}(?= )"#),
    (LOG, &["-c"], r"^(?!.*bot).*\.html"),
    (RUSSIAN, &["-o"], r"(?<=не )\w+"),
];
