//! What logs nodes and captures.

use pegma_vm::isa::{Instr, StampId, Wrapping};
use pegma_vm::{ByteSet, Effects};

use super::{EmitContext, Generator};
use crate::ir::{Id, Ir};
use crate::{Place, Tag};

impl Generator<'_> {
    /// `body` in a record, which is always valid. A record that covers no other is first and last.
    ///
    /// ```text
    /// first:  open TAG      otherwise:  save          with no body:  mark TAG
    ///         <body>                    <body>
    ///         close                     wrap TAG
    /// ```
    pub(super) fn record(&mut self, mut tag: Tag, body: Id, cx: EmitContext) -> ByteSet {
        let is_leaf = !self.ir.may(body, Effects::LOGS | Effects::CALLS);
        if tag.event.depends_on_inside() && tag.place == Place::First {
            tag.place = Place::Last;
        } else if tag.place == Place::Last && is_leaf && !tag.event.depends_on_inside() {
            tag.place = Place::First;
        }
        let (place, tag) = (tag.place, tag.bits());
        if body == Ir::EMPTY {
            self.out.emit(Instr::Mark { tag });
            cx.known
        } else if place == Place::First {
            self.between([Instr::Open { tag }, Instr::Close], body, cx)
        } else {
            self.between([Instr::Save, Instr::Wrap { wrapping: Wrapping::Record(tag) }], body, cx)
        }
    }

    /// As many bytes of `run` as there are. Valid with a `stamp` that has records for each of those.
    ///
    /// ```text
    ///         test RUN or done
    ///         save
    ///         span RUN
    ///         wrap stamp STAMP
    /// done:
    /// ```
    pub(super) fn span(&mut self, run: ByteSet, stamp: Option<StampId>, known: ByteSet) -> ByteSet {
        let span = Instr::Span { run: self.out.set(run) };
        if let Some(stamp) = stamp {
            let (done, wrapping) = (self.out.label(), Wrapping::Stamp(stamp));
            self.test(run, known, done);
            [Instr::Save, span, Instr::Wrap { wrapping }]
                .into_iter()
                .for_each(|it| self.out.emit(it));
            self.out.place(done);
        } else {
            self.out.emit(span);
        }
        !run
    }
}
