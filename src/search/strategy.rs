//! What all searches for one pattern share: the engines that suit it, and how they have fared.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use pegma_compiler::grammar::{Grammar, MatchBoundary};
use pegma_compiler::prefilter::{self, Anchor, Regular};
use pegma_compiler::{Entry, Goal, Pass, with_stack};
use pegma_vm::ByteSet;

use super::engines::{Automata, WordMatcher};
use super::line_cursor::LineEnd;
use super::prefilter::Prefilters;
use crate::exec::Settings;

/// The most steps that the machine can save up. About so many cost as much as building a DFA.
const MOST_BUDGET: i64 = 1 << 15;
/// A grammar with more expressions than this takes longer to compile than its DFA does.
const LARGE_GRAMMAR: usize = 4_000;

/// How much of a match is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// Only that there is one.
    Existence,
    Range,
    Captures,
}

impl Wanted {
    #[inline]
    pub(super) fn goal(self) -> Goal {
        if self == Self::Captures { Goal::Capture } else { Goal::Recognize }
    }
}

pub(crate) struct Strategy {
    /// What the machine runs at a candidate.
    pub(super) entry: Entry,
    pub(super) anchor: Anchor,
    /// The bytes that a match can hold.
    pub(super) alphabet: ByteSet,
    /// Whether no match is empty, and none tells the ends of its input from line ends. If it cannot
    /// hold those either, it is the same whether or not lines are matched alone.
    ignores_edges: bool,
    /// Whether every match of the approximation starts where a character does.
    pub(super) keeps_characters: bool,
    /// Whether it tries for a longer match after an empty one, unless it is told otherwise.
    pub(super) seeks_longer: bool,
    /// For tests: whether automata are used on the shortest texts.
    pub(super) is_eager: bool,
    pub(super) prefilters: Prefilters,
    /// Finds the matches.
    words: Option<WordMatcher>,
    /// Finds a match in just the texts that have one.
    telling_words: Option<WordMatcher>,
    /// `None` if they are switched off.
    automata: Option<OnceLock<Option<Box<Automata>>>>,
    /// By what is wanted: the steps that the machine may still throw away, before an automaton takes
    /// over for good. It is negative from then on.
    budget: [AtomicI64; 3],
}

impl Strategy {
    pub(super) fn new(grammar: &Grammar, settings: &Settings) -> Self {
        let (passes, budget) = (settings.passes, settings.search_budget);
        let regular = &*prefilter::regular(grammar);
        let (has_filters, has_automata) = (passes.has(Pass::Search), passes.has(Pass::Automata));
        let properties = regular.core.properties();
        let (looks, is_never_empty) = (properties.look_set(), properties.minimum_len() > Some(0));
        let keeps_characters = properties.is_utf8()
            && (is_never_empty || looks.is_empty() && regular.boundary == MatchBoundary::None);
        let matcher = |hir: &_| WordMatcher::new(hir, regular, grammar.mode);
        // A search for words takes CRLF for the end of a line.
        let has_own_lines =
            grammar.conventions.ends_lines_at_lf_only && regular.boundary == MatchBoundary::Line;
        let has_words = has_automata && regular.is_exact && keeps_characters && !has_own_lines;
        let words = has_words.then(|| matcher(&regular.core)).flatten();
        let may_trim = has_words && words.is_none() && regular.boundary == MatchBoundary::None;
        let telling_words = may_trim.then(|| matcher(&prefilter::trimmed(&regular.core))).flatten();
        let needs_filters = has_filters && !words.as_ref().is_some_and(WordMatcher::is_costly);
        let filters = if needs_filters { prefilter::filters(regular) } else { Vec::new() };
        let is_large = regular.is_exact && grammar.exprs.len() > LARGE_GRAMMAR;
        let is_eager = budget.is_some();
        let budget =
            if is_large { -1 } else { budget.map_or(MOST_BUDGET, |steps| i64::from(steps) - 1) };
        Self {
            entry: if grammar.has_spaced_start() { Entry::Candidate } else { Entry::Start },
            anchor: if has_filters { regular.anchor() } else { Anchor::Anywhere },
            alphabet: regular.alphabet(),
            ignores_edges: has_filters
                && regular.is_exact
                && is_never_empty
                && !looks.contains_anchor()
                && regular.boundary != MatchBoundary::Line,
            keeps_characters,
            seeks_longer: grammar.conventions.seeks_longer_after_empty
                && grammar.conventions.may_prefer_nothing,
            is_eager,
            prefilters: Prefilters::new(filters, regular.context_len(), settings.search_budget),
            words,
            telling_words,
            automata: (has_automata && Automata::EXIST).then(OnceLock::new),
            budget: [budget; 3].map(AtomicI64::new),
        }
    }

    #[inline]
    pub(super) fn words(&self, wanted: Wanted) -> Option<&WordMatcher> {
        self.words.as_ref().or(self.telling_words.as_ref().filter(|_| wanted == Wanted::Existence))
    }

    /// Whether a search finds the same in the whole text as in each line alone.
    pub(super) fn ignores_lines(&self, LineEnd { terminator, .. }: LineEnd) -> bool {
        let is_held = |byte| self.alphabet.contains(byte);
        self.ignores_edges
            && matches!(terminator, b'\n' | 0)
            && !is_held(terminator)
            && !is_held(b'\r')
    }

    pub(super) fn automata(&self, grammar: &Grammar) -> Option<&Automata> {
        let build = |regular: &Regular| Automata::new(regular, grammar.mode).map(Box::new);
        let built = self.automata.as_ref()?;
        built.get_or_init(|| with_stack(|| build(&prefilter::regular(grammar)))).as_deref()
    }

    pub(super) fn has_built_automata(&self) -> bool {
        self.automata.as_ref().is_some_and(|automata| automata.get().is_some())
    }

    /// `None` if there is nothing to take over from the machine.
    #[inline]
    pub(super) fn budget(&self, wanted: Wanted) -> Option<i64> {
        self.automata.as_ref().map(|_| self.budget[wanted as usize].load(Relaxed))
    }

    /// A change that is lost between threads only moves the time of the switch.
    #[inline]
    pub(super) fn set_budget(&self, wanted: Wanted, budget: i64) {
        let (slot, budget) = (&self.budget[wanted as usize], budget.min(MOST_BUDGET));
        let old = slot.load(Relaxed);
        if old >= 0 && old != budget {
            slot.store(budget, Relaxed);
        }
    }
}
