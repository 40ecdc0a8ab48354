//! The first sets of nodes, over bytes.

use std::mem::replace;

use bitvec::prelude::*;
use pegma_vm::{ByteSet, Effects};

use super::{Id, Ir, Node, ProcId, Wrapper};
use crate::first::First;

impl Ir {
    /// In a streaming program, what may fail without the next byte claims to start on every symbol, so
    /// that no test of that byte is put before it.
    pub(super) fn derive_first(&self, node: &Node) -> First {
        let first = self.sharpest_first(node);
        let is_blind = self.is_streaming && self.may_fail_blindly(node);
        if is_blind { First { may_consume: ByteSet::ALL, ..first } } else { first }
    }

    /// Whether `node` itself may fail without looking at the next byte. May say yes where it cannot.
    fn may_fail_blindly(&self, node: &Node) -> bool {
        use Node::*;
        match *node {
            After(_) | Behind { .. } | Same(_) | Drop { .. } => true,
            Wrap(Wrapper::Count { .. }, _) | KeptAnd(_) | KeptBehind { .. } => true,
            Wrap(Wrapper::Ask { .. }, body) => !self.first(body).may_be_empty.is_empty(),
            // Nothing else claims to consume the end.
            Not(body) | And(body) => self.first(body).may_consume.has_end(),
            Sequence(_) | Choice(_) | Star(_) | Call(_) | Set(_) | Class(_) | Test(_) => false,
            Literal(_) | Keyword(..) | Words(_) | Span(_) | SpanLoop { .. } | Scan(_) => false,
            Boundary(_) | Within | Wrap(..) | Spaced(_) | Mark(_) | Stop | Expect(_) => false,
            Reached { .. } | LogContext | Probe(_) | Search(..) => false,
            Rounds(_) | Take | Held(..) | Leap(..) => false,
        }
    }

    fn sharpest_first(&self, node: &Node) -> First {
        let span = |set: ByteSet| First::takes(set, set).star();
        let anchor = First::looks(ByteSet::ALL, ByteSet::EMPTY);
        match node {
            Node::Sequence(_) | Node::Held(..) => {
                let items = node.operands().iter().rev();
                items.fold(First::EMPTY, |rest, &item| self.first(item).then(&rest))
            }
            Node::Choice(items) => {
                items.iter().fold(First::FAIL, |all, &item| all.or_else(self.first(item)))
            }
            Node::Star(body) => self.first(*body).star(),
            Node::Not(body) => self.first(*body).negated(),
            Node::And(body) => self.first(*body).and(),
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
            Node::SpanLoop { span: set, other, .. } => span(*set).then(&self.first(*other).star()),
            Node::Scan(stop) => First {
                may_consume: ByteSet::BYTES,
                may_be_empty: ByteSet::of(stop[0]) | ByteSet::END,
                cannot_fail: ByteSet::ALL,
            },
            Node::After(_) | Node::Boundary(_) | Node::Behind { .. } => anchor,
            Node::KeptAnd(_) | Node::KeptBehind { .. } => anchor,
            Node::Within | Node::Reached { .. } | Node::Drop { .. } => anchor,
            Node::Wrap(Wrapper::Count { note: Some(_), .. }, _) => First::UNKNOWN,
            Node::Rounds(body) | Node::Wrap(Wrapper::Count { .. }, body) => {
                self.first(*body).counted()
            }
            Node::Wrap(Wrapper::Ask { note, .. }, body) => {
                let first = self.first(*body).checked();
                First { may_consume: note.map_or(first.may_consume, |_| first.start()), ..first }
            }
            Node::Wrap(_, body) | Node::Leap([_, body], _) => *self.first(*body),
            Node::Spaced([skip, token]) => self.first(*skip).then_token(self.first(*token)),
            Node::Mark(_) | Node::Probe(_) | Node::LogContext => First::EMPTY,
            Node::Stop | Node::Expect(_) => First::takes(ByteSet::ALL, ByteSet::EMPTY),
            Node::Search(..) => First::UNKNOWN,
            Node::Same(_) | Node::Take => First { may_consume: ByteSet::BYTES, ..First::UNKNOWN },
        }
    }

    /// Sharpens the first sets of procedures, which begin unknown. Each round derives sound sets
    /// from sound sets, so stopping early costs only speed. A seed can always fail, so the
    /// procedures that grow one stay unknown.
    pub(crate) fn refine_first(&mut self, procs: &[ProcId]) {
        const MAX_ROUNDS: usize = 6;
        for _ in 0..MAX_ROUNDS {
            let mut fresh = bitvec![0; self.entries.len()];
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
    fn refresh(&mut self, id: Id, fresh: &mut BitSlice) -> bool {
        grow_stack!(self.refresh(id, fresh));
        // A call is never marked fresh, since its callee may yet change in this round.
        if !self.may(id, Effects::CALLS)
            || fresh.replace(id.index(), !matches!(self[id], Node::Call(_)))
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
