//! The steps of a plan. An emitter has one template for each, and decides nothing else.

use super::sets::{BlockTest, Test};
use crate::ByteSet;
use crate::char_table::CharTable;
use crate::isa::TrieId;
use crate::native::protocol::{Exit, Reply, Service};

crate::index_type! {
    /// A place in native code.
    Place;
}

/// A value that is one word of the stack.
#[derive(Clone, Copy, Debug)]
pub enum Word {
    Position,
    LogLen,
    Context,
    /// The position that a `save` pushed, on its way to a service.
    Saved,
    MatchStart,
    Count,
}

/// One step. *The symbol* is a register with the next byte, or 256 at the end. Unless its text says
/// otherwise, an op keeps the symbol and the position.
pub enum Op<'a> {
    /// This place is here.
    Here(Place),
    Jump(Place),
    /// Jumps if the symbol passes the test.
    Branch(Test, Place),
    /// Jumps by the symbol, which is in one of the sets.
    Switch(Vec<(ByteSet, Place)>),

    /// Loads the symbol.
    Load,
    /// The same, but at the end it jumps instead.
    LoadOr(Place),
    /// Jumps if fewer bytes than this are left.
    IfFewerThan(u32, Place),
    /// Moves on by one byte.
    Advance,
    /// Moves past `bytes`, of which the first is known to be there, or jumps.
    Literal {
        bytes: &'a [u8],
        miss: Place,
    },
    /// The same, but it jumps to `suspect` if the *follower*, the symbol after `bytes`, is one of
    /// `suspects`. It loads the symbol if it moves.
    Keyword {
        bytes: &'a [u8],
        miss: Place,
        suspects: ByteSet,
        suspect: Place,
    },
    /// Jumps unless the symbol after the next, which is a byte, is in `set`.
    Second {
        set: ByteSet,
        miss: Place,
    },
    /// Jumps if the follower is ASCII.
    IfFollowerIsAscii(Place),
    /// Moves past the longest word of a trie, or jumps.
    Words {
        trie: TrieId,
        miss: Place,
    },
    /// Moves past a character of two or three bytes that is in `class`. Jumps to `slow` for any
    /// other that is not ASCII.
    WideChar {
        class: &'a CharTable,
        miss: Place,
        slow: Place,
    },
    /// Jumps unless the previous byte is in `set`.
    After {
        set: ByteSet,
        miss: Place,
    },
    /// Jumps unless exactly one of the two neighbouring bytes is in `set`, and to `slow` unless
    /// both are ASCII.
    Boundary {
        set: ByteSet,
        miss: Place,
        slow: Place,
    },
    /// Pays for `count` bytes, and moves back by them or jumps.
    Back {
        count: u32,
        miss: Place,
    },
    /// Moves to the first byte of the next vector that is no member, and loads it. Jumps, without
    /// moving, to `short` if too few bytes are left, and to `full` if all are members.
    ///
    /// With a `guess`, it keeps the length under that number, and moves by the kept one if they are
    /// equal. The processor then runs ahead on a prediction, and does not wait for the vector.
    Block {
        test: BlockTest,
        guess: Option<u8>,
        short: Place,
        full: Place,
    },
    /// Moves to the first byte that is no member, however far it is, and loads it. Jumps from
    /// wherever too few bytes are left for a round, which may be of several vectors.
    Blocks {
        test: BlockTest,
        short: Place,
    },
    /// Moves on by one vector.
    AdvanceBlock,

    /// Calls a rule or a routine. A routine calls nothing but services.
    Call(Place),
    /// Begins a rule, and is reached only by a call. Its return address is then a word of the stack.
    Enter,
    /// Returns from a routine.
    Return,
    /// Returns from a rule.
    Report {
        has_failed: bool,
    },
    /// Directly after the call of a rule: jumps if it reported this.
    IfReported {
        has_failed: bool,
        to: Place,
    },
    IfStackIsFull(Place),
    Push(Word),
    Pop(Word),
    /// Pops so many words.
    Discard(usize),
    /// Pops a position and returns to it, paying a step and one for each byte given back. Jumps if
    /// the fuel has run out, with the position that it came from as [`Word::Saved`].
    Rewind(Place),
    /// Pops a context, and restores only its names.
    PopNames,
    /// Jumps unless the position is the word on top.
    IfMoved(Place),
    /// Jumps if it is at least the state's stride beyond that.
    IfFar(Place),

    /// Makes the count the number that the bytes from [`Word::Saved`] to the position are the digits
    /// of, with `zero` as the digit 0. The radix is 10 or a power of 2. Jumps if there are none, more
    /// than `most`, or one that is no digit, and then keeps that word.
    Digits {
        radix: u16,
        zero: u8,
        most: u8,
        slow: Place,
    },
    /// Adds to the count, and jumps if that is then negative.
    AddToCount(i32, Place),
    /// Takes 1 from the word on top, and jumps if that is then negative.
    Countdown(Place),
    /// Moves on by the count without paying for those bytes, or jumps if there are too few.
    Take(Place),

    IfLogIsFull(Place),
    /// Appends a record that starts here. It ends here too, unless it is open.
    Record {
        tag: u32,
        is_open: bool,
    },
    /// Pops the log's length at an open record, and ends that record here.
    Close,
    /// Pops a position and a length of the log, and appends a record of all since then.
    Wrap(u32),
    /// Logs the bytes from [`Word::Saved`] to the position as a run that gets `depth` records for
    /// each. Jumps if there are none, or the log has no room, and then keeps that word.
    Run {
        tag: u32,
        depth: usize,
        slow: Place,
    },
    /// Pays a step, and jumps as [`Op::Rewind`] does.
    Tick(Place),
    /// Calls back into Rust with this operand, and loads the symbol.
    Serve(Service, u32),
    /// Directly after a service.
    IfReplied(Reply, Place),
    /// Jumps unless the position is so early that `near` does nothing.
    IfNear(Place),
    IfPointIsOn(usize, Place),
    /// Directly after that has jumped: jumps if the memo point is sampled and does not admit this pass.
    IfNotAdmitted(Place),
    /// Replays the recent result of a rule's memo point if it is
    /// [plain](crate::state::memo::point::Slot): moves past a match, or jumps to `failed`. For any
    /// other, or none, jumps to `other`.
    ReplayPlain {
        point: usize,
        failed: Place,
        other: Place,
    },
    /// Jumps if the newest result under way began with the stack as it is now.
    IfResultIsPending(Place),
    /// Directly after a replay: goes to its exit.
    Resume,
    /// If a batch is under way and the match is not empty, notes its end. If there is then room for
    /// another, empties the stack and jumps.
    NextInBatch(Place),
    Exit(Exit),
}
