//! Prefilters: quick searches for what every match must contain. A *hit* is a place where that is.
//! A prefilter may report too many, never too few.

mod choice;
mod fixed_offsets;
mod runs;

use memchr::memmem::Finder;
use pegma_compiler::prefilter::{Filter, Lead, Needle};
use pegma_vm::{ByteSet, Spanner};

use super::engines::WordSearch;
pub(super) use choice::{Hits, Prefilters};
use fixed_offsets::FixedOffsets;
use runs::Runs;

/// With more ASCII bytes than this in a lead, looking back over it byte by byte would gain little.
const NARROW_LEAD: usize = 100;

enum Search {
    Word(Box<Finder<'static>>),
    Words(WordSearch),
    FixedOffsets(Box<FixedOffsets>),
    Run(Box<Runs>),
}

/// How to find where the lead before a hit can begin.
enum Lookback {
    None,
    ToLineStart,
    Over(Box<Spanner>),
}

struct Prefilter {
    search: Search,
    lead: Lead,
    lookback: Lookback,
}

/// The first hit from some place on, as the places where the match that has it may start.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    /// The needle. It is on the line of that match, if lines are matched alone.
    pub(super) at: usize,
    /// No match starts between that place and this.
    pub(super) earliest: usize,
    /// A match that starts after this has a later hit.
    pub(super) latest: usize,
}

impl Prefilter {
    fn new(Filter { needle, lead }: &Filter) -> Option<Self> {
        let search = match needle {
            Needle::Words(words) if words.len() == 1 => {
                Search::Word(Finder::new(&words[0]).into_owned().into())
            }
            Needle::Words(words) => Search::Words(WordSearch::new(words, false)?),
            Needle::FixedOffsets(offsets) => {
                Search::FixedOffsets(FixedOffsets::new(*offsets).into())
            }
            Needle::Run(bytes, len) => Search::Run(Runs::new(*bytes, *len).into()),
        };
        let lookback = match (lead.bytes & ByteSet::ASCII).len() {
            _ if lead.min == lead.max => Lookback::None,
            ..=NARROW_LEAD => Lookback::Over(Spanner::new(lead.bytes).into()),
            _ if lead.bytes.contains(b'\n') => Lookback::None,
            _ => Lookback::ToLineStart,
        };
        Some(Self { search, lead: *lead, lookback })
    }

    /// Whether each hit gives one place for a match to start.
    fn finds_starts(&self) -> bool {
        self.lead.min == self.lead.max && !matches!(self.search, Search::Run(_))
    }

    #[inline(always)]
    fn find(&self, text: &[u8], from: usize) -> Option<Hit> {
        let first = from.checked_add(self.lead.min)?;
        let rest = text.get(first..)?;
        let at = first
            + match &self.search {
                Search::Word(finder) => finder.find(rest),
                Search::Words(words) => words.find(rest).map(|(start, _)| start),
                Search::FixedOffsets(filter) => filter.find(rest),
                Search::Run(runs) => runs.find(rest),
            }?;
        let floor = from.max(at.saturating_sub(self.lead.max));
        let stop = match &self.lookback {
            Lookback::None => None,
            Lookback::ToLineStart => memchr::memrchr(b'\n', &text[floor..at]),
            Lookback::Over(bytes) => {
                text[floor..at].iter().rposition(|&byte| !bytes.contains(byte))
            }
        };
        let earliest = stop.map_or(floor, |len| floor + len + 1);
        Some(Hit { at, earliest, latest: at - self.lead.min })
    }
}
