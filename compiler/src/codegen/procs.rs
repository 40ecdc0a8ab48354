//! Procedures, and the growing of seeds.

use pegma_vm::isa::Instr;
use pegma_vm::{ByteSet, Symbol};

use super::{EmitContext, Generator};
use crate::ir::{Id, Ir, ProcId};

impl Generator<'_> {
    pub(super) fn procedure(&mut self, id: ProcId) {
        let proc = &self.ir[id];
        self.current = id;
        self.out.place(self.labels[id.index()]);
        let (address, rule) = (self.labels[id.index()], proc.rule.map(|rule| rule.0));
        self.out.assembly.symbols.push(Symbol { address, name: proc.name.clone(), rule });
        if self.may_multiply_for_free(proc.body) {
            self.out.emit(Instr::Tick { idle: false });
        }
        let follow = self.follows[id.index()];
        match proc.grows.zip(proc.cycle) {
            Some((rule, cycle)) => self.grow(proc.body, rule.0, cycle.0),
            None => {
                _ = self
                    .emit(proc.body, EmitContext { follow, ..EmitContext::guarded(ByteSet::ALL) })
            }
        }
        self.out.emit(if id == Ir::ENTRY { Instr::End } else { Instr::Return });
        self.place_slow_paths();
        self.probe_bodies();
    }

    /// Emits the attempts that were put out of line, and those that they put off in turn.
    pub(super) fn place_slow_paths(&mut self) {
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

    /// A left-recursive rule. Valid for any body, since its calls of itself here read the seed.
    ///
    /// ```text
    ///         seed RULE CYCLE done
    /// again:  choice last
    ///         <body>
    ///         grow
    ///         back-commit again
    /// last:   harvest
    /// done:
    /// ```
    fn grow(&mut self, body: Id, rule: u32, cycle: u32) {
        let (last, done) = (self.out.label(), self.out.label());
        self.out.emit(Instr::Seed { rule, cycle, to: done });
        let again = self.out.label_here();
        self.out.emit(Instr::Choice { to: last });
        self.emit(body, EmitContext::guarded(ByteSet::ALL));
        self.out.emit(Instr::Grow);
        self.out.emit(Instr::BackCommit { to: again });
        self.out.place(last);
        self.out.emit(Instr::Harvest);
        self.out.place(done);
    }
}
