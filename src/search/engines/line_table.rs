//! A DFA that reads many lines without stopping, and tells which have a match.
//!
//! Each step of a DFA waits for the load of the last one. Lines do not depend on each other, so this
//! one walks several stretches of a text at once. Its table is filled on demand from a lazy DFA
//! that sees each line alone, and a line end leads back to the start.

use std::collections::HashMap;
use std::ops::Range;

use memchr::memchr;
use regex_automata::Input;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};

use crate::search::line_cursor::LineEnd;
use crate::search::{FoundLine, Undecided};

const LANES: usize = 4;
/// Each takes 1 KiB.
const MOST_ROWS: usize = 8 << 10;

/// The offset of a row in the table, or else one of the constants that have [`STOP`].
type Transition = u32;
const START: Transition = 0;
const STOP: Transition = 1 << 31;
const UNKNOWN: Transition = STOP;
const MATCH: Transition = STOP + 1;
const NO_MATCH: Transition = STOP + 2;
const UNDECIDED: Transition = STOP + 3;

/// A state of the lazy DFA, and whether a CR follows that it has not been given. That CR is no part
/// of the line if an LF comes next.
type State = (LazyStateID, bool);

pub(super) struct LineTable {
    line_end: LineEnd,
    cache: Cache,
    /// A row of 256 for each state.
    entries: Vec<Transition>,
    states: Vec<State>,
    rows: HashMap<State, Transition>,
    /// Whether it has run out of room, and is of no more use.
    is_full: bool,
    lanes: [Vec<FoundLine>; LANES],
}

/// A walk over whole lines.
struct Lane {
    rest: Range<usize>,
    row: Transition,
    found: Vec<FoundLine>,
}

impl LineTable {
    pub(super) fn new(dfa: &DFA, line_end: LineEnd) -> Self {
        let mut cache = dfa.create_cache();
        let start = dfa.start_state_forward(&mut cache, &Input::new("")).ok();
        let (entries, states, rows, lanes) = Default::default();
        let mut table = Self { line_end, cache, entries, states, rows, is_full: false, lanes };
        table.is_full = start
            .filter(|start| !start.is_tagged())
            .and_then(|start| table.row((start, false)))
            .is_none();
        table
    }

    pub(super) fn line_end(&self) -> LineEnd {
        self.line_end
    }

    /// Appends the lines of `block` that have a match or may have one. It must be whole lines, each
    /// with its terminator.
    pub(super) fn scan(
        &mut self,
        dfa: &DFA,
        text: &[u8],
        block: Range<usize>,
        found: &mut Vec<FoundLine>,
    ) -> Result<(), Undecided> {
        if self.is_full {
            return Err(Undecided);
        }
        let mut start = block.start;
        let mut lanes: [Lane; LANES] = std::array::from_fn(|index| {
            let share = (block.start + block.len() * (index + 1) / LANES).max(start);
            let end = memchr(self.line_end.terminator, &text[share..block.end])
                .map_or(block.end, |len| share + len + 1);
            let found = std::mem::take(&mut self.lanes[index]);
            Lane { rest: std::mem::replace(&mut start, end)..end, row: START, found }
        });
        self.walk(dfa, text, &mut lanes)?;
        for (index, lane) in lanes.into_iter().enumerate() {
            let mut alone = [lane];
            self.walk(dfa, text, &mut alone)?;
            let [mut lane] = alone;
            found.append(&mut lane.found);
            self.lanes[index] = lane.found;
        }
        Ok(())
    }

    /// Goes on until one of the lanes ends.
    fn walk<const N: usize>(
        &mut self,
        dfa: &DFA,
        text: &[u8],
        lanes: &mut [Lane; N],
    ) -> Result<(), Undecided> {
        while let Some(len @ 1..) = lanes.iter().map(|lane| lane.rest.len()).min() {
            let texts = lanes.each_ref().map(|lane| &text[lane.rest.start..][..len]);
            let (passed, rows) = run(&self.entries, texts, lanes.each_ref().map(|lane| lane.row));
            for (lane, row) in lanes.iter_mut().zip(rows) {
                (lane.rest.start, lane.row) = (lane.rest.start + passed, row);
                if passed < len {
                    self.step(dfa, text, lane)?;
                }
            }
        }
        Ok(())
    }

    /// Takes one byte, and the rest of its line if that is then decided.
    #[inline(always)]
    fn step(&mut self, dfa: &DFA, text: &[u8], lane: &mut Lane) -> Result<(), Undecided> {
        let at = lane.rest.start;
        let entry = match self.entries[lane.row as usize + usize::from(text[at])] {
            UNKNOWN => self.fill(dfa, lane.row, text[at])?,
            known => known,
        };
        if entry & STOP == 0 {
            (lane.rest.start, lane.row) = (at + 1, entry);
            return Ok(());
        }
        let end = at
            + memchr(self.line_end.terminator, &text[at..]).expect("each line has its terminator");
        if entry != NO_MATCH {
            lane.found.push(FoundLine { inside: at, terminator_at: end, is_sure: entry == MATCH });
        }
        (lane.rest.start, lane.row) = (end + 1, START);
        Ok(())
    }

    #[cold]
    fn fill(&mut self, dfa: &DFA, row: Transition, byte: u8) -> Result<Transition, Undecided> {
        let entry = self.derive(dfa, self.states[row as usize / 256], byte);
        // Clearing the cache makes its states mean nothing.
        self.is_full = entry.is_none() || self.cache.clear_count() > 0;
        let entry = entry.filter(|_| !self.is_full).ok_or(Undecided)?;
        self.entries[row as usize + usize::from(byte)] = entry;
        Ok(entry)
    }

    fn derive(&mut self, dfa: &DFA, (mut state, holds_cr): State, byte: u8) -> Option<Transition> {
        if holds_cr && byte != b'\n' {
            state = dfa.next_state(&mut self.cache, state, b'\r').ok()?;
            if state.is_tagged() {
                return Some(verdict(state));
            }
        }
        if byte == self.line_end.terminator {
            let last = dfa.next_eoi_state(&mut self.cache, state).ok()?;
            return Some(if last.is_match() { MATCH } else { START });
        } else if byte == b'\r' && self.line_end.takes_cr() {
            return self.row((state, true));
        }
        let next = dfa.next_state(&mut self.cache, state, byte).ok()?;
        if next.is_tagged() { Some(verdict(next)) } else { self.row((next, false)) }
    }

    fn row(&mut self, state: State) -> Option<Transition> {
        let row = self.rows.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.entries.extend([UNKNOWN; 256]);
            (self.entries.len() - 256) as Transition
        });
        (self.states.len() <= MOST_ROWS).then_some(*row)
    }
}

fn verdict(state: LazyStateID) -> Transition {
    match () {
        _ if state.is_match() => MATCH,
        _ if state.is_dead() => NO_MATCH,
        _ => UNDECIDED,
    }
}

/// Steps through `texts`, which have one length, until some entry says to stop. Gives how many bytes
/// of each were taken, and the rows after them.
#[inline(never)]
fn run<const N: usize>(
    entries: &[Transition],
    texts: [&[u8]; N],
    mut rows: [Transition; N],
) -> (usize, [Transition; N]) {
    let len = texts[0].len();
    let texts = texts.map(|text| &text[..len]);
    for at in 0..len {
        let next: [Transition; N] =
            std::array::from_fn(|lane| entries[rows[lane] as usize + usize::from(texts[lane][at])]);
        if next.iter().fold(0, |all, entry| all | entry) & STOP != 0 {
            return (at, rows);
        }
        rows = next;
    }
    (len, rows)
}
