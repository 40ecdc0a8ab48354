//! The IR's operators, and what each does.

use std::rc::Rc;

use pegma_vm::isa::{HostId, StampId, Text};
use pegma_vm::{ByteSet, CharSet, Effects, Numeral};

use crate::grammar::{ExprId, Mode, NameId};
use crate::{Item, Tag};

pegma_vm::index_type! {
    /// A [`Node`] of the IR.
    Id;
    /// A procedure of the IR.
    ProcId;
}

/// Nothing inside `Not`, `And` or `Behind` can reach `Stop` or `Expect`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// With no items, it matches the empty text.
    Sequence(Rc<[Id]>),
    /// With no alternatives, it fails.
    Choice(Rc<[Id]>),
    Star(Id),
    Not(Id),
    And(Id),
    Call(ProcId),
    /// One byte.
    Set(ByteSet),
    /// One character of a set that goes beyond ASCII.
    Class(CharSet),

    /// Checks the next byte, or the end, without consuming.
    Test(ByteSet),
    /// Two bytes or more.
    Literal(Rc<[u8]>),
    /// A literal that no character of the set follows.
    Keyword(Rc<[u8]>, CharSet),
    /// An ordered choice of literals.
    Words(Rc<[Rc<[u8]>]>),
    /// As many bytes of the set as there are.
    Span(ByteSet),
    /// `span (other span)*`, where the spans may be [stamped](Wrapper::Stamp).
    SpanLoop {
        span: ByteSet,
        stamp: Option<StampId>,
        other: Id,
    },
    /// Up to the next occurrence of a literal, or to the end.
    Scan(Rc<[u8]>),

    /// Checks the previous byte.
    After(ByteSet),
    Boundary(CharSet),
    /// The body is emitted for each length, so with several it is a call or has only terminals.
    Behind {
        body: Id,
        min: u32,
        max: u32,
        mode: Mode,
    },
    /// As `And`, but what its body logs and names stays.
    KeptAnd(Id),
    /// The same for `Behind`.
    KeptBehind {
        body: Id,
        min: u32,
        max: u32,
        mode: Mode,
    },
    /// Checks that the position is not beyond the *horizon*: that of the innermost `Behind`.
    Within,
    Wrap(Wrapper, Id),
    /// A skip and a token. If that matches nothing, the position is as before, but not the log.
    Spaced([Id; 2]),
    /// Logs an empty record with this tag.
    Mark(u32),
    /// Ends the run without a match.
    Stop,
    /// Makes a note and fails.
    Expect(Note),
    /// Checks that the farthest failure is not ahead, or not far ahead.
    Reached {
        is_loose: bool,
    },
    /// Logs the names and the text stack, for another run to begin with.
    LogContext,
    /// Near the farthest failure, runs its operand for what that notes, and comes back. No pass may
    /// move it to the start of an alternative, where a test of the next byte could pass it over.
    Probe(Id),
    /// A skip and a loop with this number. The loop first leaps over the rounds that an earlier run has
    /// noted, from here or from the end of the skip.
    Leap([Id; 2], u32),
    /// Matches a text that the context remembers.
    Same(Text),
    /// Removes the top of the text stack, or all of it.
    Drop {
        all: bool,
    },
    /// As many rounds as the count says. Like [`Node::Take`], it stands only in a
    /// [`Wrapper::Count`], which sets that.
    Rounds(Id),
    /// As many bytes as the count says.
    Take,
    /// A sequence of three. The text of the first is a number, and the third begins with a
    /// [`Wrapper::Count`] that has no name, and uses that.
    Held([Id; 3], Numeral),
    /// Ends the run at the first match of one operand, moving on by the other after each miss.
    Search([Id; 2], Mode),
}

/// What a [`Node::Expect`] notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Note {
    Item(Item),
    /// This text or, if the context has none, this expression.
    Text(Text, ExprId),
    /// That the top of the text stack should not have matched.
    Unexpected,
}

/// What a [`Node::Wrap`] does around its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wrapper {
    /// Logs its span.
    Record(Tag),
    /// Logs the records of a stamp for each byte of its body, which is a span.
    Stamp(StampId),
    /// Logs its body as one record, which the next can go [around](crate::Place::Around). The last
    /// pass decides how.
    Root,
    /// Its body is a loop with this number, whose milestones are noted.
    Milestones(u32),
    /// Names its text.
    Bind(NameId, Numeral),
    /// First sets the count: to the number that has this name or else is [held](Node::Held), plus
    /// `offset`. If that is no count, it makes any `note` and fails.
    Count { name: Option<NameId>, offset: i32, note: Option<Item> },
    /// Asks the host about its text. If that is refused, it makes any `note` and fails.
    Ask { host: HostId, note: Option<Item> },
    /// Forgets the names given inside.
    Scope,
    /// Puts its text on the text stack.
    Push,
    /// Says that it comes from this expression, and does nothing.
    Origin(ExprId),
}

/// A pattern for the nodes that have no operands, other than a call and one byte or character.
#[rustfmt::skip]
macro_rules! leaves {
    () => {
        Test(_) | Literal(_) | Keyword(..) | Words(_) | Span(_) | Scan(_) | After(_) | Boundary(_)
        | Within | Same(_) | Drop { .. } | Take | Mark(_) | Stop | Expect(_) | Reached { .. }
        | LogContext
    };
}
pub(crate) use leaves;

/// The operands of a node, as a slice made by `$one` from a single one or `$many` from a list.
macro_rules! operands {
    ($node:expr, $one:path, $many:expr) => {{
        use Node::*;
        match $node {
            Sequence(items) | Choice(items) => $many(items),
            Search(operands, _) | Spaced(operands) | Leap(operands, _) => operands,
            Held(operands, _) => operands,
            Rounds(body) | KeptAnd(body) | KeptBehind { body, .. } => $one(body),
            Star(body) | Not(body) | And(body) | Wrap(_, body) | Probe(body) => $one(body),
            SpanLoop { other: body, .. } | Behind { body, .. } => $one(body),
            Call(_) | Set(_) | Class(_) | leaves!() => Default::default(),
        }
    }};
}

impl Node {
    pub(crate) fn operands(&self) -> &[Id] {
        operands!(self, std::slice::from_ref, Rc::as_ref)
    }

    pub(super) fn operands_mut(&mut self) -> &mut [Id] {
        operands!(self, std::slice::from_mut, Rc::make_mut)
    }

    /// What it may do itself, beside what its operands and callees do.
    pub(crate) fn effects(&self) -> Effects {
        use Node::*;
        let of_note = |note: &Option<Item>| note.map_or(Effects::empty(), |_| Effects::EXPECTS);
        match self {
            Test(_) | Not(_) | And(_) | After(_) | Boundary(_) | Behind { .. } => Effects::empty(),
            SpanLoop { stamp: Some(_), .. } => Effects::CONSUMES | Effects::LOGS,
            Sequence(_) | Choice(_) | Star(_) | SpanLoop { .. } | Search(..) => Effects::CONSUMES,
            Set(_) | Class(_) | Literal(_) | Keyword(..) | Words(_) | Span(_) | Scan(_) => {
                Effects::CONSUMES
            }
            Wrap(Wrapper::Scope | Wrapper::Origin(_) | Wrapper::Milestones(_), _)
            | Spaced(_)
            | Leap(..) => Effects::CONSUMES,
            Wrap(Wrapper::Record(_) | Wrapper::Stamp(_) | Wrapper::Root, _) => {
                Effects::CONSUMES | Effects::LOGS
            }
            Rounds(_) | Take | Held(..) => Effects::CONSUMES,
            Wrap(Wrapper::Count { note, .. }, _) => {
                Effects::CONSUMES | Effects::READS_CONTEXT | of_note(note)
            }
            Wrap(Wrapper::Ask { note, .. }, _) => Effects::CONSUMES | of_note(note),
            Wrap(Wrapper::Bind(..) | Wrapper::Push, _) => {
                Effects::CONSUMES | Effects::WRITES_CONTEXT
            }
            Call(_) => Effects::CONSUMES | Effects::CALLS,
            Same(_) => Effects::CONSUMES | Effects::READS_CONTEXT,
            Drop { .. } => Effects::CONTEXT,
            Within => Effects::READS_HORIZON,
            Mark(_) => Effects::LOGS,
            KeptAnd(_) | KeptBehind { .. } => Effects::CONSUMES,
            Stop => Effects::STOPS,
            Expect(Note::Item(_)) | Probe(_) => Effects::EXPECTS,
            Expect(_) => Effects::EXPECTS | Effects::READS_CONTEXT,
            Reached { .. } => Effects::empty(),
            LogContext => Effects::LOGS | Effects::READS_CONTEXT,
        }
    }

    /// Whether it only looks: it consumes nothing, and leaves no trace of what its operands do.
    pub(crate) fn is_predicate(&self) -> bool {
        self.effects().is_empty()
    }

    /// How often its operands are emitted.
    pub(crate) fn copies(&self) -> u32 {
        if let Self::Behind { min, max, .. } | Self::KeptBehind { min, max, .. } = *self {
            max - min + 1
        } else {
            1
        }
    }
}
