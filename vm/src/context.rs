//! What back-references and the text stack remember.

use std::ops::Range;

use crate::scratch::{Exhausted, reserve};

/// All that backtracking must restore of a [`Context`].
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Snapshot {
    /// How many bindings are live.
    pub(crate) bindings: u32,
    /// One more than the index of the top text; 0 for an empty stack.
    pub(crate) top_text: u32,
}

#[derive(Clone, Copy)]
struct Cell {
    start: usize,
    end: usize,
    /// A binding's name, or a text's `top_text` from before it was pushed.
    link: u32,
}

#[derive(Default)]
pub(crate) struct Context {
    pub(crate) now: Snapshot,
    bindings: Vec<Cell>,
    /// Never truncated during a run, so that any earlier stack can be brought back.
    texts: Vec<Cell>,
    /// The most bytes that either list may take.
    pub(crate) limit: usize,
}

impl Context {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.now = Snapshot::default();
        self.texts.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.bindings.capacity() + self.texts.capacity()) * size_of::<Cell>()
    }

    /// Returns the new length.
    #[inline]
    fn append(
        cells: &mut Vec<Cell>,
        text: Range<usize>,
        link: u32,
        limit: usize,
    ) -> Result<u32, Exhausted> {
        if cells.len() == cells.capacity() {
            reserve(
                cells,
                1,
                (limit / size_of::<Cell>()).min(u32::MAX as usize),
                Exhausted::Stack,
            )?;
        }
        cells.push(Cell { start: text.start, end: text.end, link });
        Ok(cells.len() as u32)
    }

    #[inline]
    pub(crate) fn bind(&mut self, name: u32, text: Range<usize>) -> Result<(), Exhausted> {
        self.bindings.truncate(self.now.bindings as usize);
        self.now.bindings = Self::append(&mut self.bindings, text, name, self.limit)?;
        Ok(())
    }

    pub(crate) fn push(&mut self, text: Range<usize>) -> Result<(), Exhausted> {
        self.now.top_text = Self::append(&mut self.texts, text, self.now.top_text, self.limit)?;
        Ok(())
    }

    fn top(&self) -> Option<Cell> {
        self.texts.get((self.now.top_text as usize).checked_sub(1)?).copied()
    }

    /// Removes the top text, if there is one.
    pub(crate) fn drop_top(&mut self) -> bool {
        self.top().map(|cell| self.now.top_text = cell.link).is_some()
    }

    /// Where the top text ends, if it stands at `at`.
    pub(crate) fn peek(&self, input: &[u8], at: usize, fuel: &mut i64) -> Option<usize> {
        Self::repeat(self.top()?, input, at, fuel)
    }

    /// The texts, newest first.
    fn stack(&self) -> impl Iterator<Item = Cell> {
        let below = |cell: &Cell| self.texts.get((cell.link as usize).checked_sub(1)?).copied();
        std::iter::successors(self.top(), below)
    }

    /// Where all the texts end, if they stand at `at`, newest first.
    pub(crate) fn peek_all(&self, input: &[u8], at: usize, fuel: &mut i64) -> Option<usize> {
        self.stack().try_fold(at, |at, cell| {
            *fuel -= 1;
            Self::repeat(cell, input, at, fuel)
        })
    }

    /// Where a range of the texts ends, if they stand at `at`, oldest first. A negative bound
    /// counts from the top, and `i32::MAX` is the top.
    pub(crate) fn slice(
        &self,
        bounds: [i32; 2],
        input: &[u8],
        at: usize,
        fuel: &mut i64,
    ) -> Option<usize> {
        let mut cells: Vec<_> = self.stack().collect();
        cells.reverse();
        *fuel -= cells.len() as i64;
        let [first, bound] = bounds.map(|bound| match bound {
            i32::MAX => Some(cells.len()),
            ..0 => cells.len().checked_sub(bound.unsigned_abs() as usize),
            _ => Some(bound as usize).filter(|&bound| bound <= cells.len()),
        });
        let range = cells.get(first?..bound?).unwrap_or_default();
        range.iter().try_fold(at, |at, &cell| Self::repeat(cell, input, at, fuel))
    }

    /// Where the newest text called `name` ends, if it stands at `at`.
    #[inline]
    pub(crate) fn same(&self, name: u32, input: &[u8], at: usize, fuel: &mut i64) -> Option<usize> {
        let mut live = self.bindings.get(..self.now.bindings as usize)?.iter().rev();
        let cell = live.find(|cell| {
            *fuel -= i64::from(cell.link != name);
            cell.link == name
        })?;
        Self::repeat(*cell, input, at, fuel)
    }

    /// A comparison is charged for, since no backtrack gives back what a failed one read.
    #[inline]
    fn repeat(cell: Cell, input: &[u8], at: usize, fuel: &mut i64) -> Option<usize> {
        let text = input.get(cell.start..cell.end)?;
        let ahead = input.get(at..at + text.len())?;
        let mut blocks = text.chunks(64).zip(ahead.chunks(64));
        blocks
            .all(|(a, b)| {
                *fuel -= a.len() as i64 / 16;
                a == b
            })
            .then_some(at + text.len())
    }
}
