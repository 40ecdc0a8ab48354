//! What a node can do with the byte after the next.

use pegma_vm::ByteSet;

use super::{Id, Ir, Node};
use crate::first::First;

/// How many nodes to look at for one answer.
const SURVEYED_NODES: u32 = 200;

impl Ir {
    /// The symbols after `byte` with which `id` may succeed or stop, when that byte is next. May be
    /// too many, never too few.
    pub(crate) fn second(&self, id: Id, byte: u8) -> ByteSet {
        if self.first(id).may_be_empty.contains(byte) {
            return ByteSet::ALL;
        }
        self.rest(id, byte, &mut { SURVEYED_NODES }).start()
    }

    /// The first sets of what is left of `id` once it has consumed `byte`.
    fn rest(&self, id: Id, byte: u8, budget: &mut u32) -> First {
        grow_stack!(self.rest(id, byte, budget));
        let either = |a: First, b: First| First {
            may_consume: a.may_consume | b.may_consume,
            may_be_empty: a.may_be_empty | b.may_be_empty,
            cannot_fail: ByteSet::EMPTY,
        };
        if !self.first(id).may_consume.contains(byte) {
            return First::FAIL;
        }
        let Some(left) = budget.checked_sub(1) else { return First::UNKNOWN };
        *budget = left;
        use Node::*;
        match &self[id] {
            Set(_) => First::EMPTY,
            Class(_) if byte.is_ascii() => First::EMPTY,
            Literal(bytes) | Keyword(bytes, _) => bytes
                .get(1)
                .map_or(First::EMPTY, |&next| First::takes(ByteSet::of(next), ByteSet::EMPTY)),
            Span(_) => *self.first(id),
            Star(body) => self.rest(*body, byte, budget).then(self.first(id)),
            SpanLoop { span, .. } if span.contains(byte) => *self.first(id),
            SpanLoop { other, .. } => self.rest(*other, byte, budget).then(self.first(id)),
            Wrap(_, body) | Leap([_, body], _) => self.rest(*body, byte, budget),
            Call(callee) if self[*callee].grows.is_none() => {
                self.rest(self[*callee].body, byte, budget)
            }
            Choice(items) => items
                .iter()
                .fold(First::FAIL, |all, &item| either(all, self.rest(item, byte, budget))),
            Sequence(_) | Held(..) => {
                let (mut all, mut is_at_start) = (First::FAIL, true);
                for &item in self[id].operands() {
                    all = all.then(self.first(item));
                    if is_at_start {
                        all = either(all, self.rest(item, byte, budget));
                        is_at_start = self.first(item).may_be_empty.contains(byte);
                    }
                }
                all
            }
            Call(_) | Class(_) | Words(_) | Scan(_) | Stop | Expect(_) | Probe(_) => First::UNKNOWN,
            Same(_) | Drop { .. } | Search(..) | Within | Mark(_) => First::UNKNOWN,
            Not(_) | And(_) | Test(_) | After(_) | Boundary(_) | Behind { .. } => First::UNKNOWN,
            Rounds(_) | Take | KeptAnd(_) | KeptBehind { .. } => First::UNKNOWN,
            Spaced(_) | Reached { .. } | LogContext => First::UNKNOWN,
        }
    }
}
