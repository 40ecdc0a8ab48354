//! Which two parts of a rule make another be called twice at one offset.

use std::collections::HashMap;

use pegma_compiler::grammar::{ExprId, Grammar, RuleId};
use pegma_compiler::printable::shortened;
use pegma_compiler::source::Span;

use super::trace::{Action, Event, Tracer};
use crate::text::Position;

/// How many finished calls are kept to compare with. The outermost finish last, and so stay.
const KEPT_CALLS: usize = 1 << 12;
const MAX_QUOTED_CHARS: usize = 60;

/// A place in a grammar where work is done twice: both `parts` of the rule `within` lead to a call
/// of `rule` at one offset. They are mostly two alternatives, which factoring would join.
///
/// ```
/// let pattern = pegma::Pattern::compile("S <- N '+' N / N  N <- [0-9]+")?;
/// let mut profile = pegma::workbench::Profile::new(&pattern);
/// profile.add("12")?;
/// let repeat = &profile.repeats()[0];
/// assert_eq!((&*repeat.rule, &*repeat.within, repeat.count), ("N", "S", 1));
/// assert_eq!(repeat.parts, ["N '+' N", "N"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Repeat {
    /// The rule that is called again.
    pub rule: String,
    /// The rule whose parts call it, themselves or through others.
    pub within: String,
    /// The earlier part and the later, as written, on one line and perhaps shortened. They are the
    /// same where a loop's next round reads again what its last one did.
    pub parts: [String; 2],
    /// Where those are written.
    pub positions: [Position; 2],
    /// How often it happened, other than inside a call that was itself repeated.
    pub count: u64,
    /// Those calls, and all inside them.
    pub wasted_calls: u64,
}

/// The versions of the repeated rule and of the one around it, and the two calls in that.
type Cause = (usize, usize, [ExprId; 2]);

/// A call that is under way.
#[derive(Clone)]
struct Frame {
    version: usize,
    /// The number of calls before it.
    time: u64,
    /// Where its own calls begin in [`Repeats::calls`].
    first_call: usize,
}

#[derive(Clone, Default)]
pub(super) struct Repeats {
    time: u64,
    frames: Vec<Frame>,
    /// The time and the origin of each call that the frames have made.
    calls: Vec<(u64, Option<ExprId>)>,
    /// By a hash of the first two: a call's version, start and time.
    finished: Vec<(usize, usize, u64)>,
    /// The depth, the time and the cause of the outermost repeat under way.
    repeating: Option<(usize, u64, Option<Cause>)>,
    /// The count and the wasted calls of each.
    causes: HashMap<Cause, (u64, u64)>,
}

impl Repeats {
    pub(super) fn begin_input(&mut self) {
        (self.frames, self.calls, self.repeating) = Default::default();
        self.finished = vec![(usize::MAX, 0, 0); KEPT_CALLS];
    }

    pub(super) fn follow(&mut self, event: Event<'_>, is_repeated: bool) {
        let slot = event.start.wrapping_mul(251).wrapping_add(event.version) % KEPT_CALLS;
        match event.action {
            Action::Backtrack | Action::Count => {}
            Action::Call => {
                self.calls.push((self.time, event.origin));
                if is_repeated && self.repeating.is_none() {
                    let (version, start, time) = self.finished[slot];
                    let is_known = (version, start) == (event.version, event.start);
                    let cause = is_known.then(|| self.cause(version, time)).flatten();
                    self.repeating = Some((event.depth, self.time, cause));
                }
                let (version, time, first_call) = (event.version, self.time, self.calls.len());
                self.frames.push(Frame { version, time, first_call });
                self.time += 1;
            }
            Action::Succeed | Action::Fail => {
                let Some(frame) = self.frames.pop() else { return };
                self.calls.truncate(frame.first_call);
                self.finished[slot] = (event.version, event.start, frame.time);
                let ended = self.repeating.take_if(|repeat| repeat.0 == event.depth);
                if let Some((_, time, Some(cause))) = ended {
                    let (count, wasted) = self.causes.entry(cause).or_default();
                    (*count, *wasted) = (*count + 1, *wasted + self.time - time);
                }
            }
        }
    }

    /// Where the way to the present call parts from that to the one at the time `earlier`.
    fn cause(&self, version: usize, earlier: u64) -> Option<Cause> {
        let common = self.frames.partition_point(|frame| frame.time < earlier).checked_sub(1)?;
        let end = self.frames.get(common + 1).map_or(self.calls.len(), |next| next.first_call);
        let calls = &self.calls[self.frames[common].first_call..end];
        let first = calls[..calls.partition_point(|call| call.0 <= earlier)].last()?;
        Some((version, self.frames[common].version, [first.1?, calls.last()?.1?]))
    }

    /// Most wasted calls first.
    pub(super) fn list(&self, tracer: &Tracer) -> Vec<Repeat> {
        let grammar = tracer.grammar();
        let mut by_parts = HashMap::<_, (u64, u64)>::new();
        for (&(version, within, calls), &(count, wasted)) in &self.causes {
            let spans = parts(grammar, tracer.rules[within], calls).map(|part| grammar[part].span);
            let sum = by_parts.entry((&tracer.names[version], &tracer.names[within], spans));
            let sum = sum.or_default();
            *sum = (sum.0 + count, sum.1 + wasted);
        }
        let mut found: Vec<_> = by_parts.into_iter().collect();
        found.sort_by_key(|&(key, (_, wasted))| (std::cmp::Reverse(wasted), key));
        let quoted = |span: Span| {
            let words = Vec::from_iter(grammar.sources.text(span).split_whitespace());
            shortened(words.join(" "), MAX_QUOTED_CHARS)
        };
        let position = |at: Span| Position::of(&*grammar.sources[at.source].text, at.range().start);
        Vec::from_iter(found.into_iter().map(|((rule, within, spans), (count, wasted_calls))| {
            let (parts, positions) = (spans.map(quoted), spans.map(position));
            Repeat {
                rule: rule.into(),
                within: within.into(),
                parts,
                positions,
                count,
                wasted_calls,
            }
        }))
    }
}

/// The largest expressions of `rule` that each hold just one of `calls`.
fn parts(grammar: &Grammar, rule: RuleId, calls: [ExprId; 2]) -> [ExprId; 2] {
    let mut common = grammar[rule].body;
    loop {
        let holder = |call| {
            let holds = |&operand: &ExprId| grammar.walk(operand).any(|id| id == call);
            grammar[common].kind.operands().find(holds)
        };
        match calls.map(holder) {
            [Some(first), Some(second)] if first == second => common = first,
            [Some(first), Some(second)] => return [first, second],
            _ => return calls,
        }
    }
}
