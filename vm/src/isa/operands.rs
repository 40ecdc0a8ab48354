//! What instructions refer to.

use crate::{Folding, Numeral, index_type};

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
    /// A [`Stamp`](super::Stamp) of the program.
    StampId;
    /// A [`Host`](crate::Host) of the program.
    HostId;
}

impl Label {
    /// Every program has `fail` here, so a test with nowhere else to go names this address.
    pub const FAIL: Self = Self(0);
    /// Where a run begins.
    pub const ENTRY: Self = Self(1);
}

/// The name that tells `count` to keep the count that the machine has.
pub const HELD: u32 = u32::MAX;

/// What `bind` does with a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// It gives it a name. `count` reads it as this numeral.
    Name(u32, Numeral),
    /// It puts it on top of the text stack.
    Top,
    /// It forgets the names that were given inside it.
    Forget,
}

/// What `wrap` logs for a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    /// A record with this tag, after those that it covers.
    Record(u32),
    /// The records that this stamp has for each byte.
    Stamp(StampId),
}

/// What `take` consumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Portion {
    /// As many bytes as the count says.
    Count,
    /// The rounds of the loop with this number that an earlier run has noted.
    Rounds(u32),
    /// The same, as far as it has noted another round after them.
    EarlierRounds(u32),
}

/// A text that the context remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Text {
    /// The newest with this name.
    Named(u32),
    /// From the start of the newest with one name to the end of the newest with the other.
    Between([u32; 2], Folding),
    /// The top of the text stack.
    Top,
    /// All of the text stack, newest first.
    All,
    /// A range of the text stack, oldest first. A negative bound counts from the top, and
    /// `i32::MAX` is the top.
    Slice([i32; 2]),
}

/// What `expect-text` notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextNote {
    /// That this text was expected.
    Expected(Text),
    /// That the input should not have gone on to the end of the top of the text stack.
    Unexpected,
}

/// What `assert` checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    /// The previous byte is in this set.
    After(SetId),
    /// Exactly one of the two neighbouring characters is in this class.
    Boundary(ClassId),
    /// The position is not inside a character.
    Aligned,
    /// The position is not beyond the newest text with this name.
    Within(u32),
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
    Class(ClassId), Trie(TrieId), Table(TableId), Host(HostId), Flag(bool), Amount(i32),
    Numeral(Numeral), Binding(Binding), Text(Text), Note(TextNote), Look(Look),
    Wrapping(Wrapping), Portion(Portion)
}
