//! The machine's tests, as one program so that they are linked once.

mod alone;
mod guard_page;
mod large_code;
mod mappings;
mod refused_memory;
mod scratch;
mod signals;
