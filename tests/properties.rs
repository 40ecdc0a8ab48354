//! On random grammars and inputs, every engine, pass and memo mode agrees with the reference.

mod support;

use support::agreement::{Coverage, check_seed};
use support::random::Level;

fn check(level: Level) {
    support::on_stack(256 << 20, || {
        let mut coverage = Coverage::default();
        support::seeds(600).for_each(|seed| check_seed(seed, level, &mut coverage));
        let Coverage { grammars, matches, failures, memoized } = coverage;
        assert!(
            grammars > 300 && matches.min(failures).min(memoized) > 500,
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
fn back_references_of_re() {
    check(Level::Re);
}
