//! Comments, their owners, and tokens. `trivia_properties.rs` compares them with the reference.

use pegma::{Builder, Dialect, Limits, Pattern, Placement, TokenKind, Tree};

const LETS: &str = r"
    %skip   <- [ \t\r\n] / Comment / _pragma
    File    <~ Let*
    Let     <~ 'let' name:Name ('=' '(' ')')? ';'
    Name    <- [a-z]+
    Comment <- '#' [^\r\n]* / '{' (Comment / !'}' .)* '}'
    _pragma <- '@' [a-z]+";

fn keeping() -> Builder {
    Pattern::builder().trivia(true)
}

/// Each comment, with how it stands to its owner.
fn owners<T: pegma::Text + ?Sized>(tree: &Tree<'_, T>) -> Vec<String> {
    let line = |it: pegma::Trivia<'_, '_, T>| {
        let text = String::from_utf8_lossy(it.text().as_ref());
        format!("{text} {} {:?}", it.placement(), it.owner().unwrap())
    };
    tree.trivia().map(line).collect()
}

fn texts<'t>(tree: &Tree<'t>) -> Vec<&'t str> {
    tree.tokens().map(|token| token.text()).collect()
}

#[test]
fn each_comment_leads_trails_or_dangles() {
    let text = "#a\nlet x; {b} @gone {c\n} #d\nlet #e\n #f\n y {g} = ( {h{i}} );\n#j";
    let wanted = [
        "#a leading Let@3..9",
        "{b} trailing Let@3..9",
        "{c\n} trailing Let@3..9",
        "#d leading Let@28..59",
        "#e dangling Let@28..59",
        "#f leading Name@40..41",
        "{g} trailing Name@40..41",
        "{h{i}} dangling Let@28..59",
        "#j dangling File@3..59",
    ];
    let lets = keeping().compile(LETS).unwrap();
    assert_eq!(owners(&lets.parse(text).unwrap()), wanted);
    let placements =
        |text: &str| Vec::from_iter(lets.parse(text).unwrap().trivia().map(|it| it.placement()));
    assert_eq!(placements(&text.replace('\n', "\r\n")), placements(text));
    assert_eq!(owners(&lets.parse(" #only").unwrap()), ["#only dangling File@0..0"]);
}

#[test]
fn the_root_is_the_start_rules_node_and_no_other() {
    let text = "#a\nlet x; #b";
    let with = |builder: Builder, start| {
        owners(&builder.compile(&format!("{start} {LETS}")).unwrap().parse(text).unwrap())
    };
    assert_eq!(with(keeping(), "<~ File"), ["#a leading Let@3..9", "#b trailing Let@3..9"]);
    assert_eq!(
        with(keeping().hide(["Let"]), ""),
        ["#a leading File@3..9", "#b trailing File@3..9"]
    );
    let calls = keeping().compile(&format!("_all <~ Call*  Call <~ Name '(' ')' {LETS}")).unwrap();
    assert_eq!(owners(&calls.parse("#a\nf()").unwrap()), ["#a leading Call@3..6"]);
}

#[test]
fn no_choice_of_nodes_loses_a_comment() {
    let text = "let {a} x;";
    let leaf = keeping().leaf(["Let"]).hide(["Comment"]).compile(LETS).unwrap();
    assert_eq!(owners(&leaf.parse(text).unwrap()), ["{a} dangling Let@0..10"]);
    let none = keeping().keep([""; 0]).compile(LETS).unwrap().parse(text).unwrap();
    assert_eq!(none.trivia().map(|it| it.owner()).collect::<Vec<_>>(), [None]);
    assert_eq!(none.to_string(), "(dangling) Comment 4..7 \"{a}\"\n");
    assert_eq!(texts(&none), ["let", " ", "{a}", " ", "x", ";"]);
}

#[test]
fn the_skips_of_two_files_make_one_gap() {
    let builder = keeping().loader(|_| Ok(format!("Plain <- Let {LETS}").into()));
    let both =
        builder.compile(r#"%import "l.peg" as l  All <~ Word l::Plain  Word <- [A-Z]+"#).unwrap();
    assert_eq!(owners(&both.parse("A  {b} let x;").unwrap()), ["{b} trailing Word@0..1"]);
}

#[test]
fn pests_comments_are_trivia_even_if_silent() {
    let pest = |modifier, text| {
        let grammar = format!(
            r##"WHITESPACE = _{{ " " | NEWLINE }}  COMMENT = {modifier}{{ "#" ~ (!NEWLINE ~ ANY)* }}
            file = {{ SOI ~ call* ~ EOI }}  call = {{ name ~ "(" ~ ")" ~ ";"? }}  name = @{{ 'a'..'z'+ }}"##
        );
        let [with, without] = [true, false].map(|keeps| {
            let builder = Pattern::builder().dialect(Dialect::Pest).start("file").trivia(keeps);
            builder.compile(&grammar).unwrap().parse(text).unwrap()
        });
        assert_eq!(with, without);
        with
    };
    for modifier in ["_", ""] {
        let tree = pest(modifier, "#a\ngo() #b\n#c\nf( #d\n);");
        let wanted = [
            "#a leading call@3..14",
            "#b trailing call@3..14",
            "#c leading call@14..22",
            "#d dangling call@14..22",
        ];
        assert_eq!(owners(&tree), wanted);
        assert_eq!(texts(&tree)[..7], ["#a", "\n", "go", "(", ")", " ", "#b"]);
    }
}

#[test]
fn tokens_are_cut_at_nodes_and_never_inside_a_character() {
    let json = Pattern::compile("json::document").unwrap();
    assert_eq!(texts(&json.parse("[1, true]").unwrap()), ["[", "1", ", ", "true", "]"]);
    let bytes = Pattern::builder().bytes(true).compile("S <~ B*  B <- .").unwrap();
    assert_eq!(texts(&bytes.parse("é a").unwrap()), ["é", " ", "a"]);
    let tree = Pattern::compile(LETS).unwrap().parse("let{a}x;").unwrap();
    assert_eq!(
        Vec::from_iter(tree.tokens().map(|it| it.rule_name())),
        [None, Some("Comment"), None, None]
    );
}

#[test]
fn tokens_are_there_for_any_tree_that_the_limits_allow() {
    let grammar = "All <~ ('(' ')')+";
    let tight = Limits::default().results(1 << 10).steps(25_000);
    let text = "( )".repeat(10_000);
    let tree = Pattern::builder().limits(tight).compile(grammar).unwrap().parse(&text).unwrap();
    assert_eq!(tree.into_owned().tokens().count(), 30_000);
}

#[test]
fn a_record_has_the_trivia_before_it_and_its_tokens() {
    let lets = keeping().compile(&format!("<~ Let &('let' / !.) {LETS}")).unwrap();
    let records = lets.records("#a\nlet x=(); #b\nlet y;".as_bytes()).with_trees();
    let records = Vec::from_iter(records.map(Result::unwrap));
    let trees = Vec::from_iter(records.iter().map(|record| record.tree().unwrap()));
    assert_eq!(
        Vec::from_iter(trees.iter().flat_map(owners)),
        ["#a leading Let@3..12", "#b leading Let@4..10"]
    );
    assert_eq!(trees[0].tokens().filter(|it| it.kind() == TokenKind::Text).count(), 6);
}

#[test]
fn many_comments_in_a_deep_tree_cost_no_more_than_its_size() {
    let grammar = "%skip <- ' ' / C  E <~ '-' E / N  N <- [0-9]  C <- '#'";
    let text = format!("{}1{}", "-#".repeat(200_000), " #".repeat(200_000));
    let tree = keeping().compile(grammar).unwrap().parse(&text).unwrap();
    let owned = |placement| tree.nodes().map(|node| node.trivia(placement).len()).sum::<usize>();
    assert_eq!(Placement::ALL.map(owned), [0, 200_000, 200_000]);
    assert_eq!(tree.tokens().count(), text.len());
    let (captures, text) = ("%skip <- C  _all <~ (x:'a')*  C <- '#'", "a#".repeat(200_000));
    let tree = keeping().compile(captures).unwrap().parse(&text).unwrap();
    assert!(tree.trivia().all(|it| it.owner().is_none()));
}
