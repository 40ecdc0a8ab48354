//! Repairs of particular inputs, the places that errors point to, and what may come next.

use pegma::{Dialect, Limits, Memo, Pattern, Repaired};

use crate::support::{each_engine, outline};

const LETS: &str = r"
    %skip <- [ \r\n] / Comment
    File  <~ Let*
    Let   <~ 'let' name:Name '=' value:Expr ';'
    Expr? <~ Name / '(' Expr ')'  %left(Add) '+'
    Name  <- !('let' \b) [a-z]+
    Comment <- '/*' (!'*/' .)* '*/'";

fn compile(grammar: &str) -> Pattern {
    Pattern::compile(grammar).unwrap()
}

/// The input with `«…»` around what is passed over, and `‹…›` around what is supplied.
fn marked(repaired: &Repaired<'_>) -> String {
    let mut text = repaired.tree().input().to_owned();
    for repair in repaired.errors().iter().rev().filter_map(|error| error.repair()) {
        let (passed, supplied) =
            (&text[repair.range()], str::from_utf8(repair.replacement()).unwrap().trim());
        let marks = format!("«{passed}»‹{supplied}›").replace("«»", "").replace("‹›", "");
        text.replace_range(repair.range(), &marks);
    }
    text
}

/// Each input is given with its repairs marked.
#[track_caller]
fn check(pattern: &Pattern, inputs: &[&str]) {
    for &wanted in inputs {
        let input: String =
            wanted.split(['‹', '›']).step_by(2).collect::<String>().replace(['«', '»'], "");
        assert_eq!(marked(&pattern.repair(&input).unwrap()), wanted);
    }
}

fn messages(pattern: &Pattern, input: &str) -> Vec<String> {
    pattern.repair(input).unwrap().errors().iter().map(|error| error.message()).collect()
}

#[test]
fn the_least_text_is_passed_over_by_whole_tokens() {
    let inputs = [
        "[1‹,› 2]",
        "[1,‹0›, 2]",
        "{«é😀»}",
        "[1«;»‹,› 2]",
        "[1, «tru»‹true›]",
        "{\"a\" «\"b, c\"»: 1}",
        "[1] «2 3 4»",
        "‹0›",
    ];
    check(&compile("json::document"), &inputs);
    check(
        &compile(LETS),
        &[
            "let a = b + ‹x›;",
            "let a = b‹;› /* c */\nlet d = e;",
            "let a = b; «?? ! ?» let c = d;",
            "‹let›a = b;",
            "let a =«\u{A0}»b;",
            "let a = b«×»‹+›c;",
            "let a = b + «café»‹x›;",
        ],
    );
}

#[test]
fn a_mistake_may_lie_before_its_error() {
    check(
        &compile("json::document"),
        &["{\"a\": ‹[›1, 2, 3]}", "{\"a\": ‹[›{\"b\": [1, 2, 3, 4, 5, 6, 7, 8]}, {}]}"],
    );
    let inputs = [
        "class A { void f() { g(\"a‹\"›); } }\n",
        "class A { void f() { if (a) { b(); } «{» else { c(); } } }",
    ];
    check(&compile("java::file"), &inputs);
}

#[test]
fn indentation_says_where_a_brace_belongs() {
    let lacks_closer =
        "class A {\n  void f() {\n    if (a) {\n      b();‹}›\n    c();\n    d();\n  }\n}\n";
    let lacks_opener = "class A {\n  void f() {\n    if (a)‹{›\n      b();\n      c();\n    }\n    d(1, 2, 3, 4, 5, 6);\n  }\n}\n";
    for text in [lacks_closer, lacks_opener] {
        check(
            &compile("java::file"),
            &[text, &text.replace('\n', "\r\n"), &text.replace("  ", "\t")],
        );
    }
}

#[test]
fn a_later_error_revises_a_repair_that_left_a_bracket_open() {
    let filler = "\"k\": [1, 2], ".repeat(20);
    check(
        &compile("json::document"),
        &[&format!("{{\"a\": [ 0‹]›, \"b\": 1, {filler}\"c\"‹:› 2, {filler}\"d\": 3}}")],
    );
}

#[test]
fn each_start_of_a_text_is_one_error_that_keeps_all_of_it() {
    let (json, text) =
        (compile("json::document"), r#"{"a": [1, -2.5e3, {"b\n\u00e9": []}], "c": {"d": "é"}}"#);
    for (end, _) in text.char_indices() {
        let repaired = json.repair(&text[..end]).unwrap();
        let [error] = repaired.errors() else { panic!("{}", marked(&repaired)) };
        assert!(error.repair().unwrap().range().is_empty(), "{}", marked(&repaired));
        assert_eq!(repaired.tree().root().unwrap().range(), 0..end);
    }
}

#[test]
fn what_is_open_is_closed_as_the_context_says() {
    let tags = compile("E <- '<' tag:[a-z]+ '>' (E / [^<])* '</' =tag '>'");
    check(&tags, &["<a>x<bc>y‹</bc></a>›", "<a><b>x</«c»‹b›></a>"]);
    check(&compile("S <- stack::push<'#'+> '(' [a-z]* ')' stack::pop"), &["###(a‹)###›"]);
    check(&compile("size:[0-9] ':' .{size} ','"), &["3:a‹xx,›"]);
    check(&compile("E <- E '-' N / N  N <- [0-9]+"), &["1-‹0›-3-4", "1-2-‹0›"]);
}

#[test]
fn a_wrong_tag_is_replaced_rather_than_made_text() {
    let filler = "<c>text</c>".repeat(20);
    let input = format!("<r><a:b-c>x</«a:c-b»‹a:b-c›>{filler}</r>");
    check(&compile("xml::document"), &[&input]);
}

#[test]
fn a_quote_may_be_written_with_a_count() {
    let (python, input) = (compile("python::source"), "a = \"\"\"b\nc");
    assert_eq!(python.validate(input).unwrap_err().errors()[0].opened(), Some(4));
    let messages = messages(&python, input);
    assert!(messages[0].ends_with(r#"unclosed '"""', opened at 1:5"#), "{messages:?}");
}

#[test]
fn a_comment_that_runs_to_the_end_is_closed() {
    check(&compile(LETS), &["let a = b; /* one‹*/›\nlet c = d;", "let a = b; /* one two‹*/›"]);
    let java = compile("java::file");
    check(&java, &["class A { /* one‹*/›\n int a; }", "class A { /* one\n two? three‹*/}›"]);
    assert_eq!(java.validate("class A { /* one\n }").unwrap_err().errors()[0].opened(), Some(10));
}

const BLOCKS: &str = r"
    Block <~ (If / Set)*
    If    <~ 'if' Expr 'then' Block ('else' Block)? 'end'
    Set   <~ 'local'? Name ('[' Expr ']')? '=' Expr
    Expr? <~ Long / Name / '(' Expr ')'  %left(Op) ('+' / '==' / '~=')
    Long  <- '[' level:'='* '[' (!(']' =level ']') .)* ']' =level ']'
    Name  <- !(('if' / 'then' / 'else' / 'end' / 'local') \b) [a-z]+";

#[test]
fn a_repair_is_what_a_person_would_have_meant() {
    let inputs = [
        "«locl»‹local› a = b",
        "if a «=»‹==› b then end",
        "if a then\n  if b then\n    c = d‹end›\n  e = f\nelse\n  g = h\nend\nif i then\n  j = k\nend\n",
        "if a «the»‹then end›",
    ];
    check(&compile(BLOCKS), &inputs);
}

#[test]
fn a_repair_hides_no_mistake_in_a_string() {
    check(&compile(BLOCKS), &["a[i] = b «?»\nc = (d‹)›\ne = f\nif g ‹then›h = i end\n"]);
    check(
        &compile("csv::rfc4180"),
        &["1,5«\"» disk\n2,\"x\"\n3,\"y\"\n", "1,\"a, b‹\"›\n2,\"x\"\n3,\"y\"\n"],
    );
}

#[test]
fn every_dialect_is_repaired() {
    for (dialect, grammar) in [
        (Dialect::Peggy, r#"list = "[" _ n (_ "," _ n)* _ "]"; n = [0-9]+; _ = " "*"#),
        (
            Dialect::Pest,
            r#"list = { "[" ~ n ~ ("," ~ n)* ~ "]" } n = @{ ASCII_DIGIT+ } WHITESPACE = _{ " " }"#,
        ),
        (Dialect::Re, "list <- '[' s n (s ',' s n)* s ']'  n <- [0-9]+  s <- ' '*"),
        (Dialect::Regex, r"\[ *\d+( *, *\d+)* *\]"),
        (Dialect::Pcre, r"\[ *\d+( *, *\d+)* *\]"),
    ] {
        let builder = Pattern::builder().dialect(dialect);
        let builder = if dialect == Dialect::Pest { builder.start("list") } else { builder };
        check(&builder.compile(grammar).unwrap(), &["[1‹,› 2, 3«;»‹,› 4, 5, 6‹]›", "[1, «😀»‹0›]"]);
    }
}

#[test]
fn repairs_lie_in_the_node_that_was_being_matched() {
    let lets = Pattern::builder().trivia(true).compile(LETS).unwrap();
    let repaired = lets.repair("? let a = b + ; /* c */ let d = e ? + f").unwrap();
    let tree = repaired.tree();
    let wanted = "File:0-39(%error:0-1 Let:2-15(Name:6-7 Add:10-14(Name:10-11 %missing:14-14)) \
        Let:24-39(Name:28-29 Add:32-39(Name:32-33 %error:34-35 Name:38-39) %missing:39-39))";
    assert_eq!(outline(tree), wanted);
    let rights = tree.nodes().filter_map(|node| node.field("right"));
    assert_eq!(Vec::from_iter(rights.map(|node| node.rule_name())), ["%missing", "Name"]);
    assert_eq!(tree.trivia().next().unwrap().owner().unwrap().range(), 2..15);
    let kept = Pattern::builder().keep(["Let"]).compile(LETS).unwrap();
    assert_eq!(
        outline(kept.repair("let a = ; let b = c; ?").unwrap().tree()),
        "Let:0-9(%missing:8-8) Let:10-20 %error:21-22"
    );
}

#[test]
fn messages_say_what_was_done() {
    let java = compile("java::file");
    let wanted = [
        "missing ';'",
        "unexpected 'else'",
        "missing name",
        "missing ')': unclosed '(', opened at 4:2",
    ];
    assert_eq!(
        messages(&java, "class A { void f() { int a = 1\nint b; else b();\nc = d * ;\ng(a; } }"),
        wanted
    );
}

#[test]
fn labels_come_first_and_keep_their_errors() {
    let list = compile(r#"L <~ (N ';'@"no semicolon" / '(' N@Stop ')')* !.  N <- [0-9]+"#);
    let repaired = list.repair("1 2; () 3; 4; ? 5; 6;").unwrap();
    let facts = |error: &pegma::SyntaxError| {
        (error.message(), error.label().is_some(), error.repair().is_some())
    };
    let wanted = [
        ("no semicolon", false, false),
        ("expected [0-9]", true, true),
        ("unexpected '?'", false, true),
    ];
    assert_eq!(
        Vec::from_iter(repaired.errors().iter().map(facts)),
        wanted.map(|it| (it.0.to_owned(), it.1, it.2))
    );
}

#[test]
fn the_range_of_a_label_holds_its_place() {
    let pair = compile(r#"('(' [a-z]+ '=' [0-9] ')')@"no pair" .* "#);
    let errors = pair.validate("(abc=x)").unwrap_err();
    assert_eq!((errors.errors()[0].offset(), errors.errors()[0].range()), (5, 0..5));
    assert_eq!(pair.validate("x").unwrap_err().errors()[0].range(), 0..1);
}

#[test]
fn past_the_limit_the_rest_is_one_error() {
    let json = compile("json::document").with_limits(Limits::default().errors(2));
    check(&json, &["[[1‹,› 2], [3‹,› 4], [5 «6], [7 8]]»‹]]›"]);
    assert!(messages(&json, "[[1 2], [3 4], [5 6]]")[2].starts_with("too many errors"));
}

#[test]
fn a_grammar_that_matches_nothing_gives_one_error_node() {
    assert_eq!(outline(compile("S <- 'a'* 'a'").repair("aa").unwrap().tree()), "%error:0-2");
}

#[test]
fn an_error_at_each_of_many_levels_needs_no_deep_recursion() {
    crate::support::on_stack(256 << 10, || {
        let (json, depth) =
            (compile("json::document").with_limits(Limits::default().errors(usize::MAX)), 3_000);
        let input = "[1 2, 3, ".repeat(depth) + "4";
        let repaired = json.repair(&input).unwrap();
        assert_eq!(repaired.errors().len(), depth + 1);
        assert_eq!(repaired.tree().nodes().filter(|node| node.is_missing()).count(), 2 * depth);
    });
}

#[test]
fn a_long_input_is_repaired_alike_everywhere() {
    let method = |body: &str| {
        format!(
            "  int f(int a) {{\n    if (a < 1) {{\n      {body}\n    }}\n    return a; /* b */\n  }}\n"
        )
    };
    let bodies = ["g(a, b;", "int c = 1", "a = = 2;", "{ g();", "} g();"];
    let methods = bodies.map(|body| method("g(a);").repeat(60) + &method(body));
    let input = format!("class A {{\n{}}}\n", methods.concat());
    let wanted = compile("java::file").repair(&input).unwrap();
    assert_eq!(wanted.errors().len(), bodies.len());
    for builder in each_engine() {
        for builder in
            [builder.clone().memo(Memo::Packrat), builder.clone().skip_pass("milestones"), builder]
        {
            assert_eq!(builder.compile("java::file").unwrap().repair(&input).unwrap(), wanted);
        }
    }
}

#[test]
fn an_error_names_the_opening_of_the_closer_that_it_expects() {
    let opened = |grammar: &str, input: &str| {
        compile(grammar).validate(input).unwrap_err().errors()[0].opened()
    };
    assert_eq!(opened("json::document", r#"[1, {"a": [2, 3]"#), Some(4));
    assert_eq!(opened("json::document", r#"[1, "ab"#), Some(4));
    assert_eq!(opened("json::document", "[1, "), None);
    assert_eq!(opened(LETS, "let a = /* ( */ (b + (c);"), Some(16));
    assert_eq!(opened("S <- L 'a' R  L <- '(' ' '*  R <- ')' ' '*", "( a"), Some(0));
    assert_eq!(opened("'x' '(' [0-9] ')'@Unclosed", "x(1"), Some(1));
    assert_eq!(opened(r#"'x' Q  Q <- q:["'] (!=q .)* =q"#, "x'a\"b"), Some(1));
    assert_eq!(opened("toml::document", "a = 1\nb = [1 2]"), Some(10));
    assert_eq!(opened("java::file", "class A { int a = f(b < c; }"), Some(19));

    let error =
        compile("<~ json::value").records(&b"[1]\n [2,\n[3] x"[..]).nth(1).unwrap().unwrap_err();
    assert!(error.to_string().contains("2 |  [2,\n  |  - opened here"), "{error}");
}

#[test]
fn a_missing_semicolon_is_shown_at_the_end_of_its_own_line() {
    let error = compile(LETS).validate("let a = b /* c */\n\nlet d = e;").unwrap_err();
    let wanted = "error: expected '+' or ';'\n --> <input>:3:1\n  |\n1 | let a = b /* c */\n  |          ^ a ';' may be missing here\n  :\n\
        3 | let d = e;\n  | - found 'l'";
    assert_eq!((error.to_string(), error.errors()[0].offset()), (wanted.into(), 19));
    assert!(
        !compile(LETS)
            .validate("let a = b\n? c;")
            .unwrap_err()
            .to_string()
            .contains("may be missing")
    );
}

#[test]
fn a_loop_over_lines_is_no_white_space() {
    let lines = compile(r"L ('\n' L)*  L <- ([a-z] '=' [0-9])?");
    assert_eq!(lines.expected_at("a=1\nb=", 6).unwrap().terminals(), ["[0-9]"]);
    check(&compile("toml::document"), &["a = 1\nb = [1‹,› 2]\n", "a = 1\nb = [1‹]›"]);
}

#[test]
fn a_count_that_is_supplied_is_zero() {
    let items = Pattern::builder().bytes(true).compile("c:bin::u8 (s:bin::u16be .{s}){c}").unwrap();
    assert_eq!(items.repair(b"\x02").unwrap().errors()[0].repair().unwrap().replacement(), [0; 4]);
}

#[test]
fn a_long_chain_of_right_operators_is_mended_at_each_error() {
    let powers = compile("E <~ N  %right(P) '^'  N <- [a-z]");
    let input = "b^".repeat(2_000) + &"b^^b^".repeat(20) + "c";
    assert_eq!(messages(&powers, &input), ["missing N"; 20]);
}

#[test]
fn what_may_come_next() {
    let lets = compile(LETS);
    let at_end = |input: &str| {
        let expected = lets.expected_at(input, input.len()).unwrap();
        format!(
            "{} {} {}",
            expected.start(),
            expected.terminals().join(","),
            expected.rules().join(",")
        )
    };
    assert_eq!(at_end(""), "0 'let',end of input Let");
    assert_eq!(at_end("let a = "), "8 '(',[a-z] Expr,Name");
    assert_eq!(at_end("let a = (b "), "11 ')','+' ");
    assert_eq!(at_end("let = ? ; let a b; let c "), "25 '=' ");
    assert_eq!(at_end("let a = b; le"), "11 'let',end of input Let");
    assert_eq!(
        lets.expected_at("let a = é", 9).unwrap(),
        lets.expected_at("let a = é", 99).unwrap()
    );
}

#[cfg(all(feature = "serde", feature = "derive"))]
#[test]
fn types_see_only_what_stands_for_a_node() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "Call <~ Name Name '(' args:(Name (',' Name)*) ')'  Name <- [a-z]+"]
    struct Calls;
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Call {
        args: Vec<String>,
    }

    let repaired = Calls::pattern().repair("f g(a b, c, d, ? e, f, g, )").unwrap();
    let call = repaired.tree().root_as::<calls_nodes::Call>().unwrap();
    let wanted = ["a", "b", "c", "d", "e", "f", "g", ""];
    assert_eq!(Vec::from_iter(call.args().map(pegma::TypedNode::as_str)), wanted);
    assert_eq!(repaired.tree().deserialize::<Call>().unwrap().args, wanted);
}
