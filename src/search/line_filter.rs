//! Finds the lines that may hold a match with a DFA, where no prefilter passes over much.

use super::engines::LineScanner;
use super::line_cursor::LineEnd;
use super::strategy::Wanted;
use super::{FoundLine, Searcher, Undecided};

/// How much is scanned at once. A search that wants only one line wastes no more.
const BLOCK_BYTES: usize = 32 << 10;
/// The least text that repays building the DFA, and the least that repays borrowing it.
const BUILD_BYTES: usize = 16 << 10;
const BORROW_BYTES: usize = 256;

#[derive(Default)]
pub(super) struct LineFilter<'a> {
    scanner: Option<Box<LineScanner<'a>>>,
    /// Those of the last block that have not been taken, the last first.
    found: Vec<FoundLine>,
    scanned_until: usize,
    /// It rests until this offset, and for eight times as long each time that it passes most lines.
    paused_until: usize,
    pause: usize,
}

/// What a [`LineFilter`] knows of the lines from some offset on.
pub(super) enum Next {
    Line(FoundLine),
    /// None that starts before this has a match.
    NoneBefore(usize),
    Unknown,
}

impl<'a> LineFilter<'a> {
    pub(super) const OFF: Self = Self {
        scanner: None,
        found: Vec::new(),
        scanned_until: 0,
        paused_until: usize::MAX,
        pause: 0,
    };

    /// Whether it would [scan](Self::scan) from `from`.
    #[inline]
    pub(super) fn is_ready(&self, from: usize) -> bool {
        from >= self.paused_until
    }

    /// The first line that does not end before `from`.
    #[inline]
    pub(super) fn next(&mut self, from: usize) -> Next {
        if from >= self.scanned_until {
            return Next::Unknown;
        }
        let line = std::iter::from_fn(|| self.found.pop()).find(|line| line.terminator_at >= from);
        line.map_or(Next::NoneBefore(self.scanned_until), Next::Line)
    }

    /// Looks at some lines from the one that starts at `from`, or else pauses.
    #[inline(never)]
    pub(super) fn scan(
        &mut self,
        Searcher { matcher, strategy }: Searcher<'a>,
        wanted: Wanted,
        text: &[u8],
        from: usize,
        line_end: LineEnd,
    ) {
        let block = &text[from..text.len().min(from + BLOCK_BYTES)];
        let Some(end) = memchr::memrchr(line_end.terminator, block).map(|len| from + len + 1)
        else {
            self.paused_until = from + block.len() + 1;
            return;
        };
        let least = if strategy.has_built_automata() { BORROW_BYTES } else { BUILD_BYTES };
        if self.scanner.is_none() && (block.len() >= least || strategy.is_eager) {
            let automata = strategy.automata(matcher.grammar());
            self.scanner =
                automata.and_then(|automata| automata.line_scanner(line_end)).map(Box::new);
        }
        self.found.clear();
        let scanned = self.scanner.as_mut().ok_or(Undecided);
        let Ok(is_exact) =
            scanned.and_then(|scanner| scanner.scan(text, from..end, &mut self.found))
        else {
            *self = Self::OFF;
            return;
        };
        if !(is_exact && strategy.keeps_characters && wanted == Wanted::Existence) {
            self.found.iter_mut().for_each(|line| line.is_sure = false);
        }
        self.found.reverse();
        self.scanned_until = end;
        let unsure = self.found.iter().filter(|line| !line.is_sure).count();
        if unsure > 0
            && unsure * 2 > memchr::memchr_iter(line_end.terminator, &text[from..end]).count()
        {
            self.pause = (self.pause + end - from) * 8;
            self.paused_until = end + self.pause;
        }
    }
}
