//! Follow sets: what may come after each procedure, across all its calls.
//!
//! A follow set holds each next byte on which the code after a node might succeed. On any other,
//! that code fails to the same backtrack entry as a failure of the node would, so the node need not
//! succeed there. That does not hold just before a `commit`, so there every byte may follow.
//! The sets may include too much, never too little.

use bitvec::prelude::*;
use pegma_vm::{ByteSet, Effects};

use crate::ir::{Id, Ir, Node, ProcId, Wrapper, leaves};

/// By [`ProcId`]. `procs` are the live ones, callees first.
pub(super) fn follow_sets(ir: &Ir, procs: &[ProcId]) -> Vec<ByteSet> {
    const MAX_SWEEPS: usize = 32;
    let len = ir.procs.len();
    let mut walk = Walk { ir, follows: vec![ByteSet::EMPTY; len], stale: bitvec![0; len] };
    walk.follows[Ir::ENTRY.index()] = ByteSet::ALL;
    procs.iter().for_each(|id| walk.stale.set(id.index(), true));
    for _ in 0..MAX_SWEEPS {
        for &id in procs.iter().rev() {
            if walk.stale.replace(id.index(), false) {
                let follow = ir[id].grows.map_or(walk.follows[id.index()], |_| ByteSet::ALL);
                walk.visit(ir[id].body, follow);
            }
        }
        if walk.stale.not_any() {
            return walk.follows;
        }
    }
    vec![ByteSet::ALL; ir.procs.len()]
}

/// The follow set of what comes before `item`, given that of `item`. A probe must be reached even
/// where what it probes will fail.
pub(super) fn before(ir: &Ir, item: Id, follow: ByteSet) -> ByteSet {
    if ir.may(item, Effects::EXPECTS) { ByteSet::ALL } else { ir.first(item).followed_by(follow) }
}

/// The follow set of a counted `round`, given that of its loop. One that may be empty is emitted
/// under a backtrack entry.
pub(super) fn of_round(ir: &Ir, round: Id, follow: ByteSet) -> ByteSet {
    let may_be_empty = !ir.first(round).may_be_empty.is_empty();
    if may_be_empty { ByteSet::ALL } else { before(ir, round, follow) | follow }
}

struct Walk<'a> {
    ir: &'a Ir,
    follows: Vec<ByteSet>,
    stale: BitVec,
}

impl Walk<'_> {
    fn visit(&mut self, id: Id, follow: ByteSet) {
        grow_stack!(self.visit(id, follow));
        use Node::*;
        let ir = self.ir;
        match &ir[id] {
            Call(callee) => {
                if !follow.is_subset(self.follows[callee.index()]) {
                    self.follows[callee.index()] |= follow;
                    self.stale.set(callee.index(), true);
                }
            }
            Sequence(_) | Held(..) => {
                let mut follow = follow;
                for &item in ir[id].operands().iter().rev() {
                    self.visit(item, follow);
                    follow = before(ir, item, follow);
                }
            }
            Choice(alternatives) => {
                let mut otherwise = ByteSet::EMPTY;
                for &alternative in alternatives.iter().rev() {
                    self.attempt(alternative, follow, otherwise);
                    otherwise |= ir.first(alternative).followed_by(follow);
                }
            }
            Star(body) | SpanLoop { other: body, .. } => {
                self.attempt(*body, ir.first(id).may_consume | follow, follow)
            }
            Rounds(body) => self.visit(*body, of_round(ir, *body, follow)),
            Not(body) | And(body) | Behind { body, .. } | Probe(body) => {
                self.visit(*body, ByteSet::ALL)
            }
            KeptAnd(body) | KeptBehind { body, .. } => self.visit(*body, ByteSet::ALL),
            Spaced(operands) => operands.iter().for_each(|&body| self.visit(body, ByteSet::ALL)),
            Wrap(Wrapper::Ask { note: Some(_), .. }, body) => self.visit(*body, ByteSet::ALL),
            &Leap([skip, body], _) => {
                self.visit(skip, ByteSet::ALL);
                self.visit(body, follow);
            }
            Wrap(_, body) => self.visit(*body, follow),
            Search(operands, _) => operands.iter().for_each(|&body| self.visit(body, follow)),
            Set(_) | Class(_) | leaves!() => {}
        }
    }

    /// Assumes a backtrack entry wherever code generation might make one.
    fn attempt(&mut self, id: Id, follow: ByteSet, otherwise: ByteSet) {
        let needs_entry = self.ir.first(id).may_fail_inside().intersects(otherwise);
        self.visit(id, if needs_entry { ByteSet::ALL } else { follow });
    }
}
