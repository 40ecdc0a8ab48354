//! Proofs about alternatives.

pub(crate) mod alphabet;
pub(crate) mod automaton;
pub(crate) mod prover;
