//! No prefilter, matcher of words or automaton changes what a search finds.

use std::ops::Range;

use fastrand::Rng;
use pegma::{Builder, CompileError, Dialect, Limits, Match, Memo, Pattern};

use crate::support::{self, Hurry, foreign};

type Ranges = Vec<Range<usize>>;

/// All that the ways to search tell of `input`.
fn findings(pattern: &Pattern, input: &[u8]) -> Vec<Vec<Ranges>> {
    let ranges = |found: Result<Match<'_, [u8]>, _>| {
        let found = found.unwrap();
        [found.range()].into_iter().chain(found.captures().map(|capture| capture.range())).collect()
    };
    let all = || pattern.find_iter(input);
    let mut findings: Vec<Vec<Ranges>> = [
        all(),
        all().without_captures(),
        all().by_line(),
        all().by_line().without_captures(),
        all().by_line().line_terminator(0),
        all().by_line().within(input.len() / 3..input.len() * 2 / 3),
        all().by_line().crlf(false),
    ]
    .map(|matches| matches.map(ranges).collect())
    .into();
    for (terminator, crlf, by_line) in [(b'\n', true, 2), (0, true, 4), (b'\n', false, 6)] {
        let lines = all().line_terminator(terminator).crlf(crlf).lines();
        let lines: Ranges = lines.map(Result::unwrap).collect();
        let line_of = |found: &Ranges| {
            input[..found[0].start]
                .iter()
                .rposition(|&byte| byte == terminator)
                .map_or(0, |at| at + 1)
        };
        let mut starts: Vec<_> = findings[by_line].iter().map(line_of).collect();
        starts.dedup();
        assert_eq!(
            lines.iter().map(|line| line.start).collect::<Vec<_>>(),
            starts,
            "{pattern:?} on {}",
            input.escape_ascii()
        );
        findings.push(vec![lines]);
    }
    assert_eq!(pattern.is_match(input), Ok(!findings[0].is_empty()), "{pattern:?}");
    // Each match starts a suffix, so the finder's guess is both right and wrong.
    let mut finder = pattern.finder();
    let starts = findings[0].iter().take(4).flat_map(|found| [found[0].start; 2]);
    for suffix in [0].into_iter().chain(starts).map(|start| &input[start..]) {
        let found = finder.find(suffix).map(Option::<&_>::cloned);
        assert_eq!(found, pattern.find(suffix), "{pattern:?} on {}", suffix.escape_ascii());
    }
    findings
}

/// Compares the engines with the machine alone, and returns how many matches there were.
/// `compile` is told whether its pattern is the one for the machine alone.
fn compare(
    rng: &mut Rng,
    builder: Builder,
    compile: impl Fn(&Builder, bool) -> Result<Pattern, CompileError>,
    mut input: impl FnMut(&mut Rng) -> Vec<u8>,
) -> usize {
    let builder = builder.whole_word(rng.u8(..4) == 0).whole_line(rng.u8(..10) == 0);
    let builder = builder.whole_name(rng.u8(..8) == 0);
    let builder = builder.ignore_case(rng.u8(..4) == 0).multi_line(rng.u8(..5) == 0);
    let Ok(plain) = compile(&builder.clone().optimize(false), true) else { return 0 };
    // A small budget brings on, at once or soon, what only a large input would.
    let quick = [builder.clone(), builder.clone().hurry(0), builder.hurry(rng.u32(1..9))];
    let quick = quick.map(|builder| compile(&builder, false).unwrap());
    let mut count = 0;
    for _ in 0..3 {
        let input = input(rng);
        let wanted = findings(&plain, &input);
        for (index, pattern) in quick.iter().enumerate() {
            for (way, (found, wanted)) in findings(pattern, &input).iter().zip(&wanted).enumerate()
            {
                assert_eq!(
                    found,
                    wanted,
                    "options {index}, way {way}: {pattern:?} on {}",
                    input.escape_ascii()
                );
            }
        }
        count += wanted[0].len();
    }
    count
}

const SEPARATORS: [&[u8]; 11] =
    [b" ", b"\n", b"\n", b"\r\n", b"\r", b"", b".", b"$", b"\0", b"\xA9", b"\xC3\xA9"];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Rows of terms, as people search for, in inputs long enough for the SIMD loops.
fn compare_rows(dialect: Dialect, terms: &[(&str, &[&str])], joint: &str) {
    let mut count = 0;
    for mut rng in support::seeds(450).map(Rng::with_seed) {
        let row: Vec<_> = (0..rng.u32(1..6)).map(|_| pick(&mut rng, terms)).collect();
        let text = row.iter().map(|term| term.0).collect::<Vec<_>>().join(joint);
        let input = |rng: &mut Rng| {
            let mut input = Vec::new();
            for _ in 0..12 {
                row.iter().for_each(|(_, texts)| input.extend(pick(rng, texts).bytes()));
                input.extend(pick(rng, &SEPARATORS).repeat(rng.usize(..6)));
            }
            input
        };
        let builder = Pattern::builder().dialect(dialect).bytes(rng.u8(..8) == 0);
        count += compare(&mut rng, builder, |builder, _| builder.compile(&text), input);
    }
    assert!(count > 1_900, "{count}");
}

#[test]
fn in_a_peg() {
    // Each term, and texts that it takes or nearly takes.
    let terms: [(&str, &[&str]); 18] = [
        ("'/'", &["/"]),
        ("'Qz'", &["Qz", "Q"]),
        ("' and '", &[" and ", " and"]),
        ("'kos'i", &["KoS", "\u{212A}o\u{17F}", "ko"]),
        ("'Шос'i", &["шОс", "Ш\u{1C82}\u{1C83}", "шо"]),
        ("[0-9]{2}", &["12", "7"]),
        ("{[0-9]{1,3}}", &["1", "234", "5678"]),
        (r"\w+", &["ab", "é", "x1"]),
        (r"[a-z]{5,}", &["abcde", "abcd", "abcdefg"]),
        (r"\s*", &["", " ", "\n", "\r\n"]),
        ("[^/]", &["é", "\n", "Q"]),
        ("('Qz' / '#' / '')", &["Qz", "#", ""]),
        ("('Q' / 'Qz')", &["Qz", "Q"]),
        ("('-' [A-Z]?){2,}", &["--", "-Q-", "-"]),
        (r"\b", &["", " "]),
        ("!'1' $?", &["", "\n"]),
        ("(^ / $ / !.)", &["", "\n", "\r\n"]),
        ("text::upto<'#'>", &["", "a b", "#"]),
    ];
    compare_rows(Dialect::Peg, &terms, " ");
}

const REGEX_TERMS: [(&str, &[&str]); 20] = [
    ("/", &["/"]),
    ("Qz", &["Qz", "Q"]),
    ("(?i:kos)", &["KoS", "\u{212A}o\u{17F}", "ko"]),
    ("(?i:Шос)", &["шОс", "Ш\u{1C82}\u{1C83}", "шо"]),
    (r"\d{2}", &["12", "7", "٣4"]),
    ("([0-9]{1,3})", &["1", "234", "5678"]),
    (r"(\w+)", &["ab", "é", "x1"]),
    (r"\w{5,}", &["abcde", "ééé", "abcdefg"]),
    (r"\s*", &["", " ", "\n", "\r\n"]),
    (".*", &["", "Qz/", "é \r"]),
    ("(.*?)", &["", "a/", "12"]),
    (".{0,3}", &["", "é", "abcd"]),
    ("(?:Q|Qz|#|)", &["Qz", "#", ""]),
    (r"(?:\w+Error|\d+ ms)", &["IoError", "12 ms", "Error"]),
    ("(?:-[A-Z]?){2,}", &["--", "-Q-", "-"]),
    (r"\b", &["", " "]),
    (r"(?:\B|(?-u:\B))", &["", "é"]),
    ("^", &["", "\n"]),
    ("$", &["", "\n", "\r\n"]),
    ("(?m:^|$)", &["", "\n", "\r\n"]),
];

#[test]
fn in_a_regex() {
    compare_rows(Dialect::Regex, &REGEX_TERMS, "");
}

#[test]
fn in_random_regexes_and_lists_of_them() {
    let mut count = 0;
    for mut rng in support::seeds(450).map(Rng::with_seed) {
        let texts: Vec<_> =
            (0..rng.u32(1..3)).map(|index| foreign::regex(&mut rng, index == 0)).collect();
        let pieces = ["a", "a", "b", "b", "c", "é", " ", "\n", "\r\n"];
        let input = |rng: &mut Rng| foreign::text(rng, &pieces, 40).into_bytes();
        let builder = Pattern::builder().dialect(Dialect::Regex);
        count += compare(&mut rng, builder, |builder, _| builder.compile_any(&texts), input);
    }
    assert!(count > 1_900, "{count}");
}

#[test]
fn in_a_list_of_words() {
    let mut count = 0;
    for mut rng in support::seeds(400).map(Rng::with_seed) {
        let all = ["a", "b", "k", "S", "-", "é", "\r", "\n"];
        let letters = &all[..pick(&mut rng, &[5, 5, 6, 8])];
        let len = pick(&mut rng, &[1, 3, 20, 100, 100]);
        let word = |rng: &mut Rng| foreign::text(rng, letters, 3) + pick(rng, letters);
        let mut words: Vec<_> = (0..len).map(|_| word(&mut rng)).collect();
        if rng.u8(..40) == 0 {
            words.extend((0..3_000).map(|number| format!("ab{number:05}")));
        }
        let input = |rng: &mut Rng| {
            let others = ["K", "\u{212A}", "\u{17F}", "A", "ab00012"];
            let piece = |rng: &mut Rng| match rng.u8(..20) {
                0 => pick(rng, &others).as_bytes().to_vec(),
                1..9 => pick(rng, &SEPARATORS).to_vec(),
                _ => word(rng).into_bytes(),
            };
            (0..30).flat_map(|_| piece(rng)).collect()
        };
        let builder = Pattern::builder().bytes(rng.u8(..8) == 0);
        let compile = |builder: &Builder, is_plain| match is_plain {
            true => builder.compile_any(words.iter().map(|word| Pattern::escape(word))),
            false => builder.compile_literals(&words),
        };
        count += compare(&mut rng, builder, compile, input);
    }
    assert!(count > 3_000, "{count}");
}

#[test]
fn without_its_pass_a_search_tries_every_place() {
    let limited = Pattern::builder().memo(Memo::Off).limits(Limits::default().steps(5_000));
    let letters = "a".repeat(1_000);
    for text in ["[a-z]+ [0-9]", "[a-z]{3,9} 'Holmes'"] {
        assert!(limited.compile(text).unwrap().find(&letters).is_ok());
        assert!(limited.clone().skip_pass("search").compile(text).unwrap().find(&letters).is_err());
    }
}

#[test]
#[cfg(feature = "fast-search")]
fn an_automaton_takes_over_where_the_machine_would_run_out() {
    let builder = Pattern::builder().dialect(Dialect::Regex).limits(Limits::default().stack(4096));
    let line = "xy".repeat(100_000) + "z";
    let end = |builder: &Builder| {
        builder.compile(".*x.*y").unwrap().find(&line).map(|found| found.unwrap().end())
    };
    assert_eq!(end(&builder), Ok(200_000));
    assert!(end(&builder.skip_pass("automata")).is_err());
}

/// A DFA would read to the end for each match, which for this input would never finish.
#[test]
fn a_search_stays_linear_where_a_dfa_is_not() {
    let builder = Pattern::builder().dialect(Dialect::Regex).hurry(0);
    let capitals = "A".repeat(1_000_000);
    assert_eq!(
        builder.compile(".*[^A-Z]|[A-Z]").unwrap().find_iter(&capitals).count(),
        capitals.len()
    );
}

#[test]
fn a_search_by_line_never_returns_to_an_earlier_line() {
    for text in ["[a-z]", "[a-z] !'#'"] {
        let letter = Pattern::compile(text).unwrap();
        let mut letters = letter.find_iter("a\nbc").by_line();
        assert_eq!(letters.nth(2).unwrap().unwrap().text(), "c");
        letters.resume_at(0);
        assert_eq!(letters.next().unwrap().unwrap().text(), "b");
    }
}

#[test]
fn a_very_long_list_finds_the_first_of_its_words() {
    for (seed, shortest) in [1, 4, 5, 8, 9].into_iter().enumerate() {
        let mut rng = fastrand::Rng::with_seed(seed as u64);
        let mut letters =
            |len| (0..rng.usize(len)).map(|_| b"ab\0"[rng.usize(..3)] as char).collect::<String>();
        let words: Vec<_> = (0..3000).map(|_| letters(shortest..shortest + 14)).collect();
        let pattern = pegma::Pattern::builder().compile_literals(words.clone()).unwrap();
        for text in (0..200).map(|_| letters(0..40)) {
            let first_at = |at: usize| {
                words
                    .iter()
                    .find(|word| text[at..].starts_with(*word))
                    .map(|word| at..at + word.len())
            };
            let wanted = (0..text.len()).find_map(first_at);
            assert_eq!(pattern.find(&text).unwrap().map(|found| found.range()), wanted, "{text:?}");
        }
    }
}
