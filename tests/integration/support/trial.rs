//! One random grammar under random options, run once at a time and compared with the reference
//! evaluator. It often runs deep in a stack that must grow, or that is too small.

use std::sync::LazyLock;

use fastrand::Rng;
use pegma::{Builder, Engine, Limit, LimitError, Limits, Memo, Pattern};

use super::agreement::compile;
use super::random::{Generator, Level, nth_piece};
use super::reference::{Verdict, evaluate_within};
use super::syntax::Grammar;
use super::{Hurry, PASSES, engines};

/// Each of these before the input is one more call under the grammar's start rule.
const DESCENT: u8 = b'~';
/// It never occurs, but the call before it cannot be a jump.
const ASCENT: u8 = b'`';
/// The reference evaluator is given no more of the descent than a look-behind can see.
const VISIBLE_DEPTH: usize = 255;
const FUEL: u32 = 1_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Untried,
    Agreed,
    OutOfStack,
}

/// The end of a match, and its captures' names and ranges.
type Found = Option<(usize, Vec<(String, usize, usize)>)>;

fn options(rng: &mut Rng, builder: Builder) -> Builder {
    static ENGINES: LazyLock<Vec<Engine>> = LazyLock::new(engines);
    let builder = builder.engine(ENGINES[rng.usize(..3).min(ENGINES.len() - 1)]);
    match rng.u32(..10) {
        0 => builder.memo([Memo::Packrat, Memo::Recent(1), Memo::Recent(3)][rng.usize(..3)]),
        1 => builder.hurry(rng.u32(..8)),
        2..=4 => PASSES
            .iter()
            .filter(|_| rng.u32(..4) == 0)
            .fold(builder, |builder, pass| builder.skip_pass(pass)),
        _ => builder,
    }
}

pub struct Subject {
    generator: Generator,
    grammar: Grammar,
    builder: Builder,
    pattern: Pattern,
}

impl Subject {
    /// `None` if the grammar has a mistake.
    pub fn new(seed: u64) -> Option<Self> {
        let mut generator = Generator::new(seed, Level::of_seed(seed));
        let grammar = generator.grammar();
        let (down, up, start) = (char::from(DESCENT), char::from(ASCENT), &grammar.rules[0].name);
        let text =
            format!("_deep <- '{down}' _deep '{up}'? / !'{down}' {start}\n{}", grammar.text());
        let builder = options(&mut generator.rng, grammar.builder());
        let pattern = compile(&builder, &text)?;
        Some(Self { generator, grammar, builder, pattern })
    }

    /// `seed` makes the stack's depth and limit, and the start of the input. `tail` numbers the
    /// pieces that end it.
    pub fn run(&self, seed: u64, tail: &[u8]) -> Ending {
        let mut generator = self.generator.clone();
        generator.rng.seed(seed);
        let mut input =
            if generator.rng.u32(..4) > 0 { generator.input(&self.grammar) } else { Vec::new() };
        input.extend(tail.iter().flat_map(|&number| nth_piece(number)));

        // Native code's stack first grows at an eighth of the limit, or at 64 KiB.
        let rng = &mut generator.rng;
        let (most_depth, stack) = match rng.u32(..32) {
            0 => (20_000, None),
            1..8 => (4, None),
            8..16 => (8, Some(rng.usize(..512))),
            _ => (300, Some(rng.usize(..16 << 10))),
        };
        let depth = rng.usize(..most_depth);
        let Some(wanted) = self.wanted(depth, &input) else { return Ending::Untried };
        let limits = stack.map_or_else(Limits::default, |bytes| Limits::default().stack(bytes));
        match find(&self.pattern.with_limits(limits), &descended(depth, &input), rng.u32(..3) == 0)
        {
            Err(error) if stack.is_some() && error.limit() == Limit::Stack => Ending::OutOfStack,
            found => {
                let (input, builder, text) =
                    (input.escape_ascii(), &self.builder, self.pattern.as_str());
                assert_eq!(
                    found,
                    Ok(wanted),
                    "\"{input}\" at depth {depth} within {stack:?}\n{builder:?}\n{text}"
                );
                Ending::Agreed
            }
        }
    }

    /// `None` if the reference evaluator takes too long.
    fn wanted(&self, depth: usize, input: &[u8]) -> Option<Found> {
        let visible = depth.min(VISIBLE_DEPTH);
        let hidden = depth - visible;
        Some(
            match evaluate_within(FUEL, &self.grammar, &descended(visible, input), visible)?.verdict
            {
                Verdict::Matched { end, results } if results.labels.is_empty() => {
                    let moved = results
                        .captures
                        .into_iter()
                        .map(|(name, range)| (name, hidden + range.start, hidden + range.end));
                    Some((hidden + end, moved.collect()))
                }
                _ => None,
            },
        )
    }
}

fn descended(depth: usize, input: &[u8]) -> Vec<u8> {
    [&vec![DESCENT; depth], input].concat()
}

fn find(pattern: &Pattern, input: &[u8], builds_tree: bool) -> Result<Found, LimitError> {
    let entry = |capture: pegma::Capture<[u8]>| {
        (capture.name().unwrap_or("").into(), capture.start(), capture.end())
    };
    Ok(if builds_tree {
        let recovery = pattern.recover_prefix(input)?;
        let tree = recovery.tree().filter(|_| recovery.is_match());
        tree.map(|tree| (tree.end(), tree.captures().map(entry).collect()))
    } else {
        pattern.matches(input)?.map(|found| (found.end(), found.captures().map(entry).collect()))
    })
}
