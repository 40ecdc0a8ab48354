//! The search of one *window*: the part of an input that the pattern sees as all of it.
//!
//! The machine goes first, as it is the quickest engine while it throws little away. Those runs are
//! speculative: once they have used up a budget of steps, a DFA takes over, and the machine runs only
//! for what that cannot tell.

use std::ops::Range;

use pegma_compiler::Entry;
use pegma_compiler::grammar::Mode;
use pegma_compiler::prefilter::Anchor;
use pegma_vm::{Effects, is_char_start};

use super::engines::{Scanner, WordMatcher};
use super::line_cursor::LineCursor;
use super::line_filter::{LineFilter, Next};
use super::prefilter::{Hit, Hits};
use super::strategy::Wanted;
use super::{Searcher, Undecided};
use crate::error::LimitError;
use crate::exec::{Job, Purpose, Request, Runner};

/// A window that is longer is no single line of ordinary text.
const LONG_WINDOW: usize = 64 << 10;

enum Method<'a> {
    /// The machine, with the steps that it may throw away. It remembers nothing.
    Speculative(i64),
    Automaton(Box<Scanner<'a>>),
    Machine,
}

pub(super) struct Window<'a> {
    searcher: Searcher<'a>,
    wanted: Wanted,
    /// The input, up to where the search ends.
    text: &'a [u8],
    pub(super) range: Range<usize>,
    hits: Hits<'a>,
    line_filter: LineFilter<'a>,
    /// Whether a match must start where a character does.
    is_text: bool,
    /// It has the first try, unless it has been undecided in this window.
    words: Option<&'a WordMatcher>,
    method: Method<'a>,
    /// Whether the automaton has been undecided in this window.
    is_undecided: bool,
    /// Made when it is first needed.
    runner: Option<Runner<'a>>,
    /// Whether its program moves on by itself, or must be run at each place.
    searches: bool,
}

impl<'a> Window<'a> {
    /// It is empty and at the start, until it is [opened](Self::open).
    #[inline]
    pub(super) fn new(
        searcher: Searcher<'a>,
        wanted: Wanted,
        text: &'a [u8],
        is_str: bool,
    ) -> Self {
        let Searcher { matcher, strategy } = searcher;
        let budget = strategy.budget(wanted).filter(|_| matcher.adapts());
        Self {
            searcher,
            wanted,
            text,
            range: 0..0,
            hits: Hits::new(&strategy.prefilters, matcher.adapts()),
            is_text: is_str || matcher.grammar().mode == Mode::Text,
            line_filter: if budget.is_some() { LineFilter::default() } else { LineFilter::OFF },
            words: None,
            method: budget.map_or(Method::Machine, Method::Speculative),
            is_undecided: false,
            runner: None,
            searches: false,
        }
    }

    #[inline]
    pub(super) fn open(&mut self, range: Range<usize>) {
        self.close();
        let len = range.len();
        (self.range, self.is_undecided, self.searches) = (range, false, false);
        self.words = self.searcher.strategy.words(self.wanted);
        match &mut self.method {
            Method::Speculative(budget) if *budget < 0 => self.use_automaton(),
            // A step takes about as long as a DFA takes for two bytes. The more is wanted, the more
            // passes a DFA would need. A long run may be in vain, so it gets less.
            Method::Speculative(budget) => {
                let bytes = 16 + len.min(LONG_WINDOW + len / 4);
                *budget += (bytes << self.wanted as usize) as i64 / 2;
            }
            Method::Automaton(scanner) => scanner.begin(len),
            Method::Machine => {}
        }
    }

    /// Opens it on the next line that may hold a match from `at` on. Returns whether that is sure to
    /// hold one.
    #[inline]
    pub(super) fn open_line(&mut self, cursor: &mut LineCursor, at: usize) -> Option<bool> {
        loop {
            let from = at.max(cursor.unseen);
            match self.line_filter.next(from) {
                Next::Line(line) => {
                    let range = cursor.take_until(self.text, line.inside, line.terminator_at);
                    if line.is_sure {
                        self.range = range
                    } else {
                        self.open(range)
                    }
                    return Some(line.is_sure);
                }
                Next::NoneBefore(start) => cursor.unseen = start,
                Next::Unknown
                    if from == cursor.unseen
                        && from < self.text.len()
                        && self.line_filter.is_ready(from)
                        && self.hits.is_dense(from) =>
                {
                    self.line_filter.scan(self.searcher, self.wanted, self.text, from, cursor.end);
                }
                Next::Unknown => {
                    let hit = self.hits.next(self.text, cursor.unseen, from)?;
                    self.open(cursor.take(self.text, hit.at)?);
                    return Some(false);
                }
            }
        }
    }

    /// Gives back the scratch memory, and takes its steps from the budget.
    #[inline]
    pub(super) fn close(&mut self) {
        if let (Some(runner), Method::Speculative(budget)) = (&mut self.runner, &mut self.method) {
            *budget = (*budget - runner.scratch().steps() as i64).max(0);
        }
        self.runner = None;
    }

    /// Whether it gains nothing from being opened on one line at a time.
    pub(super) fn is_best_whole(&self) -> bool {
        let needs_no_lead =
            self.searcher.strategy.words(self.wanted).is_some() || !self.hits.has_leads();
        self.searcher.matcher.adapts() && needs_no_lead
    }

    #[cold]
    fn use_automaton(&mut self) {
        self.runner = None;
        let automata = self.searcher.strategy.automata(self.searcher.matcher.grammar());
        self.method = automata.map_or(Method::Machine, |automata| {
            let mut scanner = Box::new(automata.scanner());
            scanner.begin(self.range.len());
            Method::Automaton(scanner)
        });
    }

    /// The machine, which has found the last match if its captures are wanted or it has a `\K`.
    #[inline]
    pub(super) fn last_runner(&mut self) -> Option<&mut Runner<'a>> {
        self.runner.as_mut()
    }

    /// Counts matched bytes that will be read again.
    pub(super) fn give_back(&mut self, len: usize) {
        self.runner.iter_mut().for_each(|runner| runner.scratch().give_back(len));
    }

    /// The leftmost match from `at` on. If only its existence is wanted, its range means nothing.
    #[inline(always)]
    pub(super) fn find(&mut self, at: usize) -> Result<Option<Range<usize>>, LimitError> {
        let Range { start: base, end } = self.range;
        if let Some(words) = self.words.filter(|_| self.wanted != Wanted::Captures && at <= end) {
            match words.find(&self.text[base..end], at - base) {
                Ok(found) => return Ok(found.map(|found| base + found.start..base + found.end)),
                Err(Undecided) => self.words = None,
            }
        }
        self.find_by_candidates(at)
    }

    fn find_by_candidates(&mut self, mut at: usize) -> Result<Option<Range<usize>>, LimitError> {
        let (base, end) = (self.range.start, self.range.end);
        let text = &self.text[base..end];
        while at <= end {
            let (start, is_sure) = match self.candidate(text, at) {
                Candidate::None => break,
                Candidate::NoneBefore(next) => {
                    at = next;
                    continue;
                }
                Candidate::Match(found)
                    if self.wanted != Wanted::Captures && self.may_start(found.start) =>
                {
                    return Ok(Some(found));
                }
                Candidate::Match(Range { start, .. }) | Candidate::At(start) => (start, true),
                Candidate::From(start) => (start, false),
            };
            at = start + 1;
            if !self.may_start(start) {
                continue;
            }
            match self.runner(is_sure).find(start) {
                Ok(Some(found)) => {
                    if self.may_start(found.start) {
                        return Ok(Some(found));
                    }
                    self.give_back(found.len());
                    at = found.start + 1;
                }
                Ok(None) if self.searches => break,
                Ok(None) => {}
                Err(_) if matches!(self.method, Method::Speculative(_)) => {
                    self.searcher.strategy.set_budget(self.wanted, -1);
                    self.use_automaton();
                    at = start;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn may_start(&self, at: usize) -> bool {
        let is_ascii = self.text.get(at).is_none_or(u8::is_ascii);
        is_ascii
            || !self.is_text
            || is_char_start(&self.text[self.range.clone()], at - self.range.start)
    }

    /// What the engines before the machine can tell of the matches from `at` on.
    #[inline(always)]
    fn candidate(&mut self, text: &[u8], at: usize) -> Candidate {
        let base = self.range.start;
        let placed = |found: Range<usize>| base + found.start..base + found.end;
        match self.words.map(|words| words.find(text, at - base)) {
            Some(Ok(found)) => return found.map(placed).map_or(Candidate::None, Candidate::Match),
            Some(Err(Undecided)) => self.words = None,
            None => {}
        }
        if self.searcher.strategy.anchor == Anchor::InputStart && at > base {
            return Candidate::None;
        }
        let Some(hit) = self.hits.next(self.text, base, at).filter(|hit| hit.at <= self.range.end)
        else {
            return Candidate::None;
        };
        let from = at.max(hit.earliest);
        if from > hit.latest || from > self.range.end {
            return Candidate::NoneBefore(from);
        }
        if !self.is_undecided && matches!(self.method, Method::Automaton(_)) {
            match self.scan(text, from, hit) {
                Ok(candidate) => return candidate,
                Err(Undecided) => self.is_undecided = true,
            }
        }
        match self.searcher.strategy.anchor {
            Anchor::InputStart | Anchor::LineStart
                if from == base || text[from - base - 1] == b'\n' =>
            {
                Candidate::At(from)
            }
            Anchor::InputStart | Anchor::LineStart => {
                Candidate::NoneBefore(self.line_end(from, usize::MAX) + 1)
            }
            Anchor::Anywhere if self.hits.finds_starts(at) => Candidate::At(from),
            Anchor::Anywhere => Candidate::From(from),
        }
    }

    /// The end of the line, if that is within `reach` of `at`, or else the end of the window.
    fn line_end(&self, at: usize, reach: usize) -> usize {
        let near = &self.text[at..self.range.end.min(at.saturating_add(reach))];
        memchr::memchr(b'\n', near).map_or(self.range.end, |len| at + len)
    }

    /// Asks the automaton about the matches from `from` on, the first of which may have `hit`.
    #[inline(never)]
    fn scan(&mut self, text: &[u8], from: usize, hit: Hit) -> Result<Candidate, Undecided> {
        let Range { start: base, end } = self.range;
        // So the prefilter gets its turn again after a false hit.
        let is_within_a_line = text.len() > LONG_WINDOW
            && hit.at > from
            && !self.searcher.strategy.alphabet.contains(b'\n');
        // A long line must not be read to its end for each of its matches.
        let end = if is_within_a_line && hit.at < end { self.line_end(hit.at, 512) } else { end };
        let Method::Automaton(scanner) = &mut self.method else { return Err(Undecided) };
        if self.wanted == Wanted::Existence && !is_within_a_line {
            return match scanner.is_match(text, from - base)? {
                false => Ok(Candidate::None),
                true if scanner.is_exact()
                    && (self.searcher.strategy.keeps_characters || !self.is_text) =>
                {
                    Ok(Candidate::Match(base..base))
                }
                true => Err(Undecided),
            };
        }
        Ok(match scanner.find(text, from - base..end - base)? {
            None => Candidate::NoneBefore(end + 1),
            Some(found) if scanner.is_exact() => {
                Candidate::Match(base + found.start..base + found.end)
            }
            Some(found) if self.searcher.strategy.anchor == Anchor::Anywhere => {
                Candidate::From(base + found.start)
            }
            Some(found) => Candidate::At(base + found.start),
        })
    }

    /// The machine. Once it searches by itself it goes on so, and keeps what it has remembered.
    #[inline(always)]
    fn runner(&mut self, is_start_sure: bool) -> &mut Runner<'a> {
        let Searcher { matcher, strategy } = self.searcher;
        // A match with an error is none, which a program that searches cannot know.
        if !is_start_sure && !self.searches && !matcher.programs.analysis().may(Effects::STOPS) {
            self.close();
            self.searches = true;
        }
        if self.runner.is_none() {
            let entry = if self.searches { Entry::Search } else { strategy.entry };
            let request = Request::new(Job::new(self.wanted.goal(), entry), self.text);
            let request = request.span(self.range.clone());
            // With a constant purpose, each call keeps only its own part of the set-up.
            self.runner = Some(match self.method {
                Method::Speculative(budget) => {
                    Runner::new(matcher, request.purpose(Purpose::Speculate(budget)))
                }
                _ => Runner::new(matcher, request.purpose(Purpose::Search)),
            });
        }
        self.runner.as_mut().expect("it has just been made")
    }
}

impl Drop for Window<'_> {
    #[inline]
    fn drop(&mut self) {
        self.close();
        if let Method::Speculative(budget @ 0..) = self.method {
            self.searcher.strategy.set_budget(self.wanted, budget);
        }
    }
}

/// What is known of the next match.
enum Candidate {
    None,
    NoneBefore(usize),
    /// There is none before this, and it is worth trying here alone.
    At(usize),
    /// There is none before this.
    From(usize),
    Match(Range<usize>),
}
