//! A match keeps only what it may still need, and keeps within its limits.

use pegma::{Limit, Limits, Memo, Pattern};

use crate::support::each_engine;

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

#[test]
fn forgotten_results_and_seeds_take_their_nodes_with_them() {
    let (lines, limits) = ("1+2+3;".repeat(50_000) + "4+5!", Limits::default().results(1 << 12));
    let skipping = "S <- (Sum '!' / [^;]* ';')*  N <- {[0-9]}";
    for (sum, memo, nodes) in [
        ("Sum <- N ('+' N)*", Memo::Recent(1), 4),
        ("Sum <- N ('+' N)*", Memo::Recent(5), 4),
        ("Sum <- _Left N / N  _Left <- Sum '+'", Memo::Recent(2), 5),
        ("Sum <- _Left N / N  _Left <- Sum '+'", Memo::Off, 5),
        ("Sum <- _Left N / N  _Left <- Sum '+'", Memo::Auto, 5),
    ] {
        let builder = Pattern::builder().memo(memo).limits(limits).skip_pass("inline");
        let pattern = builder.compile(&format!("{skipping} {sum}")).unwrap();
        assert_eq!(pattern.parse(&lines).expect(sum).nodes().count(), nodes);
        let found = pattern.matches(&lines).expect(sum).unwrap();
        assert_eq!(found.captures().map(|digit| digit.text()).collect::<String>(), "45");
    }
}

#[test]
fn recent_results_take_no_more_memory_for_more_input() {
    let pattern = Pattern::builder().memo(Memo::Recent(2));
    let pattern = pattern.compile("(W '!' / [a-z]+ ' ')* !.  W <- {[a-z]} W?").unwrap();
    pattern.matches("").unwrap();
    for words in [10_000, 300_000] {
        let input = "word ".repeat(words);
        let used =
            allocation_counter::measure(|| assert!(pattern.matches(&input).unwrap().is_some()));
        assert!(used.bytes_max < 100_000, "{used:?}");
    }
}

#[test]
fn captures_nodes_and_errors_are_handed_over_within_the_limit() {
    const LIMIT: usize = 1 << 20;
    let list = "L <- (I@S ';')*  I <- {[0-9]}  S <- [^;]+";
    let sum = "E <- E ';' {[0-9]}? / {[0-9]}";
    for (text, unit, parses) in
        [(list, "1;", false), (list, "1;", true), (list, "x;", true), (sum, "1;", true)]
    {
        for memo in [Memo::Auto, Memo::Packrat, Memo::Recent(1)] {
            let builder = Pattern::builder().memo(memo).limits(Limits::default().results(LIMIT));
            let pattern = builder.compile(text).unwrap();
            let run = |input: &str| match parses {
                true => pattern.recover(input).map(drop),
                false => pattern.matches(input).map(drop),
            };
            let mut outcomes = Vec::new();
            for count in [1, 3_000, 10_000, 30_000, 60_000, 200_000] {
                let input = unit.repeat(count);
                let used = allocation_counter::measure(|| outcomes.push(run(&input)));
                // By this count, a list that is resized has both sizes for a moment. Remembered results
                // have a limit of their own.
                assert!(
                    used.bytes_max < (2 * LIMIT + LIMIT / 8) as u64,
                    "{text}, {memo:?}, {count}: {used:?}"
                );
            }
            assert_eq!(outcomes[1], Ok(()), "{text}, {memo:?}");
            assert_eq!(outcomes[5].unwrap_err().limit(), Limit::Results);
        }
    }
}

#[test]
fn auto_refuses_nothing_that_off_accepts() {
    let text = "S <- (E ';')* !.  E <- &T T '?' / T  T <- '(' E ')' / [a-z]+";
    let input = ("(".repeat(6) + "x" + &")".repeat(6) + ";").repeat(2_000);
    let nodes = 1 + 2_000 * 14;
    for builder in each_engine() {
        for limits in [Limits::default().memo(100), Limits::default().results(16 * (nodes + 20))] {
            let parses = [Memo::Off, Memo::Auto, Memo::Packrat].map(|memo| {
                let pattern = builder.clone().memo(memo).limits(limits).compile(text).unwrap();
                pattern.parse(&input).ok().map(|tree| tree.nodes().count())
            });
            assert_eq!(parses, [Some(nodes), Some(nodes), None], "{limits:?}");
        }
    }
}

#[test]
fn a_run_that_is_cut_short_leaves_no_seed_behind() {
    // No round can succeed, so the program plants a seed and never grows it.
    let text = "S <- E / 'a'+  E <- (E 'x' / ('a'* '?' / 'a')*) []";
    for builder in each_engine() {
        let pattern = builder.memo(Memo::Off).compile(text).unwrap();
        let (input, hasty) = ("a".repeat(500), pattern.with_limits(Limits::default().steps(100)));
        for _ in 0..2 {
            assert_eq!(hasty.matches(&input).unwrap_err().limit(), Limit::Steps);
        }
    }
}

#[test]
fn labels_under_a_deep_text_stack_take_linear_memory() {
    const DEPTH: usize = 20_000;
    let tags = r#"E <- '<' stack::push<[a-z]> '>' E? ('</' stack::pop '>')@"unclosed" ('</!' stack::drop)?"#;
    let limits = Limits::default().results(16 << 20).memo(16 << 20);
    for builder in each_engine() {
        let pattern = builder.limits(limits).compile(tags).unwrap();
        let unclosed = pattern.validate(&"<a>".repeat(DEPTH)).unwrap_err();
        assert_eq!(unclosed.errors().len(), DEPTH);

        // Each error expects the text that was on top of the stack at its own time.
        let input = "<a><b>".repeat(DEPTH / 2) + &"</!".repeat(DEPTH);
        let misspelt = pattern.validate(&input).unwrap_err();
        let expected = Vec::from_iter(misspelt.errors().iter().flat_map(|error| error.expected()));
        assert_eq!(expected, ["'b'", "'a'"].repeat(DEPTH / 2));
    }
}

#[test]
fn the_optimiser_does_not_decide_which_errors_are_placed() {
    let (grammar, input) = ("(([a-z]+ '!')@Skip)* !.  Skip <- .", "a".repeat(4000));
    let offsets = |builder: pegma::Builder| {
        let error = builder.compile(grammar).unwrap().validate(&input).unwrap_err();
        Vec::from_iter(error.errors().iter().map(|error| error.offset()))
    };
    let usual = offsets(Pattern::builder());
    assert!(usual.contains(&4000) && usual.contains(&3999), "the budget runs out on the way");
    assert_eq!(usual, offsets(Pattern::builder().optimize(false).memo(Memo::Packrat)));
}
