//! `find_iter`, `split` and `replace_all`.

use std::ops::Range;

use pegma::{Dialect, Match, Memo, Pattern, ReplaceError};

use crate::support;
use crate::support::Hurry;
use crate::support::property::{Case, for_all};
use crate::support::random::Level;
use crate::support::reference::{Evaluation, Verdict, evaluate};
use crate::support::syntax::Grammar;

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
            && let Evaluation { verdict, first_token, .. } = evaluate(grammar, text, start)?
            && first_token == start
            && let Verdict::Matched { end, results } = verdict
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
        for_all(500, case, |Case { grammar, inputs, .. }| {
            let engines =
                support::engines().into_iter().map(|engine| grammar.builder().engine(engine));
            let builders = engines.chain([
                grammar.builder().optimize(false),
                grammar.builder().memo(Memo::Packrat),
                grammar.builder().hurry(5),
                grammar.builder().hurry(0),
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
        assert!(compared > 3_300, "{compared}");
    });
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

#[test]
fn filters() {
    let pattern = Pattern::compile("(x:[^;]* ';')* !.").unwrap();
    for (input, template, wanted) in [
        ("straße É;", "${x|upper} ${x|lower}", "STRASSE É straße é"),
        ("parseHTTPServer2x;", "${x|snake} ${x|pascal}", "parse_http_server2x ParseHttpServer2x"),
        ("__MAX_user-id_;", "${x|camel}", "__maxUserId_"),
        ("\u{A0} a b\n;", "[${x|trim}]", "[a b]"),
        ("a\"\\\n\x1B'é;", "${x|json}", r#""a\"\\\n\u001b'é""#),
        ("a\"'$b;", "${x|csv} ${x|shell}", r#""a""'$b" 'a"'\''$b'"#),
        ("a;b;", "${x|json|join:, |csv} ${0|upper} ${x|upper}", r#""""a"", ""b""" A;B; B"#),
        (
            "a;b;",
            r"${x|join:|} ${x|join:\n\}\|x} ${x|join:||upper} ${x|join:}",
            "a|b a\n}|xb A|B ab",
        ),
        ("", "${x|json}${x|json|join:,}", r#""""#),
    ] {
        assert_eq!(pattern.replace(input, template).unwrap(), wanted);
    }
    assert_eq!(&*pattern.replace(b"a\xFFb;", "${x|upper|shell}").unwrap(), b"'A\xFFB'");
    for (template, words) in [
        ("${x|uper}", "did you mean `upper`?"),
        ("${x|}", "no filter ``"),
        ("${x|join}", "`join:TEXT`"),
        ("${x|join:,|join:;}", "only once"),
        ("${x|join:,", "lacks its `}`"),
    ] {
        let error = pegma::Template::new(&pattern, template).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn columns_follow_the_patterns_text() {
    let regex = Pattern::builder().dialect(pegma::Dialect::Regex);
    assert_eq!(regex.compile("(?:(?<a>x)|(?<b>x+))(?<c>x)").unwrap().columns(), ["a", "b", "c"]);
    let own = "A <- &(hidden:.) z:. text::quoted a:. z:.  Unused <- unused:.";
    assert_eq!(Pattern::compile(own).unwrap().columns(), ["z", "content", "a"]);
    let log = "client user time method path protocol status bytes referrer agent";
    assert_eq!(Pattern::compile("log::combined").unwrap().columns().join(" "), log);
}
