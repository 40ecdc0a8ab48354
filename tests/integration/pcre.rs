//! The `pcre` dialect against PCRE2, and what it refuses.

use std::ops::Range;

use fastrand::Rng;
use pegma::{Builder, Dialect, Match, Pattern, StreamError};

use crate::support::{self, foreign};

fn builder() -> Builder {
    Pattern::builder().dialect(Dialect::Pcre)
}

fn pcre2_of(text: &str) -> Result<pcre2::bytes::Regex, pcre2::Error> {
    // PCRE2's optimisations have had faults of their own. And from an offset it sees only as far
    // back as its longest look-behind, which a `\b` inside one can pass.
    let plain = format!("(*NO_AUTO_POSSESS)(*NO_START_OPT){text}|(?<=.{{99}})(*FAIL)");
    pcre2::bytes::RegexBuilder::new().utf(true).ucp(true).build(&plain)
}

/// The ranges of a match and of its groups.
type Groups = Vec<Option<Range<usize>>>;

fn own_groups(pattern: &Pattern, found: &Match) -> Groups {
    let last = |index| Some(found.captures().rfind(|it| it.index() == Some(index))?.range());
    [Some(found.range())].into_iter().chain((1..pattern.numbered_captures()).map(last)).collect()
}

/// An error if PCRE2 gives up.
fn peer_groups(
    peer: &pcre2::bytes::Regex,
    input: &str,
    start: usize,
) -> Result<Option<Groups>, pcre2::Error> {
    let mut places = peer.capture_locations();
    let is_match = peer.captures_read_at(&mut places, input.as_bytes(), start)?.is_some();
    let range = |index| places.get(index).map(|(start, end)| start..end);
    Ok(is_match.then(|| (0..peer.captures_len()).map(range).collect()))
}

/// All matches, by the loop of PCRE2's manual, but for the empty ones that touch the one before.
fn peer_matches(
    peer: &pcre2::bytes::Regex,
    longer: &pcre2::bytes::Regex,
    input: &str,
) -> Result<Vec<Groups>, pcre2::Error> {
    let (mut all, mut at, mut was_empty) = (Vec::<Groups>::new(), 0, false);
    loop {
        let Some(found) = peer_groups(if was_empty { longer } else { peer }, input, at)? else {
            return Ok(all);
        };
        let range = found[0].clone().unwrap();
        if all.is_empty() || range.end > at {
            all.push(found);
        }
        (at, was_empty) = (range.end, range.is_empty());
    }
}

/// Compares the match from each place, with every group. Returns how many.
fn compare(text: &str, inputs: &[String]) -> usize {
    let (pattern, peer) = match (builder().compile(text), pcre2_of(text)) {
        (Ok(pattern), Ok(peer)) => (pattern, peer),
        (Err(_), Err(_)) => return 0,
        (Err(error), Ok(_)) if error.to_string().contains("inside its own group") => return 0,
        (own, peer) => panic!("{text}: {own:?}, but {peer:?}"),
    };
    let unoptimized = builder().optimize(false).compile(text).unwrap();
    assert_eq!(pattern.numbered_captures(), peer.captures_len(), "{text}");
    let close = if text.contains("(?x)") { "\\E\n" } else { "\\E" };
    let whole = pcre2_of(&format!(r"\A(?:{text}{close})\z")).unwrap();
    let longer = pcre2_of(&format!("(*NOTEMPTY_ATSTART){text}")).unwrap();
    let mut matches = 0;
    for input in inputs {
        for start in (0..=input.len()).filter(|&start| input.is_char_boundary(start)) {
            let Ok(wanted) = peer_groups(&peer, input, start) else { continue };
            matches += usize::from(wanted.is_some());
            for pattern in [&pattern, &unoptimized] {
                let found = pattern.find_at(input, start).unwrap();
                let found = found.map(|found| own_groups(pattern, &found));
                assert_eq!(found, wanted, "{text} on {input:?} from {start}");
            }
        }
        if let Ok(wanted) = peer_groups(&whole, input, 0) {
            let found = pattern.matches_to_end(input, 0).unwrap();
            assert_eq!(pattern.validate(input).is_ok(), found.is_some(), "{text} on {input:?}");
            assert_eq!(
                found.map(|it| own_groups(&pattern, &it)),
                wanted,
                "{text} on all of {input:?}"
            );
        }
        if let Ok(wanted) = peer_matches(&peer, &longer, input) {
            let found = pattern.find_iter(input).map(|it| own_groups(&pattern, &it.unwrap()));
            assert_eq!(Vec::from_iter(found), wanted, "{text} over {input:?}");
            let bare =
                pattern.find_iter(input).without_captures().map(|it| Some(it.unwrap().range()));
            assert!(
                bare.eq(wanted.iter().map(|groups| groups[0].clone())),
                "{text} over {input:?}"
            );
        }
        let lines: Vec<_> = input.split_inclusive('\n').collect();
        let has_match =
            |line: &&&str| pattern.find_iter(line.trim_end_matches('\n')).next().is_some();
        let found: Vec<_> =
            pattern.find_iter(input).lines().map(|line| &input[line.unwrap()]).collect();
        if !input.contains('\r') {
            assert!(lines.iter().filter(has_match).eq(&found), "{text} on the lines of {input:?}");
        }
    }
    matches
}

#[test]
fn random_patterns_agree_with_pcre2() {
    let mut matches = 0;
    for mut rng in support::seeds(2000).map(Rng::with_seed) {
        let text = foreign::pcre(&mut rng);
        let pieces = ["a", "a", "b", "b", "c", "A", "é", "É", " ", "\n"];
        let inputs: Vec<_> = (0..8).map(|_| foreign::text(&mut rng, &pieces, 8)).collect();
        matches += compare(&text, &inputs);
    }
    println!("{matches} matches");
    assert!(matches > 10_000, "{matches}");
}

#[test]
fn each_form_of_the_syntax_agrees() {
    let inputs =
        ["aA-]b{1}{,2} \t\u{8}\u{1}a.b|x aa Éé ſs ıi 42_ \r\n#β.[\\ abab k\u{212A}\n".to_owned()];
    for text in [
        r"[]a]+",
        r"[^]a]",
        r"[a-]+",
        r"[\Qa-]\E]+",
        r"[\b\cA]",
        r"[[:^alpha:][:upper:]]+",
        r"[[:punct:]]+",
        r"\h+\V",
        r"\R\N",
        r"\p{Greek}",
        r"\PL\p{^Lu}",
        r"(?i)\p{Lu}+",
        r"\x61\101",
        r"\o{141}\x{2E}",
        r"\N{U+E9}",
        r"\01",
        r"b{1}\{",
        r"{1|}{,",
        r"a{,2}b",
        r"\Qa.b|\E",
        r"\Q.\E+",
        r"a(?#note)+",
        "(?x) a + # note\n \\ ",
        r"(?i)a(?-i)A",
        r"(?:(?i)x|É)é",
        r"(?U)a.+",
        r"(?U)a.+?",
        r"(?s).$",
        r"(?i)(?^)a",
        r"(?<n>ab)\k<n>",
        r"(?P<n>a)(?P=n)",
        r"(?'n'a)\k{n}",
        r"(?<n>a)\g{n}",
        r"(?:\g{+1}b|(a)b)+",
        r"(?i)(\w)\1",
        r"(?<=\d{1,3})_",
        r"(?<=a|\d\d)(?=.*É)\S",
        r"(?=(\w)\1).",
        r"(?<!(?<=a)b)\W",
        r"(?=(a))\1",
        r"\w+ \K\w",
        r"(a){0}(b)",
        r"(?<=(\w))\W(?=(.))",
        r"[\Q\E^a]",
        r"[[:xdigit:]]+",
        r"\p{Common}+",
        r"(?i)\p{lu}",
        "(?x)a\u{200E}b",
        "a{\t1,\t2}",
    ] {
        assert!(compare(text, &inputs) > 0, "{text}");
    }
}

#[test]
fn what_has_no_translation_is_refused_by_name() {
    for (text, words) in [
        (r"\Ga", r"`\G`"),
        (r"\X", r"`\X`"),
        (r"\((?R)?\)", "recursion"),
        ("(a)(?1)", "subroutine call"),
        ("(a)?(?(1)b|c)", "conditional"),
        ("(?|(a)|(b))", "branch reset"),
        ("a(*SKIP)b", "verb"),
        ("(?J)a", "the flag `J`"),
        ("(?<=a+)b", "longer than 255"),
        ("(?<=a?+)b", "atomic part"),
        ("(?<=(?:a|bc){9})", "more than 256 ways"),
        (r"(a\1?)+", "inside its own group"),
        (r"(?=a\K)", "look-around"),
        (r"(a)\2", "no such group"),
        ("a**", "nothing to repeat"),
        ("a)", "unopened group"),
        ("[a", "unclosed class"),
    ] {
        let error = builder().compile(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(builder().compile(&"(?=".repeat(100_000)).is_err());
}

#[test]
fn nested_look_behinds_do_not_multiply() {
    let text = format!("{}a?{}b", "(?<=".repeat(40), ")a?".repeat(40));
    assert_eq!(builder().compile(&text).unwrap().find("ccaab").unwrap().unwrap().range(), 3..5);
}

#[test]
fn without_back_references_time_is_linear() {
    for text in
        ["^(?=a)(a+)+b", "(?:(?=.*a)a)*b", "(?>a*?)*b", "(?:(?>a|aa)|a(?<=a))*b", "(?:a*+|a)*b"]
    {
        let pattern = builder().compile(text).unwrap();
        let [few, many] =
            [50_000, 200_000].map(|count| pattern.measure(&"a".repeat(count)).unwrap().steps());
        assert!(many < few * 6, "{text}: {few} steps, then {many}");
    }
}

#[test]
fn nested_possessive_loops_do_not_multiply() {
    let text = format!("{}a{}c", "(".repeat(20), ")*+".repeat(20));
    let pattern = Pattern::builder().dialect(Dialect::Pcre).compile(&text).unwrap();
    assert_eq!(pattern.find("baac").unwrap().map(|found| found.range()), Some(1..4));
}

/// Signs in any order. What PCRE2 reads must mean the same here, or be refused by name.
#[test]
fn a_soup_of_signs_agrees_or_is_refused() {
    let signs = r"a b A é 1 ² _ . ^ $ | ( ( ) ) (?: (?i) (?x) (?s) (?= (?<= (?! (?> [ [ ] ] - * + ? { } , {1} {,2} {0} # \ \Q \E \w \W \d \s \b \h \v \N \R \K \1 \0 \x \c \g \p{ Lu L& [:alpha:] [:^lower:] [:word:] : &&";
    let signs = Vec::from_iter(signs.split(' ').chain([" ", "\n"]));
    let inputs = ["ab Aé1²_\n-]{1},#".to_owned(), "aabÉ\t:&^[\\\r\n".to_owned()];
    let mut matches = 0;
    for mut rng in support::seeds(6000).map(Rng::with_seed) {
        // What follows in `pcre2_of` must not be quoted, escaped or in a comment.
        let text = foreign::text(&mut rng, &signs, 7);
        let is_open =
            ["\\Q", "#", "\\c"].iter().any(|sign| text.contains(sign)) || text.ends_with('\\');
        let text = if is_open { format!("(?:{text}\\E\n?)") } else { text };
        let is_refused = builder()
            .compile(&text)
            .is_err_and(|error| error.to_string().contains("is not supported"));
        matches += if is_refused || pcre2_of(&text).is_err() { 0 } else { compare(&text, &inputs) };
    }
    assert!(matches > 5_000, "{matches}");
}

#[test]
fn a_record_holds_only_its_own_text() {
    let pattern = builder().compile(r"\w+=\K(?=(\d))\d+;").unwrap();
    let record = pattern.records("a=1;bc=23;".as_bytes()).last().unwrap().unwrap();
    assert_eq!((record.range(), record.get(1)), (7..10, Some(&b"2"[..])));
    for text in [r"\w(?=(.))", r"(?<=(.)|^)\w"] {
        let error = builder().compile(text).unwrap().records("abc".as_bytes()).last().unwrap();
        assert!(matches!(error, Err(StreamError::OuterCapture(_))), "{text}");
    }
}

#[test]
fn each_match_knows_its_pattern() {
    let pattern = builder().compile_any(["x", r"a\Kb", "", "cd"]).unwrap();
    let which = |found: Result<Match, _>| pattern.which(&found.unwrap()).unwrap().unwrap();
    assert_eq!(Vec::from_iter(pattern.find_iter("ab cd").map(which)), [1, 2, 3]);
}

#[test]
#[ignore = "it tries every character"]
fn each_class_has_the_characters_that_it_has_in_pcre2() {
    let all = String::from_iter('\0'..=char::MAX);
    let posix =
        "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    let properties = "Lu ll Lt L& Lm M Nd No P Zs C Cn Common Inherited Greek sc=Greek scx=Hira Han Xan Xsp Xwd Any Alphabetic";
    let classes = (posix.split(' ').map(|name| format!("[[:{name}:]]")))
        .chain(properties.split(' ').map(|name| format!(r"\p{{{name}}}")))
        .chain(
            [r"\w", r"\d", r"\s", r"\h", r"\v", r"[^\W]", r"[k-sµ-ÿ]", r"[^\P{Lu}]"]
                .map(String::from),
        );
    for text in classes.flat_map(|class| [format!("{class}+"), format!("(?i){class}+")]) {
        let mut peer = pcre2::bytes::RegexBuilder::new();
        let peer = peer.utf(true).ucp(true).jit_if_available(true).build(&text).unwrap();
        // PCRE2 checks all of a subject at each call, so this gives it short ones.
        let pattern = builder().compile(&text).unwrap();
        let mut rest = &all[..];
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at(
                (256..)
                    .find(|&at| rest.is_char_boundary(at) || at > rest.len())
                    .unwrap()
                    .min(rest.len()),
            );
            let wanted = peer
                .find_iter(part.as_bytes())
                .map(|it| it.map(|it| it.start()..it.end()).unwrap());
            assert!(
                pattern.find_iter(part).map(|it| it.unwrap().range()).eq(wanted),
                "{text} on {part:?}"
            );
        }
    }
}
