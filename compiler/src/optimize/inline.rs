//! Inlining: it saves a call, and shows the other passes what lies across rules.

use pegma_vm::{ByteSet, Effects};

use crate::ir::{Id, Ir, Node, ProcId, Wrapper};

/// A procedure with at most this many nodes is copied to every call.
const SMALL: u32 = 32;
/// Bounds the depth that inlining can add to an expression.
const MAX_DEPTH: u32 = 48;
/// A procedure that is called once is inlined up to this many nodes, and this many operands at its
/// top. Without such bounds, each link of a long chain would copy all the links after it.
const LARGE: u32 = 4096;
const MAX_WIDTH: usize = 128;
/// The most nodes that copies may add to a program.
const GROWTH_BUDGET: u32 = 100_000;

pub(super) struct Inliner {
    /// By procedure: how many places call it.
    calls: Vec<u32>,
    /// By procedure: what replaces a call of it.
    replacements: Vec<Option<Id>>,
    budget: u32,
}

impl Inliner {
    pub(super) fn new(ir: &Ir) -> Self {
        let mut calls = vec![0; ir.procs.len()];
        let callers = ir.procs.iter().filter(|proc| !proc.is_cold);
        callers
            .flat_map(|proc| ir.callees(proc.body))
            .for_each(|callee| calls[callee.index()] += 1);
        Self { calls, replacements: vec![None; ir.procs.len()], budget: GROWTH_BUDGET }
    }

    /// `id`, with the calls of procedures offered so far replaced.
    pub(super) fn expand(&mut self, ir: &mut Ir, id: Id) -> Id {
        grow_stack!(self.expand(ir, id));
        if !ir.may(id, Effects::CALLS) || ir[id].copies() > 1 || matches!(ir[id], Node::Probe(_)) {
            return id;
        }
        let Node::Call(callee) = ir[id] else {
            return ir.map_operands(id, |ir, operand| self.expand(ir, operand));
        };
        let Some(&Some(body)) = self.replacements.get(callee.index()) else { return id };
        let cost = if self.calls[callee.index()] > 1 { ir.size(body) - 1 } else { 0 };
        self.budget.checked_sub(cost).map_or(id, |left| {
            self.budget = left;
            body
        })
    }

    /// Decides whether to inline `id`, whose body is final.
    pub(super) fn offer(&mut self, ir: &mut Ir, id: ProcId) {
        let is_shared = self.calls[id.index()] > 1;
        if ir[id].grows.is_some()
            || ir[id].is_cold
            || ir.callees(ir[id].body).any(|callee| callee == id)
        {
            return;
        }
        if is_shared {
            outline_slow_rounds(ir, id);
        }
        let body = ir[id].body;
        if ir.depth(body) <= MAX_DEPTH
            && ir[body].operands().len() <= MAX_WIDTH
            && ir.size(body) <= if is_shared { SMALL } else { LARGE }
        {
            self.replacements[id.index()] = Some(body);
        }
    }
}

/// Splits a rule like "spaces and comments" into a span, which is worth a copy at every call, and
/// a procedure that is called only where a comment may start.
fn outline_slow_rounds(ir: &mut Ir, id: ProcId) {
    let whole = ir[id].body;
    let body = if let Node::Wrap(Wrapper::Record(_), body) = ir[whole] { body } else { whole };
    let Node::SpanLoop { span, stamp, other } = ir[body] else { return };
    let start = ir.first(other).start();
    if start != ByteSet::ALL {
        let (name, cycle) = (ir[id].name.clone(), ir[id].cycle);
        let rest = [ir.add(Node::Test(start)), ir.outline(&name, cycle, body)];
        let rest = ir.sequence(&rest);
        let items = [ir.span(span, stamp), ir.optional(rest)];
        let split = ir.sequence(&items);
        ir.procs[id.index()].body =
            if whole == body { split } else { ir.map_operands(whole, |_, _| split) };
    }
}
