//! What is kept of how an expression was written, beside its span. Only printing, messages and the
//! check of `|` read it: what an expression *does* is all in its [`Kind`](super::Kind).

/// A form that the core has no operator for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sugar {
    /// `'text'i`, a token that is a class for each character.
    Caseless,
    /// `$`, a token.
    LineEnd,
    /// `stack::pop`, a token.
    Pop,
    /// A literal of a spaced rule that ends in a word character. It is a token: that literal, and
    /// a check that no such character follows.
    Keyword,
    /// A class of Peggy's that can take half a character. It is a token: a choice that ends with
    /// the same class of whole characters.
    Unit,
    /// A class that is written with `\p{…}`.
    WithProperties,
    /// A class that is written as the bare name of a Unicode property.
    Property,
    /// `e@"text"`, a label that is named by its text and recovers by matching nothing.
    Message,
    /// A choice that is written with `|`.
    Unordered,
}
