//! The core: the operators that every analysis and the lowering read. All else is sugar.

use pegma_vm::isa::{HostId, Text};
use pegma_vm::{ByteSet, CharSet, Effects};

pegma_vm::index_type! {
    /// A rule of a grammar.
    RuleId;
    /// An expression of a grammar. Operands come before the expressions that use them.
    ExprId;
    /// The name of a rule, capture or label.
    NameId;
    /// One place in a grammar that captures.
    CaptureId;
}

/// What `.` and classes take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// One UTF-8 character, or one byte that is not part of any.
    #[default]
    Text,
    /// One byte.
    Bytes,
}

/// One character or byte of a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// In text mode.
    Chars(CharSet),
    /// In byte mode.
    Bytes(ByteSet),
}

impl Class {
    /// What `.` matches.
    pub fn any(mode: Mode) -> Self {
        match mode {
            Mode::Text => Self::Chars(CharSet::any()),
            Mode::Bytes => Self::Bytes(ByteSet::BYTES),
        }
    }

    /// Whether this is what `.` matches.
    pub fn is_any(&self) -> bool {
        match self {
            Self::Chars(chars) => chars.covers(0, CharSet::INVALID),
            Self::Bytes(bytes) => *bytes == ByteSet::BYTES,
        }
    }
}

/// An operator and its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Kind {
    /// What has no operands, and is one item in a message.
    Terminal(Terminal),
    /// `a b`
    Sequence(Vec<ExprId>),
    /// `a / b`
    Choice(Vec<ExprId>),
    /// `e?`, `e*`, `e+` and `e{min,max}`.
    Repeat { body: ExprId, min: u32, max: Option<u32> },
    /// `e{n}`, with as many rounds as the input says.
    Counted(Count, ExprId),
    /// A test of its body, which consumes nothing and leaves no trace.
    Predicate(Predicate, ExprId),
    /// A predicate that is `&e` or looks behind, and whose captures and names stay, as PCRE's do.
    Kept(ExprId),
    /// A rule's name.
    Call(RuleId),
    /// `text::upto<e>`. It is `(!e .)* &e`, but has one copy of `e`, so nesting it doubles nothing.
    Upto(ExprId, Mode),
    /// `{ e }` and `name:e`.
    Capture(CaptureId, ExprId),
    /// `stack::push<e>`
    Push(ExprId),
    /// `host::name<e>`
    Host(HostId, ExprId),
    /// `body@label`, with a call of the rule of that name.
    Labelled { body: ExprId, label: NameId, recovery: Option<ExprId> },
    /// A token of a spaced rule, after a call of its `%skip`. That call logs and expects nothing.
    /// It is no sequence, since a token that matches nothing gives its skip back.
    Spaced { skip: ExprId, token: ExprId },
}

/// `{name+offset}`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    /// That of a capture. It is looked up as a back-reference would be.
    pub name: NameId,
    /// What is added to the number that it holds.
    pub offset: i32,
}

/// What a [`Kind::Terminal`] matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminal {
    /// Exactly these bytes.
    Literal(Vec<u8>),
    /// A class, or `.`.
    Class(Class),
    /// `^`
    LineStart,
    /// `\b`, with the characters of words.
    Boundary(CharSet),
    /// `=name`
    BackReference(NameId),
    /// The text between two [marks](super::Capture::is_mark), which is a regex's back-reference.
    /// The flag promises that the text is not empty.
    Between([NameId; 2], pegma_vm::Folding, bool),
    /// An operation on the text stack.
    Stack(StackOp),
    /// What this expression matches, which is how sugar defines a terminal. The expression has no
    /// call, capture or label, and is no operand: a walk does not enter it.
    Token(ExprId),
}

/// What a [`Kind::Predicate`] asks of its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// `&e`
    And,
    /// `!e`
    Not,
    /// `text::behind<e>`
    Behind(Mode),
}

/// An operation on the text stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackOp {
    /// Matches the newest text.
    Peek,
    /// Removes the newest text.
    Drop,
    /// Matches every text, newest first.
    PeekAll,
    /// Removes every text.
    Clear,
    /// Matches a range of the texts, oldest first, or all from one on. A negative bound counts
    /// from the top.
    Slice(i32, Option<i32>),
}

impl StackOp {
    /// Reads `from..to`, where either may be absent.
    pub(crate) fn slice(text: &str) -> Option<Self> {
        let bound = |text: &str| (!text.is_empty()).then(|| text.parse()).transpose().ok();
        let (from, to) = text.split_once("..")?;
        Some(Self::Slice(bound(from.trim())?.unwrap_or(0), bound(to.trim())?))
    }

    /// The text that it matches, unless it only removes some.
    pub(crate) fn text(self) -> Option<Text> {
        match self {
            Self::Peek => Some(Text::Top),
            Self::PeekAll => Some(Text::All),
            Self::Slice(from, to) => Some(Text::Slice([from, to.unwrap_or(i32::MAX)])),
            Self::Drop | Self::Clear => None,
        }
    }
}

impl Predicate {
    /// This predicate on `body`.
    pub fn of(self, body: ExprId) -> Kind {
        Kind::Predicate(self, body)
    }
}

impl From<Terminal> for Kind {
    fn from(terminal: Terminal) -> Self {
        Self::Terminal(terminal)
    }
}

impl From<Class> for Kind {
    fn from(class: Class) -> Self {
        Self::Terminal(Terminal::Class(class))
    }
}

impl Kind {
    /// The operands, in order.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + '_ {
        let (operands, last): (&[ExprId], _) = match *self {
            Self::Terminal(_) | Self::Call(_) => (&[], None),
            Self::Sequence(ref items) | Self::Choice(ref items) => (items, None),
            Self::Labelled { ref body, recovery, .. } => (std::slice::from_ref(body), recovery),
            Self::Spaced { ref skip, token } => (std::slice::from_ref(skip), Some(token)),
            Self::Repeat { body, .. } | Self::Predicate(_, body) => (&[], Some(body)),
            Self::Upto(body, _) | Self::Capture(_, body) | Self::Push(body) => (&[], Some(body)),
            Self::Counted(_, body) | Self::Host(_, body) | Self::Kept(body) => (&[], Some(body)),
        };
        operands.iter().copied().chain(last)
    }

    /// What it does itself, given what each expression does, beside what its operands do.
    pub(super) fn effects(&self, of: impl Fn(ExprId) -> Effects) -> Effects {
        use Terminal::*;
        match *self {
            Self::Sequence(_) | Self::Choice(_) | Self::Repeat { .. } => Effects::empty(),
            Self::Spaced { .. } | Self::Host(..) | Self::Kept(_) => Effects::empty(),
            Self::Predicate(..) | Self::Terminal(LineStart | Boundary(_)) => Effects::empty(),
            Self::Upto(..) | Self::Terminal(Literal(_) | Class(_)) => Effects::CONSUMES,
            Self::Terminal(Stack(StackOp::Drop)) => Effects::CONTEXT,
            Self::Terminal(Stack(StackOp::Clear)) => Effects::WRITES_CONTEXT,
            Self::Terminal(BackReference(_) | Between(..) | Stack(_)) => {
                Effects::CONSUMES | Effects::READS_CONTEXT
            }
            Self::Terminal(Token(body)) => of(body),
            Self::Call(_) => Effects::CONSUMES | Effects::CALLS,
            Self::Counted(..) => Effects::READS_CONTEXT,
            Self::Capture(..) => Effects::LOGS,
            Self::Push(_) => Effects::WRITES_CONTEXT,
            Self::Labelled { .. } => Effects::STOPS,
        }
    }

    /// The name whose newest text it reads, if it is a back-reference or has a count.
    pub fn name_read(&self) -> Option<NameId> {
        if let Self::Terminal(Terminal::BackReference(name))
        | Self::Counted(Count { name, .. }, _) = *self
        {
            Some(name)
        } else {
            None
        }
    }

    /// The class, if it is one.
    pub fn class(&self) -> Option<&Class> {
        if let Self::Terminal(Terminal::Class(class)) = self { Some(class) } else { None }
    }
}
