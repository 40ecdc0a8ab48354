//! Where native code finds what Rust has laid out. All offsets and sizes are in bytes.

use std::mem::offset_of;

use super::protocol::{Reply, Service};
use super::state::State;
use crate::state::memo::point::{MemoPoint, Slot, WIDE_SLOTS};
use crate::{LogRecord, MatchEnd};

/// The offset of a field of the state.
macro_rules! field {
    ($name:ident) => {
        std::mem::offset_of!(crate::native::state::State, $name) as i32
    };
}

pub const SLOT_AT: i32 = offset_of!(Slot, at) as i32;
pub const SLOT_COST: i32 = offset_of!(Slot, cost) as i32;
pub const SLOT_PLAIN: i32 = offset_of!(Slot, plain) as i32;
/// Among a memo point's `more`, the slot of an offset is at `(offset & SLOT_MASK) << SLOT_SHIFT`.
pub const SLOT_MASK: i32 = WIDE_SLOTS as i32 - 1;
pub const SLOT_SHIFT: i32 = size_of::<Slot>().ilog2() as i32;

pub const END_AT: i32 = offset_of!(MatchEnd, at) as i32;
pub const END_LOG_LEN: i32 = offset_of!(MatchEnd, log_len) as i32;
pub const END_SIZE: i32 = size_of::<MatchEnd>() as i32;

const _: () = {
    assert!(size_of::<Slot>().is_power_of_two() && WIDE_SLOTS.is_power_of_two());
    assert!(size_of::<LogRecord>() == 16, "the templates write it as four fields of four bytes");
};

/// The offsets of `worth`, `last` and `more` of a memo point, from the first memo point.
pub fn point_fields(point: usize) -> [i32; 3] {
    [offset_of!(MemoPoint, worth), offset_of!(MemoPoint, last), offset_of!(MemoPoint, more)]
        .map(|field| (point * size_of::<MemoPoint>() + field) as i32)
}

/// The address of a function that does `service` alone.
pub fn callback(service: Service) -> i64 {
    macro_rules! callbacks {
        ($($name:ident)*) => { match service { $(Service::$name => {
            extern "C" fn serve(run: &mut State, operand: u32, saved: *const u8) -> Reply {
                run.serve(Service::$name, operand, saved)
            }
            serve as *const () as i64
        })* } };
    }
    callbacks!(GrowStack GrowLog Refuel Execute Recall Remember Span Ask Fetch Await)
}
