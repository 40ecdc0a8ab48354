//! The emitter for x86-64: a template for each op of a plan. A read is made only below `end`.

#[macro_use]
mod assembler;
mod hardening;
mod registers;
mod runtime;
mod templates;
mod vectors;

use super::assembly::Assembled;
use super::plan::{Place, Plan};
use super::tables::Tables;
use crate::Program;
use assembler::Assembler;
pub(super) use hardening::obstacle;

/// `None` if the code is too large for 32-bit offsets.
pub(super) fn emit(program: &Program, plan: &Plan<'_>) -> Option<(Assembled, Tables)> {
    let mut code = Assembler::default();
    code.bytes.reserve(16 * plan.ops.len());
    code.addresses.resize(plan.places, None);
    let [exit, exhausted, decode, serve] = [(); 4].map(|()| code.place());
    let routines = Routines { exit, exhausted, decode, serve };
    let mut emitter = Emitter { program, code, tables: Tables::new(1), routines };
    emitter.prologue();
    plan.ops.iter().for_each(|op| emitter.op(op));
    emitter.routines(crate::Vectors::detect().is_some());
    Some((emitter.code.finish()?, emitter.tables))
}

struct Emitter<'a> {
    program: &'a Program,
    code: Assembler,
    tables: Tables,
    routines: Routines,
}

/// The places that all code has.
#[derive(Clone, Copy)]
struct Routines {
    /// Ends the run with the [`Exit`](super::protocol::Exit) in `eax`.
    exit: Place,
    exhausted: Place,
    /// Decodes the two or three bytes whose first is in `eax`: the code point to `edx`, and the
    /// position after it to `rsi`. Sets the carry flag for anything else.
    decode: Place,
    /// Calls the service at `rax` with `esi` and `rdx`. Leaves its reply in `ecx`.
    serve: Place,
}
