//! Choosing the nodes: `keep`, `hide` and `leaf`. `properties.rs` compares them with the reference.

use pegma::{Builder, Dialect, Pattern, Template};

const SUMS: &str = "Let <~ 'let' name:Name '=' value:Expr
    Expr? <~ Number / Name / '(' Expr ')'  %left(Add) '+'  %left(Mul) op:[*/]
    Name <- first:Letter Letter*   Letter <- [a-z]   Number <- digits:[0-9]+";

/// Its nodes, and then its captures.
fn outline(pattern: &Pattern, text: &str) -> String {
    let tree = pattern.parse(text).unwrap();
    let nodes = tree.nodes().map(|node| format!("{}={}", node.rule_name(), node.text()));
    let captures = tree.captures().map(|it| format!("{}:{}", it.name().unwrap(), it.text()));
    Vec::from_iter(nodes.chain(captures)).join(" ")
}

fn sums(builder: Builder) -> String {
    outline(&builder.compile(SUMS).unwrap(), "let ab = 1+c*2")
}

#[test]
fn each_option_takes_away_what_it_says() {
    let builder = Pattern::builder;
    assert_eq!(
        sums(builder().keep(["Mul", "Number"])),
        "Number=1 Mul=c*2 Number=2 digits:1 op:* digits:2"
    );
    assert_eq!(sums(builder().keep([""; 0])), "");
    assert_eq!(sums(builder().keep(["Name"]).hide(["Name"])), "first:a first:c");
    assert_eq!(sums(builder().keep(["Number"]).leaf(["Mul"])), "Number=1 Mul=c*2 digits:1");
    assert_eq!(
        sums(builder().hide(["Let"]).leaf(["Name", "Expr"])),
        "Name=ab Expr=1+c*2 name:ab value:1+c*2"
    );
}

#[test]
fn a_name_may_leave_out_its_module() {
    let numbers =
        |name, grammar| outline(&Pattern::builder().keep([name]).compile(grammar).unwrap(), "x[1]");
    assert_eq!(numbers("number", "'x' json::document"), "json::number=1");
    let own = "S <- number json::document  number <- 'x'";
    assert_eq!(
        [numbers("number", own), numbers("json::number", own)],
        ["number=x", "json::number=1"]
    );
}

#[test]
fn a_name_that_is_no_rule_is_an_error() {
    let builder = Pattern::builder;
    for builder in [builder().keep(["Nmber"]), builder().hide(["Nmber"]), builder().leaf(["Nmber"])]
    {
        let error = builder.compile(SUMS).unwrap_err();
        assert_eq!(error.problems()[0].code(), "undefined-node");
        assert!(error.to_string().contains("`Number`"), "{error}");
    }
}

#[test]
fn it_holds_with_parameters_dialects_and_other_starts() {
    let list = "S <- List<N> List<N>  List<x> <- '[' x* ']'  N <- [0-9]";
    assert_eq!(
        outline(&Pattern::builder().keep(["List"]).compile(list).unwrap(), "[1][]"),
        "List=[1] List=[]"
    );
    let pest = Pattern::builder().dialect(Dialect::Pest).start("all").leaf(["pair"]).hide(["all"]);
    let pest = pest.compile("all = { pair+ }  pair = { letter ~ letter }  letter = { 'a'..'z' }");
    assert_eq!(outline(&pest.unwrap(), "abcd"), "pair=ab pair=cd");
    let letters = Pattern::builder().keep(["Letter"]).compile(SUMS).unwrap();
    assert_eq!(outline(&letters.with_start("Name").unwrap(), "ab"), "Letter=a Letter=b");
}

#[test]
fn a_capture_that_is_left_out_still_matches_and_no_template_can_name_it() {
    let twice = Pattern::builder().keep(["W"]).compile("S <- w:W '=' =w  W <- [a-z]+").unwrap();
    assert_eq!(outline(&twice, "ab=ab"), "W=ab");
    assert!(twice.validate("ab=ac").is_err());
    let names = Pattern::builder().leaf(["Name"]).compile(SUMS).unwrap();
    for (pattern, template) in [(&twice, "$w"), (&twice, "$1"), (&names, "$first")] {
        let error = Template::new(pattern, template).unwrap_err();
        assert!(error.to_string().contains("is not recorded"), "{error}");
    }
    assert!(Template::new(&names, "$digits").is_ok());
    assert_eq!((twice.columns(), names.columns()), (vec![], vec!["name", "value", "op", "digits"]));
}
