//! What a syntax error says, beyond the cases and the reference evaluator.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pegma::workbench::hints;
use pegma::{Memo, Pattern, SyntaxError};

fn errors(grammar: &str, input: &str) -> Vec<SyntaxError> {
    Pattern::compile(grammar).unwrap().validate(input).unwrap_err().errors().to_vec()
}

#[test]
fn a_long_described_rule_hides_what_fails_at_its_end() {
    for len in [1, 300, 100_000] {
        let number = "1".repeat(len);
        let grammar = r#"S <- N ';'  N "a number" <- [0-9]+ ('.' [0-9]+)?"#;
        assert_eq!(errors(grammar, &format!("{number}x"))[0].expected(), ["';'"]);
        assert_eq!(errors(grammar, &format!("{number}.x"))[0].expected(), ["[0-9]"]);
    }
}

#[test]
fn a_shortened_list_keeps_what_would_close_it() {
    let words = Vec::from_iter(('a'..='z').map(|letter| format!("'{letter}1'"))).join(" / ");
    let error = &errors(&format!("'{{' ({words})* (';' / '}}')"), "{?")[0];
    let message = error.message();
    assert!(
        message.contains("'}'") && message.contains("';'") && !message.contains("'z1'"),
        "{message}"
    );
    assert_eq!(error.expected().len(), 28);
}

#[test]
fn a_hint_bears_on_its_failure() {
    let pattern = Pattern::compile("S <- ('in' / 'index') ';' [0-9]").unwrap();
    let codes = |input: &str| {
        let error = pattern.validate(input).unwrap_err();
        let hints = hints(&pattern, input, &error.errors()[0]);
        Vec::from_iter(hints.iter().map(|hint| hint.code().to_owned()))
    };
    assert_eq!(codes("index;1"), ["hidden-alternative"]);
    assert!(codes("in;x").is_empty() && codes("out").is_empty());
}

#[test]
fn a_mistake_from_another_notation_says_what_to_write() {
    for (grammar, advice) in [
        ("E <- N / E '+' N  N <- [0-9]", "move it before N"),
        ("S <- 'a'..'z'", "[a-z]"),
        ("S <- $[0-9]", "peggy"),
        ("S <- '<' .*? '>'", "text::upto"),
        ("// a comment\nS <- 'a'", "`#`"),
        ("S ::= 'a'", "`<-`"),
    ] {
        let problems = match Pattern::compile(grammar) {
            Ok(pattern) => pegma::workbench::check(&pattern, Default::default()),
            Err(error) => error.problems().to_vec(),
        };
        let text = String::from_iter(problems.iter().map(|problem| problem.to_string()));
        assert!(text.contains(advice) && !text.contains("--dialect"), "{grammar}: {text}");
    }
}

#[test]
fn a_refusal_quotes_what_matched_from_before_the_skip() {
    // From after the space, the cycle would be entered at `B`, which would then take the `a`.
    let error = &errors("A <- 'b' !B / B / 'a'  B <~ A / ''", "b a")[0];
    assert_eq!((error.offset(), error.unexpected()), (2, None));
}

#[test]
fn a_stop_keeps_its_error_when_the_run_switches_to_native_code() {
    let builder = Pattern::builder().memo(Memo::Packrat);
    let list = r"L <- '[' (L / [^\[\]])* ']'@Unclosed";
    for count in (100..3000).step_by(100) {
        let input = "[abc,".repeat(count);
        let error = builder.compile(list).unwrap().validate(&input).unwrap_err();
        let [error] = error.errors() else { panic!("{count}: {error:?}") };
        assert_eq!((error.label(), error.offset()), (Some("Unclosed"), input.len()));
    }
}

#[test]
fn a_label_inside_an_empty_token_reads_its_own_context() {
    let grammar = r#"S <~ stack::push<[a-z]> ':' x:(Close '.'?)  Close <- ('/' stack::pop)@"open""#;
    assert_eq!(errors(grammar, "a: /b")[0].expected(), ["'a'"]);
}

#[test]
fn a_failure_has_an_error_even_if_a_second_run_finds_none() {
    let has_refused = AtomicBool::new(false);
    let fickle = Pattern::builder().predicate("ok", move |_| has_refused.swap(true, Relaxed));
    let result = fickle.compile("S <- host::ok<'a'>").unwrap().recover("a").unwrap();
    assert_eq!((result.is_match(), result.errors().len()), (false, 1));
}
