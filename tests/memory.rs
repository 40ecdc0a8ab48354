//! A match keeps only what it may still need, and keeps within its limits.

mod support;

use pegma::{Limit, Limits, Memo};
use support::each_engine;

#[test]
fn texts_that_nothing_can_read_again_are_freed() {
    for (text, unit) in [
        ("(stack::push<[a-z]> stack::pop)* !.", "aa"),
        ("(stack::push<[a-z]> (stack::pop ';' / stack::pop))* !.", "aa"),
        ("(stack::push<[a-z]> '!' / &stack::push<.> .)* !.", "aa"),
        ("(stack::push<.> stack::push<.> stack::peek_all stack::clear)* !.", "abba"),
        ("stack::push<''> (stack::drop stack::push<.> stack::peek)* !.", "aa"),
        ("(x:[a-z] =x)* !.", "aa"),
        ("z:'' (x:. y:. =x =y =z)* !.", "abab"),
        ("S <- E* !.  E <- T stack::pop / stack::push<'a'>  T <- E '+'", "a+a"),
    ] {
        let input = unit.repeat(100_000);
        for builder in each_engine() {
            for memo in [Memo::Auto, Memo::Off, Memo::Packrat] {
                let builder = builder.clone().memo(memo).limits(Limits::default().stack(1 << 12));
                let outcome = builder.compile(text).unwrap().validate(&input);
                assert_eq!(outcome, Ok(()), "{text} with {builder:?}");
            }
        }
    }
}

#[test]
fn texts_that_a_backtrack_brings_back_are_kept() {
    // Each level drops its text and churns through others, then fails and needs it again.
    let text = "N <- stack::push<[0-9]> (stack::drop C N? '!' / 'x'* N? stack::pop)
                C <- (stack::push<'x'> stack::drop)*";
    let digits = "0123456789";
    let input: String = digits.chars().map(|digit| format!("{digit}{}", "x".repeat(150))).collect();
    let input = input + &digits.chars().rev().collect::<String>();
    for builder in each_engine() {
        assert_eq!(builder.compile(text).unwrap().validate(&input), Ok(()));
    }
}

#[test]
fn texts_that_are_still_stacked_reach_the_limit() {
    for builder in each_engine() {
        let pattern = builder.limits(Limits::default().stack(24_000)).compile("stack::push<.>*");
        let pattern = pattern.unwrap();
        assert!(pattern.matches(&"a".repeat(1_000)).is_ok());
        assert_eq!(pattern.matches(&"a".repeat(1_001)).unwrap_err().limit(), Limit::Stack);
    }
}
