//! The typed nodes of `#[derive(Grammar)]`. The types that are written out here are what is tested.

use pegma::{Pattern, TypedNode};

fn texts<'a, 't: 'a>(views: impl Iterator<Item = impl TypedNode<'a, 't>>) -> Vec<&'t str> {
    views.map(|view| view.node().text()).collect()
}

#[test]
fn the_grammar_decides_how_many() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "
        Call <~ name:Name ('<' kind:Name '>')? '(' _list<args:(Number / Name)> ')' mark:'!'? (tags:[#@])* Tail
        _list<X> <~ (X (',' X)*)?
        Tail <~ ':' Number Name? / '=' Number Number
        Name <- [a-z]+   Number <- sign:'-'? digits:[0-9]+"]
    struct Calls;
    use calls_nodes::{Call, CallArgs, Name, Number};

    let tree = Calls::pattern().parse("f<t>(1, x, -20) #@ : 3").unwrap();
    let call: Call = tree.root_as().unwrap();
    let (name, kind): (Name, Option<Name>) = (call.name(), call.kind());
    assert_eq!((name.as_str(), kind.map(Name::as_str)), ("f", Some("t")));
    assert_eq!(texts(call.args()), ["1", "x", "-20"]);
    let Some(CallArgs::Number(last)) = call.args().last() else { panic!() };
    assert_eq!((last.sign(), last.digits()), (Some("-"), "20"));
    assert_eq!((call.mark(), Vec::from_iter(call.tags())), (None, vec!["#", "@"]));
    assert_eq!((texts(call.tail().number()), call.tail().name().is_none()), (vec!["3"], true));
    assert_eq!(texts(tree.nodes().filter_map(Number::cast)), ["1", "-20", "3"]);
    assert_eq!(tree.edit().replace(name.node(), "g").apply().unwrap(), "g<t>(1, x, -20) #@ : 3");
}

#[test]
fn a_choice_is_an_enum_however_it_is_written() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "
        %skip <- ' ' / Comment
        All   <- (Item ';')*
        Item  <- Print / Expr
        Print <~ 'print' Expr
        Expr  <~ Atom / '(' Expr ')'  %left(Add) '+'  %prefix(Negate) '-'
        Atom? <- Number / Name
        Name  <- [a-z]+   Number <- [0-9]+   Comment <- '#'"]
    #[pegma(trivia, nodes = "syntax")]
    struct Lang;
    use syntax::{All, Atom, Expr, Item};

    fn value(expr: Expr) -> i32 {
        match expr {
            Expr::Atom(Atom::Number(number)) => number.as_str().parse().unwrap(),
            Expr::Expr(group) => value(group.expr()),
            Expr::Add(sum) => value(sum.left()) + value(sum.right()),
            Expr::Negate(negation) => -value(negation.operand()),
            Expr::Atom(Atom::Name(_) | Atom::Missing(_)) | Expr::Missing(_) => panic!("{expr:?}"),
        }
    }
    let tree = Lang::pattern().parse("print (1) + -(2 + 30) #+ 400; ((5));").unwrap();
    let items = Vec::from_iter(tree.root_as::<All>().unwrap().item());
    let [Item::Print(print), Item::Expr(five)] = items[..] else { panic!("{items:?}") };
    assert_eq!([print.expr(), five].map(value), [369, 5]);
    // An enum's node is the outermost, which has the comments, and is cast only once.
    assert_eq!(Vec::from_iter(items.iter().map(|item| item.node().rule_name())), ["Item"; 2]);
    assert_eq!(texts(tree.nodes().filter_map(Item::cast)), texts(items.into_iter()));
    assert_eq!(tree.trivia().len(), 1);
}

#[test]
fn any_name_will_do() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "
        Self   <~ type:Option self:Some? node:T firstName:t first_name:json::number Into From Iterator* Clone
        Option <- Some / None / Missing / Self_   Some <- 's'  None <- 'n'  Missing <- 'm'  Self_ <- 'z'
        T <- 'T'  t <- 't'  Into <- 'i'  From <- 'f'  Iterator <- 'e'  Clone <- 'c'  str <- _1  _1 <- T / t"]
    struct OddNames;
    use odd_names_nodes as odd;

    let tree = OddNames::pattern().parse("m T t 1 i f e e c").unwrap();
    let root: odd::Self_ = tree.root_as().unwrap();
    assert!(matches!(root.r#type(), odd::Option::Missing_(_)) && root.self_().is_none());
    let (_, _, number): (odd::T, odd::T__, odd::JsonNumber) =
        (root.node_(), root.first_name_(), root.first_name());
    assert_eq!((number.as_str(), root.into().as_str(), root.iterator().count()), ("1", "i", 2));
}

#[test]
fn other_dialects_and_starts_have_views() {
    #[derive(pegma::Grammar)]
    #[grammar = "tests/integration/views/settings.pest"]
    #[pegma(start = "file", trivia)]
    struct Settings;
    use settings_nodes::{File, Pair, Value};

    let tree = Settings::pattern().parse("a = [1, [2]] # two\nb = 3").unwrap();
    let pairs: Vec<Pair> = tree.root_as::<File>().unwrap().pair().collect();
    let Value::List(list) = pairs[0].value() else { panic!() };
    assert_eq!((pairs[1].key().as_str(), texts(list.value())), ("b", vec!["1", "[2]"]));
    assert_eq!(pairs[0].node().trailing().next().unwrap().text(), "# two");
    let value = Settings::pattern().with_start("value").unwrap().parse(b"7").unwrap();
    assert!(matches!(value.root_as(), Some(Value::Number(_))));
}

#[test]
fn only_a_tree_of_the_same_grammar_and_nodes_is_cast() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = "A <- b:B  B <- 'b'"]
    struct Two;
    let is_cast = |builder: pegma::Builder, text| {
        builder.compile(text).unwrap().parse("b").unwrap().root_as::<two_nodes::A>().is_some()
    };
    let (builder, text) = (Pattern::builder, Two::pattern().as_str());
    assert!(is_cast(builder().trivia(true), text));
    assert!(!is_cast(builder().hide(["B"]), text) && !is_cast(builder(), "A <- 'b'"));
}

#[test]
fn what_a_recovery_has_left_out_is_missing() {
    #[derive(pegma::Grammar)]
    #[grammar_inline = r#"
        All   <~ Let*
        Let   <~ 'let' name:Name@"no name" (op:'=')@"no sign" value:Value@Junk ';'
        Value <~ (Pair / Name)@Junk
        Pair  <~ '(' first:Name ')'
        Name  <- [a-z]+   Junk <- [?]*"#]
    struct Lets;
    use lets_nodes::{All, Pair, Value};

    let result = Lets::pattern().recover("let x = y; let ??;").unwrap();
    let tree = result.tree().unwrap();
    let broken = tree.root_as::<All>().unwrap().r#let().last().unwrap();
    let name = broken.name().node();
    assert_eq!(
        (name.rule_name(), name.range(), name.line(), broken.op()),
        ("%missing", 14..14, 1, "")
    );
    let Value::Missing(value) = broken.value() else { panic!("{tree}") };
    assert_eq!(
        (value.to_string(), value.fold(|_, _| 1), value.tokens().count()),
        ("%missing 14..14 \"\"\n".into(), 1, 0)
    );
    assert_eq!(Pair::cast(name).unwrap().first().node(), name);
    assert_eq!(tree.edit().replace(name, " z").apply().unwrap(), "let x = y; let z ??;");
    assert!(tree.nodes().all(|node| node.rule_name() != "%missing"));
}
