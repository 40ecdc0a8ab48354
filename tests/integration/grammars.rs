//! The grammars in `grammars/`.

use std::collections::BTreeSet;

use fastrand::Rng;
use pegma::workbench::{self, Checks};
use pegma::{CompileError, Pattern, Tree};

use crate::support::random::{Generator, Level};
use crate::support::{self, foreign};

#[test]
fn every_grammar_checks_clean_and_is_in_the_notation() {
    let notation = Pattern::builder().compile_file("grammars/peg.peg").unwrap();
    for path in support::files("grammars", ".peg") {
        let pattern = Pattern::builder().compile_file(&path).unwrap();
        let mut warnings = workbench::check(&pattern, Checks::default());
        // The rules of a bundled grammar are there for others to use.
        let is_bundled = pattern.as_str().contains("\n## ");
        warnings.retain(|warning| !is_bundled || warning.code() != "unused-rule");
        let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
        assert_eq!(warnings.join("\n"), "");
        notation
            .validate(pattern.as_str())
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
}

/// A rule for each name that has none in the `tree` of a grammar.
fn missing_rules(tree: &Tree<'_>) -> String {
    let all = |rule| tree.nodes().filter(move |node| node.rule_name() == rule);
    let defined =
        BTreeSet::from_iter(all("Head").filter_map(|it| Some(it.children().next()?.text())));
    let names = BTreeSet::from_iter(all("Name").map(|name| name.text()));
    names.difference(&defined).map(|name| format!("\n{name} <- 'a'")).collect()
}

#[test]
fn the_notations_own_grammar_keeps_in_step_with_the_front_end() {
    let notation = Pattern::builder().compile_file("grammars/peg.peg").unwrap();
    let pieces = [
        "A", "b", " ", " ", "<-", "←", "'a'", "\"b\"", "[a-c]", "[^\\d]", "\\w", "\\b", "\\p{L}",
        "/", "|", "(", ")", "{", "}", "{2,}", "*", "?", "!", "&", ".", "^", "$", "ε", ":", "=",
        "@", "::", "<", ">", ",", "#\n", "%bytes", "'", "\\", "<~", "%skip", "%left(A)",
    ];
    let (mut accepted, mut rejected) = (0, 0);
    for seed in support::seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let whole = Generator::new(seed, [Level::Everything, Level::Operators][seed as usize % 2])
            .grammar()
            .text();
        for text in [foreign::damage(&mut rng, &whole), foreign::text(&mut rng, &pieces, 6), whole]
        {
            let mut error = Pattern::compile(&text).err();
            // An undefined name can be blamed on a missing arrow or quote.
            if let Some((_, tree)) = error.as_ref().zip(notation.parse(&text).ok()) {
                error = Pattern::compile(&(text.clone() + &missing_rules(&tree))).err();
            }
            // The grammar leaves these to the front end.
            let is_syntax = |problem: &pegma::Problem| {
                problem.code() == "syntax"
                    && !["backwards", "reversed", "twice", "no character"]
                        .iter()
                        .any(|word| problem.message().contains(word))
            };
            // A class or a literal that runs over a line end is called unclosed, if that explains a reversed range.
            let says = |error: &Option<CompileError>, word| {
                error.iter().flat_map(CompileError::problems).any(|it| it.message().contains(word))
            };
            let is_reversed =
                || says(&Pattern::compile(&text.replace('\n', " ")).err(), "reversed");
            if text.contains('\n')
                && (says(&error, "unclosed class")
                    || says(&error, "unclosed quote") && is_reversed())
            {
                continue;
            }
            // Any mistake after a `//` is blamed on that.
            let message = error.as_ref().map(ToString::to_string).unwrap_or_default();
            if message.contains("`//` does not") {
                continue;
            }
            let is_well_written = !error.iter().flat_map(|error| error.problems()).any(is_syntax);
            assert_eq!(notation.validate(&text).is_ok(), is_well_written, "{text}\n{message}");
            *if is_well_written { &mut accepted } else { &mut rejected } += 1;
        }
    }
    assert!(accepted > 2000 && rejected > 2000);
}

#[test]
fn addresses_agree_with_the_standard_library() {
    let [four, six] = ["net::ipv4", "net::ipv6"].map(|name| Pattern::compile(name).unwrap());
    let (mut rng, mut valid) = (Rng::with_seed(0), 0);
    for _ in 0..200_000 {
        let text = foreign::text(
            &mut rng,
            &["1:", "1:", "1:1:", "aB0f:", ":", "::", "0", "25", "6", "1.2.", "255.9", "."],
            9,
        );
        assert_eq!(
            four.validate(&text).is_ok(),
            text.parse::<std::net::Ipv4Addr>().is_ok(),
            "{text}"
        );
        assert_eq!(
            six.validate(&text).is_ok(),
            text.parse::<std::net::Ipv6Addr>().is_ok(),
            "{text}"
        );
        valid += usize::from(six.validate(&text).is_ok());
    }
    assert!(valid > 2000, "{valid}");
}

#[test]
fn bundled_rules_accept_and_reject() {
    let cases: [(&str, &[&str], &[&str]); 18] = [
        ("json::value", &["[1,{\"a\":null}]"], &[" 1", "01", "[1,]"]),
        ("csv::file", &["", "sep=;", "a\"b"], &["\"a", "\"a\"b", "a, \"b,c\"", "sep=:\na:b"]),
        ("csv::rfc4180", &["", "a,\"b\"\"\n\"\r\n,\n"], &["a\"b", "\"a", "a\rb", "\"a\";b"]),
        (
            "toml::document",
            &["[a.b]\nc = [1, 2.5e3, 'x'] # d\n"],
            &["a = 1 b = 2", "a = 2023-02-29", "a = {b = 1,}", "a = 07:32", "a = \"\\e\""],
        ),
        (
            "toml::document_1_1",
            &["a = {\n  \"\\e\" = 07:32, # c\n  b = [1979-05-27 07:32Z, \"\\xE9\"],\n}"],
            &["a = {,}", "a = \"\\xG0\"", "a = 07:32.5"],
        ),
        (
            "xml::document",
            &[
                "<?xml version=\"1.0\"?><a x='&lt;'><b/><![CDATA[<]]></a>",
                "<!DOCTYPE a [<!ELEMENT a (b|(c,d+))*><!ATTLIST a b (x|1) 'x'><!ENTITY % e '<'>]><a/>",
            ],
            &[
                "<a><b></a></b>",
                "<a>&</a>",
                "<!DOCTYPE a [<!ELEMENT a (b|c,d)>]><a/>",
                "<!DOCTYPE a [<!ENTITY e '%f;'>]><a/>",
                "<!DOCTYPE a PUBLIC '[' ''><a/>",
            ],
        ),
        (
            "java::file",
            &[
                "record P(int x) { int f() { return switch (x) { case 1 -> 2; default -> x >>> 1; }; } }",
                "class A { Object o = new B<>(017, 09.5), p = o instanceof P(Q(int a), var b); }",
                "class A { { switch (x) { case B ? C : D -> {} case (String) E -> {} } } }",
                "class A { { switch (x) { case P(int a) when b -> f(); case null, default -> {} } } }",
                "class A { int y = switch (x) { case 1 -> switch (x) { default -> 2; }; }; }",
            ],
            &["class A { int class; }", "class A { int x = 09; }", "class A { List<> x; }"],
        ),
        ("net::uri", &["https://u@[::1]:80/a%20b?q=1#f", "urn:isbn:1"], &["//host", "http://a b"]),
        ("net::email", &["a.b+c@example.org", "\"a b\"@[1.2.3.4]"], &["a..b@c", "a@-b"]),
        (
            "time::rfc3339",
            &["2000-02-29T23:59:60.5+01:00"],
            &["1900-02-29T00:00:00Z", "2026-04-31T00:00:00Z"],
        ),
        ("num::integer", &["-12"], &["1.5"]),
        ("num::float", &["-.5e+3", "2"], &["1e", "."]),
        (
            "id::uuid",
            &["123e4567-e89b-12d3-a456-426614174000"],
            &["123e4567-e89b-12d3-a456-42661417400"],
        ),
        ("id::semver", &["1.0.0-rc.1+001", "1.0.0-0a"], &["1.02.3", "1.0.0-01"]),
        (
            "log::syslog",
            &[
                "<34>1 2003-10-11T22:14:15.003Z host su - ID47 [a b=\"c\"] hi",
                "Oct  1 22:14:15 host sshd[7]: hi",
            ],
            &["Foo 1 22:14:15 host hi"],
        ),
        ("text::balanced", &["(a[b]{(c)})"], &["(a]", "(a)(b)"]),
        ("text::quoted", &[r#""a\"b""#, "'\"'"], &["\"a'"]),
        (
            "code::comment / code::string",
            &["// a", "/* a\n* */", r#""a\"b""#, r"'\n'"],
            &["/* a", "'a", "\"a\nb\""],
        ),
    ];
    for (name, good, bad) in cases {
        let pattern = Pattern::compile(name).unwrap();
        good.iter().for_each(|input| {
            pattern.validate(input).unwrap_or_else(|error| panic!("{name}: {error}"))
        });
        bad.iter()
            .for_each(|input| assert!(pattern.validate(input).is_err(), "{name} accepts {input}"));
    }
    let line = r#"10.0.0.1 - - [17/May/2015:10:05:03 +0000] "GET /a HTTP/1.1" 200 7 "-" "curl""#;
    let fields = Pattern::compile("log::combined")
        .unwrap()
        .replace_all(line, "$client|$time|$method|$path|$status|$bytes|$referrer|$agent");
    assert_eq!(fields.unwrap(), "10.0.0.1|17/May/2015:10:05:03 +0000|GET|/a|200|7|-|curl");
}

#[test]
fn the_first_records_decide_the_separator() {
    let csv = Pattern::compile("csv::file").unwrap();
    let (record, field) = (csv.rule("csv::record").unwrap(), csv.rule("csv::field").unwrap());
    for (text, wanted) in [
        ("a;b\r\n1,5;2\r\n", "a b/1,5 2"),
        ("a\tb;c\n1,5\t2", "a b;c/1,5 2"),
        ("a;b,c\td\n1;2,3", "a;b c\td/1;2 3"),
        ("\"a,\n\";b\r1;\"2;\"\r", "a,\n b/1 2;"),
        ("\n\na;b", "//a b"),
        ("Report\na;b", "Report/a b"),
        ("Report, May\nBy us, today\n\na;b\n1,5;2", "Report, May/By us, today//a b/1,5 2"),
        ("Report; May\na,b\n1;5,2", "Report; May/a b/1;5 2"),
        ("\"Report,May\"\na\tb\n1,5\t2", "Report,May/a b/1,5 2"),
        ("a;1,5\nb;2,5", "a 1,5/b 2,5"),
        ("1,2\n3,4\nx;y\nz;w", "1 2/3 4/x;y/z;w"),
        ("note\na; b\nc; d", "note/a; b/c; d"),
        ("3\" pipe;a\n4\" x,y;b", "3\" pipe a/4\" x,y b"),
        ("sep=;\r\na,b;c\r\n", "a,b c"),
        ("\"SEP=|\"\na|b,c", "a b,c"),
        ("sep=,\na;b", "a;b"),
        ("sep=a,b", "sep=a b"),
    ] {
        let tree = csv.parse(text).unwrap();
        let rows = tree.nodes().filter(|node| node.rule() == record).map(|row| {
            assert!(row.children().all(|node| node.rule() == field));
            row.children().map(|node| node.text().trim_matches('"')).collect::<Vec<_>>().join(" ")
        });
        assert_eq!(rows.collect::<Vec<_>>().join("/"), wanted, "{text:?}");
    }
}

#[test]
fn a_character_reference_names_a_character_that_xml_allows() {
    let xml = Pattern::compile("xml::document").unwrap();
    for code in (0..0x11_0100).chain([0x100_0000, 9_999_999]) {
        let is_allowed =
            matches!(code, 9 | 10 | 13 | 0x20..=0xD7FF | 0xE000..=0xFFFD | 0x1_0000..=0x10_FFFF);
        for text in [format!("<a>&#{code};</a>"), format!("<a>&#x0{code:X};</a>")] {
            assert_eq!(xml.matches(&text).unwrap().is_some(), is_allowed, "{text}");
        }
    }
}
