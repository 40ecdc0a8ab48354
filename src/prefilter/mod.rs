//! Prefilters: quick searches for what every match must contain. A *hit* is a place where that is.
//! A prefilter may report too many, never too few.

mod fixed_offsets;
mod runs;

use aho_corasick::{AhoCorasick, MatchKind, packed};
use memchr::memmem::Finder;
use pegma_compiler::prefilter::Filter;
use pegma_vm::ByteSet;

use fixed_offsets::FixedOffsets;
use runs::Runs;

/// With more ASCII bytes than this before a hit, looking back from it would pass over little.
const NARROW_LEAD: usize = 100;

/// How far before its hit a match can start.
enum Lead {
    /// A match starts only at a hit.
    None,
    Over(ByteSet),
    Any,
}

enum Scanner {
    Word(Finder<'static>),
    FewWords(packed::Searcher),
    ManyWords(AhoCorasick),
    FixedOffsets(Box<FixedOffsets>),
    Run(Runs),
}

pub(crate) struct Prefilter {
    scanner: Scanner,
    lead: Lead,
}

/// The first hit from some place on.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) at: usize,
    /// No match starts between that place and this.
    pub(crate) earliest: usize,
}

impl Scanner {
    fn of_words(words: &[Vec<u8>]) -> Option<Self> {
        if let [word] = words {
            return Some(Self::Word(Finder::new(word).into_owned()));
        }
        packed::Config::new().builder().extend(words).build().map(Self::FewWords).or_else(|| {
            let automaton =
                AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(words);
            automaton.ok().map(Self::ManyWords)
        })
    }

    #[inline]
    fn find(&self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Word(finder) => finder.find(text),
            Self::FewWords(searcher) => searcher.find(text).map(|found| found.start()),
            Self::ManyWords(automaton) => automaton.find(text).map(|found| found.start()),
            Self::FixedOffsets(filter) => filter.find(text),
            Self::Run(runs) => runs.find(text),
        }
    }
}

impl Prefilter {
    pub(crate) fn new(filter: Filter) -> Option<Self> {
        let (scanner, lead) = match filter {
            Filter::Prefix(words) => (Scanner::of_words(&words)?, Lead::None),
            Filter::FixedOffsets(offsets) => {
                (Scanner::FixedOffsets(FixedOffsets::new(offsets).into()), Lead::None)
            }
            Filter::Inner(words, before) => {
                let is_narrow = (before & ByteSet::ASCII).len() <= NARROW_LEAD;
                (Scanner::of_words(&words)?, if is_narrow { Lead::Over(before) } else { Lead::Any })
            }
            Filter::Run(bytes, len) => {
                (Scanner::Run(Runs::new(bytes, len)), Lead::Over(ByteSet::EMPTY))
            }
        };
        Some(Self { scanner, lead })
    }

    /// Whether it is best to try the pattern at each hit, and not to search on from there.
    pub(crate) fn finds_starts(&self) -> bool {
        matches!(self.lead, Lead::None)
    }

    #[inline]
    pub(crate) fn find(&self, text: &[u8], from: usize) -> Option<Hit> {
        let at = from + self.scanner.find(text.get(from..)?)?;
        let earliest = match &self.lead {
            Lead::None => at,
            Lead::Over(bytes) => {
                let passed = text[from..at].iter().rposition(|&byte| !bytes.contains(byte));
                passed.map_or(from, |len| from + len + 1)
            }
            Lead::Any => from,
        };
        Some(Hit { at, earliest })
    }
}
