//! Patterns that are only a list of words, for which the machine need not run.

use std::ops::Range;

use aho_corasick::automaton::Automaton;
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Input, MatchKind, dfa::DFA, packed};
use memchr::memmem::{self, Finder};
use pegma_compiler::grammar::{MatchBoundary, Mode};
use pegma_compiler::prefilter::{self, Hir, Regular};
use pegma_vm::{CharSet, decode, decode_before};
use regex_automata::util::look::LookMatcher;

use super::word_heads::WordHeads;
use crate::search::Undecided;
use crate::search::line_cursor::LineEnd;

/// Up to this many bytes of words, a DFA is quick to build and stays in the cache.
const DFA_WORD_BYTES: usize = 16 << 10;
/// A search by fingerprints slows down with more words than this.
const FEW_WORDS: usize = 48;
/// What ignoring case adds to the ASCII letters, and how many times as long as one that can be.
const WIDE_CASES: [&str; 2] = ["\u{212A}", "\u{17F}"];
const WIDEST_CASE: usize = 3;

/// A search for the leftmost word of a list, and there for the longest.
pub(crate) enum WordSearch {
    Byte(u8),
    One(Box<Finder<'static>>),
    Few(packed::Searcher),
    Hundreds(Box<DFA>),
    Thousands(Box<NFA>),
    ByHeads(Box<WordHeads>),
}

impl WordSearch {
    pub(crate) fn new(words: &[Vec<u8>], ignores_case: bool) -> Option<Self> {
        if let ([word], false) = (words, ignores_case) {
            return Some(match word[..] {
                [byte] => Self::Byte(byte),
                _ => Self::One(Finder::new(word).into_owned().into()),
            });
        }
        let few = || {
            packed::Config::new()
                .match_kind(packed::MatchKind::LeftmostLongest)
                .builder()
                .extend(words)
                .build()
        };
        if let Some(searcher) = (words.len() <= FEW_WORDS && !ignores_case).then(few).flatten() {
            return Some(Self::Few(searcher));
        }
        let kind = MatchKind::LeftmostLongest;
        if words.iter().map(Vec::len).sum::<usize>() <= DFA_WORD_BYTES {
            let dfa =
                DFA::builder().match_kind(kind).ascii_case_insensitive(ignores_case).build(words);
            return Some(Self::Hundreds(dfa.ok()?.into()));
        }
        if let Some(heads) = (!ignores_case).then(|| WordHeads::new(words)).flatten() {
            return Some(Self::ByHeads(heads.into()));
        }
        let nfa = NFA::builder()
            .match_kind(kind)
            .ascii_case_insensitive(ignores_case)
            .dense_depth(3)
            .build(words);
        Some(Self::Thousands(nfa.ok()?.into()))
    }

    /// Where it starts, and its place in the list.
    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8]) -> Option<(usize, usize)> {
        // Where matches are dense, a call would cost more than the search.
        if let Self::Byte(byte) = self
            && let Some(start) = text.iter().take(4).position(|next| next == byte)
        {
            return Some((start, 0));
        }
        let found = match self {
            Self::Byte(byte) => return memchr::memchr(*byte, text).map(|start| (start, 0)),
            Self::One(finder) => return finder.find(text).map(|start| (start, 0)),
            Self::ByHeads(heads) => return heads.find(text),
            Self::Few(searcher) => searcher.find(text),
            Self::Hundreds(dfa) => dfa.try_find(&Input::new(text)).expect("it is unanchored"),
            Self::Thousands(nfa) => nfa.try_find(&Input::new(text)).expect("it is unanchored"),
        };
        found.map(|found| (found.start(), found.pattern().as_usize()))
    }
}

#[derive(Clone, Copy)]
struct Word {
    len: u32,
    /// Its place in the pattern. Where several words fit, the lowest wins.
    rank: u32,
    /// The longest other word that it begins with.
    prefix: Option<u32>,
}

pub(in crate::search) struct WordMatcher {
    search: WordSearch,
    /// In the order of the search's list.
    words: Vec<Word>,
    boundary: MatchBoundary,
    mode: Mode,
    /// Whether a word has an LF, a CR or a NUL.
    holds_line_end: bool,
    /// Whether what the search finds is always the match.
    is_plain: bool,
    /// If the pattern may take [`WIDE_CASES`], which the search does not: the longest match.
    wide_reach: Option<usize>,
}

impl WordMatcher {
    /// For `hir` between the boundary of `regular`, if it is a list of words.
    pub(in crate::search) fn new(hir: &Hir, regular: &Regular, mode: Mode) -> Option<Self> {
        let prefilter::Words { list, ignores_case } = prefilter::words(hir)?;
        // A few words in every case are found sooner by a prefilter.
        if ignores_case && list.len() <= FEW_WORDS / 4 {
            return None;
        }
        let mut ranked: Vec<_> = list.into_iter().zip(0..).collect();
        ranked.sort_unstable();
        ranked.dedup_by(|later, earlier| later.0 == earlier.0);
        let mut words = Vec::<Word>::with_capacity(ranked.len());
        for (index, (text, rank)) in ranked.iter().enumerate() {
            // In sorted order, each prefix of a word is the word before it, or a prefix of that.
            let before = (index as u32).checked_sub(1);
            let prefix = std::iter::successors(before, |&other| words[other as usize].prefix)
                .find(|&other| text.starts_with(&ranked[other as usize].0));
            words.push(Word { len: text.len() as u32, rank: *rank, prefix });
        }
        let list: Vec<_> = ranked.into_iter().map(|(text, _)| text).collect();
        let longest = list.iter().map(Vec::len).max().filter(|_| ignores_case);
        let wide_reach = longest.map(|len| len * WIDEST_CASE);
        let holds_line_end = list.iter().flatten().any(|byte| b"\n\r\0".contains(byte));
        let is_plain = regular.boundary == MatchBoundary::None
            && !ignores_case
            && words.iter().all(|word| word.prefix.is_none());
        let search = WordSearch::new(&list, ignores_case)?;
        Some(Self {
            search,
            words,
            boundary: regular.boundary,
            mode,
            holds_line_end,
            is_plain,
            wide_reach,
        })
    }

    /// Whether it takes too long to build a second one that is only a little better.
    pub(in crate::search) fn is_costly(&self) -> bool {
        matches!(
            self.search,
            WordSearch::Hundreds(_) | WordSearch::Thousands(_) | WordSearch::ByHeads(_)
        )
    }

    /// Whether it finds the same in a whole text as in each line alone.
    pub(in crate::search) fn suits_lines(&self, end: LineEnd) -> bool {
        let ends_words = matches!(end.terminator, b'\n' | 0);
        let is_edge = end.takes_cr() || ends_words && self.boundary != MatchBoundary::Line;
        is_edge && !self.holds_line_end
    }

    /// The leftmost match in `text` that starts at `from` or later.
    #[inline(always)]
    pub(in crate::search) fn find(
        &self,
        text: &[u8],
        from: usize,
    ) -> Result<Option<Range<usize>>, Undecided> {
        if !self.is_plain {
            return self.find_and_check(text, from);
        }
        Ok(self
            .search
            .find(&text[from..])
            .map(|(skipped, word)| from + skipped..from + skipped + self.words[word].len as usize))
    }

    fn find_and_check(&self, text: &[u8], from: usize) -> Result<Option<Range<usize>>, Undecided> {
        let mut at = from;
        let found = loop {
            let Some((skipped, longest)) = self.search.find(&text[at..]) else { break None };
            let start = at + skipped;
            if let Some(end) = self.best_end(text, start, self.words[longest])? {
                break Some(start..end);
            }
            at = start + 1;
        };
        if let Some(reach) = self.wide_reach {
            let end =
                found.as_ref().map_or(text.len(), |found| text.len().min(found.start + reach));
            let read = &text[from..end];
            if !read.is_ascii()
                && WIDE_CASES.iter().any(|wide| memmem::find(read, wide.as_bytes()).is_some())
            {
                return Err(Undecided);
            }
        }
        Ok(found)
    }

    /// The end of the match at `start`, where `longest` and its prefixes are the words that stand.
    #[inline]
    fn best_end(
        &self,
        text: &[u8],
        start: usize,
        longest: Word,
    ) -> Result<Option<usize>, Undecided> {
        if !self.may_start(text, start)? {
            return Ok(None);
        }
        let mut best: Option<Word> = None;
        let shorter = |word: &Word| word.prefix.map(|index| self.words[index as usize]);
        for word in std::iter::successors(Some(longest), shorter) {
            if best.is_none_or(|best| word.rank < best.rank)
                && self.may_end(text, start + word.len as usize)?
            {
                best = Some(word);
            }
        }
        Ok(best.map(|word| start + word.len as usize))
    }

    #[inline]
    fn may_start(&self, text: &[u8], at: usize) -> Result<bool, Undecided> {
        match (self.boundary, text[..at].last()) {
            (MatchBoundary::None, _) | (_, None) => Ok(true),
            (MatchBoundary::Name, Some(b'$')) => Ok(false),
            (MatchBoundary::Line, Some(&byte)) => Ok(byte == b'\n'),
            (_, Some(&byte)) if byte.is_ascii() || self.mode == Mode::Bytes => Ok(!is_word(byte)),
            _ if decode_before(&text[..at]) == Some(CharSet::INVALID) => Err(Undecided),
            _ => LookMatcher::new().is_word_start_half_unicode(text, at).map_err(|_| Undecided),
        }
    }

    #[inline]
    fn may_end(&self, text: &[u8], at: usize) -> Result<bool, Undecided> {
        match (self.boundary, &text[at..]) {
            (MatchBoundary::None, _) | (_, []) | (MatchBoundary::Line, [b'\r', b'\n', ..]) => {
                Ok(true)
            }
            (MatchBoundary::Line, [b'\n', ..]) if !text[..at].ends_with(b"\r") => Ok(true),
            // Dialects differ on where a CR ends a line.
            (MatchBoundary::Line, [b'\r' | b'\n', ..]) => Err(Undecided),
            (MatchBoundary::Line, _) | (MatchBoundary::Name, [b'$', ..]) => Ok(false),
            (_, &[byte, ..]) if byte.is_ascii() || self.mode == Mode::Bytes => Ok(!is_word(byte)),
            (_, rest) if decode(rest) == Some((CharSet::INVALID, 1)) => Err(Undecided),
            _ => LookMatcher::new().is_word_end_half_unicode(text, at).map_err(|_| Undecided),
        }
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
