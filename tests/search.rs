//! `find_iter`, `split` and `replace_all`.

mod support;

use std::ops::Range;

use pegma::{Dialect, Limits, Match, Memo, Pattern, ReplaceError};
use support::property::{Case, for_all};
use support::random::Level;
use support::reference::{Verdict, evaluate};
use support::syntax::Grammar;

type Found = (Range<usize>, Vec<Range<usize>>);

/// The reference evaluator, tried at each place. `None` if it takes too long.
fn naive(grammar: &Grammar, text: &[u8], base: usize) -> Option<Vec<Found>> {
    let widths = text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1))
    });
    let starts: Vec<_> = if grammar.is_bytes {
        (1..=text.len()).collect()
    } else {
        widths.scan(0, |at, width| Some(*at + width).inspect(|&end| *at = end)).collect()
    };
    let (mut found, mut last_end) = (Vec::new(), None);
    for start in [0].into_iter().chain(starts) {
        if last_end.is_none_or(|end| end <= start)
            && let Verdict::Matched { end, results } = evaluate(grammar, text, start)?.verdict
            && results.labels.is_empty()
            && last_end != Some(end)
        {
            found.push((
                base + start..base + end,
                results
                    .captures
                    .iter()
                    .map(|(_, range)| base + range.start..base + range.end)
                    .collect(),
            ));
            last_end = Some(end);
        }
    }
    Some(found)
}

fn naive_by_line(grammar: &Grammar, text: &[u8]) -> Option<Vec<Found>> {
    let (mut found, mut base) = (Vec::new(), 0);
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        found.extend(naive(
            grammar,
            line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line),
            base,
        )?);
        base += line.len();
    }
    Some(found)
}

#[test]
fn a_search_finds_what_trying_every_place_finds() {
    support::on_stack(256 << 20, || {
        let mut compared = 0;
        let case = |seed| {
            let case = Case::new(seed, Level::of_seed(seed), 12);
            let joined = |four: &[Vec<u8>]| {
                four.iter().flat_map(|part| part.iter().take(40).copied()).collect()
            };
            Case { inputs: case.inputs.chunks(4).map(joined).collect(), ..case }
        };
        for_all(1_500, case, |Case { grammar, inputs, .. }| {
            let engines =
                support::engines().into_iter().map(|engine| grammar.builder().engine(engine));
            let builders = engines.chain([
                grammar.builder().optimize(false),
                grammar.builder().memo(Memo::Packrat),
                grammar.builder().backtrack_budget(5),
            ]);
            let Ok(patterns) = builders
                .map(|builder| builder.compile(&grammar.text()))
                .collect::<Result<Vec<_>, _>>()
            else {
                return;
            };
            for input in inputs {
                let (Some(whole), Some(by_line)) =
                    (naive(grammar, input, 0), naive_by_line(grammar, input))
                else {
                    continue;
                };
                compared += whole.len();
                let summary = |found: Result<Match<'_, [u8]>, _>| {
                    found
                        .map(|found| {
                            (
                                found.range(),
                                found.captures().map(|capture| capture.range()).collect(),
                            )
                        })
                        .unwrap()
                };
                for (index, pattern) in patterns.iter().enumerate() {
                    let context = format!("options {index}");
                    assert_eq!(
                        pattern.find_iter(&input).map(summary).collect::<Vec<Found>>(),
                        whole,
                        "{context}"
                    );
                    assert_eq!(
                        pattern.find_iter(&input).by_line().map(summary).collect::<Vec<Found>>(),
                        by_line,
                        "by line, {context}"
                    );
                }
            }
        });
        assert!(compared > 10_000, "{compared}");
    });
}

/// Rows of terms, as people search for, in inputs long enough for the SIMD loops.
#[test]
fn prefilters_lose_no_match() {
    // Each term, and texts that it takes or nearly takes.
    const TERMS: [(&str, &[&str]); 14] = [
        ("'/'", &["/"]),
        ("'Qz'", &["Qz", "Q"]),
        ("' and '", &[" and ", " and"]),
        ("'kos'i", &["KoS", "\u{212A}o\u{17F}", "ko"]),
        ("'Шос'i", &["шОс", "Ш\u{1C82}\u{1C83}", "шо"]),
        ("[0-9]{2}", &["12", "7"]),
        ("{[0-9]{1,3}}", &["1", "234", "5678"]),
        (r"\w+", &["ab", "é", "x1"]),
        (r"\s*", &["", " ", "\n", "\r\n"]),
        ("[^/]", &["é", "\n", "Q"]),
        ("('Qz' / '#' / '')", &["Qz", "#", ""]),
        ("('-' [A-Z]?){2,}", &["--", "-Q-", "-"]),
        (r"\b", &["", " "]),
        ("!'1' $?", &["", "\n"]),
    ];
    let mut compared = 0;
    for seed in support::seeds(1_500) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let terms: Vec<_> = (0..rng.u32(1..6)).map(|_| TERMS[rng.usize(..TERMS.len())]).collect();
        let text = terms.iter().map(|term| term.0).collect::<Vec<_>>().join(" ");
        let mut input = String::new();
        for _ in 0..12 {
            input.extend(terms.iter().map(|(_, texts)| texts[rng.usize(..texts.len())]));
            input += &[" ", "\n", "\r\n", "", "."][rng.usize(..5)].repeat(rng.usize(..12));
        }
        let [quick, plain] = [true, false]
            .map(|optimizes| Pattern::builder().optimize(optimizes).compile(&text).unwrap());
        for is_by_line in [false, true] {
            let [found, wanted] = [&quick, &plain].map(|pattern| {
                let matches = pattern.find_iter(&input);
                let matches = if is_by_line { matches.by_line() } else { matches };
                matches.map(|found| found.unwrap().range()).collect::<Vec<_>>()
            });
            assert_eq!(found, wanted, "{text} on {input:?}, by line: {is_by_line}");
            compared += wanted.len();
        }
    }
    assert!(compared > 10_000, "{compared}");
}

#[test]
fn without_its_pass_a_search_tries_every_place() {
    let (limited, letters) = (
        Pattern::builder().memo(Memo::Off).limits(Limits::default().steps(5_000)),
        "a".repeat(1_000),
    );
    for text in ["[a-z]+ [0-9]", "[a-z]{3,9} 'Holmes'"] {
        assert!(limited.compile(text).unwrap().find(&letters).is_ok());
        assert!(limited.clone().skip_pass("search").compile(text).unwrap().find(&letters).is_err());
    }
}

#[test]
fn split_and_replace_treat_empty_matches_as_the_regex_crate_does() {
    for (text, input) in ["", "x*", ",", r"\b"]
        .into_iter()
        .flat_map(|text| ["", "é", "axxb,", ",x é"].map(|input| (text, input)))
    {
        let (regex, pattern) = (
            regex::Regex::new(text).unwrap(),
            Pattern::builder().dialect(Dialect::Regex).compile(text).unwrap(),
        );
        assert_eq!(
            pattern.split(input).collect::<Result<Vec<_>, _>>().unwrap(),
            regex.split(input).collect::<Vec<_>>()
        );
        assert_eq!(pattern.replace_all(input, "<$0>").unwrap(), regex.replace_all(input, "<$0>"));
    }
}

#[test]
fn templates() {
    let pattern = Pattern::compile("size:[0-9$]+ unit:'em'?").unwrap();
    for (template, wanted) in [
        ("$1px", "$1px 2px"),
        ("${size}x$unit", "$1xem 2x"),
        (r"$$\t$0\n", "$\t$1em\n $\t2\n"),
        (r"$ \q$", r"$ \q$ $ \q$"),
    ] {
        assert_eq!(pattern.replace_all("$1em 2", template).unwrap(), wanted);
    }
    for (template, words) in
        [("$3", "no capture `3`"), ("$sizepx", "`${size}px`"), ("${size", "lacks its `}`")]
    {
        let error = pattern.replace_all("no match", template).unwrap_err();
        assert!(
            matches!(error, ReplaceError::Template(_)) && error.to_string().contains(words),
            "{error}"
        );
    }
    assert_eq!(
        pattern.replace_all(b"\xFF12", |found: &Match<'_, [u8]>| found.text().repeat(2)).unwrap(),
        &b"\xFF1212"[..]
    );
}

#[test]
fn several_patterns_words_and_lines() {
    let found = |pattern: Pattern, input| {
        pattern.find_iter(input).map(|found| found.unwrap().text()).collect::<Vec<&str>>()
    };
    assert_eq!(
        found(
            Pattern::builder().whole_word(true).compile("'in' / 'into' / '-'").unwrap(),
            "into bin in a-b - "
        ),
        ["into", "in", "-"]
    );
    assert_eq!(
        found(
            Pattern::builder().whole_line(true).ignore_case(true).compile("'é'").unwrap(),
            "É\r\néé\né"
        ),
        ["É", "é"]
    );
    assert_eq!(
        Pattern::builder()
            .compile_any(["{'a'}", "{'b'}"])
            .unwrap()
            .replace_all("ab", "[$1|$2]")
            .unwrap(),
        "[a|][|b]"
    );
}

#[test]
fn what_belongs_to_one_pattern_is_not_mistaken_for_anothers() {
    let [first, again, swapped] = ["S <- a:'x' b:'y'", "S <- a:'x' b:'y'", "S <- b:'x' a:'y'"]
        .map(|text| Pattern::compile(text).unwrap());
    assert_eq!(first.rule("S"), Some(again.parse("xy").unwrap().root().unwrap().rule()));
    assert_ne!(first.rule("S"), Some(swapped.parse("xy").unwrap().root().unwrap().rule()));

    let [template, plain] =
        ["$a$2", "<$0>"].map(|text| pegma::Template::new(&first, text).unwrap());
    assert_eq!(again.replace_all("xy", &template).unwrap(), "xy");
    assert_eq!(swapped.replace_all("xy", &plain).unwrap(), "<xy>");
    let error = swapped.replace_all("xy", &template).unwrap_err();
    assert!(matches!(error, pegma::ReplaceError::Template(_)), "{error}");
    let mut out = Vec::new();
    template.expand(&swapped.matches("xy").unwrap().unwrap(), &mut out);
    assert_eq!(out, b"yy");
}
