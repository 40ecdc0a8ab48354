//! What is left to do to a log after a run, since the machine only ever appends to it.

pub(crate) mod halves;
pub(crate) mod levels;
mod nodes;
mod spans;

use std::collections::TryReserveError;
use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::LogRecord;
use pegma_vm::isa::Instr;

const SKIP: u32 = Event::Marker(Marker::Skip).tag();

/// What the logs of one program need.
#[derive(Clone, Copy, Default)]
pub(crate) struct Finishing {
    has_loose_spans: bool,
    has_operators: bool,
    has_optional_nodes: bool,
    has_halves: bool,
}

impl Finishing {
    pub(crate) fn of(code: &[Instr], grammar: &Grammar) -> Self {
        let mut needs =
            Self { has_halves: grammar.conventions.splits_characters, ..Self::default() };
        for instr in code {
            let Instr::Open { tag } = *instr else { continue };
            needs.has_loose_spans |=
                tag & Event::TRIMMED != 0 || Event::from_tag(tag) == Event::Marker(Marker::Token);
            needs.has_operators |= nodes::follows_its_operand(tag);
            needs.has_optional_nodes |=
                matches!(Event::from_tag(tag), Event::Node(_, NodeKind::Optional));
        }
        needs
    }

    /// For the log of the match in `range`.
    #[inline(never)]
    pub(crate) fn apply(
        self,
        log: &mut [LogRecord],
        input: &[u8],
        range: Range<usize>,
    ) -> Result<(), TryReserveError> {
        if self.has_halves {
            halves::round_up(log, input, &range);
        }
        if self.has_loose_spans {
            spans::trim(log)?;
        }
        if self.has_operators {
            nodes::nest_operators(log)?;
        }
        if self.has_optional_nodes {
            nodes::collapse(log);
        }
        Ok(())
    }

    /// Whether [`apply`](Self::apply) does anything.
    #[inline]
    pub(crate) fn is_needed(self) -> bool {
        self.has_loose_spans | self.has_operators | self.has_optional_nodes | self.has_halves
    }
}
