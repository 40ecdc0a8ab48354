//! Lazy DFAs of a pattern's regular approximation.

use std::ops::Range;
use std::sync::OnceLock;

use pegma_compiler::grammar::Mode;
use pegma_compiler::prefilter::{Hir, Regular, trimmed};
use pegma_compiler::with_stack;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::pool::{Pool, PoolGuard};
use regex_automata::{Anchored, Input, MatchKind};

use super::line_table::LineTable;
use crate::search::line_cursor::LineEnd;
use crate::search::{FoundLine, Undecided};

/// A larger NFA is not built, and the machine does the work.
const NFA_BYTES: usize = 64 << 20;
/// The most that the states of one DFA take, on one thread.
const CACHE_BYTES: usize = 64 << 20;
/// A DFA reads past a match until no longer one is possible, and so may read the same bytes for
/// each match. It gives up after this many passes over its text, which keeps a search linear.
const PASSES: usize = 4;

/// A DFA has a state for each order in which the gaps of an approximation can be reached, and
/// one with more of them than this rules out little.
const MOST_GAPS: usize = 4;

/// A value for each thread that wants one at the same time. Its borrower makes it.
type PerThread<T> = Pool<Option<T>, fn() -> Option<T>>;
type Pooled = (DFA, PerThread<Cache>);
type Guard<'a, T> = (&'a DFA, PoolGuard<'a, Option<T>, fn() -> Option<T>>);

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Whether,
    WhereItEnds,
    WhereItStarts,
}

pub(in crate::search) struct Automata {
    hir: Hir,
    is_exact: bool,
    /// By [`Question`], each built on first use.
    dfas: [OnceLock<Option<Pooled>>; 3],
    line_tables: PerThread<LineTable>,
}

impl Automata {
    pub(in crate::search) const EXIST: bool = true;

    /// `None` if a DFA could rule out no text, or too little to repay its states.
    pub(in crate::search) fn new(regular: &Regular, mode: Mode) -> Option<Self> {
        let (hir, is_exact) = regular.bounded(mode);
        (is_exact || regular.gaps() <= MOST_GAPS && trimmed(&hir) != Hir::empty()).then(|| Self {
            hir,
            is_exact,
            dfas: Default::default(),
            line_tables: Pool::new(|| None),
        })
    }

    pub(in crate::search) fn scanner(&self) -> Scanner<'_> {
        Scanner { automata: self, guards: Default::default(), bytes_left: 0 }
    }

    pub(in crate::search) fn line_scanner(&self, line_end: LineEnd) -> Option<LineScanner<'_>> {
        let (dfa, _) = self.checkout(Question::Whether)?;
        let mut table = self.line_tables.get();
        table.take_if(|table| table.line_end() != line_end);
        table.get_or_insert_with(|| LineTable::new(dfa, line_end));
        Some(LineScanner { guard: (dfa, table), is_exact: self.is_exact })
    }

    fn build(&self, question: Question) -> Option<DFA> {
        let is_reverse = question == Question::WhereItStarts;
        let mut compiler = thompson::Compiler::new();
        let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
        compiler.configure(config.reverse(is_reverse).nfa_size_limit(Some(NFA_BYTES)));
        let nfa = match question {
            Question::Whether => compiler.build_from_hir(&trimmed(&self.hir)),
            Question::WhereItEnds | Question::WhereItStarts => compiler.build_from_hir(&self.hir),
        };
        // With a Unicode word boundary, it gives up at any byte beyond ASCII.
        let config = DFA::config()
            .match_kind(if is_reverse { MatchKind::All } else { MatchKind::LeftmostFirst })
            .unicode_word_boundary(true)
            .cache_capacity(CACHE_BYTES)
            .minimum_cache_clear_count(Some(1))
            .minimum_bytes_per_state(Some(10));
        DFA::builder().configure(config).build_from_nfa(nfa.ok()?).ok()
    }

    #[cold]
    fn checkout(&self, question: Question) -> Option<Guard<'_, Cache>> {
        let build = || Some((with_stack(|| self.build(question))?, PerThread::new(|| None)));
        let (dfa, caches) = self.dfas[question as usize].get_or_init(build).as_ref()?;
        Some((dfa, caches.get()))
    }
}

pub(in crate::search) struct LineScanner<'a> {
    guard: Guard<'a, LineTable>,
    is_exact: bool,
}

impl LineScanner<'_> {
    /// As [`LineTable::scan`]. Returns whether its matches are the pattern's.
    pub(in crate::search) fn scan(
        &mut self,
        text: &[u8],
        block: Range<usize>,
        found: &mut Vec<FoundLine>,
    ) -> Result<bool, Undecided> {
        let (dfa, table) = &mut self.guard;
        table.as_mut().ok_or(Undecided)?.scan(dfa, text, block, found).map(|()| self.is_exact)
    }
}

/// The automata, with the states that one search may add to.
pub(in crate::search) struct Scanner<'a> {
    automata: &'a Automata,
    guards: [Option<Guard<'a, Cache>>; 3],
    bytes_left: usize,
}

impl Scanner<'_> {
    /// Whether its matches are the pattern's, and not just places where those may be.
    pub(in crate::search) fn is_exact(&self) -> bool {
        self.automata.is_exact
    }

    /// Begins on a text of `len` bytes.
    #[inline]
    pub(in crate::search) fn begin(&mut self, len: usize) {
        self.bytes_left = len.saturating_mul(PASSES).saturating_add(1 << 10);
    }

    #[inline]
    fn dfa(&mut self, question: Question) -> Result<(&DFA, &mut Cache), Undecided> {
        let guard = &mut self.guards[question as usize];
        if guard.is_none() {
            *guard = self.automata.checkout(question);
        }
        let (dfa, cache) = guard.as_mut().ok_or(Undecided)?;
        Ok((dfa, cache.get_or_insert_with(|| dfa.create_cache())))
    }

    /// Whether a match starts at `from` or later.
    #[inline]
    pub(in crate::search) fn is_match(
        &mut self,
        text: &[u8],
        from: usize,
    ) -> Result<bool, Undecided> {
        let (dfa, cache) = self.dfa(Question::Whether)?;
        let found = dfa.try_search_fwd(cache, &Input::new(text).range(from..).earliest(true));
        found.map(|end| end.is_some()).map_err(|_| Undecided)
    }

    /// The leftmost match that lies in `range`. Assertions see all of `text`.
    #[inline]
    pub(in crate::search) fn find(
        &mut self,
        text: &[u8],
        range: Range<usize>,
    ) -> Result<Option<Range<usize>>, Undecided> {
        let (from, len) = (range.start, range.len());
        if self.bytes_left == 0 {
            return Err(Undecided);
        }
        let (dfa, cache) = self.dfa(Question::WhereItEnds)?;
        let (clears, before) = (cache.clear_count(), cache.search_total_len());
        let end =
            dfa.try_search_fwd(cache, &Input::new(text).range(range)).map_err(|_| Undecided)?;
        let read =
            if cache.clear_count() == clears { cache.search_total_len() - before } else { len };
        let is_anchored = dfa.get_nfa().is_always_start_anchored();
        self.bytes_left = self.bytes_left.saturating_sub(read);
        let Some(end) = end.map(|end| end.offset()) else { return Ok(None) };
        if is_anchored || end == from {
            return Ok(Some(from..end));
        }
        let (dfa, cache) = self.dfa(Question::WhereItStarts)?;
        let start =
            dfa.try_search_rev(cache, &Input::new(text).range(from..end).anchored(Anchored::Yes));
        start.ok().flatten().map(|start| Some(start.offset()..end)).ok_or(Undecided)
    }
}
