//! The instruction set, defined once. `isa.md` gives the exact effect of each instruction.

pub(crate) mod assembly;
mod listing;
pub(crate) mod verify;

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
    /// A rule or loop whose results are remembered.
    SlotId;
}

impl Label {
    /// Every program has `fail` here, so a test with nowhere else to go names this address.
    pub const FAIL: Self = Self(0);
    /// Where a run begins.
    pub const ENTRY: Self = Self(1);
}

/// Why an instruction exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Enough for Ford's notation.
    Core,
    /// Stands for a sequence of core instructions.
    Shortcut,
    /// Serves captures or an extension of the notation.
    Extension,
    /// Serves memoization or left recursion. A program that has one counts every instruction.
    Metered,
}

/// One row of the instruction table. Its place in [`SPECS`] is the opcode.
#[derive(Debug)]
pub struct Spec {
    /// The name in listings.
    pub mnemonic: &'static str,
    /// The operands' names, in the order of their encoding.
    pub operands: &'static [&'static str],
    /// Why the instruction exists.
    pub group: Group,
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
operands!(
    Byte(u8),
    Number(u32),
    Label(Label),
    Set(SetId),
    Literal(LiteralId),
    Needle(NeedleId),
    Class(ClassId),
    Trie(TrieId),
    Table(TableId),
    Slot(SlotId)
);

macro_rules! instructions {
    ($($group:ident { $($(#[$doc:meta])* $name:ident $mnemonic:literal $({ $($field:ident: $type:ty),* })?,)* })*) => {
        /// An instruction: an opcode and up to three operands, in 16 bytes.
        ///
        /// An operand named `or` is where to go, with nothing consumed, if the input does not fit.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u32)]
        #[allow(missing_docs, reason = "each variant's text covers its operands")]
        pub enum Instr { $($($(#[$doc])* $name $({ $($field: $type),* })?,)*)* }

        /// The instruction table, by opcode.
        pub const SPECS: &[Spec] = &[$($(Spec {
            mnemonic: $mnemonic,
            operands: &[$($(stringify!($field)),*)?],
            group: Group::$group,
        },)*)*];

        impl Instr {
            /// This instruction's row of the table.
            pub fn spec(self) -> &'static Spec {
                enum Opcode { $($($name,)*)* }
                &SPECS[match self { $($(Self::$name { .. } => Opcode::$name as usize,)*)* }]
            }

            pub(crate) fn for_each_operand(self, mut visit: impl FnMut(Operand)) {
                match self { $($(Self::$name $({ $($field),* })? => { $($(visit($field.into());)*)? })*)* }
            }

            /// Visits each address among the operands.
            pub fn for_each_label(&mut self, mut visit: impl FnMut(&mut Label)) {
                let mut operand = |field: &mut dyn std::any::Any| field.downcast_mut().map(&mut visit);
                match self { $($(Self::$name $({ $($field),* })? => { $($(operand($field);)*)? })*)* }
            }
        }
    };
}

instructions! {
    Core {
        /// Consumes `byte`.
        Char "char" { byte: u8, or: Label },
        /// Consumes one byte of `set`.
        Set "set" { set: SetId, or: Label },
        /// Consumes one byte.
        Any "any" { or: Label },
        /// Pushes a backtrack entry that resumes at `to`.
        Choice "choice" { to: Label },
        /// Drops the backtrack entry and jumps.
        Commit "commit" { to: Label },
        /// Moves the backtrack entry up to the present state and jumps.
        PartialCommit "partial-commit" { to: Label },
        /// Returns to the backtrack entry's state, drops it and jumps.
        BackCommit "back-commit" { to: Label },
        /// Resumes at the newest backtrack entry.
        Fail "fail",
        /// Drops the backtrack entry, then fails.
        FailTwice "fail-twice",
        /// Goes to `to`.
        Jump "jump" { to: Label },
        /// Calls the rule at `to`.
        Call "call" { to: Label },
        /// Returns from a rule.
        Return "return",
        /// Ends the run with a match.
        End "end",
    }
    Shortcut {
        /// Checks that the next byte, or the end, is in `set`.
        Test "test" { set: SetId, or: Label },
        /// Jumps by the next byte.
        Dispatch "dispatch" { table: TableId },
        /// Consumes a byte string.
        Literal "literal" { literal: LiteralId, or: Label },
        /// Consumes a byte string, unless a character of `class` comes after it.
        Keyword "keyword" { literal: LiteralId, class: ClassId, or: Label },
        /// Consumes the first word of a list that matches.
        Words "words" { trie: TrieId, or: Label },
        /// Consumes one UTF-8 character of `class`.
        Class "class" { class: ClassId, or: Label },
        /// Consumes bytes while they are in `run`.
        Span "span" { run: SetId },
        /// `set`, then `span`.
        SetSpan "set-span" { set: SetId, run: SetId, or: Label },
        /// `span`, then `set`. The span stays consumed at `or`.
        SpanSet "span-set" { run: SetId, set: SetId, or: Label },
        /// Consumes up to the next `needle`, or to the end.
        Scan "scan" { needle: NeedleId },
        /// `test`, then `choice`.
        TestChoice "test-choice" { set: SetId, to: Label, or: Label },
        /// Calls the rule at `to` if the next byte, or the end, is in `set`.
        CallIf "call-if" { set: SetId, to: Label },
    }
    Extension {
        /// Logs the start of a record.
        Open "open" { tag: u32 },
        /// Completes the record that the newest `open` began.
        Close "close",
        /// Logs an empty record.
        Mark "mark" { tag: u32 },
        /// Ends the run without a match, past every backtrack entry.
        Stop "stop",
        /// Notes that `item` was expected here, then fails.
        Expect "expect" { item: u32 },
        /// Checks that the previous byte is in `set`.
        After "after" { set: SetId, or: Label },
        /// Checks that exactly one neighbouring character is in `class`.
        Boundary "boundary" { class: ClassId, or: Label },
        /// Checks that the position is not inside a character.
        Aligned "aligned" { or: Label },
        /// Moves back by `count` bytes, or fails.
        Back "back" { count: u32 },
        /// Fails unless the position is that of the backtrack entry.
        Rejoin "rejoin",
        /// Pushes the position, for `bind`, `unbind` or `push`.
        Save "save",
        /// Gives `name` to the text since `save`.
        Bind "bind" { name: u32 },
        /// Forgets the names given since `save`.
        Unbind "unbind",
        /// Consumes the newest text called `name`, or fails.
        Same "same" { name: u32 },
        /// Fails if the position is beyond the newest text called `name`.
        Within "within" { name: u32 },
        /// Puts the text since `save` on the text stack.
        Push "push",
        /// Consumes the top of the text stack, or fails.
        Peek "peek",
        /// Removes the top of the text stack, or fails.
        Drop "drop",
        /// Consumes every text of the text stack, newest first, or fails.
        PeekAll "peek-all",
        /// Consumes a range of the text stack, oldest first, or fails.
        Slice "slice" { first: u32, bound: u32 },
        /// Empties the text stack.
        Clear "clear",
        /// Counts a step.
        Tick "tick",
        /// Ends the run with a match that began at the backtrack entry's position.
        Found "found",
    }
    Metered {
        /// Replays the remembered result of `slot` and jumps, or begins to remember one.
        Recall "recall" { slot: SlotId, to: Label },
        /// `recall`, between two rounds of a loop.
        Checkpoint "checkpoint",
        /// Stores a success, then commits.
        Remember "remember" { to: Label },
        /// Stores a failure, then fails.
        RememberFailure "remember-failure",
        /// Replays the seed of `rule` and jumps if one is growing here, or plants one.
        Seed "seed" { rule: u32, cycle: u32, to: Label },
        /// Makes a longer result the seed, backtracks, and jumps if another round could differ.
        Grow "grow" { to: Label },
        /// Replays the seed and forgets it.
        Harvest "harvest",
    }
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// Whether control can pass to the next address.
    pub fn falls_through(self) -> bool {
        use Instr::*;
        !matches!(
            self,
            Commit { .. }
                | PartialCommit { .. }
                | BackCommit { .. }
                | Fail
                | FailTwice
                | Jump { .. }
                | Return
                | End
                | Dispatch { .. }
                | Stop
                | Expect { .. }
                | Found
                | Remember { .. }
                | RememberFailure
        )
    }
}
