//! What a program gives its grammars: predicates, and other patterns.

use std::panic::catch_unwind;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pegma::{Builder, Dialect, Memo, Pattern};

use crate::support;
use crate::support::agreement::compile;
use crate::support::property::{Case, for_all};
use crate::support::random::Level;

fn luhn(digits: &[u8]) -> bool {
    let weighted = |(place, digit): (usize, &u8)| u32::from(digit - b'0') << (place % 2);
    digits.iter().rev().enumerate().map(weighted).map(|it| it / 10 + it % 10).sum::<u32>() % 10 == 0
}

#[test]
fn a_predicate_decides_a_match_and_a_search() {
    for builder in support::each_engine() {
        let card = builder.predicate("luhn", luhn).compile(r"\b host::luhn<[0-9]{11}>").unwrap();
        let found = card.find_iter("79927398710 79927398713 79927398714");
        assert_eq!(Vec::from_iter(found.map(|found| found.unwrap().start())), [12]);
        let error = card.validate("79927398710").unwrap_err().errors()[0].clone();
        assert_eq!(error.message(), "expected the text before to pass host::luhn");
        assert_eq!(error.offset(), 11);
    }
}

#[test]
fn a_panic_reaches_the_caller_and_leaves_the_pattern_usable() {
    let builders = support::each_engine().flat_map(|it| [it.clone().memo(Memo::Packrat), it]);
    for builder in builders {
        let fussy = builder.predicate("fussy", |text| text != b"!" || std::panic::panic_any(7_u8));
        let nest = fussy.compile("N <- '(' x:N ')' / host::fussy<.>").unwrap();
        for depth in [0, 3, 100_000] {
            let [bad, good] = ["!", "a"].map(|leaf| "(".repeat(depth) + leaf + &")".repeat(depth));
            let payload = catch_unwind(|| nest.parse(&bad).is_ok()).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&7_u8));
            assert_eq!(nest.parse(&good).unwrap().nodes().count(), depth + 1);
        }
    }
}

#[test]
fn a_predicate_may_match_a_pattern_and_even_its_own() {
    fn nests(builder: Builder, own: &'static LazyLock<Pattern>) -> Pattern {
        let inside = |text: &[u8]| text.is_empty() || own.validate(text).is_ok();
        builder.predicate("inside", inside).compile("'(' x:host::inside<(. &.)*> ')'").unwrap()
    }
    static FIRST: LazyLock<Pattern> =
        LazyLock::new(|| nests(support::each_engine().next().unwrap(), &LAST));
    static LAST: LazyLock<Pattern> =
        LazyLock::new(|| nests(support::each_engine().last().unwrap(), &LAST));
    for pattern in [&FIRST, &LAST] {
        assert_eq!(pattern.matches("(((())))").unwrap().unwrap().name("x"), Some("((()))"));
        assert!(pattern.matches("(((x))))").unwrap().is_none());
    }
}

#[test]
fn a_predicate_that_is_not_given_is_named() {
    let builder = Pattern::builder().predicate("luhn", luhn);
    for (grammar, words) in [
        ("host::lunh<.>", "did you mean `luhn`"),
        ("host::checksum<.>", "`Builder::predicate`"),
        ("host::luhn", "takes 1 argument"),
    ] {
        let error = builder.compile(grammar).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_defined_pattern_matches_as_it_does_alone() {
    let mut compared = 0;
    let case = |seed| Case::new(seed, Level::of_seed(seed), 8);
    for_all(500, case, |Case { grammar, inputs, .. }| {
        let Some(alone) = compile(&grammar.builder(), &grammar.text()) else { return };
        for builder in support::each_engine() {
            let caller = builder.define("_G", &alone).compile("_G").unwrap();
            for input in inputs {
                let [wanted, found] = [&alone, &caller].map(|pattern| {
                    let result = pattern.recover_prefix(input).ok()?;
                    let tree = result.tree().map(|tree| {
                        let named = tree
                            .captures()
                            .filter_map(|it| Some((it.name()?.to_string(), it.range())));
                        (support::outline(tree).replace("_G::", ""), Vec::from_iter(named))
                    });
                    Some((
                        tree,
                        Vec::from_iter(
                            result.errors().iter().map(|it| (it.offset(), it.message())),
                        ),
                    ))
                });
                assert_eq!(found, wanted);
                compared += 1;
            }
        }
    });
    assert!(compared > 1_900, "{compared}");
}

#[test]
fn a_defined_pattern_may_be_of_any_dialect() {
    for (dialect, text, input) in [
        (Dialect::Regex, "(?i)a.*b", "Axbxb"),
        (Dialect::Pcre, r"(\w+)-\1", "ab-ab"),
        (Dialect::Re, "S <- A '-' =x  A <- {:x: [a-z]+ :}", "ab-ab"),
        (Dialect::Pest, r#"list = { "[" ~ list* ~ "]" }"#, "[[][]]"),
        (Dialect::Peggy, "sum = n:[0-9] ('+' sum)?", "1+2"),
    ] {
        let guest = Pattern::builder().dialect(dialect).compile(text).unwrap();
        for builder in support::each_engine() {
            let caller = builder.define("G", &guest).compile("S <- x:[<>] ' '{G} ' ' =x").unwrap();
            let input_in = format!("< {input} <");
            let found = caller.matches(&input_in).unwrap().expect(text);
            assert_eq!((found.get(2), found.end()), (Some(input), input_in.len()), "{text}");
            let tree = caller.parse(&input_in).unwrap();
            assert_eq!(tree.nodes().nth(1).unwrap().rule_name(), "G");
        }
    }
}

#[test]
fn a_defined_pattern_brings_its_predicates_and_yields_to_a_rule() {
    let card = Pattern::builder().predicate("luhn", luhn).compile("host::luhn<[0-9]+>").unwrap();
    let builder = Pattern::builder().define("Card", &card);
    let list = builder.compile("Card (',' Card)*").unwrap();
    let nested = Pattern::builder().define("List", &list).compile("'[' List ']'").unwrap();
    assert_eq!(
        support::outline(&nested.parse("[0,18]").unwrap()),
        "List:1-5(List::Card:1-2 List::Card:3-5)"
    );
    assert!(nested.validate("[0,19]").is_err());
    assert!(builder.compile("S <- Card  Card <- 'x'").unwrap().validate("x").is_ok());
}

#[test]
fn an_error_at_the_end_does_not_read_the_input_again() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    let counting =
        Pattern::builder().predicate("counted", |_| ASKED.fetch_add(1, Relaxed) < usize::MAX);
    let grammar = "File <- Item*  Item <- '{' Item* '}' / host::counted<[a-z]+> ';'";
    let items = 100_000;
    let text = format!("{{{}{{word", "word;".repeat(items));
    let error = counting.compile(grammar).unwrap().validate(&text).unwrap_err();
    assert_eq!(error.errors()[0].offset(), text.len());
    assert!((items..items + items / 10).contains(&ASKED.load(Relaxed)), "{ASKED:?}");
}
