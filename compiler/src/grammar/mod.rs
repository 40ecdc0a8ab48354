//! A grammar as its author meant it: names resolved, parameters expanded and sugar removed, but
//! nothing optimised. Each expression is a [`Kind`] of the core, and keeps how it was written.

mod conventions;
mod core;
mod graft;
pub mod print;
pub(crate) mod regular;
mod rule;
mod surface;
pub(crate) mod unicode;

use std::hash::{DefaultHasher, Hash, Hasher};

use pegma_vm::isa::HostId;
use pegma_vm::{ByteSet, Effects, Host, Numeral};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::core::*;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};
pub use conventions::Conventions;
pub use regular::MatchBoundary;
use regular::Regular;
pub use rule::*;
pub use surface::Sugar;

/// The deepest that operators may nest, after parameters are expanded.
pub const MAX_DEPTH: u32 = 4_000;
/// The most terms that a grammar may have, after parameters and counted loops are expanded.
pub const MAX_SIZE: u32 = 1_000_000;
/// The most bytes that a look-behind may cover.
pub const MAX_BEHIND: u32 = 255;

/// An expression. The argument of a rule with parameters is shared by its uses.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it does.
    pub kind: Kind,
    /// Where it is written.
    pub span: Span,
    /// How it is written, if not as its kind.
    pub sugar: Option<Sugar>,
    /// The call of `%skip`, if it is a token of a spaced rule, or is around one.
    pub skip: Option<ExprId>,
    /// Its own and its operands', without those of the rules that it calls.
    pub effects: Effects,
    depth: u32,
    size: u32,
}

/// One of the texts that a grammar tries in turn.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// What it matches.
    pub expr: ExprId,
    /// The call of its `%skip`, if its start rule is spaced.
    pub skip: Option<ExprId>,
}

/// How a capture is looked up.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Capture {
    /// Its number, from 1, if it is in the pattern's own text.
    pub index: Option<u32>,
    /// Its name, if it has one.
    pub name: Option<NameId>,
    /// Whether it only serves back-references, and is no part of any result.
    pub is_mark: bool,
    /// Whether a [`Selection`](crate::Selection) has left it out.
    pub is_hidden: bool,
    /// Whether it is the mark of PCRE's `\K`, where the match is then said to start.
    pub starts_match: bool,
    /// Whether the names that are given inside it end with it.
    pub hides_names: bool,
}

impl Capture {
    /// Whether results have it.
    pub fn is_recorded(&self) -> bool {
        !self.is_mark && !self.is_hidden
    }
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
    /// By [`HostId`].
    pub hosts: Vec<Host>,
    /// Where a match begins.
    pub start: RuleId,
    /// What that rule is a choice of. It may be empty for one text that is not spaced.
    pub starts: Vec<Start>,
    /// What it is a choice of instead, if it was read from plain texts.
    pub literals: Vec<ExprId>,
    /// The mode of the pattern's own text.
    pub mode: Mode,
    /// How its notation differs from pegma's.
    pub conventions: Conventions,
    /// Whether a [`Selection`](crate::Selection) has asked for trivia.
    pub keeps_trivia: bool,
    /// What spans point into.
    pub sources: Sources,
    /// The same as a regex, if it was read from one.
    pub(crate) regular: Option<Regular>,
    /// The rules that are written, and were left out since the start does not reach them.
    pub(crate) unreached: Vec<String>,
    names: Vec<String>,
    name_ids: FxHashMap<String, NameId>,
    size: u32,
    max_size: u32,
    /// The first limit that was passed.
    excess: Option<Diagnostic>,
}

impl Grammar {
    /// Stands for what could not be read, and for bodies still to come. It provokes no message.
    pub(crate) const PLACEHOLDER: ExprId = ExprId(0);

    /// The name of the nodes that stand for what is missing. No rule can have it.
    pub const MISSING: NameId = NameId(0);
    /// Nor that of the nodes for text that a repair has passed over.
    pub const ERROR: NameId = NameId(1);

    pub(crate) fn new(mode: Mode) -> Self {
        let (kind, effects) = (Class::Bytes(ByteSet::EMPTY).into(), Effects::CONSUMES);
        let span = Span::START;
        Self {
            rules: Vec::new(),
            exprs: vec![Expr { kind, span, sugar: None, skip: None, effects, depth: 1, size: 1 }],
            captures: Vec::new(),
            hosts: Vec::new(),
            start: RuleId(0),
            starts: Vec::new(),
            literals: Vec::new(),
            mode,
            conventions: Conventions::default(),
            keeps_trivia: false,
            sources: Sources::default(),
            unreached: Vec::new(),
            names: vec!["%missing".into(), "%error".into()],
            name_ids: FxHashMap::default(),
            size: 0,
            max_size: MAX_SIZE,
            regular: None,
            excess: None,
        }
    }

    /// For a front end that expands nothing, so that the limit on its text is enough.
    pub(crate) fn without_size_limit(mode: Mode) -> Self {
        Self { max_size: u32::MAX, ..Self::new(mode) }
    }

    /// Adds an expression, or notes that it passes a limit and returns the placeholder.
    pub(crate) fn add(&mut self, kind: impl Into<Kind>, span: Span) -> ExprId {
        self.insert(kind.into(), span)
    }

    fn insert(&mut self, kind: Kind, span: Span) -> ExprId {
        let (mut depth, mut inner, mut effects) = (1, 0u32, kind.effects(|id| self[id].effects));
        for operand in kind.operands().map(|id| &self[id]) {
            depth = depth.max(operand.depth + 1);
            (inner, effects) = (inner.saturating_add(operand.size), effects | operand.effects);
        }
        let size = self.size_of(&kind, inner);
        if depth > MAX_DEPTH {
            let message = format!("operators nest more than {MAX_DEPTH} deep");
            let hint = "move the inner part to a rule of its own";
            self.excess.get_or_insert(Diagnostic::new("too-deep", span, message, hint));
        } else if size > self.max_size || self.exprs.len() / 2 > self.max_size as usize {
            self.too_large(span);
        } else {
            let size = size.max(1);
            self.exprs.push(Expr { kind, span, sugar: None, skip: None, effects, depth, size });
            return ExprId::new(self.exprs.len() - 1);
        }
        Self::PLACEHOLDER
    }

    /// About how much code `kind` makes, given the sum for its operands.
    fn size_of(&self, kind: &Kind, inner: u32) -> u32 {
        let is_class = |id: &ExprId| self[*id].kind.class().is_some();
        if let Kind::Repeat { min, max, .. } = *kind {
            inner.saturating_mul(max.unwrap_or(min).max(1))
        } else if matches!(kind, Kind::Predicate(Predicate::Behind(_), body) if !is_class(body)) {
            inner.saturating_add(MAX_BEHIND)
        } else if let Kind::Terminal(Terminal::Literal(bytes)) = kind {
            bytes.len() as u32
        } else if let Kind::Terminal(Terminal::Token(body)) = *kind {
            self[body].kind.operands().filter(is_class).count() as u32
        } else {
            inner
        }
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
        let short = |item| Some(self.items(item)).filter(|inner| inner.len() <= 16);
        let flat = items.iter().flat_map(|item| short(item).unwrap_or(std::slice::from_ref(item)));
        let flat: Vec<_> = flat.copied().collect();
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
        (&self.sources, &self.names).hash(&mut hasher);
        // Which of them are recorded changes no number.
        self.captures.iter().for_each(|it| Capture { is_hidden: false, ..*it }.hash(&mut hasher));
        hasher.finish()
    }

    /// Adds a rule whose body is still to come.
    pub(crate) fn declare(&mut self, name: &str, has_node: bool, span: Span) -> RuleId {
        let name = self.intern(name);
        self.rules.push(Rule {
            name,
            arguments: Vec::new(),
            has_node,
            is_hidden: false,
            is_leaf: false,
            is_optional: false,
            keeps_names: self.conventions.names_outlive_calls,
            is_implicit_skip: false,
            is_trivia: has_node,
            description: None,
            body: Self::PLACEHOLDER,
            span,
            role: Role::Written,
            spacing: None,
            table: None,
            numeral: Numeral::Decimal,
        });
        RuleId::new(self.rules.len() - 1)
    }

    /// Adds a rule that sugar needs.
    pub(crate) fn declare_part(&mut self, name: &str, role: Role, span: Span) -> RuleId {
        let rule = self.declare(name, false, span);
        self.rules[rule.index()].role = role;
        rule
    }

    /// Gives `rule` another body.
    pub(crate) fn redefine(&mut self, rule: RuleId, body: ExprId) {
        self.size = self.size.saturating_sub(self[self[rule].body].size);
        self.define(rule, body);
    }

    pub(crate) fn define(&mut self, rule: RuleId, body: ExprId) {
        let arguments = self[rule].arguments.len() as u32;
        self.size = self.size.saturating_add(self[body].size).saturating_add(arguments);
        if self.size > self.max_size {
            return self.too_large(self[rule].span);
        }
        self.rules[rule.index()].body = body;
    }

    pub(crate) fn add_capture(&mut self, index: Option<u32>, name: Option<&str>) -> CaptureId {
        let name = name.map(|name| self.intern(name));
        let hides_names = self.conventions.captures_hide_names;
        self.captures.push(Capture { index, name, hides_names, ..Capture::default() });
        CaptureId::new(self.captures.len() - 1)
    }

    pub(crate) fn add_host(&mut self, host: &Host) -> HostId {
        self.hosts.push(host.clone());
        HostId::new(self.hosts.len() - 1)
    }

    /// A mark for back-references or, with no name, for the start of the match.
    pub(crate) fn add_mark(&mut self, name: Option<NameId>) -> CaptureId {
        let (is_mark, starts_match) = (true, name.is_none());
        self.captures.push(Capture { name, is_mark, starts_match, ..Capture::default() });
        CaptureId::new(self.captures.len() - 1)
    }

    /// The body of the predicate that a [`Kind::Kept`] holds.
    pub fn kept_body(&self, predicate: ExprId) -> ExprId {
        self[predicate].kind.operands().next().unwrap_or(Self::PLACEHOLDER)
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

    /// The same, unless it is a bare expression.
    pub fn written_name(&self, rule: RuleId) -> Option<&str> {
        Some(self.rule_name(rule)).filter(|name| !name.is_empty())
    }

    /// The items of a sequence, or else the expression itself.
    pub fn items<'a>(&'a self, id: &'a ExprId) -> &'a [ExprId] {
        if let Kind::Sequence(items) = &self[*id].kind { items } else { std::slice::from_ref(id) }
    }

    /// The alternatives of a choice, or else the expression itself.
    pub fn alternatives<'a>(&'a self, id: &'a ExprId) -> &'a [ExprId] {
        if let Kind::Choice(items) = &self[*id].kind { items } else { std::slice::from_ref(id) }
    }

    /// The call of `%skip` that goes before the first token of `id`, if that is part of a spaced
    /// rule or calls one.
    pub fn skip_before(&self, id: ExprId) -> Option<ExprId> {
        self.callee(id).map_or(self[id].skip, |rule| self[rule].skip())
    }

    /// One round of the loop that `skip` calls.
    pub fn skipped(&self, skip: ExprId) -> ExprId {
        let body = self.callee(skip).map(|rule| self[rule].body);
        body.and_then(|body| self[body].kind.operands().next()).unwrap_or(Self::PLACEHOLDER)
    }

    /// The rules that are called between tokens, each once.
    pub fn skip_rules(&self) -> Vec<RuleId> {
        let skip = |id: RuleId| match self[id].skip() {
            Some(call) => self.callee(call),
            None => self[id].is_implicit_skip.then_some(id),
        };
        let mut rules = Vec::from_iter(self.rule_ids().filter_map(skip));
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    /// The rules whose calls by those are trivia. May be too many, never too few.
    pub fn trivia_rules(&self) -> Vec<RuleId> {
        let (mut pending, mut seen) = (self.skip_rules(), FxHashSet::default());
        while let Some(rule) = pending.pop() {
            let callees = self.callees(self[rule].body).filter(|&callee| seen.insert(callee));
            pending.extend(callees.filter(|&callee| !self[callee].is_trivia));
        }
        self.rule_ids().filter(|rule| seen.contains(rule) && self[*rule].is_trivia).collect()
    }

    /// `id` as it is written, without what spacing or a table has put around it.
    pub fn as_written(&self, id: ExprId) -> ExprId {
        let operand = self.callee(id).filter(|&rule| self[rule].role == Role::Operand);
        self.unspaced(operand.map_or(id, |rule| self[rule].body))
    }

    /// `id`, or for a [unit](Sugar::Unit) its class of whole characters.
    pub fn by_characters(&self, id: ExprId) -> ExprId {
        match (&self[id].kind, self[id].sugar) {
            (&Kind::Terminal(Terminal::Token(ways)), Some(Sugar::Unit)) => self.last_leaf(ways),
            _ => id,
        }
    }

    fn last_leaf(&self, id: ExprId) -> ExprId {
        self[id].kind.operands().next_back().map_or(id, |last| self.last_leaf(last))
    }

    /// The rule that `id` calls, if it is a call.
    pub fn callee(&self, id: ExprId) -> Option<RuleId> {
        if let Kind::Call(rule) = self[id].kind { Some(rule) } else { None }
    }

    /// How a capture of `id` stands for a count.
    pub fn numeral(&self, id: ExprId) -> Numeral {
        self.callee(self.unspaced(id)).map(|rule| self[rule].numeral).unwrap_or_default()
    }

    /// `id` without the skip that a spaced rule puts before a token.
    pub fn unspaced(&self, id: ExprId) -> ExprId {
        if let Kind::Spaced { token, .. } = self[id].kind { token } else { id }
    }

    /// The fixity and the expression of `rule`, if it is a row of a table.
    pub fn row(&self, rule: RuleId) -> Option<(Fixity, ExprId)> {
        let Role::Row(fixity) = self[rule].role else { return None };
        Some((fixity, self[self[rule].body].kind.operands().next().unwrap_or(Self::PLACEHOLDER)))
    }

    /// What is written after the arrow of `rule`, or after its name if it is a row.
    pub fn written_body(&self, rule: RuleId) -> ExprId {
        if self[rule].role == Role::Directive
            && self.rule_name(rule).ends_with("%skip")
            && let Kind::Repeat { body, min: 0, max: None } = self[self[rule].body].kind
        {
            return body;
        }
        let operand = self[rule].table.as_ref().map_or(rule, |table| table.operand);
        self.row(rule).map_or(self[operand].body, |(_, expr)| expr)
    }

    /// Whether a match may begin with a skip.
    #[inline]
    pub fn has_spaced_start(&self) -> bool {
        self.starts.iter().any(|start| start.skip.is_some())
    }

    /// Whether its author asked for byte mode.
    pub fn is_binary(&self) -> bool {
        self.mode == Mode::Bytes && !self.conventions.reads_text_as_bytes
    }

    /// Whether `id` is `.`.
    pub fn is_any(&self, id: ExprId) -> bool {
        self[id].kind.class().is_some_and(Class::is_any)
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
        self.walk(root).filter_map(|id| self.callee(id))
    }

    /// An expression as it is written.
    pub fn spelling(&self, id: ExprId) -> &str {
        self.sources.text(self[id].span)
    }
}

macro_rules! indexed_by {
    ($owner:ty: $($id:ty => $table:ident: $entry:ty),*) => {$(
        impl std::ops::Index<$id> for $owner {
            type Output = $entry;
            #[inline]
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}
pub(crate) use indexed_by;
indexed_by!(Grammar: RuleId => rules: Rule, ExprId => exprs: Expr, CaptureId => captures: Capture, HostId => hosts: Host, NameId => names: str);
