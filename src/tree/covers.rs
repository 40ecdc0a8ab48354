//! Which node is the innermost at each offset.

use pegma_vm::LogRecord;

use crate::exec::log::levels;

/// The ascending offsets at which that changes, each with the index of its node from there on.
#[derive(Clone)]
pub(super) struct Covers(Vec<(u32, u32)>);

impl Covers {
    const NO_NODE: u32 = u32::MAX;

    /// `None` if there is no memory for it.
    pub(super) fn new(log: &[LogRecord]) -> Option<Self> {
        let covers_text =
            |it: &(u32, &LogRecord)| it.1.start < it.1.end && levels::node_name(it.1).is_some();
        let mut covers = Self(Vec::new());
        // The end and the index of each node around the place in hand.
        let mut open: Vec<(u32, u32)> = Vec::new();
        for next in (0..).zip(log).filter(covers_text).map(Some).chain([None]) {
            let start = next.map_or(u32::MAX, |(_, record)| record.start);
            while let Some((end, _)) = open.pop_if(|node| node.0 <= start) {
                covers.push(end, open.last().map_or(Self::NO_NODE, |node| node.1))?;
            }
            if let Some((index, record)) = next {
                covers.push(start, index)?;
                open.try_reserve(1).ok()?;
                open.push((record.end, index));
            }
        }
        Some(covers)
    }

    fn push(&mut self, offset: u32, node: u32) -> Option<()> {
        self.0.pop_if(|last| last.0 == offset);
        self.0.try_reserve(1).ok().map(|()| self.0.push((offset, node)))
    }

    pub(super) fn at(&self, offset: usize) -> Option<usize> {
        let before = &self.0[..self.0.partition_point(|change| change.0 as usize <= offset)];
        before.last().filter(|change| change.1 != Self::NO_NODE).map(|change| change.1 as usize)
    }
}
