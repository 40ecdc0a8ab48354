//! Finding one's way in a tree, keeping it, and starting elsewhere.

use pegma::workbench::{self, Form};
use pegma::{Match, Node, Pattern};

const LANGUAGE: &str = include_str!("../../examples/language/language.peg");
const PROGRAM: &str = "let y = -f(a, 2 ^ 3) + (b); // done\n";

fn language() -> Pattern {
    Pattern::compile(LANGUAGE).unwrap()
}

#[test]
fn fields_are_captures_and_operands() {
    let tree = language().parse(PROGRAM).unwrap();
    let binding = tree.root().unwrap().children().next().unwrap();
    let path = |names: &[&str]| names.iter().try_fold(binding, |node, name| node.field(name));
    assert_eq!(path(&["value", "left", "operand", "operand"]).map(Node::text), Some("f"));
    assert_eq!(path(&["value", "right"]).map(Node::text), Some("b"));
    let call = path(&["value", "left", "operand"]).unwrap();
    assert_eq!(Vec::from_iter(call.fields("args").map(Node::text)), ["a", "2 ^ 3"]);
    // A capture of mere text, another node's field, and no name at all.
    assert_eq!([path(&["value", "op"]), path(&["left"]), path(&["none"])], [None; 3]);
}

#[test]
fn a_node_knows_its_name_as_a_field() {
    let grammar = "S <~ a:(N b:N) N c:E  E? <~ N / '(' d:E ')' %left(Add) '+' e:N  N <- [0-9]";
    let tree = Pattern::compile(grammar).unwrap().parse("1 2 3 (4) + 5 6").unwrap();
    let names = tree.nodes().map(|node| node.field_name().unwrap_or("-"));
    assert_eq!(Vec::from_iter(names), ["-", "a", "b", "-", "c", "left", "e", "right"]);
}

#[test]
fn the_node_at_an_offset_is_the_innermost() {
    let tree = language().parse(PROGRAM).unwrap();
    for offset in 0..PROGRAM.len() + 2 {
        let innermost = tree.nodes().rfind(|node| node.range().contains(&offset));
        assert_eq!(tree.node_at(offset), innermost, "{offset}");
    }
    assert_eq!(tree.node_at(PROGRAM.find('^').unwrap()).unwrap().rule_name(), "Power");
}

#[test]
fn an_owned_tree_outlives_its_text_and_its_thread() {
    let parse = || language().parse(&String::from(PROGRAM)).unwrap().into_owned();
    let owned = std::thread::spawn(parse).join().unwrap();
    assert_eq!(owned.to_string(), language().parse(PROGRAM).unwrap().to_string());
    assert_eq!(owned, parse());
    assert_ne!(owned, language().parse("1;").unwrap().into_owned());
}

#[test]
fn another_start_is_as_if_compiled_so() {
    let pattern = language();
    for (rule, input) in [("Expr", " 1 + 2 "), ("Name", "x"), ("Name", "x "), ("Block", "{ 1")] {
        let compiled = Pattern::builder().start(rule).compile(LANGUAGE).unwrap();
        let [started, compiled] = [pattern.with_start(rule).unwrap(), compiled]
            .map(|pattern| pattern.parse(input).map(|tree| tree.to_string()));
        assert_eq!(started, compiled, "{rule}");
    }
    let name = pattern.with_start("Name").unwrap().parse("x").unwrap();
    assert_eq!(name.root().map(Node::rule), pattern.rule("Name"));
    assert!(pattern.with_start("Nmae").unwrap_err().to_string().contains("Nmae"));
}

#[test]
fn a_match_knows_which_pattern_made_it() {
    let pattern = Pattern::builder().compile_any(["'if' \\b", "[a-z]+", "<~ '(' ')'"]).unwrap();
    let found = Vec::from_iter(pattern.find_iter("iffy if ( )").map(Result::unwrap));
    let kinds = found.iter().map(|found| (found.as_str(), pattern.which(found).unwrap()));
    assert_eq!(Vec::from_iter(kinds), [("iffy", Some(1)), ("if", Some(0)), ("( )", Some(2))]);
}

#[test]
fn which_repeats_the_run_that_found_the_match() {
    let any = |texts: [&str; 2]| Pattern::builder().compile_any(texts).unwrap();
    let which = |pattern: &Pattern, found: Option<Result<Match, _>>| {
        pattern.which(&found.unwrap().unwrap()).unwrap()
    };
    // From the first token on, the other grammar would match too.
    let number = any(["[0-9]+", "<~ [0-9]+"]);
    assert_eq!(which(&number, number.matches(" 12").transpose()), Some(1));
    assert!(number.reaches_end(&number.matches(" 12 ").unwrap().unwrap()).unwrap());

    let last = any(["'a' !.", "'a'"]);
    assert_eq!(which(&last, last.find_iter("ab").next()), Some(1));
    assert_eq!(which(&last, last.find_iter("ab").within(0..1).next()), Some(0));
    assert_eq!(which(&last, last.find_iter("a\nb").next()), Some(1));
    assert_eq!(which(&last, last.find_iter("a\r\nb").by_line().next()), Some(0));
    assert_eq!(which(&last, last.find_iter("a\r\nb").by_line().crlf(false).next()), Some(1));
    assert_eq!(which(&last, last.find_iter("a;b").by_line().line_terminator(b';').next()), Some(0));
}

#[test]
fn the_workbench_keeps_spacing_and_tables() {
    let pattern = language();
    let text = workbench::convert(&pattern, Form::Peg).unwrap();
    assert!(["%skip <-", "Expr? ", "<~", "%nonassoc(Compare)"].iter().all(|it| text.contains(it)));
    let again = Pattern::compile(&text).unwrap();
    // The normal forms have no look-behind.
    let ahead = Pattern::compile(&LANGUAGE.replace(r"\b", r"!\w")).unwrap();
    let plain = Pattern::compile(&workbench::convert(&ahead, Form::NoRepetition).unwrap()).unwrap();
    let inputs = workbench::generate(&pattern, 50, 1);
    assert_eq!(inputs.len(), 50);
    for input in inputs {
        let [before, after] = [&pattern, &again].map(|it| it.parse(&input).unwrap().to_string());
        assert_eq!(before, after);
        assert_eq!(plain.validate(&input), Ok(()));
    }
}

#[test]
fn a_wide_node_has_the_same_fields() {
    let grammar =
        "S <- first:N (',' items:N / ';' both:(N both:N))* '.' last:N none:N?  N <- [0-9]";
    let pattern = Pattern::compile(grammar).unwrap();
    for count in [1, 10, 1000] {
        let text = format!("0{};23{}.9", ",1".repeat(count), ",4".repeat(count));
        let tree = pattern.parse(&text).unwrap();
        let root = tree.root().unwrap();
        let texts = |name| String::from_iter(root.fields(name).map(Node::text));
        let items = "1".repeat(count) + &"4".repeat(count);
        assert_eq!(
            ["first", "items", "both", "last", "none", "N"].map(texts),
            ["0", &items, "23", "9", "", ""]
        );
        let lasts = ["first", "items", "both", "none", "N"].map(|name| root.name(name));
        assert_eq!(lasts, [Some("0"), Some("4"), Some("3"), Some(""), None]);
    }
}
