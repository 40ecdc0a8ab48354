//! One mistake in a grammar is one error, at its own place.

use pegma::workbench::{self, Checks};
use pegma::{Dialect, Pattern};

/// The line, column and message of each problem.
fn problems(dialect: Dialect, text: &str) -> Vec<(usize, usize, String)> {
    let error = Pattern::builder().dialect(dialect).compile(text).expect_err(text);
    error.problems().iter().map(|it| (it.line(), it.column(), it.message().into())).collect()
}

#[test]
fn a_rule_that_lacks_its_arrow() {
    let rules = [
        "Sum <- Product ('+' Product)*",
        "Product <- List<Num> / Num",
        "List<X> <- X ('*' X)+",
        "Num <- [0-9]+ / '(' Sum ')'",
    ];
    for (index, rule) in rules.iter().enumerate() {
        for sign in [" ", ": ", " : ", " -> ", " = ", " := ", " < ", " <= ", " → ", "\n      "] {
            for indent in ["", "    "] {
                let (mut lines, faulty) = (rules, rule.replace(" <- ", sign));
                lines[index] = &faulty;
                let text = lines.map(|line| format!("{indent}{line}\n")).concat();
                let [(line, _, message)] = &problems(Dialect::Peg, &text)[..] else {
                    panic!("{text}")
                };
                let is_named = message.ends_with("lacks its arrow")
                    || message.ends_with("does not define a rule");
                assert!(*line == index + 1 && is_named, "{line}: {message}\n{text}");
            }
        }
    }
}

#[test]
fn what_only_looks_like_one() {
    for text in ["S <- 'a'\nn:[0-9] .{n}", "S <- L<'a'>\nL<X> <- ','\nX X", "key: [a-z]+\nT <- 'b'"]
    {
        assert!(Pattern::compile(text).is_ok(), "{text}");
    }
    for text in [
        "S <- 'a'\n  Nmu ';'\nNum <- [0-9]",
        "S <- 'a' /\nNmu ';'\nNum <- [0-9]",
        "Nmu ';'\nNum <- [0-9]",
        "Nmu ';'",
        "S <- 'a'\nNmu<';'>",
    ] {
        let [(.., message)] = &problems(Dialect::Peg, text)[..] else { panic!("{text}") };
        assert_eq!(message, "rule `Nmu` is not defined", "{text}");
    }
}

#[test]
fn a_quote_that_is_left_open() {
    let rest = "\nN <- [0-9'] 'x'";
    for line in ["S <- '(' N ('+' N / '-' N)* ')'", "S <- 'let' N ' ' '=' N ', ' '[' N ']'?"] {
        let quotes = Vec::from_iter(line.match_indices('\'').map(|(at, _)| at));
        // One before a literal with white space at its end can be read in two ways.
        for pair in quotes.chunks(2).filter(|pair| !line[pair[0]..pair[1]].ends_with(' ')) {
            let text = format!("{}{}{rest}", &line[..pair[1]], &line[pair[1] + 1..]);
            let wanted = (1, pair[0] + 1, "unclosed quote".into());
            assert_eq!(problems(Dialect::Peg, &text), [wanted], "{text}");
        }
    }
    for (dialect, text) in [
        (Dialect::Re, "S <-  'a N 'b' N"),
        (Dialect::Peggy, "S =   'a N 'b' N"),
        (Dialect::Pest, r#"S = { "a ~ N ~ "b" }"#),
    ] {
        assert_eq!(problems(dialect, text), [(1, 7, "unclosed quote".into())], "{text}");
    }
}

#[test]
fn even_if_an_apostrophe_on_a_later_line_closes_it() {
    for text in ["S <- A ';\nA <- 'a'  # don't", "S <- A ';\n# A's rule\nA <- [a]"] {
        assert_eq!(problems(Dialect::Peg, text), [(1, 8, "unclosed quote".into())], "{text}");
    }
    let wanted = (2, 4, "rule `B` is not defined".into());
    assert_eq!(problems(Dialect::Peg, "S <- 'a\nb' B"), [wanted]);
}

#[test]
fn a_literal_of_two_lines_is_not_blamed_for_a_mistake_elsewhere() {
    let wanted = (3, 7, "this range is reversed".into());
    assert_eq!(problems(Dialect::Peg, "S <- 'a\nb' T\nT <- [z-a]"), [wanted]);
}

#[test]
fn the_advice_keeps_the_whole_head() {
    for (text, advice) in [
        ("S <- L<'a'>\nL<X> X (',' X)*", "`L<X> <- …`"),
        ("S <- E\nE? -> 'a'", "`E? <- …`"),
        ("S <- N\nN \"a number\" ~> [0-9]", "`N \"a number\" <- …`"),
    ] {
        let error = Pattern::compile(text).unwrap_err();
        assert!(error.problems().len() == 1 && error.to_string().contains(advice), "{error}");
    }
}

fn codes(text: &str) -> Vec<String> {
    let found = workbench::check(&Pattern::compile(text).unwrap(), Checks::default());
    Vec::from_iter(found.iter().map(|problem| problem.code().to_owned()))
}

#[test]
fn a_rule_that_the_one_above_has_swallowed() {
    for text in [
        "S <- 'a'\nValue: [0-9]+",
        "  S <~ 'a'\n  Value: [0-9]+",
        "S <- 'a' '\"\nC <- '#' .*  # it's all",
    ] {
        assert_eq!(codes(text), ["swallowed-rule"], "{text}");
    }
    for text in [
        "S <- 'a'\n  value: [0-9]+",
        "S <- 'a'\nvalue:[0-9]+",
        "key: 'a'\nvalue: [0-9]+",
        "S <- 'a\nb'",
    ] {
        assert_eq!(codes(text), [""; 0], "{text}");
    }
}

#[test]
fn a_token_that_the_skip_takes_first() {
    for text in [
        r"S <~ ([a-z] '\n')+",
        r"S <~ [a-z] ' '? [a-z]",
        r"S <~ [a-z] ' = ' [a-z]",
        r"S <~ [a-z] gap:[ \t]+",
        r"S <~ [a-z] \s+ [a-z]",
        r"S <~ [a-z] End  End <- '\r'? '\n'",
        r"S <~ [a-z]  %left(Apply) ' '",
        r"S <~ [a-z] / '\t'  %left(Add) '+'",
        r"%skip <- ' ' / Note  S <~ [a-z] Note?  Note <- '#' [a-z]*",
    ] {
        assert_eq!(codes(text), ["skipped-token"], "{text}");
    }
    for text in [
        r"%skip <- [ \t]  S <~ ([a-z] '\n')+",
        r"S <~ [a-z] [;\n] '= ' $",
        r"%skip <- [ \t]  S <~ [a-z] \s",
        r"S <~ Line+  Line <- [a-z] '\n'",
    ] {
        assert_eq!(codes(text), [""; 0], "{text}");
    }
}
