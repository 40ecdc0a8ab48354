//! The table of instructions. The verifier, the listing and native code's frames follow from it.
//!
//! A row is `Name "mnemonic" { operands } => group, stack, flow, effects;`, and its place is its
//! opcode. The interpreter's loop executes the first section. The second is the slow path: it
//! leaves the stack alone, and both engines execute it by one function.

use super::effects::Effects;
use super::operands::*;
use super::spec::{Flow::*, FrameKind::*, Group, Spec, Stack::*};

macro_rules! instructions {
    ($($section:ident {$(
        $(#[$doc:meta])* $name:ident $mnemonic:literal $({ $($field:ident: $type:ty),* })?
            => $group:ident, $stack:expr, $flow:expr $(, $($effect:ident)|+)?;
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
            group: Group::$group,
            stack: $stack,
            flow: $flow,
            effects: Effects::empty() $($(.union(Effects::$effect))+)?,
        },)*)*];

        /// A pattern for all of one section, which keeps a `match` over the other exhaustive.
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
    inline {
        /// Consumes `byte`.
        Char "char" { byte: u8, or: Label } => Core, Keep, Next, CONSUMES;
        /// Consumes one byte of `set`.
        Set "set" { set: SetId, or: Label } => Core, Keep, Next, CONSUMES;
        /// Consumes one byte.
        Any "any" { or: Label } => Core, Keep, Next, CONSUMES;
        /// Pushes a backtrack entry that resumes at `to`.
        Choice "choice" { to: Label } => Core, Push(Choice), Next;
        /// Drops the backtrack entry and jumps.
        Commit "commit" { to: Label } => Core, Pop(Choice), Leave;
        /// Moves the backtrack entry up to the present state and jumps.
        PartialCommit "partial-commit" { to: Label } => Core, Read(Choice), Leave;
        /// Returns to the backtrack entry's state, drops it and jumps.
        BackCommit "back-commit" { to: Label } => Core, Restore, Leave;
        /// Resumes at the newest backtrack entry.
        Fail "fail" => Core, Keep, Leave;
        /// Drops the backtrack entry, then fails.
        FailTwice "fail-twice" => Core, Pop(Choice), Leave;
        /// Goes to `to`.
        Jump "jump" { to: Label } => Core, Keep, Leave;
        /// Calls the rule at `to`.
        Call "call" { to: Label } => Core, Keep, Enter, CALLS;
        /// Returns from a rule.
        Return "return" => Core, Read(Call), Leave;
        /// Ends the run with a match.
        End "end" => Core, Keep, Accept;
        /// Checks that the next byte, or the end, is in `set`.
        Test "test" { set: SetId, or: Label } => Shortcut, Keep, Next;
        /// If the next byte is `byte`, checks that the one after it, or the end, is in `set`.
        TestSecond "test-second" { byte: u8, set: SetId, or: Label } => Shortcut, Keep, Next;
        /// Jumps by the next byte.
        Dispatch "dispatch" { table: TableId } => Shortcut, Keep, Leave;
        /// Consumes a byte string.
        Literal "literal" { literal: LiteralId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// Consumes a byte string, unless a character of `class` comes after it.
        Keyword "keyword" { literal: LiteralId, class: ClassId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// Consumes the first word of a list that matches.
        Words "words" { trie: TrieId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// Consumes one UTF-8 character of `class`.
        Class "class" { class: ClassId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// Consumes bytes while they are in `run`.
        Span "span" { run: SetId } => Shortcut, Keep, Next, CONSUMES;
        /// `set`, then `span`.
        SetSpan "set-span" { set: SetId, run: SetId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// `span`, then `set`. The span stays consumed at `or`.
        SpanSet "span-set" { run: SetId, set: SetId, or: Label } => Shortcut, Keep, Next, CONSUMES;
        /// `test`, then `choice`.
        TestChoice "test-choice" { set: SetId, to: Label, or: Label } => Shortcut, Push(Choice), Next;
        /// Calls the rule at `to` if the next byte, or the end, is in `set`.
        CallIf "call-if" { set: SetId, to: Label } => Shortcut, Keep, Enter, CALLS;
        /// Logs the start of a record.
        Open "open" { tag: u32 } => Extension, Push(Open), Next, LOGS;
        /// Completes the record that the newest `open` began.
        Close "close" => Extension, Pop(Open), Next, LOGS;
        /// Logs an empty record.
        Mark "mark" { tag: u32 } => Extension, Keep, Next, LOGS;
        /// Ends the run without a match, past every backtrack entry.
        Stop "stop" => Extension, Keep, Leave, STOPS;
        /// Checks that the position is that of the backtrack entry.
        Rejoin "rejoin" { or: Label } => Extension, Read(Choice), Next;
        /// Returns to the backtrack entry's position alone, drops it and jumps.
        Retreat "retreat" { to: Label } => Extension, Pop(Choice), Leave;
        /// Pushes the position, for what needs the text or the names since then.
        Save "save" => Extension, Push(Save), Next, READS_CONTEXT;
        /// Gives `name` to the text since `save`, which as a count is a `numeral`.
        Bind "bind" { name: u32, numeral: u32 } => Extension, Pop(Save), Next, WRITES_CONTEXT;
        /// Forgets the names given since `save`.
        Unbind "unbind" => Extension, Pop(Save), Next, WRITES_CONTEXT;
        /// Puts the text since `save` on the text stack.
        Push "push" => Extension, Pop(Save), Next, WRITES_CONTEXT;
        /// Jumps wherever `approach` would pass, and now and then before that.
        Near "near" { to: Label } => Extension, Keep, Next;
        /// Counts a step.
        Tick "tick" => Extension, Keep, Next;
        /// Ends the run with a match that began at the backtrack entry's position.
        Found "found" => Extension, Pop(Choice), Accept;
        /// Makes the count what the text since `save` stands for, as a `numeral`.
        Number "number" { numeral: u32 } => Extension, Pop(Save), Next;
        /// Pushes the count.
        Hold "hold" => Extension, Push(Count), Next;
        /// Pops the count.
        Release "release" => Extension, Pop(Count), Next;
        /// Takes 1 from the count on top, and jumps if that is then negative.
        Countdown "countdown" { to: Label } => Extension, Read(Count), Next;
        /// Checks that `host` accepts the text since `save`, which stays consumed at `or`.
        Ask "ask" { host: HostId, or: Label } => Extension, Pop(Save), Next;
    }
    slow_path {
        /// Consumes up to the next `needle`, or to the end.
        Scan "scan" { needle: NeedleId } => Shortcut, Keep, Next, CONSUMES;
        /// Checks that the previous byte is in `set`.
        After "after" { set: SetId, or: Label } => Extension, Keep, Next;
        /// Checks that exactly one neighbouring character is in `class`.
        Boundary "boundary" { class: ClassId, or: Label } => Extension, Keep, Next;
        /// Checks that the position is not inside a character.
        Aligned "aligned" { or: Label } => Extension, Keep, Next;
        /// Moves back by `count` bytes, or fails.
        Back "back" { count: u32 } => Extension, Keep, Next, CONSUMES;
        /// Consumes the newest text called `name`, or fails.
        Same "same" { name: u32 } => Extension, Keep, Next, CONSUMES | READS_CONTEXT;
        /// Fails if the position is beyond the newest text called `name`.
        Within "within" { name: u32 } => Extension, Keep, Next, READS_HORIZON;
        /// Consumes the top of the text stack, or fails.
        Peek "peek" => Extension, Keep, Next, CONSUMES | READS_CONTEXT;
        /// Removes the top of the text stack, or fails.
        Drop "drop" => Extension, Keep, Next, CONTEXT;
        /// Consumes every text of the text stack, newest first, or fails.
        PeekAll "peek-all" => Extension, Keep, Next, CONSUMES | READS_CONTEXT;
        /// Consumes a range of the text stack, oldest first, or fails.
        Slice "slice" { first: u32, bound: u32 } => Extension, Keep, Next, CONSUMES | READS_CONTEXT;
        /// Empties the text stack.
        Clear "clear" => Extension, Keep, Next, WRITES_CONTEXT;
        /// Checks that an `expect` here would not be too early to count, or if `loosely` is 1, not by much.
        Approach "approach" { loosely: u32, or: Label } => Extension, Keep, Next;
        /// Notes that `item` was expected here, then fails.
        Expect "expect" { item: u32 } => Extension, Keep, Leave, EXPECTS;
        /// If there is a text called `name`, notes that it was expected here, then fails.
        ExpectSame "expect-same" { name: u32 } => Extension, Keep, Next, EXPECTS | READS_CONTEXT;
        /// The same for a range of the text stack, oldest first unless `reverse` is 1.
        ExpectTexts "expect-texts" { first: u32, bound: u32, reverse: u32 } => Extension, Keep, Next, EXPECTS | READS_CONTEXT;
        /// Notes as unexpected the text from here to the end of the top of the text stack, then fails.
        Unexpected "unexpected" => Extension, Keep, Leave, EXPECTS | READS_CONTEXT;
        /// Logs a record that stands for the names and the text stack.
        LogContext "log-context" => Extension, Keep, Next, LOGS | READS_CONTEXT;
        /// Takes the names and the text stack that the run was told to begin with.
        LoadContext "load-context" => Extension, Keep, Next, WRITES_CONTEXT;
        /// Replays the seed of `rule` and jumps if one is growing here, or plants one.
        Seed "seed" { rule: u32, cycle: u32, to: Label } => Extension, Keep, Next, CONSUMES;
        /// Makes a longer result the seed, and fails unless another round could differ.
        Grow "grow" => Extension, Read(Choice), Next;
        /// Replays the seed and forgets it.
        Harvest "harvest" => Extension, Keep, Next, CONSUMES;
        /// Consumes the text from the newest `open` to the newest `close`, or fails.
        Between "between" { open: u32, close: u32, folding: u32 } => Extension, Keep, Next, CONSUMES | READS_CONTEXT;
        /// Makes the count what the newest text called `name` stands for.
        Count "count" { name: u32 } => Extension, Keep, Next, READS_CONTEXT;
        /// Adds `amount`, which is signed, to the count, and checks that it is one and not negative.
        Add "add" { amount: u32, or: Label } => Extension, Keep, Next;
        /// Consumes as many bytes as the count says, or fails.
        Take "take" => Extension, Keep, Next, CONSUMES;
        /// Pays for a round that consumed nothing, and ends the run if the count says that too many follow.
        Idle "idle" => Extension, Keep, Next;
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
