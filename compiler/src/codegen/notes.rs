//! Probes and notes, which only a program that explains a failure has.

use pegma_vm::ByteSet;
use pegma_vm::isa::{Instr, Label};

use super::{EmitContext, Generator};
use crate::Item;
use crate::grammar::StackOp;
use crate::ir::{Id, Note};

impl Generator<'_> {
    /// A probe of `body`, which is always valid. Its body comes after the procedure.
    ///
    /// ```text
    ///         near probe          probe:  approach or done
    ///                                     choice done
    /// done:                               <body>
    ///                                     back-commit done
    /// ```
    pub(super) fn probe(&mut self, body: Id, cx: EmitContext) -> ByteSet {
        let probe = self.out.label();
        self.out.emit(Instr::Near { to: probe });
        self.probes.push((probe, body, self.out.label_here()));
        cx.known
    }

    pub(super) fn probe_bodies(&mut self) {
        while let Some((probe, body, done)) = self.probes.pop() {
            self.out.place(probe);
            self.out.emit(Instr::Approach { loosely: 0, or: done });
            self.out.emit(Instr::Choice { to: done });
            self.emit(body, EmitContext::guarded(ByteSet::ALL));
            self.out.emit(Instr::BackCommit { to: done });
            self.place_slow_paths();
        }
    }

    /// Emits all but the last instruction of `note`, and returns that. Where a text is expected and
    /// there is none, its expression stands for it.
    pub(super) fn expect(&mut self, note: Note) -> Instr {
        let texts = |first: i32, bound: Option<i32>, reverse| Instr::ExpectTexts {
            first: first as u32,
            bound: bound.unwrap_or(i32::MAX) as u32,
            reverse,
        };
        let (text, item) = match note {
            Note::Unexpected => return Instr::Unexpected,
            Note::Item(item) => (None, item),
            Note::Same(name, expr) => (Some(Instr::ExpectSame { name: name.0 }), Item::Expr(expr)),
            Note::Texts(operation, expr) => {
                let text = match operation {
                    StackOp::Peek => Some(texts(-1, None, 0)),
                    StackOp::PeekAll => Some(texts(0, None, 1)),
                    StackOp::Slice(first, bound) => Some(texts(first, bound, 0)),
                    StackOp::Drop | StackOp::Clear => None,
                };
                (text, Item::Expr(expr))
            }
        };
        text.into_iter().for_each(|text| self.out.emit(text));
        Instr::Expect { item: item.number() }
    }

    /// A check whose `or` makes any `note`, and fails.
    ///
    /// ```text
    ///          <check, or refused>
    ///          jump done
    /// refused: expect NOTE
    /// done:
    /// ```
    pub(super) fn or_expect(&mut self, note: Option<Item>, check: impl FnOnce(Label) -> Instr) {
        let Some(item) = note else { return self.out.emit(check(Label::FAIL)) };
        let [refused, done] = [(); 2].map(|()| self.out.label());
        self.out.emit(check(refused));
        self.out.jump(done);
        self.out.place(refused);
        self.out.emit(Instr::Expect { item: item.number() });
        self.out.place(done);
    }

    /// As [`Generator::expect`], for a test that the failure is not ahead. `near` spares most of
    /// them the slow path.
    ///
    /// ```text
    ///         near close
    ///         jump or
    /// close:  approach or
    /// ```
    pub(super) fn reached(&mut self, is_loose: bool, or: Label) -> Instr {
        let close = self.out.label();
        self.out.emit(Instr::Near { to: close });
        self.out.jump(or);
        self.out.place(close);
        Instr::Approach { loosely: is_loose.into(), or }
    }
}
