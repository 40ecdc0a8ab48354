//! What back-references and the text stack remember. Equal lists are one, so that they compare by their ids.

use std::iter::successors;
use std::ops::Range;

use pegma_compiler::grammar::{Count, NameId, StackOp, Terminal};
use pegma_vm::Numeral;
use rustc_hash::FxHashMap;

use crate::error::memory::grow;
use crate::error::{Limit, LimitError};

/// One more than the index of its first cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct List(u32);

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context {
    /// The newest text of each name.
    pub(super) names: List,
    /// Newest first.
    pub(super) texts: List,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    start: u32,
    end: u32,
    name: Option<(NameId, Numeral)>,
    rest: List,
}

impl Cell {
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn is_called(&self, name: NameId) -> bool {
        self.name.is_some_and(|own| own.0 == name)
    }
}

pub(super) struct Contexts {
    cells: Vec<Cell>,
    lists: FxHashMap<Cell, List>,
    /// The results of left-recursive rules, which have no room in a frame.
    seeds: Vec<Context>,
    limit: usize,
}

impl Contexts {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            cells: Vec::new(),
            lists: FxHashMap::default(),
            seeds: vec![Context::default()],
            limit,
        }
    }

    fn iter(&self, list: List) -> impl Iterator<Item = Cell> + '_ {
        let first = |list: List| self.cells.get((list.0 as usize).wrapping_sub(1)).copied();
        successors(first(list), move |cell| first(cell.rest))
    }

    fn add(&mut self, cell: Cell) -> Result<List, LimitError> {
        if self.cells.len() == self.cells.capacity() {
            grow(&mut self.cells, Limit::Stack, self.limit)?;
        }
        self.lists.try_reserve(1).map_err(LimitError::of_memory)?;
        Ok(*self.lists.entry(cell).or_insert_with(|| {
            self.cells.push(cell);
            List(self.cells.len() as u32)
        }))
    }

    /// `names`, with `name` for the text from `start` to `end`, and for no other.
    pub(super) fn bind(
        &mut self,
        names: List,
        name: (NameId, Numeral),
        [start, end]: [u32; 2],
    ) -> Result<List, LimitError> {
        let mut rest = names;
        if let Some(old) = self.named(names, name.0) {
            let newer = Vec::from_iter(self.iter(names).take_while(|cell| !cell.is_called(name.0)));
            rest = newer
                .into_iter()
                .try_rfold(old.rest, |rest, cell| self.add(Cell { rest, ..cell }))?;
        }
        self.add(Cell { start, end, name: Some(name), rest })
    }

    pub(super) fn push(&mut self, texts: List, [start, end]: [u32; 2]) -> Result<List, LimitError> {
        self.add(Cell { start, end, name: None, rest: texts })
    }

    /// `texts` without the newest, if there is one.
    pub(super) fn drop(&self, texts: List) -> Option<List> {
        self.iter(texts).next().map(|cell| cell.rest)
    }

    /// A number by which [`Self::replay`] finds the context of a seed.
    pub(super) fn keep(&mut self, seed: Context) -> Result<u32, LimitError> {
        if self.seeds.last() != Some(&seed) {
            if self.seeds.len() == self.seeds.capacity() {
                grow(&mut self.seeds, Limit::Stack, self.limit)?;
            }
            self.seeds.push(seed);
        }
        Ok(self.seeds.len() as u32 - 1)
    }

    pub(super) fn kept(&self, number: u32) -> Context {
        self.seeds[number as usize]
    }

    /// `now`, after all that a seed from `at` has done to the context.
    pub(super) fn replay(
        &mut self,
        now: Context,
        number: u32,
        at: u32,
    ) -> Result<Context, LimitError> {
        let (seed, mut names) = (self.kept(number), now.names);
        if seed.names != names {
            for cell in Vec::from_iter(self.iter(seed.names).filter(|cell| cell.start >= at)) {
                names = cell
                    .name
                    .map_or(Ok(names), |name| self.bind(names, name, [cell.start, cell.end]))?;
            }
        }
        Ok(Context { names, ..seed })
    }

    fn named(&self, names: List, name: NameId) -> Option<Cell> {
        self.iter(names).find(|cell| cell.is_called(name))
    }

    /// The rounds that `count` stands for. More than any input could have are as good as all.
    pub(super) fn count(
        &self,
        names: List,
        Count { name, offset }: Count,
        text: &[u8],
    ) -> Option<u32> {
        let cell = self.named(names, name)?;
        let count = cell.name?.1.count(text.get(cell.range())?) + i64::from(offset);
        (count >= 0).then(|| u32::try_from(count).unwrap_or(u32::MAX))
    }

    /// The parts of the text that `terminal` stands for, in order, if it reads the context and that has them.
    pub(super) fn parts(&self, context: Context, terminal: &Terminal) -> Option<Vec<Range<usize>>> {
        let mut texts = self.iter(context.texts).map(Cell::range);
        let named = |name| self.named(context.names, name).map(Cell::range);
        Some(match *terminal {
            Terminal::BackReference(name) => vec![named(name)?],
            Terminal::Between([open, close], ..) => {
                vec![Some(named(open)?.start..named(close)?.end).filter(|it| it.start <= it.end)?]
            }
            Terminal::Stack(StackOp::Peek) => vec![texts.next()?],
            Terminal::Stack(StackOp::PeekAll) => texts.collect(),
            Terminal::Stack(StackOp::Slice(from, to)) => {
                let mut all = Vec::from_iter(texts);
                all.reverse();
                let place = |bound: i32| match bound {
                    ..0 => all.len().checked_sub(bound.unsigned_abs() as usize),
                    _ => Some(bound as usize).filter(|&bound| bound <= all.len()),
                };
                let (from, to) = (place(from)?, to.map_or(Some(all.len()), place)?);
                all[from..to.max(from)].into()
            }
            _ => return None,
        })
    }
}
