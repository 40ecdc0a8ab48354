//! `pegma test`.

use crate::support::{Sandbox, utf16};

const GRAMMAR: &[u8] =
    b"Expr? <~ N / '(' Expr ')'@\"no bracket\"\n  %left(Sum) op:[+-]\nN <- [0-9]+\n";
const SUM: &str = "(Sum\n  left: (N \"1\")\n  op: \"+\"\n  right: (N \"2\"))";

fn with(examples: impl AsRef<[u8]>) -> Sandbox {
    Sandbox::new(&[("g.peg", GRAMMAR), ("g.test", examples.as_ref())])
}

fn example(name: &str, input: &str, result: &str) -> String {
    format!("===\n{name}\n===\n{input}\n---\n{result}\n\n")
}

const TEST: [&str; 3] = ["test", "-f", "g.peg"];
const UPDATE: [&str; 4] = ["test", "-f", "g.peg", "--update"];

#[test]
fn a_result_may_leave_out_its_layout_its_fields_or_its_texts() {
    for (input, result, status) in [
        ("1+2", SUM, 0),
        ("1+2", "(Sum (N) (N))", 0),
        ("1+2", "(Sum left:(N) right:(N))", 0),
        ("1+2", r#"(Sum (N "\u0031") "+" (N "2"))"#, 0),
        ("1+", "error", 0),
        ("(1", "error 1:3: no bracket\n(Expr (N))", 0),
        ("1-2", SUM, 1),
        ("1+2", "(Sum (N))", 1),
        ("1+2", "(Sum right: (N) left: (N))", 1),
        ("1+2", "(Sum \"open", 1),
        ("1+2", "error", 1),
        ("1+2", "", 1),
        ("(1", "(Expr (N))", 1),
    ] {
        let run = with(example("a", input, result)).run(&TEST);
        assert_eq!(run.status, status, "{input} {result} {run:?}");
    }
}

#[test]
fn a_failure_is_a_diff_and_changes_nothing() {
    let text = example("plus", "1+2", SUM) + &example("minus", "1-2", SUM);
    let sandbox = with(&text);
    let diff = "g.test:12: minus\n  (Sum\n    left: (N \"1\")\n-   op: \"+\"\n+   op: \"-\"\n    right: (N \"2\"))\n\n";
    sandbox.run(&TEST).prints(1, &format!("{diff}1 passed, 1 failed\n"));
    assert_eq!(sandbox.read("g.test"), text.as_bytes());
    sandbox.run(&[&TEST[..], &["--filter", "plus"]].concat()).prints(0, "1 passed, 0 failed\n");
    sandbox.run(&[&TEST[..], &["--filter", "times"]].concat()).says(2, "no example's name");
}

#[test]
fn an_update_keeps_the_rest_of_a_file_as_it_was_saved() {
    let file = |first: &str, last: &str| {
        let kept = example("kept", "7", "( N )");
        format!(
            "Notes é.\n\n{}{kept}===\nlast\n===\n\n)\n---{last}",
            example("new", "1 +\n2", first)
        )
    };
    let (old, new) = (file("(N)", ""), file(SUM, "\nerror 2:1: expected '(' or [0-9]"));
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n"))),
    ];
    for save in ways {
        let sandbox = with(save(&old));
        let run = sandbox.run(&UPDATE);
        assert!(
            run.status == 0 && run.stdout.ends_with("1 passed, 0 failed, 2 updated\n"),
            "{run:?}"
        );
        assert_eq!(sandbox.read("g.test"), save(&new));
        sandbox.run(&TEST).prints(0, "3 passed, 0 failed\n");
    }
    for unreadable in [old.replace('\n', "\r").into(), utf16(&old)] {
        with(unreadable).run(&TEST).says(2, "UTF-8");
    }
}

#[test]
fn what_no_example_reaches_is_a_warning() {
    let run = with(example("one", "1", "(N)")).run(&TEST);
    run.says(0, "no example reaches '(' Expr ')'").says(0, "no example reaches %left(Sum)");
    assert_eq!(with(example("all", "(1)+2", "(Sum (Expr (N)) (N))")).run(&TEST).stderr, "");
}

#[test]
fn an_example_may_start_elsewhere_and_hold_bars() {
    let text = "===\nn\n:start N\n===\n1+2\n---\nerror 1:2: expected [0-9] or end of input\n";
    with(text).run(&TEST).prints(0, "1 passed, 0 failed\n");
    with(text.replace(":start N", ":start M")).run(&TEST).says(2, "g.test:2: ");

    let text = "===|\nbars\n===|\n===\na\n===\n-----\n---|\n(S \"===\\na\\n===\\n-----\")\n";
    with(text).run(&["test", "S <- .*", "g.test"]).prints(0, "1 passed, 0 failed\n");
}

#[test]
fn a_malformed_file_is_named_and_left_whole() {
    for (text, words) in [
        (&b""[..], "it has no example"),
        (b"===\nname\n1\n---\n", "line 1: a header is"),
        (b"===\nname\n===\n1\n", "line 2: this example has no `---`"),
        (b"===\nname\n:skip\n===\n1\n---\n", "line 3: the only attribute"),
        (b"===\na\n===\n1\n-----\n\n===\nb\n2\n---\n", "line 7: this is no part of a result"),
        (b"===\nname\n===\n\xe9\n---\n", "neither UTF-8"),
    ] {
        let sandbox = with(text);
        sandbox.run(&UPDATE).says(2, words);
        assert_eq!(sandbox.read("g.test"), text);
    }
    Sandbox::new(&[("g.peg", GRAMMAR)]).run(&TEST).says(2, "g.test: ");
}

#[test]
fn a_deep_tree_is_written_and_read_again() {
    let sandbox =
        with(example("deep", &format!("{}1{}", "(".repeat(50_000), ")".repeat(50_000)), ""));
    assert_eq!(sandbox.run(&UPDATE).status, 0);
    sandbox.run(&TEST).prints(0, "1 passed, 0 failed\n");
}

#[test]
fn the_example_language_passes_and_is_covered() {
    let grammar = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/language/language.peg");
    let run = Sandbox::new(&[]).run(&["test", "-f", grammar]);
    assert_eq!((run.status, &*run.stderr), (0, ""), "{}", run.stdout);
}
