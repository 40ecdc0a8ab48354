//! Probes and notes, which only a program that explains a failure has.

use pegma_vm::ByteSet;
use pegma_vm::isa::{Instr, Label, TextNote};

use super::{EmitContext, Generator};
use crate::Item;
use crate::ir::{Id, Note};

impl Generator<'_> {
    /// A probe of `body`, which is always valid. Its body comes after the procedure.
    ///
    /// ```text
    ///         near probe          probe:  choice done
    /// done:                               <body>
    ///                                     back-commit done
    /// ```
    pub(super) fn probe(&mut self, body: Id, cx: EmitContext) -> ByteSet {
        let probe = self.out.label();
        self.out.emit(Instr::Near { loosely: false, to: probe });
        self.probes.push((probe, body, self.out.label_here()));
        cx.known
    }

    pub(super) fn probe_bodies(&mut self) {
        while let Some((probe, body, done)) = self.probes.pop() {
            self.out.place(probe);
            self.out.emit(Instr::Choice { to: done });
            self.emit(body, EmitContext::guarded(ByteSet::ALL));
            self.out.emit(Instr::BackCommit { to: done });
            self.place_slow_paths();
        }
    }

    /// Emits all but the last instruction of `note`, and returns that. Where a text is expected and
    /// there is none, its expression stands for it.
    pub(super) fn expect(&mut self, note: Note) -> Instr {
        let (note, last) = match note {
            Note::Item(item) => return Instr::Expect { item: item.number() },
            Note::Text(text, expr) => {
                (TextNote::Expected(text), Instr::Expect { item: Item::Expr(expr).number() })
            }
            Note::Unexpected => (TextNote::Unexpected, Instr::Fail),
        };
        self.out.emit(Instr::ExpectText { note });
        last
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

    /// A test that the farthest failure is not ahead.
    ///
    /// ```text
    ///         near close
    ///         jump miss
    /// close:
    /// ```
    pub(super) fn reached(&mut self, loosely: bool, cx: EmitContext) -> ByteSet {
        let close = self.out.label();
        self.out.emit(Instr::Near { loosely, to: close });
        self.out.jump(cx.miss);
        self.out.place(close);
        cx.known
    }
}
