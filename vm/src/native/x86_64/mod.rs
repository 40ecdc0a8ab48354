//! The emitter for x86-64: a template for each op of a plan. A read is made only below `end`.

#[macro_use]
mod assembler;
mod hardening;
#[macro_use]
mod registers;
mod runtime;
mod tables;
mod templates;

use super::plan::{Place, Plan};
use super::state::{Exit, State};
use super::translation::{Emitted, Landing};
use crate::Program;
use assembler::Assembler;
pub(super) use hardening::obstacle;
use tables::Tables;

/// What the code begins with.
pub(super) type Entry = unsafe extern "sysv64" fn(&mut State<'_>) -> Exit;

/// `None` if the code and its tables are too large for 32-bit offsets.
pub(super) fn emit(program: &Program, plan: Plan<'_>, has_vectors: bool) -> Option<Emitted> {
    let mut code = Assembler::default();
    code.bytes.reserve(16 * plan.ops.len());
    code.addresses.resize(plan.places, None);
    let [exit, exhausted, decode, serve] = [(); 4].map(|()| code.place());
    let routines = Routines { exit, exhausted, decode, serve };
    let (tables, landings) = Default::default();
    let mut emitter = Emitter { program, code, tables, routines, landings };
    emitter.prologue();
    plan.ops.into_iter().for_each(|op| emitter.op(op));
    emitter.routines(has_vectors);
    let Emitter { mut code, tables, landings, .. } = emitter;
    let mut exits = vec![0; plan.exits.last().map_or(0, |exit| exit.0.index() + 1)];
    for (exit, place) in plan.exits {
        exits[exit.index()] = code.addresses[place.index()]?;
    }
    let tables = tables.append_to(&mut code)?;
    Some(Emitted { bytes: code.finish()?, tables, landings, exits })
}

struct Emitter<'a> {
    program: &'a Program,
    code: Assembler,
    tables: Tables,
    routines: Routines,
    landings: Vec<Landing>,
}

/// The places that all code has.
#[derive(Clone, Copy)]
struct Routines {
    /// Ends the run with the [`Exit`] in `eax`.
    exit: Place,
    exhausted: Place,
    /// Decodes the two or three bytes whose first is in `eax`: the code point to `edx`, and the
    /// position after it to `rsi`. Sets the carry flag for anything else.
    decode: Place,
    /// Calls the service at `rax` with `esi` and `rdx`. Leaves its reply in `ecx`.
    serve: Place,
}
