//! Grammars in other notations behave as they do at home, and so do their conversions.

use std::ops::Range;

use fastrand::Rng;
use pegma::workbench::{self, Form};
use pegma::{Dialect, Match, Pattern};

use crate::support::{self, foreign};

fn converted(pattern: &Pattern) -> Pattern {
    let text = workbench::convert(pattern, Form::Peg).unwrap();
    Pattern::compile(&text).unwrap_or_else(|error| panic!("{}\n{text}\n{error}", pattern.as_str()))
}

fn groups(found: &Match<'_>, count: usize) -> Vec<Option<Range<usize>>> {
    let group = |index| {
        found
            .captures()
            .rfind(|capture| capture.index() == Some(index))
            .map(|capture| capture.range())
    };
    [Some(found.range())].into_iter().chain((1..count).map(group)).collect()
}

const REGEX_SEEDS: u64 = 1500;

/// Returns the regexes that differ from the `regex` crate in some match or group: seed, text and how.
fn differing_regexes(generate: fn(&mut Rng) -> String) -> Vec<(u64, String, String)> {
    let mut differing = Vec::new();
    for seed in support::seeds(REGEX_SEEDS) {
        let mut rng = Rng::with_seed(seed);
        let text = generate(&mut rng);
        let regex = regex::Regex::new(&text).unwrap();
        let pattern = Pattern::builder()
            .dialect(Dialect::Regex)
            .compile(&text)
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
        let conversion = converted(&pattern);
        for input in
            (0..12).map(|_| foreign::text(&mut rng, &["a", "a", "b", "b", "c", "é", " ", "\n"], 8))
        {
            let wanted: Vec<Vec<_>> = regex
                .captures_iter(&input)
                .map(|all| all.iter().map(|group| group.map(|group| group.range())).collect())
                .collect();
            let [found, again] = [&pattern, &conversion].map(|pattern| {
                pattern
                    .find_iter(&input)
                    .map(|found| groups(&found.unwrap(), regex.captures_len()))
                    .collect::<Vec<_>>()
            });
            assert_eq!(found, again, "{text} on {input:?}, converted to\n{}", conversion.as_str());
            if found != wanted {
                differing.push((seed, text, format!("on {input:?}: {found:?}, not {wanted:?}")));
                break;
            }
        }
    }
    differing
}

#[test]
fn random_regexes_agree_with_the_regex_crate() {
    assert_eq!(differing_regexes(|rng| foreign::regex(rng, true)), []);
}

#[test]
fn so_do_those_whose_loops_can_match_nothing() {
    assert_eq!(differing_regexes(|rng| foreign::regex(rng, false)), []);
}

#[test]
fn and_those_whose_loops_prefer_to() {
    assert_eq!(differing_regexes(foreign::reluctant_regex), []);
    let pattern = Pattern::builder().dialect(Dialect::Regex).compile("(?:b?(?:|c))*").unwrap();
    assert_eq!(pattern.matches("bc").unwrap().unwrap().text(), "b");
    let counted = Pattern::builder().dialect(Dialect::Regex).compile("(?:.{0,1000}?)*x").unwrap();
    assert_eq!(counted.matches("abx").unwrap().unwrap().end(), 3);
}

#[test]
fn deeply_nested_loops_compile_and_agree() {
    for (open, close, depth) in [
        ("(", ")*", 20),
        ("((", ")*)+", 8),
        ("(", ")*?", 20),
        ("(", ")+", 20),
        ("(b|", ")*", 20),
        ("(|", ")*", 20),
        ("(", "b?)*", 20),
        ("(b*?", ")*", 8),
        ("(?:", "){0,}", 20),
    ] {
        let text = format!("{}a{}c", open.repeat(depth), close.repeat(depth));
        let regex = regex::Regex::new(&text).unwrap();
        let pattern = Pattern::builder().dialect(Dialect::Regex).compile(&text).expect(&text);
        for input in ["c", "aac", "abbac", "aab"] {
            let wanted = regex
                .captures(input)
                .map(|all| Vec::from_iter(all.iter().map(|it| Some(it?.range()))));
            let found = pattern.find(input).unwrap().map(|it| groups(&it, regex.captures_len()));
            assert_eq!(found, wanted, "{text} on {input}");
        }
        assert!(Pattern::builder().dialect(Dialect::Pcre).compile(&text).is_ok(), "{text}");
    }
}

#[test]
fn a_regex_stays_linear_in_size_and_time() {
    let compile = |text: &str| Pattern::builder().dialect(Dialect::Regex).compile(text).unwrap();
    let [small, large] = [20, 200].map(|count| {
        workbench::convert(&compile(&"(a|ab)(c|bc)*".repeat(count)), Form::Peg).unwrap().len()
    });
    assert!(large < small * 13, "{small} bytes, then {large}");
    for text in ["(a*)*b", "(a|aa)+b", "(.*)*(.*)*b"] {
        let [few, many] = [100_000, 1_000_000]
            .map(|count| compile(text).measure(&"a".repeat(count)).unwrap().steps());
        assert!(many < few * 12, "{text}: {few} steps, then {many}");
    }
    assert_eq!(
        workbench::convert(&compile("([a-z]+)@[0-9]*"), Form::Peg).unwrap(),
        "{ [a-z]+ } '@' [0-9]*\n"
    );
}

#[test]
fn random_pest_grammars_give_pests_pairs() {
    let mut matches = 0;
    for mut rng in support::seeds(500).map(Rng::with_seed) {
        let text = foreign::pest(&mut rng);
        let Some(vm) = foreign::pest_vm(&text) else { continue };
        let pattern = Pattern::builder()
            .dialect(Dialect::Pest)
            .start("r0")
            .compile(&text)
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
        let conversion = converted(&pattern);
        let generated = workbench::generate(&pattern, 4, 0)
            .into_iter()
            .flat_map(String::from_utf8)
            .filter(|input| input.len() < 40);
        for input in
            generated.chain((0..12).map(|_| foreign::text(&mut rng, &foreign::PEST_PIECES, 8)))
        {
            let Ok(wanted) = foreign::pest_outline(&vm, "r0", &input) else { continue };
            matches += usize::from(wanted.is_some());
            assert_eq!(foreign::prefix_outline(&pattern, &input), wanted, "{text}on {input:?}");
            assert_eq!(
                foreign::prefix_outline(&conversion, &input),
                wanted,
                "{}on {input:?}",
                conversion.as_str()
            );
        }
    }
    println!("{matches} matches");
    assert!(matches > 600, "{matches}");
}

#[test]
fn a_list_is_read_as_pest_reads_it() {
    let text = r#"list = { ("a" ~ ",")* ~ "a" }  file = { list ~ ","? ~ EOI }"#;
    let pattern = Pattern::builder().dialect(Dialect::Pest).start("file").compile(text).unwrap();
    let outline = foreign::prefix_outline(&pattern, "a,a,");
    assert_eq!(outline.as_deref(), Some("file:0-4(list:0-3 EOI:4-4)"));
    assert_eq!(
        foreign::pest_outline(&foreign::pest_vm(text).unwrap(), "file", "a,a,"),
        Ok(outline)
    );
}

#[test]
fn mistakes_point_into_the_users_own_text() {
    for (dialect, text, column, words) in [
        (Dialect::Pest, "a = { b }  file = { SOI ~ a }  b = { \"x\" }", 12, "likely ones: file"),
        (Dialect::Pest, "a = { \"x\" ~ }", 13, "expected an expression"),
        (Dialect::Pest, "a = { ASCII_DIGITS }", 7, "`ASCII_DIGITS` is not defined"),
        (Dialect::Re, "[0-9]+ -> tonumber", 8, "the Lua value `tonumber`"),
        (Dialect::Re, "{.} => check", 5, "the Lua value `check`"),
        (Dialect::Re, "A <- {:n: B . :} =n  B <- {.}", 18, "a capture inside"),
        (Dialect::Re, "A <- 'x' B", 10, "`B` is not defined"),
        (Dialect::Regex, "ab(c", 3, "unclosed group"),
        (Dialect::Regex, "((a{999}){999}){999}", 1, "more than 1000000 terms"),
    ] {
        let error = Pattern::builder().dialect(dialect).compile(text).unwrap_err();
        assert!(
            error.to_string().contains(words) && error.problems()[0].column() == column,
            "{error}"
        );
    }
}

#[test]
fn a_back_reference_of_re_outlives_its_rule() {
    let pattern = Pattern::builder()
        .dialect(Dialect::Re)
        .compile("S <- Open (!Close .)* Close  Open <- '[' {:eq: '='* :} '['  Close <- ']' =eq ']'")
        .unwrap();
    assert_eq!(pattern.matches("[=[a]]b]=]c").unwrap().unwrap().end(), 10);
    assert!(workbench::convert(&pattern, Form::Peg).is_err());
    for (text, converts) in [
        ("A <- {:x: . :} A? =x", false),
        ("A <- {| {:x: . :} A? =x |}", true),
        ("A <- {:x: . :} { {:x: . :} } =x", false),
        ("A <- ({:x: . :} B)*  B <- =x", true),
    ] {
        let pattern = Pattern::builder().dialect(Dialect::Re).compile(text).unwrap();
        assert_eq!(workbench::convert(&pattern, Form::Peg).is_ok(), converts, "{text}");
    }
}

#[test]
fn so_does_one_from_left_recursion() {
    for (text, input) in [
        ("S <- E =n  E <- E '+' {:n: [a-z] :} / {:n: [a-z] :}", "a+bb"),
        ("S <- E =n  E <- F =n {:n: [a-z] :} / {:n: [a-z] :}  F <- E '+'", "a+ab+bcc"),
        ("S <- E =x =n  E <- {:x: '' :} E =x '+' / {:n: [a-z] :}", "a++a"),
    ] {
        for optimizes in [true, false] {
            let builder = Pattern::builder().dialect(Dialect::Re).optimize(optimizes);
            assert_eq!(builder.compile(text).unwrap().validate(input), Ok(()), "{text}");
        }
    }
}

#[test]
fn a_regex_can_take_its_anchors_from_lines() {
    let builder = Pattern::builder().dialect(Dialect::Regex).multi_line(true);
    for (regex, text, wanted) in [
        ("^a$", "a\nba\na\r\na", "<a>\nba\n<a>\r\n<a>"),
        ("^", "a\n\nb\n", "<>a\n<>\n<>b\n"),
        ("$", "a\r\nb\rc\n", "a<>\r\nb\rc<>\n"),
        (r"[a\r]*?$", "aa\r\n", "<aa>\r\n"),
        (r"\r$", "a\r\n", "a<\r>\n"),
        (r"^$|\z", "\na\n", "<>\na\n<>"),
        ("(?-m)^a|a$", "a\na\na", "<a>\na\n<a>"),
    ] {
        assert_eq!(
            builder.compile(regex).unwrap().replace_all(text, "<$0>").unwrap(),
            wanted,
            "{regex}"
        );
    }
}
