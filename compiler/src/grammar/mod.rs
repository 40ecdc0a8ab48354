//! A grammar as its author meant it: names resolved and parameters expanded, nothing optimised.

mod conventions;
pub mod print;
mod surface;
pub(crate) mod unicode;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Index;

use pegma_vm::{ByteSet, CharSet};
use rustc_hash::FxHashMap;

pub use conventions::Conventions;
pub use surface::Sugar;

use crate::source::{Diagnostic, Sources, Span};

/// The deepest that brackets may nest, and the most prefixes or suffixes on one term.
pub const MAX_NESTING: usize = 1_000;
/// The deepest that operators may nest, after parameters are expanded.
pub const MAX_DEPTH: u32 = 4_000;
/// The most terms that a grammar may have, after parameters and counted loops are expanded.
pub const MAX_SIZE: u32 = 1_000_000;
/// The most bytes that a look-behind may cover.
pub const MAX_BEHIND: u32 = 255;

pegma_vm::index_type! {
    /// A rule of a [`Grammar`].
    RuleId;
    /// An expression of a [`Grammar`]. Operands come before the expressions that use them.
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

/// An operation on the whole text stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackOp {
    /// Matches every text, newest first.
    All,
    /// Removes every text.
    Clear,
    /// Matches a range of the texts, oldest first. A negative bound counts from the top, and
    /// `i32::MAX` is the top.
    Slice(i32, i32),
}

impl StackOp {
    /// Reads `from..to`, where either may be absent.
    pub(crate) fn slice(text: &str) -> Option<Self> {
        let bound =
            |text: &str, absent| if text.is_empty() { Some(absent) } else { text.parse().ok() };
        let (from, to) = text.split_once("..")?;
        Some(Self::Slice(bound(from.trim(), 0)?, bound(to.trim(), i32::MAX)?))
    }
}

/// An operator and its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Kind {
    /// Exactly these bytes.
    Literal(Vec<u8>),
    /// A literal that ignores case: one class for each character.
    Caseless(Vec<Class>),
    /// A class, or `.`.
    Class(Class),
    /// `^`
    LineStart,
    /// `$`
    LineEnd,
    /// `\b`, with the characters of words.
    Boundary(CharSet),
    /// `a b`
    Sequence(Vec<ExprId>),
    /// `a / b`
    Choice(Vec<ExprId>),
    /// `e?`, `e*`, `e+` and `e{min,max}`.
    Repeat { body: ExprId, min: u32, max: Option<u32> },
    /// `&e`
    And(ExprId),
    /// `!e`
    Not(ExprId),
    /// A rule's name.
    Call(RuleId),
    /// `{ e }` and `name:e`.
    Capture(CaptureId, ExprId),
    /// `=name`
    BackReference(NameId),
    /// `body@label`, with a call of the rule of that name.
    Labelled { body: ExprId, label: NameId, recovery: Option<ExprId> },
    /// `text::upto<e>`
    Upto(ExprId, Mode),
    /// `text::behind<e>`
    Behind(ExprId, Mode),
    /// `stack::push<e>`
    Push(ExprId),
    /// `stack::pop`
    Pop,
    /// `stack::peek`
    Peek,
    /// `stack::drop`
    Drop,
    /// `stack::peek_all`, `stack::clear` and `stack::slice<…>`.
    StackOp(StackOp),
}

impl Kind {
    /// The operands, in order.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + '_ {
        let (operands, last): (&[ExprId], _) = match self {
            Self::Sequence(items) | Self::Choice(items) => (items, None),
            Self::Labelled { body, recovery, .. } => (std::slice::from_ref(body), *recovery),
            Self::Repeat { body, .. }
            | Self::And(body)
            | Self::Not(body)
            | Self::Capture(_, body)
            | Self::Upto(body, _)
            | Self::Behind(body, _)
            | Self::Push(body) => (&[], Some(*body)),
            _ => (&[], None),
        };
        operands.iter().copied().chain(last)
    }
}

/// An expression. The argument of a rule with parameters is shared by its uses.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it does.
    pub kind: Kind,
    /// Where it is written.
    pub span: Span,
    /// How it is written, if not as its kind.
    pub sugar: Option<Sugar>,
    depth: u32,
    size: u32,
}

/// A rule, or one expansion of a rule with parameters.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Empty for a bare expression.
    pub name: NameId,
    /// What its parameters stand for.
    pub arguments: Vec<ExprId>,
    /// Whether a call makes a node in the tree.
    pub has_node: bool,
    /// What error messages say in place of its insides.
    pub description: Option<String>,
    /// What it matches.
    pub body: ExprId,
    /// Where its name is written.
    pub span: Span,
}

/// How a capture is looked up.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Capture {
    /// Its number, from 1, if it is in the pattern's own text.
    pub index: Option<u32>,
    /// Its name, if it has one.
    pub name: Option<NameId>,
}

/// Rules, and the tables that they refer to.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// By [`RuleId`].
    pub rules: Vec<Rule>,
    /// By [`ExprId`].
    pub exprs: Vec<Expr>,
    /// By [`CaptureId`].
    pub captures: Vec<Capture>,
    /// Where a match begins.
    pub start: RuleId,
    /// The mode of the pattern's own text.
    pub mode: Mode,
    /// How its notation differs from pegma's.
    pub conventions: Conventions,

    /// What spans point into.
    pub sources: Sources,
    names: Vec<String>,
    name_ids: FxHashMap<String, NameId>,
    size: u32,
    /// The first limit that was passed.
    excess: Option<Diagnostic>,
}

impl Grammar {
    /// Stands for what could not be read, and for bodies still to come. It provokes no message.
    pub(crate) const PLACEHOLDER: ExprId = ExprId(0);

    pub(crate) fn new(mode: Mode) -> Self {
        let never = Kind::Class(Class::Bytes(ByteSet::EMPTY));
        Self {
            rules: Vec::new(),
            exprs: vec![Expr { kind: never, span: Span::START, sugar: None, depth: 1, size: 1 }],
            captures: Vec::new(),
            start: RuleId(0),
            mode,
            conventions: Conventions::default(),

            sources: Sources::default(),
            names: Vec::new(),
            name_ids: FxHashMap::default(),
            size: 0,
            excess: None,
        }
    }

    /// Adds an expression, or notes that it passes a limit and returns the placeholder.
    pub(crate) fn add(&mut self, kind: Kind, span: Span) -> ExprId {
        let depth = 1 + kind.operands().map(|id| self[id].depth).max().unwrap_or(0);
        let inner = kind.operands().fold(0u32, |sum, id| sum.saturating_add(self[id].size));
        let size = match &kind {
            Kind::Repeat { min, max, .. } => inner.saturating_mul(max.unwrap_or(*min).max(1)),
            Kind::Behind(body, _) if !matches!(self[*body].kind, Kind::Class(_)) => {
                inner.saturating_add(MAX_BEHIND)
            }
            Kind::Caseless(classes) => classes.len() as u32,
            Kind::Literal(bytes) => bytes.len() as u32,
            _ => inner,
        };
        if depth > MAX_DEPTH {
            let message = format!("operators nest more than {MAX_DEPTH} deep");
            self.excess.get_or_insert(Diagnostic::new(
                "too-deep",
                span,
                message,
                "move the inner part to a rule of its own",
            ));
        } else if size > MAX_SIZE || self.exprs.len() > 2 * MAX_SIZE as usize {
            self.too_large(span);
        } else {
            self.exprs.push(Expr { kind, span, sugar: None, depth, size: size.max(1) });
            return ExprId::new(self.exprs.len() - 1);
        }
        Self::PLACEHOLDER
    }

    /// Notes how `id`, which has just been added, is written.
    pub(crate) fn written_as(&mut self, id: ExprId, sugar: Option<Sugar>) -> ExprId {
        self.exprs[id.index()].sugar = sugar.filter(|_| id != Self::PLACEHOLDER);
        id
    }

    fn too_large(&mut self, span: Span) {
        let message = format!("the grammar expands to more than {MAX_SIZE} terms");
        let hint = "use smaller counts, and check that rules with parameters do not pass on ever longer arguments";
        self.excess.get_or_insert(Diagnostic::new("too-large", span, message, hint));
    }

    /// A sequence of `items`, without nested sequences or empty items.
    pub(crate) fn sequence(&mut self, items: &[ExprId], span: Span) -> ExprId {
        let flat: Vec<_> = items
            .iter()
            .flat_map(|item| match &self[*item].kind {
                Kind::Sequence(inner) if inner.len() <= 16 => inner,
                _ => std::slice::from_ref(item),
            })
            .copied()
            .collect();
        if let [only] = flat[..] { only } else { self.add(Kind::Sequence(flat), span) }
    }

    pub(crate) fn choice(&mut self, alternatives: &[ExprId], span: Span) -> ExprId {
        match *alternatives {
            [] => Self::PLACEHOLDER,
            [only] => only,
            _ => self.add(Kind::Choice(alternatives.into()), span),
        }
    }

    /// Tells this grammar from others: equal ones number their names and captures alike.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&self.sources, &self.names, &self.captures).hash(&mut hasher);
        hasher.finish()
    }

    /// Succeeds only at the start of the input.
    pub(crate) fn at_start(&mut self, span: Span) -> ExprId {
        let any = self.add(Kind::Class(Class::any(Mode::Bytes)), span);
        let after_any = self.add(Kind::Behind(any, Mode::Bytes), span);
        self.add(Kind::Not(after_any), span)
    }

    /// Succeeds only at the end of the input.
    pub(crate) fn at_end(&mut self, span: Span) -> ExprId {
        let any = self.add(Kind::Class(Class::any(self.mode)), span);
        self.add(Kind::Not(any), span)
    }

    /// Adds a rule whose body is still to come.
    pub(crate) fn declare(&mut self, name: &str, has_node: bool, span: Span) -> RuleId {
        let name = self.intern(name);
        self.rules.push(Rule {
            name,
            arguments: Vec::new(),
            has_node,
            description: None,
            body: Self::PLACEHOLDER,
            span,
        });
        RuleId::new(self.rules.len() - 1)
    }

    pub(crate) fn define(&mut self, rule: RuleId, body: ExprId) {
        let arguments = self[rule].arguments.len() as u32;
        self.size = self.size.saturating_add(self[body].size).saturating_add(arguments);
        if self.size > MAX_SIZE {
            return self.too_large(self[rule].span);
        }
        self.rules[rule.index()].body = body;
    }

    pub(crate) fn add_capture(&mut self, index: Option<u32>, name: Option<&str>) -> CaptureId {
        let name = name.map(|name| self.intern(name));
        self.captures.push(Capture { index, name });
        CaptureId::new(self.captures.len() - 1)
    }

    /// The limit that the grammar has passed, if any.
    pub(crate) fn excess(&self) -> Option<&Diagnostic> {
        self.excess.as_ref()
    }

    pub(crate) fn intern(&mut self, name: &str) -> NameId {
        self.name_id(name).unwrap_or_else(|| {
            let id = NameId::new(self.names.len());
            self.names.push(name.into());
            self.name_ids.insert(name.into(), id);
            id
        })
    }

    /// The id of `name`, if some rule, capture or label has it.
    pub fn name_id(&self, name: &str) -> Option<NameId> {
        self.name_ids.get(name).copied()
    }

    /// The name of `rule`.
    pub fn rule_name(&self, rule: RuleId) -> &str {
        &self[self[rule].name]
    }

    /// Every rule's id.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId::new)
    }

    /// `root` and every expression inside it, outermost first, without following calls.
    pub fn walk(&self, root: ExprId) -> impl Iterator<Item = ExprId> + '_ {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            pending.pop().inspect(|&id| pending.extend(self[id].kind.operands().rev()))
        })
    }

    /// The rules that `root` names.
    pub fn callees(&self, root: ExprId) -> impl Iterator<Item = RuleId> + '_ {
        self.walk(root).filter_map(|id| match self[id].kind {
            Kind::Call(rule) => Some(rule),
            _ => None,
        })
    }

    /// An expression as it is written.
    pub fn spelling(&self, id: ExprId) -> &str {
        self.sources.text(self[id].span)
    }
}

macro_rules! indexed_by {
    ($($id:ty => $table:ident: $entry:ty),*) => {$(
        impl Index<$id> for Grammar {
            type Output = $entry;
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}
indexed_by!(RuleId => rules: Rule, ExprId => exprs: Expr, CaptureId => captures: Capture, NameId => names: str);
