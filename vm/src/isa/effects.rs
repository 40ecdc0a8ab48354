//! The one model of effects. Instructions, the compiler's IR and a grammar's operators each say
//! theirs in one place, and every pass and engine asks that in place of keeping a list.

bitflags::bitflags! {
    /// What running something can do, beside succeed or fail. May be too many, never too few.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Effects: u8 {
        /// It moves the position.
        const CONSUMES = 1;
        /// It logs a node, a capture or another record.
        const LOGS = 1 << 1;
        /// Its result depends on the named texts or the text stack.
        const READS_CONTEXT = 1 << 2;
        /// It changes those.
        const WRITES_CONTEXT = 1 << 3;
        /// Its result depends on the position of the look-behind that it is in.
        const READS_HORIZON = 1 << 4;
        /// It makes the parse end in an error, at once or after a recovery.
        const STOPS = 1 << 5;
        /// It notes what was expected, which no failure undoes.
        const EXPECTS = 1 << 6;
        /// It calls a rule.
        const CALLS = 1 << 7;

        /// Either use of the context.
        const CONTEXT = Self::READS_CONTEXT.bits() | Self::WRITES_CONTEXT.bits();
    }
}
