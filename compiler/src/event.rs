//! What the records in a log stand for, and how that is packed into their tags.

use pegma_vm::LogRecord;

use crate::grammar::{CaptureId, ExprId, NameId};

/// What a record in the log stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// A call of a rule, or a use of a row, with this name.
    Node(NameId, NodeKind),
    /// A capture.
    Capture(CaptureId),
    /// The failure of this labelled expression.
    Error(ExprId),
    /// A match of an alternative: the start with this index, or for coverage this expression.
    Alternative(u32),
    /// What helps to finish a log, and is no part of any result.
    Marker(Marker),
}

/// What an [`Event::Node`] was made by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// A rule.
    Plain,
    /// A rule whose node is optional.
    Optional,
    /// A prefix row.
    Prefix,
    /// An infix row. It is logged after its left operand, which is one record.
    Infix,
    /// A postfix row, which is logged likewise.
    Postfix,
}

/// What an [`Event::Marker`] is around, or where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Marker {
    /// The skip before what may be the first token of a [trimmed](Event::TRIMMED) record.
    Skip,
    /// A token that may match nothing, and its skip. If it did, all inside belongs at its start.
    Token,
    /// An operand of the table of this rule, that may not be exactly one node.
    Operand(NameId),
    /// An optional node of this rule that was left out. Its captures belong to no node.
    Collapsed(NameId),
    /// Where the first token of the labelled expression that has just failed would start.
    FirstToken,
    /// The end of the recovery that began last.
    Recovered,
    /// Where a match is said to start.
    MatchStart,
}

impl Marker {
    /// Its number holds its kind in so many bits, and any name above them.
    const KIND_BITS: u32 = 3;

    #[inline]
    const fn number(self) -> u32 {
        let (kind, name) = match self {
            Self::Skip => (0, 0),
            Self::Token => (1, 0),
            Self::Operand(name) => (2, name.0),
            Self::Collapsed(name) => (3, name.0),
            Self::FirstToken => (4, 0),
            Self::Recovered => (5, 0),
            Self::MatchStart => (6, 0),
        };
        (name << Self::KIND_BITS | kind) & ((1 << NUMBER_BITS) - 1)
    }

    #[inline]
    fn from_number(number: u32) -> Self {
        let name = NameId(number >> Self::KIND_BITS);
        match number & ((1 << Self::KIND_BITS) - 1) {
            0 => Self::Skip,
            1 => Self::Token,
            2 => Self::Operand(name),
            3 => Self::Collapsed(name),
            4 => Self::FirstToken,
            5 => Self::Recovered,
            _ => Self::MatchStart,
        }
    }
}

/// A tag holds a number in this many bits, which the limit on a grammar's size leaves enough, and
/// its kind above that.
const NUMBER_BITS: u32 = 24;
const CAPTURE: u32 = 5;
const ALTERNATIVE: u32 = 6;
const MARKER: u32 = 7;

impl Event {
    /// The bit of a tag that says that its record was opened before the skip of its first token.
    pub const TRIMMED: u32 = 1 << (NUMBER_BITS + 3);

    /// The tag of its records.
    #[inline]
    pub const fn tag(self) -> u32 {
        let (kind, number) = match self {
            Self::Node(name, kind) => (kind as u32, name.0),
            Self::Capture(capture) => (CAPTURE, capture.0),
            Self::Alternative(number) => (ALTERNATIVE, number),
            Self::Marker(marker) => (MARKER, marker.number()),
            Self::Error(expr) => return expr.0 | LogRecord::ERROR,
        };
        kind << NUMBER_BITS | number
    }

    /// The event that a record's tag stands for.
    #[inline]
    pub fn from_tag(tag: u32) -> Self {
        let number = tag & ((1 << NUMBER_BITS) - 1);
        use NodeKind::*;
        match (tag & !Self::TRIMMED) >> NUMBER_BITS {
            kind @ ..CAPTURE => {
                let kind = match kind {
                    0 => Plain,
                    1 => Optional,
                    2 => Prefix,
                    3 => Infix,
                    _ => Postfix,
                };
                Self::Node(NameId(number), kind)
            }
            CAPTURE => Self::Capture(CaptureId(number)),
            ALTERNATIVE => Self::Alternative(number),
            MARKER => Self::Marker(Marker::from_number(number)),
            _ => Self::Error(ExprId(tag & !LogRecord::ERROR)),
        }
    }
}
