//! The work of a whole search grows with its input and no faster, whatever it throws away.

use pegma::{Input, Limit, Limits, Memo, ParseError, Pattern};

use crate::support;
use crate::support::random::{Generator, Level};
use crate::support::syntax::Expr;

/// What the caller does with each match.
#[derive(Clone, Copy, Debug)]
enum Caller {
    Keeps,
    /// Goes on just after its start, as `--skip` does when the match begins in a short region.
    Skips,
}

/// Whether the search ends within `steps`.
fn fits<I: Input + ?Sized>(pattern: &Pattern, input: &I, caller: Caller, steps: u64) -> bool {
    let pattern = pattern.with_limits(Limits::default().steps(steps));
    let mut matches = pattern.find_iter(input);
    if let Caller::Skips = caller {
        matches = matches.without_captures();
    }
    while let Some(found) = matches.next() {
        match (found, caller) {
            (Ok(_), Caller::Keeps) => {}
            (Ok(found), Caller::Skips) => matches.resume_at(found.start() + 1),
            (Err(error), _) => {
                assert_eq!(error.limit(), Limit::Steps);
                return false;
            }
        }
    }
    true
}

#[test]
fn random_searches_take_steps_in_proportion_to_their_input() {
    const SMALL: usize = 1_000;
    const GROWTH: usize = 8;
    let (mut searches, mut quadratic) = (0, 0);
    for seed in support::seeds(500) {
        let mut generator = Generator::new(seed, Level::Labels);
        let mut grammar = generator.grammar();
        let sample = generator.input(&grammar);
        let unit = &sample[..sample.len().min(generator.rng.usize(1..12))];
        // A run of rounds, or of calls, that reaches far from each place where it can start.
        let own = grammar.rules[0].body.clone();
        let body =
            Box::new(Expr::Sequence(vec![Expr::Any, Expr::Repeat(own.clone().into(), 0, Some(1))]));
        let recovery = generator.rng.bool().then_some(grammar.rules.len() - 1);
        let closing = Expr::Labelled(Expr::Literal("!".into()).into(), recovery);
        grammar.rules[0].body = match seed % 4 {
            0 => own,
            1 => Expr::Repeat(body, 1, None),
            2 => Expr::Sequence(vec![Expr::Repeat(body, 1, None), closing]),
            _ => {
                Expr::Sequence(vec![*body, Expr::Repeat(Expr::Call(0).into(), 0, Some(1)), closing])
            }
        };
        let text = grammar.text();
        let compile = |memo| Pattern::builder().memo(memo).compile(&text);
        let Ok(packrat) = compile(Memo::Packrat) else { continue };
        // Seeds are outside the guarantee.
        if unit.is_empty() || packrat.dump().contains(" seed ") {
            continue;
        }
        let [auto, off] = [Memo::Auto, Memo::Off].map(|memo| compile(memo).unwrap());
        // The work can depend on what is left over after the rounds of a loop, so that is the same in both.
        let small = unit.repeat((SMALL / unit.len()).next_multiple_of(60));
        let large = small.repeat(GROWTH);
        for caller in [Caller::Keeps, Caller::Skips] {
            let context =
                format!("seed {seed}, {caller:?}, on \"{}\"\n{text}", unit.escape_ascii());
            // `auto` may spend so much before it has to memoize everything.
            let allowance = (1 << 13) + 64 * large.len() as u64;
            let linear = [(&packrat, 0), (&auto, allowance)].map(|(pattern, allowance)| {
                let mut limits = std::iter::successors(Some(SMALL as u64), |few| Some(few * 3 / 2));
                let few = limits.find(|&steps| fits(pattern, &small, caller, steps)).unwrap();
                // A quadratic search would need `GROWTH` times that again.
                let linear = allowance + few * GROWTH as u64 * 3 / 2;
                assert!(fits(pattern, &large, caller, linear), "{context}");
                linear
            });
            searches += 1;
            quadratic += usize::from(!fits(&off, &large, caller, linear[1]));
        }
    }
    assert!(searches > 310 && quadratic > 90, "{quadratic} of {searches} needed memoizing");
}

/// A plain run counts only what is thrown away. So each of these must reach the limit when nothing
/// is remembered, or `auto` would never learn that it has to memoize.
#[test]
fn whatever_a_search_throws_away_is_counted() {
    let recovering = "L <- '[' (Item@Skip ',')+  Item <- [0-9]+  Skip <- [^,]+";
    for (text, unit, caller) in [
        ("[a-z]+ [^a-z]", "a", Caller::Keeps),
        ("G <- '(' ([^()] / G)* ')'@Unclosed", "(a", Caller::Keeps),
        ("'(' [^)]* ')'@Unclosed", "(a", Caller::Keeps),
        (recovering, "[x,", Caller::Keeps),
        (&recovering.replace("Item@Skip", "{Item@Skip}"), "[x,", Caller::Keeps),
        (r"%bytes '\xA9' .*", "é", Caller::Keeps),
        (r"%bytes '\xA9' {.}*", "é", Caller::Keeps),
        ("'TODO' .*", "TODO ", Caller::Skips),
        ("N <- 'a' N? 'b'?", "a", Caller::Skips),
    ] {
        let input = unit.repeat(30_000);
        for builder in support::each_engine().map(|builder| builder.skip_pass("search")) {
            let outcomes = [Memo::Auto, Memo::Packrat, Memo::Off].map(|memo| {
                let pattern = builder.clone().memo(memo).compile(text).unwrap();
                fits(&pattern, &input, caller, 200 * input.len() as u64)
            });
            assert_eq!(outcomes, [true, true, false], "{text} with {builder:?}");
        }
    }
}

#[test]
fn so_is_what_a_failure_gives_back() {
    let letters = "a".repeat(300_000) + " @z";
    for text in [
        "[a-z]+ '@'",
        "('a' / 'b' 'c')+ '@'",
        "'a' [a-z]* 'z'",
        "'aaaa' &[a-z]* 'z'",
        "text::upto<'#'>",
        "N <- 'a' N* 'z'@Unclosed",
    ] {
        let limits = Limits::default().steps(200 * letters.len() as u64);
        let pattern = Pattern::builder().limits(limits).compile(text).unwrap();
        assert!(pattern.find(&letters).expect(text).is_none());
    }
}

/// The fewest steps, to within a half, under which `input` is checked and any failure explained.
fn steps_to_validate(pattern: &Pattern, input: &str) -> u64 {
    let fits = |&steps: &u64| {
        let result = pattern.with_limits(Limits::default().steps(steps)).validate(input);
        !matches!(result, Err(ParseError::Limit(_)))
    };
    std::iter::successors(Some(1_000), |steps| Some(steps * 3 / 2)).find(fits).unwrap()
}

#[test]
fn a_hard_line_is_noticed_where_it_is() {
    let text = "S <- (E ';')* !.  E <- &T T '?' / T  T <- '(' E ')' / [a-z]+";
    let (easy, hard) = ("a?;".repeat(300_000), "(".repeat(100) + "x" + &")".repeat(100) + ";");
    for builder in support::each_engine() {
        let pattern = builder.compile(text).unwrap();
        let clean = pattern.measure(&easy.repeat(2)).unwrap();
        let usage = pattern.measure(&[&*easy, &hard, &easy].concat()).unwrap();
        assert_eq!(clean.memo_bytes(), 0);
        assert!((1..50_000).contains(&usage.memo_bytes()), "{usage:?}");
        assert!(usage.steps() < clean.steps() + 50_000, "{usage:?} against {clean:?}");
    }
}

#[test]
fn contexts_are_memoized() {
    let indented = |depth: usize| {
        let lines = (0..depth).map(|level| " ".repeat(level) + "if:\n");
        lines.chain([" ".repeat(depth) + "x\n"]).collect()
    };
    let calls = |depth: usize| "f(".repeat(depth) + "r#'a'#" + &")".repeat(depth);
    let cases: [(&str, &dyn Fn(usize) -> String); 4] = [
        (
            r"F <- i:'' S !.  S <- 'if:\n' B =i 'else' / 'if:\n' B / 'x\n'
              B <- &(=i ' ') i:' '+ S (=i S)*",
            &indented,
        ),
        (
            r"F <- S !.  S <- 'if:\n' B stack::peek_all 'else' / 'if:\n' B / 'x\n'
              B <- stack::peek_all stack::push<' '+> S stack::drop",
            &indented,
        ),
        (r#"E <- T '=' E / T  T <- 'r' h:'#'+ "'" (!("'" =h) .)* "'" =h / 'f(' E ')'"#, &calls),
        // The content is reached with each open tag as `t`, and never reads it.
        ("E <- '<' t:[a-z] '>' C '</' =t '>' / '<' [a-z] '>' C  C <- E*", &|n| "<a>".repeat(n * 9)),
    ];
    for (text, input) in cases {
        for builder in support::each_engine().map(|builder| builder.skip_pass("factor")) {
            let input = input(400);
            let steps = steps_to_validate(&builder.compile(text).unwrap(), &input);
            assert!(steps < 50_000 + 60 * input.len() as u64, "{steps} steps for {text}");
            assert_eq!(builder.compile(text).unwrap().validate(&input), Ok(()));
            let off = builder.memo(Memo::Off).limits(Limits::default().steps(10 * steps));
            assert!(off.compile(text).unwrap().matches(&input).is_err(), "{text}");
        }
    }
}

#[test]
fn a_remembered_loop_depends_on_what_is_read_after_it() {
    let input = format!("10{}-0", "-x".repeat(300));
    for after in ["'-' =n", "'-0' 'y'{n}"] {
        let text = format!("S <- B / . B   B <- n:. ('-x' / [01])* {after}");
        for builder in support::each_engine() {
            let pattern = builder.memo(Memo::Packrat).optimize(false).compile(&text).unwrap();
            assert_eq!(pattern.validate(&input), Ok(()), "{text}");
        }
    }
}

#[test]
fn a_failure_is_explained_from_near_it() {
    let member = "int f(int x) { return g(x) + 1; }\n";
    let class = |middle| format!("class A {{{0}{middle}{0}", member.repeat(2_000));
    for builder in support::each_engine() {
        let pattern = builder.compile("java::file").unwrap();
        let clean = steps_to_validate(&pattern, &(class("") + "}"));
        // At the end, in the middle, and far before the end of an unclosed comment.
        for input in ["", "int x = ;", "/*"].map(class) {
            assert!(pattern.validate(&input).is_err());
            assert!(steps_to_validate(&pattern, &input) < 5 * clean);
        }
    }
}

#[test]
fn a_pattern_learns_from_its_inputs_and_measures_without_that() {
    let pattern = Pattern::compile("E <- &T T '?' / T  T <- '(' E ')' / [a-z]+").unwrap();
    let input = "(".repeat(2_000) + "x" + &")".repeat(2_000);
    let first = pattern.measure(&input).unwrap();
    for _ in 0..3 {
        assert_eq!(pattern.validate(&input), Ok(()));
        assert_eq!(pattern.validate(&input[1..]).unwrap_err().errors()[0].offset(), 3_999);
        assert_eq!(pattern.measure(&input).unwrap().steps(), first.steps());
    }
}

#[test]
fn a_bounded_repeat_tries_a_failing_round_once() {
    let builder = Pattern::builder().memo(Memo::Off).limits(Limits::default().steps(10_000));
    let nested = builder.compile("R <- . (R '!'){0,20}").unwrap();
    assert_eq!(nested.validate_prefix(&"a".repeat(50)).unwrap(), 1);

    let counted = Pattern::compile("S <- N{3,5000}  N <- [a-z] ' '?").unwrap();
    for (len, end) in [(3, 3), (11, 11), (12, 12), (4999, 4999), (5001, 5000)] {
        assert_eq!(counted.parse_prefix(&"a".repeat(len)).unwrap().end(), end);
    }
}

#[test]
fn a_profiling_window_closes_when_the_backtracking_stops() {
    let text =
        "S <- (&(W '1') / &(W '2') / &(W '3') / &(W '4') / '') W json::document\n W <- 'a' W / ''";
    for builder in support::each_engine() {
        let pattern = builder.compile(text).unwrap();
        let [short, long] = [20_000, 200_000].map(|items| {
            let input = format!("{}[{}1]", "a".repeat(3000), r#"{"k":[1,2]},"#.repeat(items));
            pattern.measure(&input).unwrap().memo_bytes()
        });
        assert!(short > 0 && long == short, "{short} and {long} bytes with {builder:?}");
    }
}
