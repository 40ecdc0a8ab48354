//! What instructions refer to.

use crate::index_type;

index_type! {
    /// The address of an instruction.
    Label;
    /// A [`ByteSet`](crate::ByteSet) of the program.
    SetId;
    /// A byte string of the program.
    LiteralId;
    /// A byte string of the program that `scan` searches for.
    NeedleId;
    /// A [`CharSet`](crate::CharSet) of the program.
    ClassId;
    /// A list of words of the program.
    TrieId;
    /// A [`JumpTable`](crate::JumpTable) of the program.
    TableId;
    /// A [`Host`](crate::Host) of the program.
    HostId;
}

impl Label {
    /// Every program has `fail` here, so a test with nowhere else to go names this address.
    pub const FAIL: Self = Self(0);
    /// Where a run begins.
    pub const ENTRY: Self = Self(1);
}

macro_rules! operands {
    ($($variant:ident($type:ty)),*) => {
        /// The value of one operand.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Operand { $($variant($type)),* }

        $(impl From<$type> for Operand {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        })*
    };
}
operands! {
    Byte(u8), Number(u32), Label(Label), Set(SetId), Literal(LiteralId), Needle(NeedleId),
    Class(ClassId), Trie(TrieId), Table(TableId), Host(HostId)
}
