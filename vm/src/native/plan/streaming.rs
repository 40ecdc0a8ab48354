//! What the translation for [streaming](crate::streaming) runs adds: a wait before the symbol is
//! first tested, and before an instruction that looks further. No test is ever made on the end, so
//! all that is known of the symbol stays true when more arrives.

use super::{Op, Place, Planner, Test};
use crate::ByteSet;
use crate::byte_set::END;
use crate::native::protocol::Service;

impl<'a> Planner<'a> {
    /// A remembered result is packed in the log, and a batch hands over its records as they are. So a
    /// batch ends once memoizing has begun.
    pub(super) fn begin_batch(&mut self) {
        self.beginning = (self.is_streaming && self.sites.is_none()).then(|| self.place());
        self.ops.extend(self.beginning.map(Op::Here));
    }

    /// Makes sure that the symbol is a byte.
    pub(super) fn await_symbol(&mut self) {
        if self.is_streaming && self.known.has_end() {
            let done = self.place();
            let wait = self.fetch_and_go(done);
            let is_loaded = std::mem::replace(&mut self.is_loaded, true);
            let check =
                if is_loaded { Op::Branch(Test::Is(END as i32), wait) } else { Op::LoadOr(wait) };
            self.ops.extend([check, Op::Here(done)]);
            self.known -= ByteSet::END;
        }
    }

    /// Makes sure that the instruction in hand has what it needs, which is at most `len` bytes.
    pub(super) fn await_bytes(&mut self, len: usize) {
        if self.is_streaming {
            let done = self.place();
            let wait = self.cold([Op::Serve(Service::Await, self.address.0), Op::Jump(done)]);
            self.ops.extend([Op::IfFewerThan(len as u32, wait), Op::Here(done)]);
        }
    }

    /// What loads the symbol in a span's routine, which begins `again` after a wait.
    pub(super) fn load_in_span(&mut self, again: Place) -> Op<'a> {
        if self.is_streaming { Op::LoadOr(self.fetch_and_go(again)) } else { Op::Load }
    }

    /// What is known of a symbol that has been found outside `set`.
    pub(super) fn outside(&self, set: ByteSet) -> ByteSet {
        if self.is_streaming { ByteSet::BYTES - set } else { !set }
    }

    fn fetch_and_go(&mut self, to: Place) -> Place {
        self.cold([Op::Serve(Service::Fetch, 0), Op::Jump(to)])
    }
}
