//! Warnings, the EBNF analysis, unordered choice, normal forms, generation and profiles.

use std::ops::ControlFlow;

use pegma::workbench::{self, Action, Bytecode, Checks, Ebnf, Form, Profile, StackEntry};
use pegma::{Pattern, Problem};

use crate::support;
use crate::support::property::{Case, for_all};
use crate::support::random::Level;
use crate::support::syntax::{Expr, Grammar};

const EXPRESSIONS: &str = "Expr <- Term (AddOp Term)*  Term <- Factor (MultOp Factor)*
    Factor <- Float / Integer / '(' Expr ')'  Integer <- Digits  Float <- Digits? '.' Digits
    AddOp <- [+-]  MultOp <- [*/]  Digits <- Digit+  Digit <- [0-9]";
const KEYWORDS: &str = "S <- Keyword '(' / Identifier '('  Keyword <- ('if' / 'do') !Letter  Identifier <- !Keyword Letter+  Letter <- [a-z]";

fn check(text: &str, checks: Checks) -> Vec<Problem> {
    workbench::check(&Pattern::compile(text).unwrap(), checks)
}

fn conflicts(text: &str, depth: Ebnf) -> Vec<Problem> {
    check(text, Checks::default().ebnf(depth))
        .into_iter()
        .filter(|problem| problem.code() == "ebnf-conflict")
        .collect()
}

fn end(pattern: &Pattern, input: &[u8]) -> Option<usize> {
    pattern.matches(input).unwrap().map(|found| found.end())
}

/// Every text of up to four of the letters of [`Level::Ford`].
fn short_inputs() -> Vec<Vec<u8>> {
    (0..=4)
        .flat_map(|len| {
            (0..3usize.pow(len)).map(move |number| {
                (0..len).map(|place| b"abc"[number / 3usize.pow(place) % 3]).collect()
            })
        })
        .collect()
}

/// Runs `test` on each random grammar that compiles, and on inputs of which the short ones are
/// last.
fn for_random_grammars(
    count: u64,
    level: Level,
    mut test: impl FnMut(&Grammar, Pattern, &[Vec<u8>]),
) {
    let case = |seed| {
        let case = Case::new(seed, level, 20);
        Case { inputs: [case.inputs, short_inputs()].concat(), ..case }
    };
    for_all(count, case, |Case { grammar, inputs, .. }| {
        if let Ok(pattern) = Pattern::compile(&grammar.text()) {
            test(grammar, pattern, inputs);
        }
    });
}

#[test]
fn default_warnings() {
    for (code, texts) in [
        (
            "hidden-alternative",
            &[
                "'in' / 'index'",
                "[a-z]+ / 'if'",
                "'a'? / 'b'",
                "S <- A / B  A <- [0-9]+  B <- '1.' A",
                "S <- N / N '!'  N <- '(' N? ')'",
            ][..],
        ),
        ("starved-follower", &["[a-z]* 'ing'", "'a'* 'a'", ".* 'end'", "S <- W 's'  W <- [a-z]+"]),
        ("never-matches", &["!'a' 'ab'", "A <- 'x' A"]),
        ("unused-rule", &["A <- 'a'  B <- 'b' B?"]),
        ("right-nesting", &["E <- E '-' E / N  N <- [0-9]"]),
        (
            "",
            &[
                "'index' / 'in'",
                "'a'? 'a'",
                "[a-z]* '1'",
                "'a' !'b' / 'ab'",
                "E <- E '-' [0-9] / [0-9]",
                "'a'\nSpare <- 'b'  # allow(unused-rule)",
                "S <- O<'a'> O<'b'>  O<X> <- X / 'ab'",
                "# allow(hidden-alternative)\n'in' / 'index'",
            ],
        ),
    ] {
        for text in texts {
            assert_eq!(
                check(text, Checks::default())
                    .iter()
                    .map(Problem::code)
                    .collect::<Vec<_>>()
                    .join(" "),
                code,
                "{text}"
            );
        }
    }
    assert!(check("A <- B 'x' / 'y'  B <- A", Checks::default().strict(true))[0].is_error());
}

#[test]
fn the_analyzers_three_examples() {
    let headlines = |text: &str| {
        conflicts(text, Ebnf::Ll1)
            .iter()
            .map(|problem| problem.message().split(',').next().unwrap().to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(headlines(EXPRESSIONS), ["Factor: Float <==> Integer Tail(Factor)"]);
    assert_eq!(
        headlines(&EXPRESSIONS.replace("[*/]", "[*/]?")),
        ["Factor: Float <==> Integer Tail(Factor)", "Digits: Digit <==> Tail(Digits)"]
    );
    assert_eq!(headlines(KEYWORDS), ["S: Keyword '(' <==> Identifier '(' Tail(S)"]);
    assert!(
        conflicts(EXPRESSIONS, Ebnf::Deep).is_empty() && conflicts(KEYWORDS, Ebnf::Deep).is_empty()
    );
    assert_eq!(conflicts(&EXPRESSIONS.replace("[*/]", "[*/]?"), Ebnf::Deep).len(), 2);
}

#[test]
fn witnesses() {
    for (text, wanted) in [
        ("'a' / 'aa'", "aa"),
        ("('aa' / 'a') 'a'", "aa"),
        ("('aa' / 'a') 'b'", ""),
        ("A <- 'a' A 'a' / 'aa'", "aaaaaa"),
        ("[a-z]* 'x'", "x"),
        ("E <- E '+' N / N  N <- '1' / '12'", "12"),
    ] {
        assert_eq!(
            conflicts(text, Ebnf::Deep)
                .iter()
                .filter_map(Problem::witness)
                .collect::<Vec<_>>()
                .concat(),
            wanted.as_bytes(),
            "{text}"
        );
    }
}

#[test]
fn unordered_choice() {
    for text in [
        "'cat' | 'car'",
        "[0-9]+ | [a-z]+",
        "[0-9]+ '.' | [0-9]+ ','",
        "S <- Keyword | Identifier  Keyword <- ('if' / 'do') ' '*  Identifier <- !Keyword [a-z]+",
    ] {
        Pattern::compile(text).unwrap();
    }
    let error = Pattern::compile("'in' | [0-9] | [a-z]+").unwrap_err();
    assert_eq!(error.problems()[0].message(), "'in' and [a-z]+ both match \"in\"");
}

#[test]
fn a_long_unordered_choice_is_proved_without_trying_each_pair() {
    // To try each pair would use up the prover's work, and so end in "not proved".
    for (arrow, item) in
        [("<-", "'k#;'"), ("<~", "'k#'i"), ("<-", "n:[a-z]+ '#;'"), ("<~", "'let' [a-z]+ 'k#'")]
    {
        let mut items = Vec::from_iter((0..5_000).map(|n| item.replace('#', &n.to_string())));
        Pattern::compile(&format!("S {arrow} {}", items.join(" | "))).expect(item);
        items.push(items[1234].clone());
        let error = Pattern::compile(&format!("S {arrow} {}", items.join(" | "))).unwrap_err();
        assert_eq!(error.problems()[0].message().matches("1234").count().min(2), 2, "{error}");
    }
    let long = Vec::from_iter((0..200).map(|n| format!("'{}{n};'", "a".repeat(200))));
    Pattern::compile(&long.join(" | ")).unwrap();
}

#[test]
fn no_input_is_matched_by_two_alternatives_of_a_long_unordered_choice() {
    let items = [
        "'a'",
        "'b'",
        "'c'",
        "'ab'",
        "[ab]",
        "[bc]",
        "'a'+",
        "'b'?",
        "!'a'",
        "&'b'",
        "!.",
        "('a' / 'ca')",
        ".",
    ];
    let inputs = short_inputs();
    let mut proved = 0;
    for mut rng in support::seeds(30).map(fastrand::Rng::with_seed) {
        let common = ["", "", "'a'* ", "'c'? "][rng.usize(..4)];
        let mut kept = Vec::new();
        for _ in 0..40 {
            let own = Vec::from_iter((0..rng.usize(2..5)).map(|_| items[rng.usize(..items.len())]));
            kept.push(format!("{common}{}", own.join(" ")));
            if Pattern::compile(&kept.join(" | ")).is_err() {
                kept.pop();
            }
        }
        let each = Vec::from_iter(kept.iter().map(|text| Pattern::compile(text).unwrap()));
        for input in &inputs {
            assert!(each.iter().filter_map(|it| end(it, input)).count() < 2, "{kept:?}");
        }
        proved += usize::from(kept.len() > 6);
    }
    assert!(proved > 5, "{proved}");
}

#[test]
fn alternatives_that_are_proved_disjoint_or_hidden_are() {
    let (mut disjoint, mut hidden) = (0, 0);
    for level in [Level::Ford, Level::Text, Level::Everything] {
        for_random_grammars(400, level, |grammar, _, inputs| {
            let mut bodies = grammar.rules.iter().flat_map(|rule| {
                if let Expr::Choice(items) | Expr::Sequence(items) = &rule.body {
                    &items[..]
                } else {
                    &[]
                }
            });
            let (Some(a), Some(b)) = (bodies.next(), bodies.next()) else { return };
            let (a, b) = (grammar.spell(a), grammar.spell(b));
            let with = |start: String| Pattern::compile(&format!("{start}\n{}", grammar.text()));
            let agree = |first: &Pattern, second: String| {
                let second = with(second).unwrap();
                inputs.iter().for_each(|input| {
                    assert_eq!(
                        end(first, input),
                        end(&second, input),
                        "{first:?} on {:?}",
                        input.escape_ascii().to_string()
                    )
                });
            };
            if let Ok(unordered) = with(format!("{a} | {b}")) {
                disjoint += 1;
                agree(&unordered, format!("{b} / {a}"));
            }
            let ordered = with(format!("{a} / {b}")).unwrap();
            let is_all_of_b = |problem: &Problem| {
                problem.line() == 1
                    && ordered.as_str()[problem.range()].trim_matches(['(', ')'])
                        == b.trim_matches(['(', ')'])
                    && problem.range().start > a.len()
            };
            if workbench::check(&ordered, Checks::default())
                .iter()
                .any(|problem| problem.code() == "hidden-alternative" && is_all_of_b(problem))
            {
                hidden += 1;
                agree(&ordered, a);
            }
        });
    }
    assert!(disjoint > 50 && hidden > 50, "{disjoint} disjoint, {hidden} hidden");
}

#[test]
fn a_tidy_grammar_gives_the_same_results() {
    for_random_grammars(300, Level::Everything, |_, pattern, inputs| {
        let tidy = Pattern::compile(&workbench::convert(&pattern, Form::Peg).unwrap()).unwrap();
        for input in inputs.iter().take(20) {
            // The text stack is outside the guarantee, so the limit on steps may stop it.
            if pattern.as_str().contains("stack::") && pattern.recover_prefix(input).is_err() {
                continue;
            }
            let [before, after] = [&pattern, &tidy].map(|pattern| {
                pattern.recover_prefix(input).unwrap().tree().map(|tree| {
                    (
                        support::outline(tree),
                        format!(
                            "{:?}",
                            tree.captures().map(|capture| capture.range()).collect::<Vec<_>>()
                        ),
                    )
                })
            });
            assert_eq!(before, after, "{pattern:?}\n{tidy:?}");
        }
    });
}

#[test]
fn each_normal_form_has_its_shape_and_keeps_the_language() {
    let tokens = r#"N <- [A-Za-z_] [A-Za-z0-9_]*  T <- '.' / '\\' [dwsDWS] / "'" ('\\' . / [^'])+ "'" / '[' ('\\' . / [^\]])* ']'"#;
    let triple = |last: &str| {
        format!(
            r#"(N ' <- ' ("''" / "!''" / "'" . "'" / !"'" T / b:N ' ' N ' / ' {last} N) '\n')+  {tokens}"#
        )
    };
    let free =
        |operators: &str| format!(r#"(N / T / "''" / '<-' / [ \n()/{operators}])+  {tokens}"#);
    for (form, shape) in [
        (Form::NoRepetition, free("!")),
        (Form::NoPredicate, free("")),
        (Form::Tdpl, triple("")),
        (Form::Gtdpl, triple("'!' =b ' '")),
    ] {
        let (shape, mut converted) = (Pattern::compile(&shape).unwrap(), 0);
        for_random_grammars(250, Level::Ford, |grammar, pattern, inputs| {
            let text = match workbench::convert(&pattern, form) {
                Ok(text) => text,
                Err(error)
                    if error.to_string().contains("left-recursive")
                        || end(&pattern, b"").is_some() =>
                {
                    return;
                }
                Err(error) => panic!("{error}\n{}", grammar.text()),
            };
            converted += 1;
            shape.validate(&text).unwrap_or_else(|error| panic!("{form:?}\n{error}"));
            let normal = Pattern::compile(&text).unwrap();
            let keeps_length = matches!(form, Form::NoRepetition | Form::Gtdpl);
            for input in inputs {
                let [before, after] = [&pattern, &normal].map(|pattern| {
                    end(pattern, input).map(|end| if keeps_length { end } else { 0 })
                });
                assert_eq!(
                    before,
                    after,
                    "{form:?} on {}\n{}\n{text}",
                    input.escape_ascii(),
                    grammar.text()
                );
            }
        });
        assert!(converted > 50, "{form:?}: {converted}");
    }
}

#[test]
fn a_form_says_why_it_is_out_of_reach() {
    for (text, reason) in [
        ("'a'?", "matches the empty input"),
        ("E <- E 'a' / 'b'", "left-recursive"),
        ("x:. =x", "back-references"),
    ] {
        assert!(
            workbench::convert(&Pattern::compile(text).unwrap(), Form::Tdpl)
                .unwrap_err()
                .to_string()
                .contains(reason)
        );
    }
}

#[test]
fn generated_inputs_match_and_vary() {
    for name in [
        "json::document",
        "xml::document",
        "toml::document",
        "java::file",
        "net::ipv6",
        "time::rfc3339",
        "log::combined",
    ] {
        let pattern = Pattern::compile(name).unwrap();
        let inputs = workbench::generate(&pattern, 20, 7);
        inputs.iter().for_each(|input| pattern.validate(input).unwrap());
        assert!(inputs.iter().collect::<std::collections::HashSet<_>>().len() > 15, "{name}");
        assert_eq!(inputs, workbench::generate(&pattern, 20, 7));
    }
    assert!(workbench::generate(&Pattern::compile("'a'* 'a'").unwrap(), 1, 0).is_empty());
}

#[test]
fn a_trace_and_a_profile_see_every_call() {
    let pattern =
        Pattern::compile("S <- A B 'x' / A C  A <- 'a'  B <- 'b'  C <- 'c' / A / B").unwrap();
    let mut events = Vec::new();
    let end = workbench::trace(&pattern, "ab", |event| {
        let sign = match event.action {
            Action::Call => '>',
            Action::Succeed => '+',
            Action::Fail => '-',
            _ => '<',
        };
        events.push(format!("{sign}{}{}", event.rule, event.start));
        ControlFlow::Continue(())
    });
    assert_eq!(
        (end, events.join(" ")),
        (Ok(Some(2)), ">S0 >A0 +A0 >B1 +B1 <S0 >A0 +A0 >C1 >A1 -A1 >B1 +B1 +C1 +S0".into())
    );

    let mut profile = Profile::new(&pattern);
    profile.add("ab").unwrap();
    let rows: Vec<_> = profile
        .rules()
        .into_iter()
        .map(|rule| {
            format!(
                "{} {} {} {} {}",
                rule.name, rule.calls, rule.failures, rule.repeated, rule.given_back
            )
        })
        .collect();
    assert_eq!(rows, ["A 3 1 1 0", "B 2 0 1 0", "C 1 0 0 0", "S 1 0 0 2"]);
    assert_eq!(profile.repeated_share(), 2.0 / 7.0);
    let with_recent = [0, 1, 2, 3].map(|results| profile.repeated_share_with_recent(results));
    assert_eq!(with_recent, [None, Some(0.0), Some(0.0), None]);
}

/// A predicate before `.` shows what is known of its body by one character.
#[test]
fn a_first_set_never_has_too_little() {
    let mut compared = 0;
    for level in [Level::Ford, Level::Everything] {
        for_random_grammars(400, level, |grammar, _, inputs| {
            for predicate in ["&", "!", "!!"] {
                let text = format!("{predicate}{} .\n{}", grammar.rules[0].name, grammar.text());
                let pattern = Pattern::compile(&text).unwrap();
                let class = workbench::rules(&pattern)[0].first().to_string();
                // A long class is cut short.
                if class.ends_with("…]") {
                    continue;
                }
                let first = Pattern::builder().bytes(grammar.is_bytes).compile(&class).unwrap();
                for input in
                    inputs.iter().filter(|input| matches!(pattern.matches(input), Ok(Some(_))))
                {
                    assert!(end(&first, input).is_some(), "after {predicate} comes only {class}");
                    compared += usize::from(class != ".");
                }
            }
        });
    }
    assert!(compared > 10_000, "{compared}");
}

#[test]
fn a_conversion_keeps_the_cases_that_a_property_gains() {
    let greek = Pattern::builder().ignore_case(true).compile(r"\p{Greek}").unwrap();
    let converted = Pattern::compile(&workbench::convert(&greek, Form::Peg).unwrap()).unwrap();
    let micro_sign = "\u{B5}".as_bytes();
    assert_eq!([end(&greek, micro_sign), end(&converted, micro_sign)], [Some(2); 2]);
}

#[test]
fn limits_do_not_change_a_conversion() {
    let pattern = Pattern::compile("'a'").unwrap();
    let limited = pattern.with_limits(pegma::Limits::default().steps(0));
    let wanted = workbench::convert(&pattern, Form::Tdpl).unwrap();
    assert_eq!(workbench::convert(&limited, Form::Tdpl), Ok(wanted));
}

/// The stack is rebuilt from its depth and its top alone, and then predicts the next step.
#[test]
fn the_steps_of_a_bytecode_show_its_whole_stack() {
    let mut predicted = 0;
    for level in [Level::Ford, Level::Everything, Level::Counts] {
        for_random_grammars(150, level, |_, pattern, inputs| {
            for code in [Bytecode::new(&pattern), Bytecode::as_written(&pattern)] {
                for input in inputs.iter().take(20) {
                    let (mut stack, mut next, mut steps) = (Vec::new(), None, 0..2000);
                    let traced = code.trace(input, |step| {
                        assert!(next.is_none_or(|next| next == (step.address, step.offset)));
                        stack.truncate(step.depth.saturating_sub(1));
                        stack.extend(step.top);
                        assert_eq!(stack.len(), step.depth);
                        next = match (step.instruction, step.top) {
                            ("return", Some(StackEntry::Call { address })) => {
                                Some((address, step.offset))
                            }
                            ("return", other) => panic!("a return to {other:?}"),
                            ("fail", _) => stack.iter().rev().find_map(|entry| match *entry {
                                StackEntry::Choice { address, offset } => Some((address, offset)),
                                _ => None,
                            }),
                            _ => None,
                        };
                        predicted += usize::from(next.is_some());
                        steps.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
                    });
                    if let (Ok(traced), false) = (traced, steps.is_empty()) {
                        assert_eq!(traced, end(&pattern, input));
                    }
                }
            }
        });
    }
    assert!(predicted > 5000, "{predicted}");
}

/// It would not end if its time were exponential in the nesting.
#[test]
fn a_deeply_nested_rule_is_drawn() {
    for round in [")? 'b'", " / 'b')+", " 'b'){1}"] {
        let text = format!("{}'{}'{}", "(".repeat(60), "a".repeat(5000), round.repeat(60));
        let html = workbench::diagram(&Pattern::compile(&text).unwrap());
        assert_eq!(html.matches("<svg").count(), 1);
    }
}

#[test]
fn text_beyond_ascii_is_told_by_the_classes_however_they_are_spelled() {
    use pegma::Dialect::{Pcre, Peg, Pest, Regex};
    let cases = [
        (Peg, r"[\u{E9}]", true),
        (Peg, "[^é]", true),
        (Peg, r"\p{Nd}", true),
        (Peg, "'é'i", true),
        (Peg, "%bytes 'é'i", true),
        (Peg, "[ſ]", true),
        (Peg, r"[\\u] [\\p] [\u{41}]", false),
        (Peg, r". [^a] \w \D [^\s\d] [a-z]i 'ask'i", false),
        (Peg, r"%bytes '\x89PNG'i", false),
        (Regex, r"[a\xE9]", true),
        (Regex, r"(?x) (?i) [^\W\d] [a-z] # é", false),
        (Pcre, r"\w\d\s", false),
        (Pest, "word = { LETTER+ }", true),
    ];
    for (dialect, text, expected) in cases {
        let pattern = Pattern::builder().dialect(dialect).compile(text).unwrap();
        assert_eq!(workbench::has_non_ascii_text(&pattern), expected, "{text}");
    }
}
