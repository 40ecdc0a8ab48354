//! First sets: what a node can do, judged by the next byte alone.

use bitvec::prelude::*;
use pegma_vm::{ByteSet, CharSet};

use super::{Id, Ir, Node, ProcId};
use crate::stack_growth;

/// Each set holds values of the next byte, or the end of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Facts {
    /// Where it may consume, or do what no failure undoes. May be too many, never too few.
    pub(crate) acts: ByteSet,
    /// Where it may succeed without consuming. May be too many, never too few.
    pub(crate) empty: ByteSet,
    /// Where it cannot fail. May be too few, never too many.
    pub(crate) sure: ByteSet,
}

impl Facts {
    pub(super) const UNKNOWN: Self =
        Self { acts: ByteSet::ALL, empty: ByteSet::ALL, sure: ByteSet::EMPTY };
    const FAIL: Self = Self { acts: ByteSet::EMPTY, empty: ByteSet::EMPTY, sure: ByteSet::EMPTY };
    const EMPTY: Self = Self::looks(ByteSet::ALL, ByteSet::ALL);

    const fn looks(empty: ByteSet, sure: ByteSet) -> Self {
        Self { acts: ByteSet::EMPTY, empty, sure }
    }

    const fn takes(acts: ByteSet, sure: ByteSet) -> Self {
        Self { acts, empty: ByteSet::EMPTY, sure }
    }

    /// Anywhere else, it fails and leaves no trace.
    pub(crate) fn start(&self) -> ByteSet {
        self.acts | self.empty
    }

    /// [`Facts::start`] of this followed by something that starts with `follow`.
    pub(crate) fn first(&self, follow: ByteSet) -> ByteSet {
        self.acts | (self.empty & follow)
    }

    /// Where it may begin and yet fail.
    pub(crate) fn doubtful(&self) -> ByteSet {
        self.start() - self.sure
    }

    pub(crate) fn never_fails(&self) -> bool {
        self.sure == ByteSet::ALL
    }

    fn then(self, next: &Self) -> Self {
        Self {
            acts: self.first(next.acts),
            empty: self.empty & next.empty,
            sure: if next.never_fails() { self.sure } else { (self.sure - self.acts) & next.sure },
        }
    }

    fn or_else(self, other: &Self) -> Self {
        Self {
            acts: self.acts | (other.acts - self.sure),
            empty: self.empty | (other.empty - self.sure),
            sure: self.sure | other.sure,
        }
    }

    fn star(self) -> Self {
        Self { acts: self.acts, empty: !self.sure, sure: ByteSet::ALL }
    }

    fn of_class(chars: &CharSet) -> Self {
        let ascii = chars.low_bytes() & ByteSet::ASCII;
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
    pub(super) fn derive_facts(&self, node: &Node) -> Facts {
        let span = |set: ByteSet| Facts::takes(set, set).star();
        match node {
            Node::Sequence(items) => {
                items.iter().rev().fold(Facts::EMPTY, |rest, &item| self.facts(item).then(&rest))
            }
            Node::Choice(items) => {
                items.iter().fold(Facts::FAIL, |all, &item| all.or_else(self.facts(item)))
            }
            Node::Star(body) => self.facts(*body).star(),
            Node::Not(body) => Facts::looks(!self.facts(*body).sure, !self.facts(*body).start()),
            Node::And(body) => Facts::looks(self.facts(*body).start(), self.facts(*body).sure),
            Node::Call(callee) => self[*callee].facts,
            Node::Set(set) => Facts::takes(*set, *set),
            Node::Class(chars) => Facts::of_class(chars),
            Node::Test(set) => Facts::looks(*set, *set),
            Node::Literal(bytes) | Node::Keyword(bytes, _) => {
                Facts::takes(ByteSet::of(bytes[0]), ByteSet::EMPTY)
            }
            Node::Words(words) => Facts::takes(
                words.iter().map(|word| word[0]).collect(),
                words.iter().filter(|word| word.len() == 1).map(|word| word[0]).collect(),
            ),
            Node::Span(set) => span(*set),
            Node::SpanLoop { span: set, other } => span(*set).then(&self.facts(*other).star()),
            Node::Scan(stop) => Facts {
                acts: ByteSet::BYTES,
                empty: ByteSet::of(stop[0]) | ByteSet::END,
                sure: ByteSet::ALL,
            },
            Node::After(_)
            | Node::Boundary(_)
            | Node::Behind { .. }
            | Node::Within
            | Node::Drop => Facts::looks(ByteSet::ALL, ByteSet::EMPTY),
            Node::Record(_, body) | Node::Bind(_, body) | Node::Scope(body) | Node::Push(body) => {
                *self.facts(*body)
            }
            Node::Mark(_) => Facts::EMPTY,
            Node::Stop | Node::Expect(_) => Facts::takes(ByteSet::ALL, ByteSet::EMPTY),
            Node::Search(..) => Facts::UNKNOWN,
            Node::Same(_) | Node::Peek | Node::Texts(_) => {
                Facts { acts: ByteSet::BYTES, ..Facts::UNKNOWN }
            }
        }
    }

    /// Sharpens the facts of procedures, which begin unknown. Each round derives true facts from
    /// true facts, so stopping early costs only speed. A seed can always fail, so the procedures
    /// that grow one stay unknown.
    pub(crate) fn refine_facts(&mut self, procs: &[ProcId]) {
        const MAX_ROUNDS: usize = 6;
        for _ in 0..MAX_ROUNDS {
            let mut fresh = bitvec![0; self.entries.len()];
            let mut has_changed = false;
            for &id in procs {
                let body = self[id].body;
                has_changed |= self.refresh(body, &mut fresh);
                if self[id].grows.is_none() {
                    self.procs[id.index()].facts = *self.facts(body);
                }
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Returns whether anything changed.
    fn refresh(&mut self, id: Id, fresh: &mut BitSlice) -> bool {
        if stack_growth::is_low() {
            return stack_growth::grow(|| self.refresh(id, fresh));
        }
        // A call stays stale, as its callee may come later in this round.
        if !self.has_calls(id) || fresh.replace(id.index(), !matches!(self[id], Node::Call(_))) {
            return false;
        }
        let node = self[id].clone();
        let has_changed =
            node.operands().iter().fold(false, |any, &operand| self.refresh(operand, fresh) | any);
        let facts = self.derive_facts(&node);
        (std::mem::replace(&mut self.entries[id.index()].facts, facts) != facts) | has_changed
    }
}
