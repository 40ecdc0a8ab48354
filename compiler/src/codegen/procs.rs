//! Procedures, and what wraps them: memoization and the growing of seeds.

use pegma_vm::isa::{Instr, Label};
use pegma_vm::{ByteSet, Effects, Slot, Symbol};

use super::{Generator, HORIZON, Site};
use crate::grammar::MAX_BEHIND;
use crate::ir::{Id, Ir, ProcId};

/// The labels of an open `recall`.
pub(super) struct Recall {
    failed: Label,
    done: Label,
}

/// By procedure: whether it may reach the context. `None` if none does.
pub(super) fn using_context(ir: &Ir) -> Option<Vec<bool>> {
    let direct = (0..ir.procs.len()).filter(|&at| ir.may(ir.procs[at].body, Effects::CONTEXT));
    Some(ir.call_graph().reversed().reachable(direct)).filter(|users| users.contains(&true))
}

impl Generator<'_> {
    pub(super) fn procedure(&mut self, id: ProcId) {
        let proc = &self.ir[id];
        self.current = id;
        self.out.place(self.labels[id.index()]);
        let (address, rule) = (self.labels[id.index()], proc.rule.map(|rule| rule.0));
        self.out.assembly.symbols.push(Symbol { address, name: proc.name.clone(), rule });
        if self.may_multiply_for_free(proc.body) {
            self.out.emit(Instr::Tick);
        }
        let memo = if id == Ir::ENTRY { None } else { self.recall_if_reusable(proc.body, false) };
        let follow = self.follows[id.index()];
        match proc.grows.zip(proc.cycle) {
            Some((rule, cycle)) => self.grow(proc.body, rule.0, cycle.0),
            None => _ = self.emit(proc.body, Site { follow, ..Site::guarded(ByteSet::ALL) }),
        }
        if let Some(memo) = memo {
            self.remember(memo);
        }
        self.out.emit(if id == Ir::ENTRY { Instr::End } else { Instr::Return });
        while let Some((label, attempt)) = self.slow_paths.pop() {
            self.out.place(label);
            self.attempt(attempt);
        }
    }

    /// Rules like `A <- B B`, `B <- C C`, … can double their work at each level while neither
    /// consuming nor backtracking, which is all that the budget otherwise sees.
    fn may_multiply_for_free(&self, body: Id) -> bool {
        let ir = self.ir;
        let can_be_empty = |id: Id| !ir.first(id).may_be_empty.is_empty();
        let multiplies = |callee: &ProcId| can_be_empty(ir[*callee].body);
        self.current != Ir::ENTRY
            && can_be_empty(body)
            && ir.callees(body).filter(multiplies).nth(1).is_some()
    }

    /// Begins this template, if the result of `id` depends on the position and the horizon alone:
    ///
    /// ```text
    ///         recall SLOT done
    ///         choice failed
    ///         <id>
    ///         remember done
    /// failed: remember-failure
    /// done:
    /// ```
    pub(super) fn recall_if_reusable(&mut self, id: Id, is_loop: bool) -> Option<Recall> {
        let uses_context = |users: &Vec<bool>| {
            self.ir.may(id, Effects::CONTEXT)
                || self.ir.callees(id).any(|callee| users[callee.index()])
        };
        if !self.target.memoizes || self.uses_context.as_ref().is_some_and(uses_context) {
            return None;
        }
        let horizon = self.ir.may(id, Effects::READS_HORIZON).then_some(HORIZON);
        let meaning =
            Slot { is_loop, cycle: self.ir[self.current].cycle.map(|cycle| cycle.0), horizon };
        let slot = self.out.slots(meaning, if horizon.is_some() { MAX_BEHIND + 1 } else { 1 })?;
        let recall = Recall { failed: self.out.label(), done: self.out.label() };
        self.out.emit(Instr::Recall { slot, to: recall.done });
        self.out.emit(Instr::Choice { to: recall.failed });
        Some(recall)
    }

    pub(super) fn remember(&mut self, Recall { failed, done }: Recall) {
        self.out.emit(Instr::Remember { to: done });
        self.out.place(failed);
        self.out.emit(Instr::RememberFailure);
        self.out.place(done);
    }

    /// A left-recursive rule. Valid for any body, since its calls of itself here read the seed.
    ///
    /// ```text
    ///         seed RULE CYCLE done
    /// again:  choice last
    ///         <body>
    ///         grow again
    /// last:   harvest
    /// done:
    /// ```
    fn grow(&mut self, body: Id, rule: u32, cycle: u32) {
        let (last, done) = (self.out.label(), self.out.label());
        self.out.emit(Instr::Seed { rule, cycle, to: done });
        let again = self.out.label_here();
        self.out.emit(Instr::Choice { to: last });
        self.emit(body, Site::guarded(ByteSet::ALL));
        self.out.emit(Instr::Grow { to: again });
        self.out.place(last);
        self.out.emit(Instr::Harvest);
        self.out.place(done);
    }
}
