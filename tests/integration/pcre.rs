//! The `pcre` dialect against PCRE2, and what it refuses.

use fastrand::Rng;
use pegma::{Builder, Dialect, Pattern};

use crate::support::{self, foreign};

fn builder() -> Builder {
    Pattern::builder().dialect(Dialect::Pcre)
}

/// Compares the match from each place, with every group outside look-arounds. Returns how many.
fn compare(text: &str, inputs: &[String]) -> usize {
    // PCRE2's optimisations have had faults of their own. And from an offset it sees only as far
    // back as its longest look-behind, which a `\b` inside one can pass.
    let plain = format!("(*NO_AUTO_POSSESS)(*NO_START_OPT){text}|(?<=.{{99}})(*FAIL)");
    let peer = pcre2::bytes::RegexBuilder::new().utf(true).ucp(true).build(&plain);
    let (pattern, peer) = match (builder().compile(text), peer) {
        (Ok(pattern), Ok(peer)) => (pattern, peer),
        (Err(_), Err(_)) => return 0,
        (Err(error), Ok(_)) if error.to_string().contains("a back-reference in") => return 0,
        (own, peer) => panic!("{text}: {own:?}, but {peer:?}"),
    };
    let unoptimized = builder().optimize(false).compile(text).unwrap();
    let is_kept = |index: &usize| pegma::Template::new(&pattern, &format!("${index}")).is_ok();
    let groups: Vec<_> = (1..peer.captures_len()).filter(is_kept).collect();
    let (mut places, mut matches) = (peer.capture_locations(), 0);
    for input in inputs {
        for start in (0..=input.len()).filter(|&start| input.is_char_boundary(start)) {
            let Ok(found) = peer.captures_read_at(&mut places, input.as_bytes(), start) else {
                continue;
            };
            let wanted = found.map(|found| {
                let spans =
                    groups.iter().map(|&index| places.get(index).map(|(start, end)| start..end));
                (found.start()..found.end(), spans.collect::<Vec<_>>())
            });
            matches += usize::from(wanted.is_some());
            for pattern in [&pattern, &unoptimized] {
                let found = pattern.find_at(input, start).unwrap().map(|found| {
                    let last = |&index: &usize| {
                        found.captures().rfind(|capture| capture.index() == Some(index))
                    };
                    (found.range(), groups.iter().map(|index| Some(last(index)?.range())).collect())
                });
                assert_eq!(found, wanted, "{text} on {input:?} from {start}");
            }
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
    ] {
        assert!(compare(text, &inputs) > 0, "{text}");
    }
}

#[test]
fn what_has_no_translation_is_refused_by_name() {
    for (text, words) in [
        (r"a\Kb", r"`\K`"),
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
        (r"(?=(a))\1", "into a look-around"),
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
