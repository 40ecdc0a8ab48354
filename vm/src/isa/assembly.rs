//! Programs as the compiler writes them.

use super::{Instr, Label, Operand};
use crate::{ByteSet, CharSet, Host};

/// Where `dispatch` goes for each next byte. What no arm holds fails.
pub type JumpTable = Vec<(ByteSet, Label)>;

/// Instructions and the tables that they name, not yet verified.
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    /// The instructions, by [`Label`].
    pub code: Vec<Instr>,
    /// By [`SetId`](crate::isa::SetId).
    pub sets: Vec<ByteSet>,
    /// By [`LiteralId`](crate::isa::LiteralId).
    pub literals: Vec<Vec<u8>>,
    /// By [`NeedleId`](crate::isa::NeedleId).
    pub needles: Vec<Vec<u8>>,
    /// By [`ClassId`](crate::isa::ClassId).
    pub classes: Vec<CharSet>,
    /// By [`TrieId`](crate::isa::TrieId).
    pub tries: Vec<Vec<Vec<u8>>>,
    /// By [`TableId`](crate::isa::TableId).
    pub tables: Vec<JumpTable>,
    /// By [`StampId`](crate::isa::StampId).
    pub stamps: Vec<Stamp>,
    /// By [`HostId`](crate::isa::HostId).
    pub hosts: Vec<Host>,
    /// The procedures.
    pub symbols: Vec<Symbol>,
    /// For profiles: calls, each with the compiler's number for the place where it is written.
    pub origins: Vec<(Label, u32)>,
}

/// The records that each byte of a run gets, one inside the other. Every byte gets as many.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stamp {
    depth: usize,
    /// So many for each byte, the outermost first.
    pub(crate) tags: Box<[u32]>,
}

impl Stamp {
    /// From some sets of bytes, each with its tags. There are `depth` of those, and at least one.
    pub fn new<'a>(depth: usize, kinds: impl IntoIterator<Item = (ByteSet, &'a [u32])>) -> Self {
        assert!((1..=256).contains(&depth));
        let mut all = vec![0; 256 * depth];
        for (set, tags) in kinds {
            set.symbols().for_each(|byte| all[byte * depth..][..depth].copy_from_slice(tags));
        }
        Self { depth, tags: all.into() }
    }

    /// How many records each byte gets.
    #[inline]
    pub fn depth(&self) -> usize {
        self.depth
    }
}

/// A procedure, for listings and traces.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Where it begins.
    pub address: Label,
    /// What listings call it.
    pub name: String,
    /// The number of the rule that it stands for, unless the compiler made it up.
    pub rule: Option<u32>,
}

impl Assembly {
    /// Visits each address that `instr` names, itself or through a jump table.
    pub fn for_each_target(&self, instr: Instr, mut visit: impl FnMut(Label)) {
        instr.for_each_operand(|operand| {
            if let Operand::Label(label) = operand {
                visit(label);
            } else if let Operand::Table(table) = operand {
                self.tables[table.index()].iter().for_each(|arm| visit(arm.1));
            }
        });
    }
}
