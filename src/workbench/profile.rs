//! Counts of rule calls, and of how many repeat an earlier one.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::ops::ControlFlow;

use super::trace::{Action, Event, Tracer};
use crate::{LimitError, Pattern};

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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
#[derive(Default)]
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
            (Action::Backtrack, _) => {}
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

/// Counts over any number of inputs, of the grammar as written: nothing is optimised or memoized.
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
    /// By version of a rule.
    rules: Vec<RuleProfile>,
    recent: [Recent; 2],
}

impl Profile {
    /// With nothing counted yet.
    pub fn new(pattern: &Pattern) -> Self {
        let tracer = Tracer::new(pattern);
        Self {
            rules: vec![RuleProfile::default(); tracer.names.len()],
            tracer,
            recent: Default::default(),
        }
    }

    /// Counts a match at the start of `input`, and returns where it ends, if there is one.
    pub fn add(&mut self, input: impl AsRef<[u8]>) -> Result<Option<usize>, LimitError> {
        // By rule, a bit for each offset.
        let mut called = vec![Vec::<u64>::new(); self.rules.len()];
        for recent in &mut self.recent {
            (recent.starts, recent.skipping) = (vec![VecDeque::new(); self.rules.len()], None);
        }
        self.tracer.run(input.as_ref(), |event| {
            let (rule, mut is_repeated) = (&mut self.rules[event.version], false);
            match event.action {
                Action::Call => {
                    let (words, index, bit) =
                        (&mut called[event.version], event.start / 64, 1 << (event.start % 64));
                    words.resize(words.len().max(index + 1), 0);
                    is_repeated = words[index] & bit != 0;
                    words[index] |= bit;
                    (rule.calls, rule.repeated) =
                        (rule.calls + 1, rule.repeated + u64::from(is_repeated));
                }
                Action::Fail => rule.failures += 1,
                Action::Backtrack => rule.given_back += (event.end - event.start) as u64,
                Action::Succeed => {}
            }
            (1..)
                .zip(&mut self.recent)
                .for_each(|(kept, recent)| recent.follow(event, is_repeated, kept));
            ControlFlow::Continue(())
        })
    }

    /// The rules that were called, most calls first.
    pub fn rules(&self) -> Vec<RuleProfile> {
        let mut by_name = BTreeMap::<_, RuleProfile>::new();
        for (name, version) in
            self.tracer.names.iter().zip(&self.rules).filter(|(_, version)| version.calls > 0)
        {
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
        self.rules.iter().map(|rule| rule.calls).sum()
    }

    /// The share of calls that are repeated, from 0 to 1.
    pub fn repeated_share(&self) -> f64 {
        share(self.rules.iter().map(|rule| rule.repeated).sum(), self.calls())
    }

    /// That share if each rule remembers its last `results`, where a call that is answered from
    /// memory is not counted. It is known for one result and for two.
    pub fn repeated_share_with_recent(&self, results: usize) -> Option<f64> {
        let recent = self.recent.get(results.checked_sub(1)?)?;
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
