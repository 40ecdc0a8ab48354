//! A stack that keeps what a snapshot can reach.

use std::ops::{Index, IndexMut};

use pegma_compiler::network::NodeId;

use super::Mode;
use super::context::Context;
use crate::error::memory::grow;
use crate::error::{Limit, LimitError};

/// A frame is older than those above it, and so has a lower id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FrameId(u32);

impl FrameId {
    /// Beneath all frames.
    pub(super) const BOTTOM: Self = Self(0);
}

/// A node that waits for one of its operands.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) node: NodeId,
    pub(super) parent: FrameId,
    /// What the walk had when that operand began.
    pub(super) start: u32,
    pub(super) context: Context,
    pub(super) mode: Mode,
    /// Whether that is the second of two. For a rule with a seed, whether that has been read.
    pub(super) is_second: bool,
    /// Whether it is the frame of a seed, whose end is its count.
    pub(super) has_seed: bool,
    /// What else the node must know, such as its rounds so far.
    pub(super) count: u32,
    pub(super) other: u32,
    /// A frame that a success here reaches with nothing done on the way, if one is known.
    pub(super) shortcut: FrameId,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) top: FrameId,
    len: usize,
}

pub(super) struct Stack {
    /// The first stands for the bottom.
    frames: Vec<Frame>,
    pub(super) top: FrameId,
    /// So many stay when they are popped.
    frozen: usize,
    limit: usize,
}

impl Frame {
    pub(super) fn new(node: NodeId, start: u32, context: Context, mode: Mode) -> Self {
        let (parent, shortcut) = (FrameId::BOTTOM, FrameId::BOTTOM);
        Self {
            node,
            parent,
            start,
            context,
            mode,
            is_second: false,
            has_seed: false,
            count: 0,
            other: 0,
            shortcut,
        }
    }
}

impl Stack {
    pub(super) fn new(limit: usize) -> Self {
        let bottom = Frame::new(NodeId(0), 0, Context::default(), Mode::Full);
        Self { frames: vec![bottom], top: FrameId::BOTTOM, frozen: 1, limit }
    }

    pub(super) fn clear(&mut self) {
        self.restore(Mark { top: FrameId::BOTTOM, len: 1 });
    }

    #[inline(always)]
    pub(super) fn push(&mut self, frame: Frame) -> Result<(), LimitError> {
        if self.frames.len() == self.frames.capacity() {
            grow(&mut self.frames, Limit::Stack, self.limit)?;
        }
        let parent = std::mem::replace(&mut self.top, FrameId(self.frames.len() as u32));
        self.frames.push(Frame { parent, ..frame });
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let index = Some(self.top.0 as usize).filter(|&index| index > 0)?;
        let frame = self.frames[index];
        self.frames.truncate(index.max(self.frozen));
        self.top = frame.parent;
        Some(frame)
    }

    pub(super) fn is_frozen(&self, id: FrameId) -> bool {
        (id.0 as usize) < self.frozen
    }

    /// Keeps all that it has now.
    pub(super) fn freeze(&mut self) -> Mark {
        self.frozen = self.frames.len();
        Mark { top: self.top, len: self.frozen }
    }

    pub(super) fn restore(&mut self, Mark { top, len }: Mark) {
        self.frames.truncate(len);
        (self.top, self.frozen) = (top, len);
    }

    /// The frames from `top` down.
    pub(super) fn down_from(
        &self,
        top: FrameId,
    ) -> impl Iterator<Item = (FrameId, &Frame)> + Clone {
        let ids = std::iter::successors(Some(top), |&id| Some(self[id].parent));
        ids.take_while(|&id| id != FrameId::BOTTOM).map(|id| (id, &self[id]))
    }
}

impl Index<FrameId> for Stack {
    type Output = Frame;

    #[inline(always)]
    fn index(&self, id: FrameId) -> &Frame {
        &self.frames[id.0 as usize]
    }
}

impl IndexMut<FrameId> for Stack {
    fn index_mut(&mut self, id: FrameId) -> &mut Frame {
        &mut self.frames[id.0 as usize]
    }
}
