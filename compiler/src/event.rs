//! What the records in a log stand for, and how that is packed into their tags.

use pegma_vm::LogRecord;

use crate::grammar::{Capture, CaptureId, ExprId, Grammar, NameId};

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
    /// What is neither a node nor a capture. Most only help to finish a log.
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
    /// An infix row. Its left operand is one record, and so is its right one.
    Infix,
    /// A postfix row.
    Postfix,
}

/// What an [`Event::Marker`] is around, or where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Marker {
    /// The skip before what may be the first token of a [trimmed](Tag::is_trimmed) record. Trivia
    /// lie in such a record too, and for [tokens](crate::Goal::Tokens) each skip has one.
    Skip,
    /// A call of this rule by a skip.
    Trivia(NameId),
    /// A token that may match nothing, and its skip. If it did, all inside belongs at its start.
    Token,
    /// An operand of the table of this rule, or a use of one of its rows, that may not be exactly one node.
    Operand(NameId),
    /// An optional node of this rule that was left out. Its captures belong to no node.
    Collapsed(NameId),
    /// What lets several records count as one, or none.
    Group,
    /// A node that is not wanted. An optional node around it must still know of it.
    Hidden,
    /// What is inside a leaf, and had to be logged before that was known.
    Discard,
    /// What has no meaning left.
    Spent,
    /// A capture that several alternatives share, until one of them has [named](Place::Naming) it.
    Unnamed,
    /// Where the first token of the labelled expression that has just failed would start.
    FirstToken,
    /// The end of the recovery that began last.
    Recovered,
    /// Where a match is said to start.
    MatchStart,
}

impl Marker {
    /// Its number holds its kind in so many bits, and a name or an index into `PLAIN` above them.
    const KIND_BITS: u32 = 2;
    const PLAIN: [Self; 10] = [
        Self::Skip,
        Self::Token,
        Self::Group,
        Self::FirstToken,
        Self::Recovered,
        Self::MatchStart,
        Self::Unnamed,
        Self::Spent,
        Self::Hidden,
        Self::Discard,
    ];

    #[inline]
    const fn number(self) -> u32 {
        let (kind, index) = match self {
            Self::Skip => (0, 0),
            Self::Token => (0, 1),
            Self::Group => (0, 2),
            Self::FirstToken => (0, 3),
            Self::Recovered => (0, 4),
            Self::MatchStart => (0, 5),
            Self::Unnamed => (0, 6),
            Self::Spent => (0, 7),
            Self::Hidden => (0, 8),
            Self::Discard => (0, 9),
            Self::Operand(name) => (1, name.0),
            Self::Collapsed(name) => (2, name.0),
            Self::Trivia(name) => (3, name.0),
        };
        (index << Self::KIND_BITS | kind) & ((1 << NUMBER_BITS) - 1)
    }

    #[inline]
    fn from_number(number: u32) -> Self {
        let index = number >> Self::KIND_BITS;
        match number & ((1 << Self::KIND_BITS) - 1) {
            1 => Self::Operand(NameId(index)),
            2 => Self::Collapsed(NameId(index)),
            3 => Self::Trivia(NameId(index)),
            _ => Self::PLAIN.get(index as usize).copied().unwrap_or(Self::Spent),
        }
    }
}

/// Where the machine logs a record, among those that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// Before them, where it belongs.
    First,
    /// It covers none, and gives its event to the last [`Marker::Unnamed`] before it that still has
    /// none.
    Naming,
    /// After them, so that the record which follows can find it.
    Last,
    /// After them, and it also covers the record before them. That one is logged last, or covers
    /// no other.
    Around,
}

/// An event, and what is left to do for it when the log is finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    /// What the record stands for.
    pub event: Event,
    /// Where it is logged.
    pub place: Place,
    /// Whether it begins before the skip of its first token, and must start after that.
    pub is_trimmed: bool,
}

impl Tag {
    /// That of a record which is logged first.
    pub const fn of(event: Event) -> Self {
        Self { event, place: Place::First, is_trimmed: false }
    }

    /// As the machine logs it.
    pub const fn bits(self) -> u32 {
        let trimmed = if self.is_trimmed { TagBits::TRIMMED } else { 0 };
        self.event.tag() | trimmed | (self.place as u32) << TagBits::PLACE_SHIFT
    }
}

/// A tag as listings show it: a rule's name or `capture:`, after what is left to do for it.
pub(crate) fn tag_text(grammar: &Grammar, bits: u32) -> String {
    let what = match Event::from_tag(TagBits(bits).finished()) {
        Event::Node(name, _) => grammar[name].into(),
        Event::Capture(id) => match grammar[id] {
            Capture { name: Some(name), .. } => format!("{}:", &grammar[name]),
            Capture { index, .. } => format!("{}:", index.unwrap_or(0)),
        },
        Event::Error(_) => "(error)".into(),
        Event::Alternative(number) => format!("(alternative {number})"),
        Event::Marker(Marker::Operand(_)) => "(operand)".into(),
        Event::Marker(Marker::Trivia(name)) => format!("(trivia {})", &grammar[name]),
        Event::Marker(marker) => format!("({marker:?})").to_lowercase(),
    };
    let bits = TagBits(bits);
    let flags = [
        (bits.is_at(Place::Naming), "name "),
        (bits.is_at(Place::Around), "around "),
        (bits.is_trimmed(), "trimmed "),
    ];
    flags.into_iter().filter_map(|(has, word)| has.then_some(word)).chain([&*what]).collect()
}

/// The [bits](Tag::bits) of a tag, which can be asked without decoding them.
#[derive(Clone, Copy)]
pub struct TagBits(pub u32);

impl TagBits {
    /// A record with none of these is logged as and where it ends up.
    pub const FLAGS: u32 = 7 << EVENT_BITS;
    const TRIMMED: u32 = 1 << EVENT_BITS;
    const PLACE_SHIFT: u32 = EVENT_BITS + 1;

    /// Whether the record is logged at `place`.
    #[inline(always)]
    pub fn is_at(self, place: Place) -> bool {
        self.0 >> Self::PLACE_SHIFT & 3 == place as u32
    }

    /// Whether that is after those that it covers.
    #[inline(always)]
    pub fn is_late(self) -> bool {
        self.0 & (Place::Last as u32) << Self::PLACE_SHIFT != 0
    }

    /// Whether it is trimmed.
    #[inline(always)]
    pub fn is_trimmed(self) -> bool {
        self.0 & Self::TRIMMED != 0
    }

    /// Whether it is an optional node or a marker, which [may depend](Event::depends_on_inside) on what
    /// is inside it.
    #[inline(always)]
    pub fn is_optional_or_marker(self) -> bool {
        matches!(self.0 >> NUMBER_BITS & 7, OPTIONAL | MARKER)
    }

    /// What is left of it in a finished log.
    #[inline(always)]
    pub fn finished(self) -> u32 {
        self.0 & !Self::FLAGS
    }
}

/// A tag holds a number in this many bits, which the limit on a grammar's size leaves enough, and
/// its kind above that.
const NUMBER_BITS: u32 = 24;
const EVENT_BITS: u32 = NUMBER_BITS + 3;
const OPTIONAL: u32 = NodeKind::Optional as u32;
const CAPTURE: u32 = 5;
const ALTERNATIVE: u32 = 6;
const MARKER: u32 = 7;

impl Event {
    /// The tag of its records, in a finished log.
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

    /// Whether it is settled only when the log is finished. Such a record is never logged first, so
    /// that its flags show that there is something to do.
    #[inline(always)]
    pub const fn depends_on_inside(self) -> bool {
        matches!(
            self,
            Self::Node(_, NodeKind::Optional)
                | Self::Marker(Marker::Token | Marker::Unnamed | Marker::Discard)
        )
    }

    /// Whether such a tag counts as a child of an optional node. One that was left out has left one.
    #[inline(always)]
    pub fn is_child(tag: u32) -> bool {
        Self::is_node_or_collapsed(tag) || tag == Self::Marker(Marker::Hidden).tag()
    }

    /// Whether such a tag stands for a node, or for an optional one that was left out.
    #[inline(always)]
    pub fn is_node_or_collapsed(tag: u32) -> bool {
        Self::node(tag).is_some() || Self::is_named_like(tag, Marker::Collapsed(NameId(0)))
    }

    /// Whether it stands for a [`Marker::Operand`].
    #[inline(always)]
    pub fn is_operand(tag: u32) -> bool {
        Self::is_named_like(tag, Marker::Operand(NameId(0)))
    }

    /// Whether it stands for a [`Marker::Trivia`].
    #[inline(always)]
    pub fn is_trivia(tag: u32) -> bool {
        Self::is_named_like(tag, Marker::Trivia(NameId(0)))
    }

    /// Whether it stands for `marker`, but for the name in that.
    #[inline(always)]
    fn is_named_like(tag: u32, marker: Marker) -> bool {
        tag & (!0 << NUMBER_BITS | ((1 << Marker::KIND_BITS) - 1)) == Self::Marker(marker).tag()
    }

    /// The name of the node that such a tag stands for, if it is a node.
    #[inline(always)]
    pub fn node(tag: u32) -> Option<NameId> {
        (tag < CAPTURE << NUMBER_BITS).then_some(Self::name(tag))
    }

    /// The same, for one that is known to be a node.
    #[inline(always)]
    pub fn name(tag: u32) -> NameId {
        NameId(tag & ((1 << NUMBER_BITS) - 1))
    }

    /// The capture that it stands for, if it is one.
    #[inline(always)]
    pub fn capture(tag: u32) -> Option<CaptureId> {
        (tag >> NUMBER_BITS == CAPTURE).then_some(CaptureId(tag & ((1 << NUMBER_BITS) - 1)))
    }

    /// The event that it stands for.
    #[inline]
    pub fn from_tag(tag: u32) -> Self {
        let number = tag & ((1 << NUMBER_BITS) - 1);
        use NodeKind::*;
        match tag >> NUMBER_BITS {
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
