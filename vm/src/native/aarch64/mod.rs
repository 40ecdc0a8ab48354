//! The emitter for AArch64: a template for each op of a plan. A read is made only below `end`.
//!
//! | Rule | From | What serves it |
//! |---|---|---|
//! | `sp` is a multiple of 16 at each access and call | the procedure call standard (AAPCS64) | the backtrack stack, whose words have 8 bytes, has another register; `sp` stays on the thread's stack |
//! | `x18` may be the platform's, even between calls | the same | the assembler has no name for it |
//! | `x19` to `x29` and half of `v8` to `v15` survive a call, and `x29` points to a frame record | the same | `runtime.rs` saves those that it uses, and makes a record; no such vector is used |
//! | a conditional branch reaches 1 MiB, or 32 KiB if it tests a bit | Arm's reference manual | `branches.rs` |
//! | in guarded pages, an indirect branch must land on `bti` or `paciasp` | the same, on BTI | the entry, the arms of a jump table, and the exits of a replay have one |
//! | a return address on the thread's stack is signed | the same, on pointer authentication | `runtime.rs`; those on the backtrack stack are not, since it moves and they are rewritten |
//! | a return must go where its call came from | Linux's `arch/arm64/gcs` | [`obstacle`] |
//! | new code must reach the instruction cache, and each thread's pipeline | Arm's manual; Apple's guide for just-in-time compilers | `mapping/aarch64.rs`, which also has `MAP_JIT` |
//! | a page may have 4, 16 or 64 KiB | Arm's manual | `mapping/mod.rs`; no address is formed from a page's |

#[macro_use]
mod encoding;
mod branches;
mod registers;
mod runtime;
mod templates;
#[cfg(test)]
mod tests;
mod vectors;

use bitvec::prelude::*;

use super::assembly::Assembled;
use super::plan::{Op, Place, Plan};
use super::protocol::Service;
use super::tables::Tables;
use crate::{ByteSet, Program};
use branches::Assembler;

/// `None` if the code is too large for a jump across it.
pub(super) fn emit(program: &Program, plan: &Plan<'_>) -> Option<(Assembled, Tables)> {
    let mut code = Assembler::new(plan.places);
    let [exit, decode] = [(); 2].map(|()| code.place());
    let mut tables = Tables::new(size_of::<u64>());
    // The first 64 sets are then at `data` itself, and take one load.
    tables.set(ByteSet::EMPTY);
    let (services, loads) = Default::default();
    let is_indirect = indirect_targets(plan);
    let mut emitter = Emitter { program, code, tables, is_indirect, exit, decode, services, loads };
    emitter.prologue();
    plan.ops.iter().for_each(|op| emitter.op(op));
    emitter.routines();
    Some((emitter.code.finish()?, emitter.tables))
}

/// By place: whether a jump through a register may lead there.
fn indirect_targets(plan: &Plan<'_>) -> BitVec {
    let mut is_indirect = bitvec![0; plan.places];
    for op in &plan.ops {
        if let Op::Switch(arms) = op {
            arms.iter().for_each(|arm| is_indirect.set(arm.1.index(), true));
        }
    }
    plan.exits.iter().for_each(|exit| is_indirect.set(exit.1.index(), true));
    is_indirect
}

struct Emitter<'a> {
    program: &'a Program,
    code: Assembler,
    tables: Tables,
    is_indirect: BitVec,
    /// Ends the run with the [`Exit`](super::protocol::Exit) in `w0`.
    exit: Place,
    /// Decodes the two or three bytes whose first is the symbol: the code point to `x2`, and the
    /// position after it to `x3`. For anything else, the flags say "lower".
    decode: Place,
    /// The way to each service that is used.
    services: Vec<(Service, Place)>,
    /// Of each load of a symbol: its register, the place for the end of the input, and the way back.
    loads: Vec<(encoding::Register, Place, Place)>,
}

/// Why this process must not run native code, if it must not.
///
/// A run that stops or reaches a limit leaves its calls without returning, and calls nest as deeply
/// as the input. A guarded control stack allows neither. It is turned on before `main`, and every
/// thread inherits it.
pub(super) fn obstacle() -> Option<&'static str> {
    let mut disabled = 1_u64;
    // SAFETY: this is `chkfeat x16`, which clears the low bit if that stack is on. On processors
    // from before it, it is a no-op.
    unsafe { std::arch::asm!("hint #40", inout("x16") disabled, options(nomem, nostack)) };
    (disabled == 0).then_some("this process has a guarded control stack")
}
