//! Typed results, the derive macro and diagnostics: the features that are off by default.

use std::collections::BTreeMap;
use std::fmt::Debug;

use miette::{Diagnostic, MietteDiagnostic};
use pegma::{DeserializeError, Dialect, Limit, Limits, Match, Matches, Pattern, Position, Spanned};
use serde::Deserialize;
use serde_json::{Value, json};

fn read<'t, V: Deserialize<'t>>(grammar: &str, input: &'t str) -> Result<V, DeserializeError> {
    Pattern::compile(grammar).unwrap().parse(input).unwrap().deserialize()
}

#[track_caller]
fn check<'t, V: Deserialize<'t> + Debug + PartialEq>(grammar: &str, input: &'t str, wanted: V) {
    assert_eq!(read(grammar, input), Ok(wanted), "{grammar} on {input}");
}

#[test]
fn a_list_is_one_however_it_is_written_and_however_long() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct List {
        items: Vec<u8>,
    }
    for body in [
        "'[' (items:N (',' items:N)*)? ']'",
        "'[' items:(N (',' N)*)? ']'",
        "'[' items:(N ','?)* ']'",
        "'[' (items:[0-9] ','?)* ']'",
        "'[' items:Items ']'  Items <~ (N ','?)*",
        "'[' items:Items ']'  Items <~ (N (',' N)*)?",
        "'[' _item* ']'  _item <~ items:N ','?",
        "'[' Of<items:N>? ']'  Of<X> <~ X (',' X)*",
    ] {
        let grammar = format!("List <~ {body}  N <- [0-9]").replace("Of<", "_of<");
        for (input, items) in [("[ ]", vec![]), ("[ 1 ]", vec![1]), ("[1, 2, 3]", vec![1, 2, 3])] {
            check(&grammar, input, List { items });
        }
    }
}

/// A tree by its rules, as a type that has a variant for each.
#[derive(Deserialize, Debug, PartialEq)]
enum Any {
    N(u8),
    T(Vec<Any>),
}

#[test]
fn the_grammar_decides_what_a_list_holds() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct Call {
        args: Vec<Any>,
    }
    use Any::{N, T};
    let rest = "_l<X> <- X (',' X)*  T <- '{' N* '}'  N <- [0-9]";
    // In each of these, a `T` is one item, whatever it holds and whatever else there is.
    for call in [
        "Call <- '(' _l<args:N> ')' / args:T",
        "Call <- args:T (';' args:T)?",
        "Call <- _r  _r <- args:T (';' _r)?",
        "Call <- args:(T / N)",
        "Call <- args:V  V <- T / N",
        "Call <- args:_l<T>",
        "Call <- args:(T ';' T / T)",
        "Call <- args:L  L? <- T (';' T)*",
        "Call <- args:L  L <- T ';' T / T",
        "Call <- args:E  E? <- T / N  %left(Add) '+'",
    ] {
        let grammar = format!("{call}  {rest}");
        check(&grammar, "{12}", Call { args: vec![T(vec![N(1), N(2)])] });
        check(&grammar, "{}", Call { args: vec![T(vec![])] });
        let found = Pattern::compile(&grammar).unwrap().matches("{1}").unwrap().unwrap();
        assert_eq!(found.deserialize(), Ok(Call { args: vec![T(vec![N(1)])] }), "{call}");
    }
    // And in each of these it is the list.
    for call in
        ["Call <- args:T", "Call <- args:T? ';'?", "Call <- args:W  W <- T / U  U <- '<' N* '>'"]
    {
        check(&format!("{call}  {rest}"), "{12}", Call { args: vec![N(1), N(2)] });
        check(&format!("{call}  {rest}"), "{}", Call { args: vec![] });
    }
    check(&format!("Call <- args:('[' N* ']')  {rest}"), "[]", Call { args: vec![] });
    check(&format!("L? <- T (';' T)*  {rest}"), "{1}", vec![T(vec![N(1)])]);
    check("L <- name:[a-z] N*  N <- [0-9]", "f", Vec::<u8>::new());
    check("'[' {[0-9]}* ']'", "[]", Vec::<u8>::new());
}

#[test]
fn what_has_no_parts_is_no_list() {
    check("json::document", "[1, 2]", vec![1, 2]);
    let error = read::<Vec<Vec<u8>>>("json::document", "[[1], 2]").unwrap_err();
    assert!(
        error.message().starts_with("`json::number` has no children") && error.range() == (6..7),
        "{error}"
    );
}

#[derive(Deserialize, Debug, PartialEq)]
enum Plain {
    N(i8),
    Add(Box<Plain>, Box<Plain>),
}

#[test]
fn a_node_that_means_something_is_not_looked_through() {
    for (grammar, input, rule, range) in [
        ("E? <- N %prefix(Neg) '-'", "-1", "Neg", 0..2),
        ("E? <- N %postfix(Call) '()'", "1()", "Call", 0..3),
        ("E <- Not / N  Not <- '!' E", "!1", "Not", 0..2),
        ("E <- N '!'?", "1!", "E", 0..2),
        ("E? <- N / '[' E ']' %left(Add) '+'", "1+[2]", "E", 2..5),
        ("E? <- N / '-' N %left(Add) '+'", "-1+2", "E", 0..2),
        ("%skip <- ' ' / '#' [a-z]*  E <~ '(' 'not' N ')'", "(#a not 1)", "E", 0..10),
    ] {
        let error = read::<Plain>(&format!("{grammar}  N <- [0-9]"), input).unwrap_err();
        assert!(error.message().contains(&format!("add a variant `{rule}`")), "{grammar}: {error}");
        assert_eq!(error.range(), range, "{grammar}");
    }

    #[derive(Deserialize, Debug)]
    struct Pair {
        #[serde(rename = "a")]
        _a: u8,
    }
    let grammar = "Not <- '!' Pair  Pair <- a:N ':' N  N <- [0-9]";
    let errors = [
        read::<Pair>(grammar, "!1:2").unwrap_err(),
        read::<(u8, u8)>(grammar, "!1:2").unwrap_err(),
        read::<Vec<u8>>(grammar, "!1:2").unwrap_err(),
        read::<BTreeMap<String, u8>>(grammar, "!1:2").unwrap_err(),
        read::<Value>(grammar, "!1:2").unwrap_err(),
    ];
    for error in errors {
        assert!(error.message().ends_with("put `_` before the rule's name"), "{error}");
    }
}

#[derive(Deserialize, Debug, PartialEq)]
struct X<T> {
    x: T,
}

#[test]
fn nor_is_such_a_capture() {
    for (start, input) in [("x:('-'? N)", "-1"), ("x:(N [%!])", "1%"), ("(x:('-'? N) ',')+", "-1,")]
    {
        let error = read::<X<Plain>>(&format!("S <- {start}  N <- [0-9]"), input).unwrap_err();
        assert!(
            error.message().starts_with("the capture has text") && error.range() == (0..2),
            "{error}"
        );
    }
    for (start, input) in [
        ("x:('-'? N)", "1"),
        ("x:('=' N)?", "=1"),
        ("_if  _if <~ x:('if' N)", "if 1"),
        ("x:_in  _in <- '[' N ']'", "[1]"),
    ] {
        check(&format!("S <- {start}  N <- [0-9]"), input, X { x: Plain::N(1) });
    }
    check("S <- x:('-'? N)  N <- [0-9]", "-1", X { x: -1 });
}

#[test]
fn an_optional_node_that_is_left_out_keeps_its_fields() {
    for input in ["1", "1!"] {
        check("I? <- x:N '!'?  N <- [0-9]", input, X { x: Some(1) });
    }
    check("I? <- x:J '!'?  J <- '-' N  N <- [0-9]", "-1", X { x: -1 });
    check("I? <- x:J '!'?  J <- x:N '-'  N <- [0-9]", "1-", X { x: 1 });
}

#[test]
fn a_label_changes_no_list() {
    let rest = "T <- '{' N* '}'  N <- [0-9]  Bad <- [^;]*";
    for start in [
        "x:T@Bad ';'",
        "x:W ';'  W <- T@Bad",
        "x:W  W <- T ';'@Bad",
        "x:U ';'  U <- '{' {[0-9]}* '}'@Bad",
    ] {
        check(&format!("S <- {start}  {rest}"), "{12};", X { x: vec![1, 2] });
    }
    let recovery =
        Pattern::compile(&format!("S <- x:T@Bad ';'  {rest}")).unwrap().recover("?;").unwrap();
    assert_eq!(recovery.tree().unwrap().deserialize(), Ok(X { x: vec!["?"] }));
}

#[test]
fn a_collection_is_not_empty_in_place_of_what_it_cannot_take() {
    let error = read::<Vec<char>>("S <- (x:[a-z])* N?  N <- [0-9]", "ab").unwrap_err();
    assert!(error.message().contains("its captures would be lost"), "{error}");

    let pairs = Pattern::compile("S <- P*  P <- K N  K <- [a-z]  N <- [0-9]").unwrap();
    let error =
        pairs.matches("a1").unwrap().unwrap().deserialize::<BTreeMap<char, u8>>().unwrap_err();
    assert!(error.message().contains("use `parse`"), "{error}");
    assert!(read::<BTreeMap<char, u8>>("S <- [a-z] [0-9]", "a1").is_err());
}

#[test]
fn one_that_means_nothing_is() {
    for (grammar, input) in [
        ("E <- '(' ' '* N ','? ')' ';'", "( 1,);"),
        ("E <- '\\uFEFF' '\\u00A0' N", "\u{FEFF}\u{A0}1"),
        ("%skip <- ' ' / '(*' text::upto<'*)'> '*)'  E <~ '(' N ')'", "( (* one *) 1 (* ! *))"),
        ("_not <- '!' N", "!1"),
    ] {
        check(&format!("{grammar}  N <- [0-9]"), input, Plain::N(1));
    }
    let pest = r##"e = { "(" ~ n ~ ")" }  n = { ASCII_DIGIT }  COMMENT = _{ "#" ~ ASCII_ALPHA }"##;
    let pest = Pattern::builder().dialect(Dialect::Pest).start("e").compile(pest).unwrap();
    assert_eq!(pest.parse("(#a1#b)").unwrap().deserialize(), Ok(Plain::N(1)));
}

#[test]
fn skipped_text_is_told_under_the_limits_of_the_pattern() {
    let grammar =
        "%skip <- _nest  E <~ _open N  _open <- '(' '<'*  _nest <- '<' _nest? '>'  N <- [0-9]";
    let (pattern, input) = (Pattern::compile(grammar).unwrap(), format!("({}1", "<".repeat(9999)));
    let limit = |limits| {
        let error = pattern.with_limits(limits).parse(&input).unwrap().deserialize::<Plain>();
        error.unwrap_err().limit_error().map(|error| error.limit())
    };
    assert_eq!(limit(Limits::default()), None);
    assert_eq!(limit(Limits::default().stack(4096)), Some(Limit::Stack));
}

#[test]
fn a_variant_hands_its_child_to_its_content() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Signed {
        N(u8),
        Neg(Box<Signed>),
        Print(Plain),
    }
    let rest = "E? <- N  %prefix(Neg) '-'  N <- [0-9]";
    check(rest, "--1", Signed::Neg(Signed::Neg(Signed::N(1).into()).into()));
    check(&format!("Print <~ 'print' E  {rest}"), "print 1", Signed::Print(Plain::N(1)));
    assert!(read::<Signed>(&format!("Print <~ 'print' E  {rest}"), "print -1").is_err());

    #[derive(Deserialize, Debug, PartialEq)]
    struct Sum {
        left: i8,
        right: i8,
    }
    check("E? <- N / '-' N %left(Add) '+'  N <- [0-9]", "-1+2", Sum { left: -1, right: 2 });
}

#[test]
fn an_absent_capture_is_none_and_an_empty_one_is_not() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct Setting<'a> {
        sign: Option<char>,
        value: Option<&'a str>,
    }
    let grammar = "S <- sign:[+-]? 'x' ('=' value:[a-z]*)?";
    check(grammar, "x", Setting { sign: None, value: None });
    check(grammar, "-x=", Setting { sign: Some('-'), value: Some("") });
}

#[test]
fn scalars_come_from_text() {
    let pair = "S <- {[^,]*} ',' {.*}";
    check(pair, "-0x1F,1_000.5", (-31, 1000.5));
    check(pair, "TRUE,é", (true, 'é'));
    check(pair, "a\\n,", (String::from("a\\n"), &b""[..]));
    for wrong in ["256,a", "-1,a", ",a", "0x,a", "1,ab", "1,"] {
        assert!(read::<(u8, char)>(pair, wrong).is_err(), "{wrong}");
    }
}

#[test]
fn a_unit_variant_is_its_text_or_its_rule() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Sign {
        #[serde(rename = "+")]
        Plus,
        Minus,
        Times,
    }
    let grammar = "All <~ Op*  Op <- '+' / 'minus' / Times / '?'  Times <- '*'";
    check(grammar, "+ minus *", vec![Sign::Plus, Sign::Minus, Sign::Times]);
    let error = read::<Vec<Sign>>(grammar, "+\n ?").unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 2));
    assert!(error.message().starts_with("unknown variant"), "{error}");
}

#[test]
fn a_bundled_grammar_fills_a_recursive_type() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Json<'a> {
        Number(f64),
        String(&'a str),
        Array(Vec<Json<'a>>),
        Object(BTreeMap<&'a str, Json<'a>>),
    }
    let one = Json::Array(vec![Json::Array(vec![Json::Number(1.0)])]);
    let members = [(r#""a""#, one), (r#""b""#, Json::Object([].into()))];
    check("json::document", r#"{"a": [[1]], "b": {}}"#, Json::Object(members.into()));
    check(
        "json::document",
        r#"{"a": "b"}"#,
        Json::Object([(r#""a""#, Json::String(r#""b""#))].into()),
    );
}

#[test]
fn a_node_keeps_its_captures_from_its_parent() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct Tag<'a> {
        name: &'a str,
        #[serde(borrow)]
        inner: Option<Box<Spanned<Tag<'a>>>>,
    }
    let leaf = Spanned { value: Tag { name: "b", inner: None }, span: 3..6 };
    let grammar = "Tag <~ '(' name:[a-z] inner:Tag? ')'";
    check(grammar, "(a (b) )", Tag { name: "a", inner: Some(leaf.into()) });
}

#[test]
fn a_type_that_asks_for_anything_gets_strings() {
    let grammar = "Call <~ name:N '(' args:N (',' args:N)* ')'  N <- [a-z0-9]";
    check::<Value>(grammar, "f(1)", json!({"name": "f", "args": ["1"]}));
}

#[test]
fn a_match_has_the_captures_of_every_rule_and_their_nodes() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Literal {
        Number(u8),
        Word(String),
    }
    #[derive(Deserialize, Debug, PartialEq)]
    struct Pair {
        key: Spanned<char>,
        value: Literal,
    }
    let grammar =
        "Key '=' value:(Number / Word)  Key <- key:[a-z]  Number <- [0-9]+  Word <- [a-z]+";
    let pattern = Pattern::compile(grammar).unwrap();
    let pairs = pattern.find_iter("; a=12 b=no").map(|found| found.unwrap().deserialize().unwrap());
    let pair = |key, at, value| Pair { key: Spanned { value: key, span: at..at + 1 }, value };
    let wanted = [pair('a', 2, Literal::Number(12)), pair('b', 7, Literal::Word("no".into()))];
    assert_eq!(pairs.collect::<Vec<Pair>>(), wanted);
}

#[test]
fn a_match_gets_its_nodes_under_the_limits_of_its_pattern() {
    #[derive(Deserialize, Debug)]
    struct Digits {
        all: Vec<u8>,
    }
    let (pattern, input) =
        (Pattern::compile("all:Digit+  Digit <- [0-9]").unwrap(), "1".repeat(1000));
    let read = |bytes| {
        let pattern = pattern.with_limits(Limits::default().results(bytes));
        pattern.find(&input).unwrap().unwrap().deserialize::<Digits>()
    };
    assert_eq!(read(1 << 20).unwrap().all.len(), 1000);
    let error = read(1 << 10).unwrap_err();
    assert_eq!(
        error.limit_error().map(|it| (it.limit(), it.value())),
        Some((Limit::Results, 1 << 10))
    );
}

#[test]
fn and_from_just_what_its_search_saw() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Place {
        First,
        Last,
        Inner,
    }
    #[derive(Deserialize)]
    struct Found {
        x: Place,
    }
    use Place::*;
    let grammar =
        "x:(First / Last / Inner)  First <- !text::behind<.> 'a'  Last <- 'a' !.  Inner <- 'a'";
    let (pattern, input) = (Pattern::compile(grammar).unwrap(), "aaa\naaa");
    let places = |matches: Matches<'_, '_>| {
        Vec::from_iter(matches.map(|found| found.unwrap().deserialize::<Found>().unwrap().x))
    };
    assert_eq!(places(pattern.find_iter(input)), [First, Inner, Inner, Inner, Inner, Last]);
    assert_eq!(
        places(pattern.find_iter(input).by_line()),
        [First, Inner, Last, First, Inner, Last]
    );
    assert_eq!(places(pattern.find_iter(input).within(1..5)), [First, Inner, Last]);
}

#[test]
fn a_match_that_captured_nothing_has_empty_lists() {
    #[derive(Deserialize)]
    struct List {
        items: Vec<u8>,
    }
    for grammar in ["'[' (items:[0-9])* ']'", "L <- '[' (items:N)* ']'  N <- [0-9]"] {
        let found = Pattern::compile(grammar).unwrap().matches("[]").unwrap().unwrap();
        assert_eq!(found.deserialize::<List>().unwrap().items, [0; 0]);
    }
}

#[test]
fn each_of_many_errors_has_its_own_line_and_column() {
    let pattern = Pattern::compile("_all <~ N+  N <- [0-9]+").unwrap();
    let number = pattern.with_start("N").unwrap();
    // The second text lies where the first did, with other lines.
    let mut text = String::new();
    for unit in ["300 301\n", "300\n301\n"] {
        text.replace_range(.., &unit.repeat(200));
        let tree = pattern.parse(&text).unwrap();
        let of_nodes = tree.nodes().map(|node| node.deserialize::<u8>());
        let matches = Vec::from_iter(number.find_iter(&text).map(Result::unwrap));
        let of_matches =
            matches.iter().skip(100).chain(matches.iter().rev()).map(Match::deserialize);
        for error in of_nodes.chain(of_matches).map(Result::unwrap_err) {
            let wanted = Position::of(&text, error.range().start);
            assert_eq!((error.line(), error.column()), (wanted.line(), wanted.column()));
        }
    }
}

#[test]
fn what_does_not_fit_is_named_with_its_place() {
    #[derive(Deserialize, Debug)]
    struct Named {
        #[serde(rename = "name")]
        _name: String,
    }
    let grammar = "All <~ Item*  Item <- '-' name:[a-z]+ / '?'";
    let error = read::<Vec<Named>>(grammar, "-a\n?").unwrap_err();
    assert_eq!(error.to_string(), "missing field `name` at line 2, column 1");
    assert_eq!(read::<(u8, u8)>("S <- N+  N <- [0-9]", "123").unwrap_err().range(), 2..3);

    let tree = Pattern::compile("S <- .*").unwrap().parse(&b"\xff"[..]).unwrap();
    assert_eq!(tree.deserialize::<&str>().unwrap_err().message(), "the text is not UTF-8");
    assert_eq!(tree.deserialize(), Ok(&b"\xff"[..]));
}

#[test]
fn a_type_that_contains_itself_for_ever_is_an_error() {
    #[derive(Deserialize, Debug)]
    struct Endless(#[allow(dead_code)] Vec<Endless>);
    #[derive(Deserialize, Debug)]
    enum Again {
        S(#[allow(dead_code)] Box<Again>),
    }
    assert!(read::<Endless>("x:'a'", "a").is_err());
    assert!(read::<Again>("S <- 'a'", "a").is_err());
}

#[test]
fn a_derive_names_each_rule_and_takes_options() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "Other <- ''  type <~ Self  Self <- json::number / _hidden  _hidden <- 'x'"]
    #[pegma(start = "type")]
    struct Odd;
    let tree = Odd::pattern().parse(" 1").unwrap();
    let rules = Vec::from_iter(tree.nodes().map(Odd::rule));
    assert_eq!(rules, [OddRule::r#type, OddRule::Self_, OddRule::json_number]);
    assert_eq!(OddRule::json_number.to_string(), "json::number");
    assert!(OddRule::ALL.iter().all(|&rule| OddRule::from_name(rule.name()) == Some(rule)));
    assert_eq!(OddRule::from_name("_hidden"), None);

    #[derive(pegma::Grammar)]
    #[grammar = "grammars/classics/arithmetic.peg"]
    #[pegma(collapse)]
    struct Sums;
    assert_eq!(Sums::rule(Sums::pattern().parse("7").unwrap().root().unwrap()), SumsRule::Number);
}

#[test]
fn errors_are_diagnostics_with_places() {
    fn places(error: &dyn Diagnostic) -> Vec<(usize, usize)> {
        error.labels().unwrap().map(|label| (label.offset(), label.len())).collect()
    }
    let list = Pattern::compile(r#"L <- (N ';'@"no semicolon")*  N <- [0-9]"#).unwrap();
    let error = list.parse("1;é").unwrap_err();
    assert_eq!(places(&error), [(2, 2)]);
    assert_eq!(MietteDiagnostic::from(&error).message, error.errors()[0].message());
    assert_eq!(places(&list.parse("12").unwrap_err()), [(1, 0), (2, 0)]);

    let mistake = Pattern::compile("A <- Nubmer  Number <- [0-9]").unwrap_err();
    assert_eq!(places(&mistake), [(5, 6)]);
    assert!(mistake.help().unwrap().to_string().contains("`Number`"));
    assert_eq!(places(&read::<u8>("N <- [0-9]+", "300").unwrap_err()), [(0, 3)]);
}

#[test]
fn the_parentheses_of_a_call_are_not_looked_through() {
    #[derive(Deserialize, Debug, PartialEq)]
    enum Expr {
        Name(char),
    }
    let grammar = "Expr <- Call / Name / '(' Expr ')'  Call <- Name '(' Expr? ')'  Name <- [a-z]";
    assert_eq!(read(grammar, "((f))"), Ok(Expr::Name('f')));
    let error = read::<Expr>(grammar, "f()").unwrap_err();
    assert!(error.message().contains("add a variant `Call`"), "{error}");
}

#[test]
fn a_capture_inside_another_field_belongs_to_that() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct Outer<'a> {
        a: &'a str,
        b: Vec<char>,
    }
    for first in ["N", "[0-9]"] {
        let grammar = format!("S <- b:. a:({first} b:.) (b:.)*  N <- [0-9]");
        check(&grammar, "w1xyz", Outer { a: "1x", b: vec!['w', 'y', 'z'] });
    }
}

#[test]
fn a_value_has_the_comments_of_its_node() {
    use pegma::Commented;

    #[derive(Deserialize, Debug)]
    struct Let {
        name: Commented<String>,
        values: Commented<Vec<u8>>,
    }
    let grammar = "%skip <- [ \n] / C  File <~ Item*  Item <- Let  C <- '#' [a-z]
        Let <~ 'let' name:Name '=' (values:N)* ';'  Name <- [a-z]+  N <- [0-9]";
    let (builder, text) = (Pattern::builder(), "#a\nlet x #b = #c\n 1 #d 2 #e; #f\n#g");
    let tree = builder.clone().trivia(true).compile(grammar).unwrap().parse(text).unwrap();
    let file: Commented<Vec<Commented<Let>>> = tree.deserialize().unwrap();
    let first = &file[0];
    let found = [
        &first.leading,
        &first.name.trailing,
        &first.dangling,
        &first.values.dangling,
        &first.values.trailing,
        &first.trailing,
        &file.dangling,
    ];
    assert_eq!(found.map(|texts| texts.concat()), ["#a", "#b", "#c", "#d", "#e", "#f", "#g"]);
    let error = builder
        .compile(grammar)
        .unwrap()
        .parse(text)
        .unwrap()
        .deserialize::<Vec<Let>>()
        .unwrap_err();
    assert!(error.message().contains("`Builder::trivia`"), "{error}");
}

#[test]
fn each_comment_goes_to_one_value_whatever_is_looked_through() {
    use pegma::Commented;

    #[derive(Deserialize, Debug)]
    enum E {
        N(serde::de::IgnoredAny),
        Sum { left: Box<Commented<E>>, right: Box<Commented<E>> },
    }
    fn all(it: &Commented<E>) -> String {
        let inner = if let E::Sum { left, right } = &it.value {
            all(left) + &all(right)
        } else {
            String::new()
        };
        format!(
            "({}|{}|{}{inner})",
            it.leading.concat(),
            it.dangling.concat(),
            it.trailing.concat()
        )
    }
    let read = |rules: &str, text| {
        let grammar = format!("{rules}  N <- [0-9]  C <- '#' [a-z]  %skip <- [ \n] / C");
        let tree = Pattern::builder().trivia(true).compile(&grammar).unwrap().parse(text).unwrap();
        let list: Commented<Vec<Commented<E>>> = tree.deserialize().unwrap();
        String::from_iter(list.iter().map(all)) + &list.dangling.concat()
    };
    let table = "E <~ N / '(' E ')' %left(Sum) '+'";
    assert_eq!(read(&format!("All <~ E* {table}"), "1 + #a 2 #b\n#c"), "(|#a|#b(||)(||))#c");
    assert_eq!(read(&format!("_all <~ E* {table}"), "((1 #a)) (\n#b 2)\n#c"), "(|#a|)(|#b|)#c");
    assert_eq!(read("All <~ List  List <~ N*", "#a\n1 2 #b"), "(#a||)(||#b)");
    assert_eq!(read("_all <~ N*", "#a"), "#a");
}
