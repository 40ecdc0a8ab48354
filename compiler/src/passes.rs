//! The names of the optimisations, by which each can be switched off.

macro_rules! passes {
    ($($(#[$doc:meta])* $name:ident $text:literal,)*) => {
        /// An optimisation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass { $($(#[$doc])* $name,)* }

        impl Pass {
            /// Every pass, in the order in which they first apply.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name by which it is switched off.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

passes! {
    /// Turns plain direct left recursion into a loop.
    LeftLoops "left-loops",
    /// Plants no seed for a left-recursive rule that could never read it.
    Seeds "seeds",
    /// Moves the skips of spaced rules to where no choice or loop must give them back.
    Spacing "spacing",
    /// Keeps a count on the stack from its capture to its loop, and takes `.{n}` bytes at once.
    Counts "counts",
    /// Lets a run note how far its long loops come, so that the runs which explain a failure can leap there.
    Milestones "milestones",
    /// Turns `a b / a c` into `a (b / c)`.
    Factor "factor",
    /// Replaces a call of a small or once-used rule by its body.
    Inline "inline",
    /// Joins classes, and turns predicates on one byte into tests.
    Sets "sets",
    /// Copies the rules whose common beginning `factor` would not see through their calls.
    Unfold "unfold",
    /// Turns `(!'text' .)*` into a search.
    Scans "scans",
    /// Lets a loop take runs of single characters at once.
    Spans "spans",
    /// Tests a Unicode class by its bytes or by a table.
    Utf8 "utf8",
    /// Compares several bytes at once.
    Literals "literals",
    /// Turns a choice of many words into a trie.
    Tries "tries",
    /// Uses first sets to replace backtrack entries by tests.
    Predict "predict",
    /// Lets `predict` use what follows a rule's calls.
    Follow "follow",
    /// Tests the byte after the next, where that may spare a backtrack entry.
    SecondByte "second-byte",
    /// Picks among many alternatives by a jump table.
    Dispatch "dispatch",
    /// Turns a call before a return into a jump.
    TailCalls "tail-calls",
    /// Sends jumps straight to where they end up.
    ThreadJumps "thread-jumps",
    /// Joins common pairs of instructions.
    Fuse "fuse",
    /// Lets a search pass over places where no match can start.
    Search "search",
    /// Lets a search use a matcher of words or a lazy DFA in place of the machine.
    Automata "automata",
}

/// A set of passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Passes(u32);

impl Passes {
    /// Every pass.
    pub const ALL: Self = Self(!0);
    /// No pass.
    pub const NONE: Self = Self(0);

    /// Whether `pass` is in the set.
    pub fn has(self, pass: Pass) -> bool {
        self.0 >> pass as u32 & 1 == 1
    }

    /// The set with `pass`.
    pub fn with(self, pass: Pass) -> Self {
        Self(self.0 | 1 << pass as u32)
    }

    /// The set less `pass`.
    pub fn without(self, pass: Pass) -> Self {
        Self(self.0 & !(1 << pass as u32))
    }
}
