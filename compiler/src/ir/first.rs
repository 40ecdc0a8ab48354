//! First sets: what a node can do, judged by the next byte alone.

use std::mem::replace;

use pegma_vm::{ByteSet, CharSet};

use super::{Id, Ir, Node, ProcId};
use crate::grammar::StackOp;

/// Each set holds values of the next byte, or the end of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct First {
    /// Where it may consume, or do what no failure undoes. May be too many, never too few.
    pub(crate) may_consume: ByteSet,
    /// Where it may succeed without consuming. May be too many, never too few.
    pub(crate) may_be_empty: ByteSet,
    /// Where it cannot fail. May be too few, never too many.
    pub(crate) cannot_fail: ByteSet,
}

impl First {
    pub(super) const UNKNOWN: Self =
        Self { may_consume: ByteSet::ALL, may_be_empty: ByteSet::ALL, cannot_fail: ByteSet::EMPTY };
    const FAIL: Self = Self {
        may_consume: ByteSet::EMPTY,
        may_be_empty: ByteSet::EMPTY,
        cannot_fail: ByteSet::EMPTY,
    };
    const EMPTY: Self = Self::looks(ByteSet::ALL, ByteSet::ALL);

    const fn looks(may_be_empty: ByteSet, cannot_fail: ByteSet) -> Self {
        Self { may_consume: ByteSet::EMPTY, may_be_empty, cannot_fail }
    }

    const fn takes(may_consume: ByteSet, cannot_fail: ByteSet) -> Self {
        Self { may_consume, may_be_empty: ByteSet::EMPTY, cannot_fail }
    }

    /// Anywhere else, it fails and leaves no trace.
    pub(crate) fn start(&self) -> ByteSet {
        self.may_consume | self.may_be_empty
    }

    /// [`First::start`] of this followed by something that starts with `follow`.
    pub(crate) fn followed_by(&self, follow: ByteSet) -> ByteSet {
        self.may_consume | (self.may_be_empty & follow)
    }

    /// Where it may begin and yet fail.
    pub(crate) fn may_fail_inside(&self) -> ByteSet {
        self.start() - self.cannot_fail
    }

    pub(crate) fn never_fails(&self) -> bool {
        self.cannot_fail == ByteSet::ALL
    }

    fn then(self, next: &Self) -> Self {
        Self {
            may_consume: self.followed_by(next.may_consume),
            may_be_empty: self.may_be_empty & next.may_be_empty,
            cannot_fail: if next.never_fails() {
                self.cannot_fail
            } else {
                (self.cannot_fail - self.may_consume) & next.cannot_fail
            },
        }
    }

    fn or_else(self, other: &Self) -> Self {
        Self {
            may_consume: self.may_consume | (other.may_consume - self.cannot_fail),
            may_be_empty: self.may_be_empty | (other.may_be_empty - self.cannot_fail),
            cannot_fail: self.cannot_fail | other.cannot_fail,
        }
    }

    fn star(self) -> Self {
        Self {
            may_consume: self.may_consume,
            may_be_empty: !self.cannot_fail,
            cannot_fail: ByteSet::ALL,
        }
    }

    fn of_class(chars: &CharSet) -> Self {
        let ascii = chars.ascii();
        if chars.contains(CharSet::INVALID) {
            let is_wide = chars.covers(0x80, CharSet::INVALID);
            return Self::takes(
                ascii | ByteSet::HIGH,
                if is_wide { ascii | ByteSet::HIGH } else { ascii },
            );
        }
        let lead = |point: u32| match point {
            ..0x800 => 0xC0 | point >> 6,
            0x800..0x1_0000 => 0xE0 | point >> 12,
            _ => 0xF0 | point >> 18,
        } as u8;
        let wide = chars.ranges().iter().filter(|range| range.1 >= 0x80);
        Self::takes(
            wide.fold(ascii, |set, range| {
                set | ByteSet::range(lead(range.0.max(0x80)), lead(range.1))
            }),
            ascii,
        )
    }
}

impl Ir {
    pub(super) fn derive_first(&self, node: &Node) -> First {
        let span = |set: ByteSet| First::takes(set, set).star();
        match node {
            Node::Sequence(items) => {
                items.iter().rev().fold(First::EMPTY, |rest, &item| self.first(item).then(&rest))
            }
            Node::Choice(items) => {
                items.iter().fold(First::FAIL, |all, &item| all.or_else(self.first(item)))
            }
            Node::Star(body) => self.first(*body).star(),
            Node::Not(body) => {
                First::looks(!self.first(*body).cannot_fail, !self.first(*body).start())
            }
            Node::And(body) => {
                First::looks(self.first(*body).start(), self.first(*body).cannot_fail)
            }
            Node::Call(callee) => self[*callee].first,
            Node::Set(set) => First::takes(*set, *set),
            Node::Class(chars) => First::of_class(chars),
            Node::Test(set) => First::looks(*set, *set),
            Node::Literal(bytes) | Node::Keyword(bytes, _) => {
                First::takes(ByteSet::of(bytes[0]), ByteSet::EMPTY)
            }
            Node::Words(words) => First::takes(
                words.iter().map(|word| word[0]).collect(),
                words.iter().filter(|word| word.len() == 1).map(|word| word[0]).collect(),
            ),
            Node::Span(set) => span(*set),
            Node::SpanLoop { span: set, other } => span(*set).then(&self.first(*other).star()),
            Node::Scan(stop) => First {
                may_consume: ByteSet::BYTES,
                may_be_empty: ByteSet::of(stop[0]) | ByteSet::END,
                cannot_fail: ByteSet::ALL,
            },
            Node::After(_)
            | Node::Boundary(_)
            | Node::Behind { .. }
            | Node::Within
            | Node::Stack(StackOp::Drop) => First::looks(ByteSet::ALL, ByteSet::EMPTY),
            Node::Record(_, body) | Node::Bind(_, body) | Node::Scope(body) | Node::Push(body) => {
                *self.first(*body)
            }
            Node::Mark(_) => First::EMPTY,
            Node::Stop | Node::Expect(_) => First::takes(ByteSet::ALL, ByteSet::EMPTY),
            Node::Search(..) => First::UNKNOWN,
            Node::BackReference(_) | Node::Stack(_) => {
                First { may_consume: ByteSet::BYTES, ..First::UNKNOWN }
            }
        }
    }

    /// Sharpens the first sets of procedures, which begin unknown. Each round derives sound sets from
    /// sound sets, so stopping early costs only speed. A seed can always fail, so the procedures
    /// that grow one stay unknown.
    pub(crate) fn refine_first(&mut self, procs: &[ProcId]) {
        const MAX_ROUNDS: usize = 6;
        for _ in 0..MAX_ROUNDS {
            let mut fresh = vec![false; self.entries.len()];
            let mut has_changed = false;
            for &id in procs {
                let body = self[id].body;
                has_changed |= self.refresh(body, &mut fresh);
                if self[id].grows.is_none() {
                    self.procs[id.index()].first = *self.first(body);
                }
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Returns whether anything changed.
    fn refresh(&mut self, id: Id, fresh: &mut [bool]) -> bool {
        grow_stack!(self.refresh(id, fresh));
        // A call stays stale, as its callee may come later in this round.
        if !self.has_calls(id)
            || replace(&mut fresh[id.index()], !matches!(self[id], Node::Call(_)))
        {
            return false;
        }
        let node = self[id].clone();
        let has_changed =
            node.operands().iter().fold(false, |any, &operand| self.refresh(operand, fresh) | any);
        let first = self.derive_first(&node);
        (replace(&mut self.entries[id.index()].first, first) != first) | has_changed
    }
}
