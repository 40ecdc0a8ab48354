//! The table of instructions. The verifier, the listing and native code's frames follow from it.
//!
//! A row is `Name "mnemonic" { operands } => stack, flow, effects;`. There are four sections:
//!
//! - `core` is enough to run a grammar and build its tree;
//! - each `shortcut` stands for several of those, and most of a run's time goes on these two;
//! - the `rare` ones serve one feature each, and need the engine's stack;
//! - so do those of the `slow_path`, but they leave the stack alone. One function executes them for
//!   both engines, away from the hot code.

use super::effects::Effects;
use super::operands::*;
use super::spec::{Flow::*, FrameKind::*, Spec, Stack::*};
use crate::Numeral;

macro_rules! instructions {
    ($($section:ident {$(
        $(#[$doc:meta])* $name:ident $mnemonic:literal $({ $($field:ident: $type:ty),* })?
            => $stack:expr, $flow:expr $(, $($effect:ident)|+)?;
    )*})*) => {
        /// An instruction: an opcode and up to three operands, in 16 bytes.
        ///
        /// An operand named `or` is where to go, with nothing consumed, if the input does not fit.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u32)]
        #[allow(missing_docs, reason = "each variant's text covers its operands")]
        pub enum Instr { $($($(#[$doc])* $name $({ $($field: $type),* })?,)*)* }

        /// The rows of the table, by opcode.
        pub const SPECS: &[Spec] = &[$($(Spec {
            mnemonic: $mnemonic,
            operands: &[$($(stringify!($field)),*)?],
            section: stringify!($section),
            stack: $stack,
            flow: $flow,
            effects: Effects::empty() $($(.union(Effects::$effect))+)?,
        },)*)*];

        /// A pattern for all of one section, which keeps a `match` over the others exhaustive.
        macro_rules! section { $(($section) => { $(crate::isa::Instr::$name { .. })|* };)* }
        pub(crate) use section;

        impl Instr {
            /// This instruction's row of the table.
            #[inline]
            pub fn spec(self) -> &'static Spec {
                enum Opcode { $($($name,)*)* }
                &SPECS[match self { $($(Self::$name { .. } => Opcode::$name as usize,)*)* }]
            }

            #[inline(always)]
            pub(crate) fn for_each_operand(self, mut visit: impl FnMut(Operand)) {
                match self { $($(Self::$name $({ $($field),* })? => { $($(visit($field.into());)*)? })*)* }
            }

            /// Lets `visit` change each address among the operands.
            pub fn for_each_label(&mut self, mut visit: impl FnMut(&mut Label)) {
                let mut operand = |field: &mut dyn std::any::Any| field.downcast_mut().map(&mut visit);
                match self { $($(Self::$name $({ $($field),* })? => { $($(operand($field);)*)? })*)* }
            }
        }
    };
}

instructions! {
    core {
        /// Consumes `byte`.
        Char "char" { byte: u8, or: Label } => Keep, Next, CONSUMES;
        /// Consumes one byte of `set`.
        Set "set" { set: SetId, or: Label } => Keep, Next, CONSUMES;
        /// Consumes one byte.
        Any "any" { or: Label } => Keep, Next, CONSUMES;
        /// Pushes a backtrack entry that resumes at `to`.
        Choice "choice" { to: Label } => Push(Choice), Next;
        /// Drops the backtrack entry and jumps.
        Commit "commit" { to: Label } => Pop(Choice), Leave;
        /// Moves the backtrack entry up to the present state and jumps.
        PartialCommit "partial-commit" { to: Label } => Read(Choice), Leave;
        /// Returns to the backtrack entry's state, drops it and jumps.
        BackCommit "back-commit" { to: Label } => Restore, Leave;
        /// Resumes at the newest backtrack entry.
        Fail "fail" => Keep, Leave;
        /// Drops the backtrack entry, then fails.
        FailTwice "fail-twice" => Pop(Choice), Leave;
        /// Goes to `to`.
        Jump "jump" { to: Label } => Keep, Leave;
        /// Calls the rule at `to`.
        Call "call" { to: Label } => Keep, Enter, CALLS;
        /// Returns from a rule.
        Return "return" => Read(Call), Leave;
        /// Ends the run with a match.
        End "end" => Keep, Accept;
        /// Logs the start of a record.
        Open "open" { tag: u32 } => Push(Open), Next, LOGS;
        /// Completes the record that the newest `open` began.
        Close "close" => Pop(Open), Next, LOGS;
        /// Logs an empty record.
        Mark "mark" { tag: u32 } => Keep, Next, LOGS;
    }
    shortcut {
        /// Checks that the next byte, or the end, is in `set`.
        Test "test" { set: SetId, or: Label } => Keep, Next;
        /// If the next byte is `byte`, checks that the one after it, or the end, is in `set`.
        TestSecond "test-second" { byte: u8, set: SetId, or: Label } => Keep, Next;
        /// Jumps by the next byte.
        Dispatch "dispatch" { table: TableId } => Keep, Leave;
        /// Consumes a byte string.
        Literal "literal" { literal: LiteralId, or: Label } => Keep, Next, CONSUMES;
        /// Consumes a byte string, unless a character of `class` comes after it.
        Keyword "keyword" { literal: LiteralId, class: ClassId, or: Label } => Keep, Next, CONSUMES;
        /// Consumes the first word of a list that matches.
        Words "words" { trie: TrieId, or: Label } => Keep, Next, CONSUMES;
        /// Consumes one UTF-8 character of `class`.
        Class "class" { class: ClassId, or: Label } => Keep, Next, CONSUMES;
        /// Consumes bytes while they are in `run`.
        Span "span" { run: SetId } => Keep, Next, CONSUMES;
        /// `set`, then `span`.
        SetSpan "set-span" { set: SetId, run: SetId, or: Label } => Keep, Next, CONSUMES;
        /// `span`, then `set`. The span stays consumed at `or`.
        SpanSet "span-set" { run: SetId, set: SetId, or: Label } => Keep, Next, CONSUMES;
        /// `test`, then `choice`.
        TestChoice "test-choice" { set: SetId, to: Label, or: Label } => Push(Choice), Next;
        /// Calls the rule at `to` if the next byte, or the end, is in `set`.
        CallIf "call-if" { set: SetId, to: Label } => Keep, Enter, CALLS;
    }
    rare {
        /// Ends the run without a match, past every backtrack entry.
        Stop "stop" => Keep, Leave, STOPS;
        /// Ends the run with a match that began at the backtrack entry's position.
        Found "found" => Pop(Choice), Accept;
        /// Checks that the position is that of the backtrack entry.
        Rejoin "rejoin" { or: Label } => Read(Choice), Next;
        /// Returns to the backtrack entry's position alone, drops it and jumps.
        Retreat "retreat" { to: Label } => Pop(Choice), Leave;
        /// Pushes what a backtrack entry would hold, though a failure passes over it.
        Save "save" => Push(Save), Next;
        /// Names the text since `save`, puts it on the text stack, or forgets the names given since.
        Bind "bind" { binding: Binding } => Pop(Save), Next, WRITES_CONTEXT;
        /// Logs the text since `save`, after all that was logged inside it.
        Wrap "wrap" { wrapping: Wrapping } => Pop(Save), Next, LOGS;
        /// Makes the count what the text since `save` stands for, as a `numeral`.
        Number "number" { numeral: Numeral } => Pop(Save), Next;
        /// Pushes the count.
        Hold "hold" => Push(Count), Next;
        /// Pops the count.
        Release "release" => Pop(Count), Next;
        /// Takes 1 from the count on top, and jumps if that is then negative.
        Countdown "countdown" { to: Label } => Read(Count), Next;
        /// Checks that `host` accepts the text since `save`, which stays consumed at `or`.
        Ask "ask" { host: HostId, or: Label } => Pop(Save), Next;
        /// Jumps. If the loop `id` has come far since the backtrack entry, it first notes that, and
        /// moves the entry up.
        Milestone "milestone" { id: u32, to: Label } => Peek(Choice), Leave;
    }
    slow_path {
        /// Consumes up to the next `needle`, or to the end.
        Scan "scan" { needle: NeedleId } => Keep, Next, CONSUMES;
        /// Checks what lies around the position.
        Assert "assert" { look: Look, or: Label } => Keep, Next;
        /// Moves back by `count` bytes, or fails.
        Back "back" { count: u32 } => Keep, Next, CONSUMES;
        /// Consumes a text that the context remembers, or fails.
        Same "same" { text: Text } => Keep, Next, CONSUMES | READS_CONTEXT;
        /// Empties the text stack if `all`. Otherwise removes its top, or fails.
        Drop "drop" { all: bool } => Keep, Next, CONTEXT;
        /// Reads the count from the text called `name`, unless that is [`HELD`]. Then adds `amount`, and
        /// checks that the sum is not negative.
        Count "count" { name: u32, amount: i32, or: Label } => Keep, Next, READS_CONTEXT;
        /// Consumes a `portion` without reading it.
        Take "take" { portion: Portion, or: Label } => Keep, Next, CONSUMES;
        /// Pays for work that consumes nothing: a call or, if `idle`, a round of a counted loop.
        Tick "tick" { idle: bool } => Keep, Next;
        /// Replays the seed of `rule` and jumps if one is growing here, or plants one.
        Seed "seed" { rule: u32, cycle: u32, to: Label } => Keep, Next, CONSUMES;
        /// Makes a longer result the seed, and fails unless another round could differ.
        Grow "grow" => Read(Choice), Next;
        /// Replays the seed and forgets it.
        Harvest "harvest" => Keep, Next, CONSUMES;
        /// Jumps if an `expect` here could count or, if `loosely`, nearly could.
        Near "near" { loosely: bool, to: Label } => Keep, Next;
        /// Notes that `item` was expected here, then fails.
        Expect "expect" { item: u32 } => Keep, Leave, EXPECTS;
        /// If the context has the text that `note` is about, notes that here, then fails.
        ExpectText "expect-text" { note: TextNote } => Keep, Next, EXPECTS | READS_CONTEXT;
        /// Logs a record that stands for the names and the text stack.
        LogContext "log-context" => Keep, Next, LOGS | READS_CONTEXT;
    }
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// Whether control can pass to the next address.
    #[inline]
    pub fn falls_through(self) -> bool {
        matches!(self.spec().flow, Next | Enter)
    }
}
