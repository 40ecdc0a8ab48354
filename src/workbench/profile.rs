//! Counts of rule calls, and of how many repeat an earlier one.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::ops::ControlFlow;

use bitvec::prelude::*;
use pegma_vm::Memo;

use super::repeats::{Repeat, Repeats};
use super::trace::{Action, Event, Tracer};
use crate::error::{Limit, LimitError};
use crate::pattern::Pattern;

/// An input is counted again with memoizing after so many calls, and some for each byte.
const MOST_CALLS: u64 = 1 << 21;
const MOST_CALLS_PER_BYTE: u64 = 64;

/// What one rule did. A call is repeated if that rule was called at that offset before.
///
/// ```
/// let pattern = pegma::Pattern::compile("S <- N '+' N / N  N <- [0-9]+")?;
/// let mut profile = pegma::workbench::Profile::new(&pattern);
/// profile.add("12")?;
/// let busiest = &profile.rules()[0];
/// assert_eq!((&*busiest.name, busiest.calls, busiest.repeated), ("N", 2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RuleProfile {
    /// The rule's name.
    pub name: String,
    /// How often it was called.
    pub calls: u64,
    /// How often it failed.
    pub failures: u64,
    /// How many of the calls were repeated.
    pub repeated: u64,
    /// The bytes that its choices, loops and predicates gave back.
    pub given_back: u64,
}

/// A run that remembers each rule's last few results.
#[derive(Clone, Default)]
struct Recent {
    /// By rule: where those results start.
    starts: Vec<VecDeque<usize>>,
    /// The depth of a call that this run would have skipped, with all inside it.
    skipping: Option<usize>,
    calls: u64,
    repeated: u64,
}

impl Recent {
    fn follow(&mut self, event: Event<'_>, is_repeated: bool, kept: usize) {
        let starts = &mut self.starts[event.version];
        match (event.action, self.skipping) {
            (Action::Backtrack | Action::Count, _) => {}
            (Action::Call, None) if starts.contains(&event.start) => {
                self.skipping = Some(event.depth)
            }
            (Action::Call, None) => {
                (self.calls, self.repeated) =
                    (self.calls + 1, self.repeated + u64::from(is_repeated))
            }
            (_, Some(depth)) => self.skipping = Some(depth).filter(|&depth| depth != event.depth),
            (_, None) => {
                starts.truncate(kept - 1);
                starts.push_front(event.start);
            }
        }
    }
}

/// Counts over any number of inputs, of the grammar as written: nothing is optimised, and
/// nothing is memoized unless an input [needs it](Self::memoized).
///
/// ```
/// let pattern = pegma::Pattern::compile("S <- N '+' N / N  N <- [0-9]+")?;
/// let mut profile = pegma::workbench::Profile::new(&pattern);
/// profile.add("12")?;
/// assert_eq!((profile.calls(), profile.repeated_share()), (3, 1.0 / 3.0));
/// assert_eq!(profile.repeated_share_with_recent(1), Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Profile {
    tracer: Tracer,
    counts: Counts,
    memoized: usize,
}

#[derive(Clone, Default)]
struct Counts {
    /// By version of a rule.
    rules: Vec<RuleProfile>,
    recent: [Recent; 2],
    repeats: Repeats,
}

impl Counts {
    /// It stops when there are no `calls_left`.
    fn add(
        &mut self,
        tracer: &Tracer,
        policy: Memo,
        input: &[u8],
        calls_left: &mut u64,
    ) -> Result<Option<usize>, LimitError> {
        // By rule, a bit for each offset.
        let mut called = vec![<BitVec>::new(); self.rules.len()];
        for recent in &mut self.recent {
            (recent.starts, recent.skipping) = (vec![VecDeque::new(); self.rules.len()], None);
        }
        self.repeats.begin_input();
        tracer.run(policy, input, |event| {
            let (rule, mut is_repeated) = (&mut self.rules[event.version], false);
            match event.action {
                Action::Call => {
                    let offsets = &mut called[event.version];
                    offsets.resize(offsets.len().max(event.start + 1), false);
                    is_repeated = offsets.replace(event.start, true);
                    (rule.calls, rule.repeated) =
                        (rule.calls + 1, rule.repeated + u64::from(is_repeated));
                }
                Action::Fail => rule.failures += 1,
                Action::Backtrack => rule.given_back += (event.end - event.start) as u64,
                Action::Succeed | Action::Count => {}
            }
            (1..)
                .zip(&mut self.recent)
                .for_each(|(kept, recent)| recent.follow(event, is_repeated, kept));
            self.repeats.follow(event, is_repeated);
            *calls_left -= u64::from(event.action == Action::Call);
            if *calls_left > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    }
}

impl Profile {
    /// With nothing counted yet.
    pub fn new(pattern: &Pattern) -> Self {
        let tracer = Tracer::new(pattern);
        let rules = vec![RuleProfile::default(); tracer.names.len()];
        Self { tracer, counts: Counts { rules, ..Counts::default() }, memoized: 0 }
    }

    /// Counts a match at the start of `input`, and returns where it ends, if there is one.
    pub fn add(&mut self, input: impl AsRef<[u8]>) -> Result<Option<usize>, LimitError> {
        let (input, earlier) = (input.as_ref(), self.counts.clone());
        let mut calls_left = MOST_CALLS + MOST_CALLS_PER_BYTE * input.len() as u64;
        let result = self.counts.add(&self.tracer, Memo::Off, input, &mut calls_left);
        if calls_left > 0 && !result.is_err_and(|error| error.limit() == Limit::Steps) {
            return result;
        }
        (self.counts, self.memoized, calls_left) = (earlier, self.memoized + 1, u64::MAX);
        self.counts.add(&self.tracer, Memo::Packrat, input, &mut calls_left)
    }

    /// How many inputs took too long as written. They were counted with memoizing, where a call
    /// that is answered from memory counts, and the calls that it would have made do not.
    ///
    /// ```
    /// let pattern = pegma::Pattern::compile("E <- T '+' E / T  T <- '(' E ')' / '1'")?;
    /// let mut profile = pegma::workbench::Profile::new(&pattern);
    /// profile.add("(".repeat(30) + "1" + &")".repeat(30))?;
    /// assert_eq!(profile.memoized(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn memoized(&self) -> usize {
        self.memoized
    }

    /// What makes rules be called again at one offset, with the most wasted calls first.
    pub fn repeats(&self) -> Vec<Repeat> {
        self.counts.repeats.list(&self.tracer)
    }

    /// The rules that were called, most calls first.
    pub fn rules(&self) -> Vec<RuleProfile> {
        let mut by_name = BTreeMap::<_, RuleProfile>::new();
        let versions = self.tracer.names.iter().zip(&self.counts.rules);
        for (name, version) in versions.filter(|(_, version)| version.calls > 0) {
            let rule = by_name
                .entry(name)
                .or_insert_with(|| RuleProfile { name: name.clone(), ..RuleProfile::default() });
            rule.calls += version.calls;
            rule.failures += version.failures;
            rule.repeated += version.repeated;
            rule.given_back += version.given_back;
        }
        let mut rules: Vec<_> = by_name.into_values().collect();
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.calls));
        rules
    }

    /// The calls of all rules.
    pub fn calls(&self) -> u64 {
        self.counts.rules.iter().map(|rule| rule.calls).sum()
    }

    /// The share of calls that are repeated, from 0 to 1.
    pub fn repeated_share(&self) -> f64 {
        share(self.counts.rules.iter().map(|rule| rule.repeated).sum(), self.calls())
    }

    /// That share if each rule remembers its last `results`, where a call that is answered from
    /// memory is not counted. It is known for one result and for two.
    pub fn repeated_share_with_recent(&self, results: usize) -> Option<f64> {
        let recent = self.counts.recent.get(results.checked_sub(1)?)?;
        Some(share(recent.repeated, recent.calls))
    }
}

fn share(repeated: u64, calls: u64) -> f64 {
    repeated as f64 / calls.max(1) as f64
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rules()).finish()
    }
}
