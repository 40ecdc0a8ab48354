//! What back-references and the text stack remember.
//!
//! Each is a linked list that is never changed in place, so that a backtrack entry saves both in
//! one word. The cells that no entry reaches any more are collected when the table is full.
//!
//! To be part of a remembered result, a list is *shared*: copied to a second table in which equal
//! lists are one, and which is never collected. `log-context` shares a list too, so that it logs one
//! record however deep the list is. A later run *inherits* that table, and reads it in place.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memory::reserve;
use super::record::LogRecord;
use crate::isa::liveness::Reads;
use crate::isa::{Binding, Text};
use crate::{Exhausted, Numeral};

/// A list: the index of its first cell, with the top bit set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
struct List(u32);

impl List {
    const TAG: u32 = 1 << 31;
    /// The indexes from this on are those of shared cells.
    const SHARED: usize = 1 << 30;
    /// And from this on, of inherited ones.
    const INHERITED: usize = 3 << 29;
    /// Its index is beyond every table.
    const EMPTY: Self = Self(u32::MAX);

    fn at(index: usize) -> Self {
        Self(index as u32 | Self::TAG)
    }

    fn index(self) -> usize {
        (self.0 & !Self::TAG) as usize
    }

    /// This shared list, as a run that inherits it knows it.
    fn inherited(self) -> Self {
        let is_shared = (Self::SHARED..Self::INHERITED).contains(&self.index());
        if is_shared {
            Self::at(self.index() - Self::SHARED + Self::INHERITED)
        } else {
            Self::EMPTY
        }
    }
}

impl Default for List {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// All that backtracking must restore of a [`Context`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Snapshot {
    /// The newest text of each name.
    bindings: List,
    /// Newest first.
    texts: List,
}

impl Snapshot {
    pub(crate) fn word(self) -> u64 {
        u64::from(self.bindings.0) | u64::from(self.texts.0) << 32
    }

    /// This, with the `parts` of `other`.
    #[inline]
    pub(crate) fn with(self, parts: Reads, other: Self) -> Self {
        Self {
            bindings: if parts.names { other.bindings } else { self.bindings },
            texts: if parts.texts { other.texts } else { self.texts },
        }
    }

    /// Whether its names differ from those of `other`. Both are shared.
    pub(crate) fn renames(self, other: Self) -> bool {
        self.bindings != other.bindings
    }

    /// A word of native code's stack, as a snapshot or else as an empty one. Addresses and lengths
    /// have their top bit clear. Mistaking one for a snapshot would only keep a few cells.
    #[cfg(native)]
    pub(crate) fn from_word(word: usize) -> Self {
        let snapshot = Self { bindings: List(word as u32), texts: List((word >> 32) as u32) };
        if snapshot.texts.0 & List::TAG == 0 { Self::default() } else { snapshot }
    }
}

/// Every snapshot that may yet be restored, with an empty one for each other entry of a stack.
pub(crate) trait Roots: Iterator<Item = Snapshot> + Clone {}

impl<I: Iterator<Item = Snapshot> + Clone> Roots for I {}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    start: usize,
    end: usize,
    /// That of a binding, with its [numeral](Cell::NUMERAL). It also holds [`Cell::REACHED`] during
    /// a collection.
    name: u32,
    rest: List,
}

impl Cell {
    const REACHED: u32 = 1 << 31;
    /// The bits of a numeral. No name has them.
    const NUMERAL: u32 = 7 << 24;

    #[inline]
    fn is_called(&self, name: u32) -> bool {
        (self.name ^ name) & !Self::NUMERAL == 0
    }
}

/// The contexts that the records of `log-context` in one log stand for.
#[derive(Clone, Default)]
pub struct SavedContexts(Option<Arc<Vec<Cell>>>);

/// One of them, for another run to begin with.
#[derive(Clone, Default)]
pub struct SavedContext {
    cells: SavedContexts,
    snapshot: Snapshot,
}

impl SavedContexts {
    /// What `record` stands for, if `log-context` logged it.
    pub fn get(&self, record: &LogRecord) -> Option<SavedContext> {
        let [bindings, texts] = [record.start, record.end].map(|list| List(list).inherited());
        let snapshot = Snapshot { bindings, texts };
        record.is_context().then(|| SavedContext { cells: self.clone(), snapshot })
    }
}

#[derive(Default)]
pub(crate) struct Context {
    pub(crate) now: Snapshot,
    /// What each run begins with.
    initial: Snapshot,
    cells: Vec<Cell>,
    free: List,
    free_len: usize,
    /// The most bytes that the cells may take.
    pub(crate) limit: usize,
    shared: Vec<Cell>,
    shared_lists: FxHashMap<Cell, List>,
    inherited: SavedContexts,
}

impl Context {
    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.now, self.free, self.free_len) = (self.initial, List::EMPTY, 0);
        self.cells.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Cell>()
    }

    #[inline]
    fn first(&self, list: List) -> Option<Cell> {
        let shared = || self.shared.get(list.index().wrapping_sub(List::SHARED));
        let inherited =
            || self.inherited.0.as_ref()?.get(list.index().wrapping_sub(List::INHERITED));
        self.cells.get(list.index()).or_else(shared).or_else(inherited).copied()
    }

    pub(crate) fn shared_bytes(&self) -> usize {
        self.shared.capacity() * size_of::<Cell>()
            + self.shared_lists.capacity() * 8 / 7 * (size_of::<(Cell, List)>() + 1)
    }

    /// Valid once no result is remembered, and until then no run may go on.
    pub(crate) fn forget_shared(&mut self) {
        (self.now, self.initial, self.shared, self.shared_lists, self.inherited) =
            Default::default();
    }

    pub(crate) fn has_shared(&self) -> bool {
        !self.shared.is_empty() || self.inherited.0.is_some()
    }

    /// Makes the present context a shared one. All of those may take `limit` bytes.
    #[inline]
    pub(crate) fn share(&mut self, limit: usize) -> Result<(), Exhausted> {
        let Snapshot { bindings, texts } = self.now;
        if bindings.index().min(texts.index()) < List::SHARED {
            self.now.bindings = self.share_list(bindings, limit)?;
            self.now.texts = self.share_list(texts, limit)?;
        }
        Ok(())
    }

    /// Each cell on the way is left with a shared rest, so that none is passed twice.
    fn share_list(&mut self, mut list: List, limit: usize) -> Result<List, Exhausted> {
        // The links are turned round on the way down, and set again on the way up.
        let mut above = List::EMPTY;
        while let Some(cell) = self.cells.get_mut(list.index()) {
            (above, list) = (list, std::mem::replace(&mut cell.rest, above));
        }
        while let Some(cell) = self.cells.get_mut(above.index()) {
            above = std::mem::replace(&mut cell.rest, list);
            let cell = *cell;
            list = match self.shared_lists.get(&cell) {
                Some(&known) => known,
                None => self.add_shared(cell, limit)?,
            };
        }
        Ok(list)
    }

    fn add_shared(&mut self, cell: Cell, limit: usize) -> Result<List, Exhausted> {
        // The map takes up to three times as much as the cells.
        let most = (limit / (4 * size_of::<Cell>())).min(List::INHERITED - List::SHARED - 1);
        reserve(&mut self.shared, 1, most, Exhausted::Memo)?;
        self.shared_lists.try_reserve(1)?;
        let list = List::at(List::SHARED + self.shared.len());
        self.shared.push(cell);
        self.shared_lists.insert(cell, list);
        Ok(list)
    }

    /// Whether `snapshot` names a text that starts at `at` or later.
    #[inline]
    pub(crate) fn has_name_from(&self, snapshot: Snapshot, at: usize) -> bool {
        self.iter(snapshot.bindings).any(|cell| cell.start >= at)
    }

    #[inline]
    fn iter(&self, list: List) -> impl Iterator<Item = Cell> + Clone {
        std::iter::successors(self.first(list), |cell| self.first(cell.rest))
    }

    #[inline]
    fn spare(&self) -> usize {
        self.free_len + self.cells.capacity() - self.cells.len()
    }

    /// Makes sure that `count` cells can be added.
    #[inline]
    fn reserve(&mut self, count: usize, roots: impl Roots) -> Result<(), Exhausted> {
        if self.spare() < count { self.collect(count, roots) } else { Ok(()) }
    }

    /// Marks and sweeps. It leaves spare cells in proportion to its own work, so that each cell
    /// costs a constant.
    #[cold]
    fn collect(&mut self, count: usize, roots: impl Roots) -> Result<(), Exhausted> {
        let mut root_count = 0;
        for root in roots.chain([self.now]) {
            root_count += 1;
            self.mark(root.bindings);
            self.mark(root.texts);
        }
        (self.free, self.free_len) = Default::default();
        for (index, cell) in self.cells.iter_mut().enumerate() {
            if cell.name & Cell::REACHED == 0 {
                cell.rest = std::mem::replace(&mut self.free, List::at(index));
                self.free_len += 1;
            }
            cell.name &= !Cell::REACHED;
        }
        let live = self.cells.len() - self.free_len;
        let most = (self.limit / size_of::<Cell>()).min(List::SHARED);
        let wanted = (live + count.max(live).max(root_count / 16)).min(most);
        let more = wanted.saturating_sub(self.cells.len());
        reserve(&mut self.cells, more, most, Exhausted::Stack)?;
        let is_worth_going_on = more > 0 || self.spare() >= live / 8;
        if self.spare() >= count && is_worth_going_on { Ok(()) } else { Err(Exhausted::Stack) }
    }

    fn mark(&mut self, mut list: List) {
        while let Some(cell) = self.cells.get_mut(list.index())
            && cell.name & Cell::REACHED == 0
        {
            cell.name |= Cell::REACHED;
            list = cell.rest;
        }
    }

    /// Needs a cell that has been reserved.
    #[inline]
    fn add(&mut self, cell: Cell) -> List {
        let list = self.free;
        let Some(slot) = self.cells.get_mut(list.index()) else {
            self.cells.push(cell);
            return List::at(self.cells.len() - 1);
        };
        (self.free, self.free_len) = (std::mem::replace(slot, cell).rest, self.free_len - 1);
        list
    }

    #[inline(always)]
    pub(crate) fn bind(
        &mut self,
        binding: Binding,
        text: Range<usize>,
        roots: impl Roots,
    ) -> Result<(), Exhausted> {
        if let Binding::Name(name, numeral) = binding {
            let name = name | (numeral as u32) << Cell::NUMERAL.trailing_zeros();
            return self.name(name, text, roots);
        }
        self.reserve(1, roots)?;
        let (Range { start, end }, rest) = (text, self.now.texts);
        self.now.texts = self.add(Cell { start, end, name: 0, rest });
        Ok(())
    }

    /// The new list leaves out the text that had this name, so a loop does not pile them up.
    #[inline(always)]
    fn name(
        &mut self,
        name: u32,
        Range { start, end }: Range<usize>,
        roots: impl Roots,
    ) -> Result<(), Exhausted> {
        let old = self.now.bindings;
        let hidden = self.iter(old).enumerate().find(|(_, cell)| cell.is_called(name));
        let (newer, mut rest) = hidden.map_or((0, old), |(newer, cell)| (newer, cell.rest));
        self.reserve(newer + 1, roots)?;
        let mut next = old;
        for _ in 0..newer {
            let Some(cell) = self.first(next) else { break };
            (next, rest) = (cell.rest, self.add(Cell { rest, ..cell }));
        }
        self.now.bindings = self.add(Cell { start, end, name, rest });
        Ok(())
    }

    /// Forgets the names given since `earlier`.
    #[inline]
    pub(crate) fn unbind(&mut self, earlier: Snapshot) {
        self.now.bindings = earlier.bindings;
    }

    /// Does again what was done to the context on the way from the offset `at` to `result`, which
    /// is among the roots. Names given here since then stay, unless it gave them too.
    pub(crate) fn replay(
        &mut self,
        result: Snapshot,
        at: usize,
        roots: impl Roots,
    ) -> Result<(), Exhausted> {
        self.now.texts = result.texts;
        let mut next = Some(result.bindings).filter(|&list| list != self.now.bindings);
        while let Some(cell) = next.and_then(|list| self.first(list)) {
            if cell.start >= at {
                self.name(cell.name, cell.start..cell.end, roots.clone())?;
            }
            next = Some(cell.rest);
        }
        Ok(())
    }

    /// Removes `all` texts, or else the top one if there is one.
    pub(crate) fn drop_texts(&mut self, all: bool) -> bool {
        let rest =
            if all { Some(List::EMPTY) } else { self.first(self.now.texts).map(|top| top.rest) };
        rest.map(|rest| self.now.texts = rest).is_some()
    }

    /// Where `text` ends, if it stands at `at`.
    #[inline]
    pub(crate) fn same(
        &self,
        text: Text,
        input: &[u8],
        at: usize,
        fuel: &mut i64,
    ) -> Option<usize> {
        match text {
            Text::Named(name) => Self::repeat(self.named(name, fuel)?, input, at, fuel),
            Text::Between(names, folding) => {
                let text = input.get(self.between(names, fuel)?)?;
                Some(at + folding.prefix_len(text, &input[at..], fuel)?)
            }
            Text::Top => Self::repeat(self.first(self.now.texts)?, input, at, fuel),
            Text::All => self.iter(self.now.texts).try_fold(at, |at, cell| {
                *fuel -= 1;
                Self::repeat(cell, input, at, fuel)
            }),
            // The list begins with the newest, so the texts are compared from the far end.
            Text::Slice(bounds) => {
                let mut cells = self.range(bounds, fuel)?;
                let end = cells
                    .clone()
                    .try_fold(at, |end, cell| end.checked_add(cell.end - cell.start))?;
                cells.try_fold(end, |end, cell| {
                    let start = end - (cell.end - cell.start);
                    Self::repeat(cell, input, start, fuel).and(Some(start))
                })?;
                Some(end)
            }
        }
    }

    /// The parts of the input that `text` is made of, in order.
    pub(crate) fn parts(&self, text: Text, fuel: &mut i64) -> Option<Vec<Range<usize>>> {
        let bounds = match text {
            Text::Named(name) => return self.between([name; 2], fuel).map(|part| vec![part]),
            Text::Between(names, _) => return self.between(names, fuel).map(|part| vec![part]),
            Text::Top => [-1, i32::MAX],
            Text::All => [0, i32::MAX],
            Text::Slice(bounds) => bounds,
        };
        let mut parts = Vec::from_iter(self.range(bounds, fuel)?.map(|cell| cell.start..cell.end));
        if text != Text::All {
            parts.reverse();
        }
        Some(parts)
    }

    /// A range of the texts, newest first.
    fn range(
        &self,
        bounds: [i32; 2],
        fuel: &mut i64,
    ) -> Option<impl Iterator<Item = Cell> + Clone + use<'_>> {
        // Only a bound that counts from the bottom needs the whole depth.
        let needs_depth = bounds.iter().any(|bound| (0..i32::MAX).contains(bound));
        let reach = bounds[0].min(bounds[1]).min(0).unsigned_abs() as usize;
        let depth =
            self.iter(self.now.texts).take(if needs_depth { usize::MAX } else { reach }).count();
        *fuel -= depth as i64;
        let [first, bound] = bounds.map(|bound| match bound {
            i32::MAX => Some(depth),
            ..0 => depth.checked_sub(bound.unsigned_abs() as usize),
            _ => Some(bound as usize).filter(|&bound| bound <= depth),
        });
        Some(self.iter(self.now.texts).skip(depth - bound?).take(bound?.saturating_sub(first?)))
    }

    pub(crate) fn top(&self) -> Option<Range<usize>> {
        self.first(self.now.texts).map(|cell| cell.start..cell.end)
    }

    /// A record that stands for the present context. All shared ones may take `limit` bytes.
    pub(crate) fn save(&mut self, limit: usize) -> Result<LogRecord, Exhausted> {
        self.share(limit)?;
        let Snapshot { bindings, texts } = self.now;
        Ok(LogRecord { tag: LogRecord::CONTEXT, start: bindings.0, end: texts.0, size: 1 })
    }

    /// What those records stand for. It [forgets](Self::forget_shared) them.
    pub(crate) fn take_saved(&mut self) -> SavedContexts {
        let mut cells = std::mem::take(&mut self.shared);
        self.forget_shared();
        cells.iter_mut().for_each(|cell| cell.rest = cell.rest.inherited());
        SavedContexts((!cells.is_empty()).then(|| cells.into()))
    }

    /// Makes each run from now on begin with `saved`.
    pub(crate) fn inherit(&mut self, saved: &SavedContext) {
        (self.inherited, self.initial) = (saved.cells.clone(), saved.snapshot);
    }

    /// The count that the newest text called `name` stands for, if there is such a text.
    pub(crate) fn count(&self, name: u32, input: &[u8], fuel: &mut i64) -> Option<i64> {
        let cell = self.named(name, fuel)?;
        *fuel -= (cell.end - cell.start) as i64 / 16;
        let numeral = (cell.name & Cell::NUMERAL) >> Cell::NUMERAL.trailing_zeros();
        Some(Numeral::from_discriminant(numeral).count(input.get(cell.start..cell.end)?))
    }

    /// From where the newest text with one name starts to where that with the other ends.
    fn between(&self, [open, close]: [u32; 2], fuel: &mut i64) -> Option<Range<usize>> {
        Some(self.named(open, fuel)?.start..self.named(close, fuel)?.end)
    }

    #[inline]
    fn named(&self, name: u32, fuel: &mut i64) -> Option<Cell> {
        self.iter(self.now.bindings).find(|cell| {
            *fuel -= i64::from(!cell.is_called(name));
            cell.is_called(name)
        })
    }

    /// Whether the newest text called `name` ends at `at` or later.
    pub(crate) fn reaches(&self, name: u32, at: usize) -> bool {
        self.iter(self.now.bindings).find(|cell| cell.is_called(name)).is_some_and(|c| c.end >= at)
    }

    /// A comparison is charged for, since no backtrack gives back what a failed one read.
    #[inline]
    fn repeat(cell: Cell, input: &[u8], at: usize, fuel: &mut i64) -> Option<usize> {
        let text = input.get(cell.start..cell.end)?;
        let ahead = input.get(at..)?.get(..text.len())?;
        let mut blocks = text.chunks(64).zip(ahead.chunks(64));
        blocks
            .all(|(a, b)| {
                *fuel -= a.len() as i64 / 16;
                a == b
            })
            .then_some(at + text.len())
    }
}
