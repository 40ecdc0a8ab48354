//! On random grammars and inputs, every engine, pass and memo mode agrees with the reference.

use crate::support;
use crate::support::agreement::{Coverage, check_case, check_switch};
use crate::support::property::{Case, counterexample, for_all};
use crate::support::random::Level;
use crate::support::trial::{Ending, Subject};

fn check(level: Level) {
    check_each(|seed| Case::new(seed, level, 12));
}

fn check_each(case: impl Fn(u64) -> Case + Send) {
    support::on_stack(256 << 20, || {
        let mut coverage = Coverage::default();
        for_all(200, case, |case| check_case(case, &mut coverage));
        let Coverage { grammars, matches, failures, memoized } = coverage;
        assert!(
            grammars > 100 && matches.min(failures).min(memoized) > 160,
            "too little was compared: {coverage:?}"
        );
    });
}

#[test]
fn fords_operators() {
    check(Level::Ford);
}

#[test]
fn unicode_anchors_and_captures() {
    check(Level::Text);
}

#[test]
fn back_references_the_stack_and_labels() {
    check(Level::Everything);
}

#[test]
fn labels_and_descriptions() {
    check(Level::Labels);
}

#[test]
fn back_references_of_re() {
    check(Level::Re);
}

#[test]
fn spaced_rules_and_optional_nodes() {
    check(Level::Spaced);
}

#[test]
fn operator_tables() {
    check(Level::Operators);
}

#[test]
fn counts_and_the_hosts_predicates() {
    check(Level::Counts);
}

#[test]
fn alternatives_and_characters_inside_records() {
    check_each(|seed| Case::for_trees(seed, 8));
}

#[test]
fn only_the_nodes_that_are_chosen() {
    check_each(|seed| match seed % 3 {
        0 => Case::for_trees(seed / 3, 8).with_selection(),
        1 => Case::new(seed, Level::Operators, 8).with_selection(),
        _ => Case::new(seed, Level::of_seed(seed / 3), 8).with_selection(),
    });
}

#[test]
fn errors_at_the_end_of_long_lists() {
    let levels = [Level::Ford, Level::Text, Level::Labels, Level::Spaced, Level::Operators];
    check_each(move |seed| Case::new(seed, levels[seed as usize % levels.len()], 12).in_a_list());
}

#[test]
fn a_switch_to_native_code_at_any_moment() {
    support::on_stack(256 << 20, || {
        let mut stops = 0;
        let level = |seed| if seed % 2 == 0 { Level::Labels } else { Level::of_seed(seed / 2) };
        for_all(700, |seed| Case::new(seed, level(seed), 6), |case| stops += check_switch(case));
        assert!(stops > 70, "too little was compared: {stops}");
    });
}

#[test]
fn stacks_that_grow_or_run_out() {
    support::on_stack(8 << 20, || {
        let mut endings = Vec::new();
        for (seed, subject) in
            support::seeds(2000).filter_map(|seed| Some((seed, Subject::new(seed)?)))
        {
            endings.extend((0..10).map(|run| subject.run(seed * 10 + run, b"")));
        }
        for ending in [Ending::Agreed, Ending::OutOfStack] {
            assert!(endings.iter().filter(|&&other| other == ending).count() > 500, "{ending:?}");
        }
    });
}

#[test]
fn a_failure_comes_as_a_small_grammar() {
    let none_needs_a_span = |case: &Case| {
        let pattern = pegma::Pattern::compile(&case.grammar.text());
        assert!(!pattern.is_ok_and(|pattern| pattern.dump().contains("span ")));
    };
    let (case, _) =
        counterexample(100, |seed| Case::new(seed + 1, Level::Ford, 3), none_needs_a_span).unwrap();
    assert!(case.grammar.rules.len() == 1 && case.grammar.text().len() < 30, "{case:?}");
    assert_eq!(case.inputs, [b""]);
}
