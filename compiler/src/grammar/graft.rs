//! Copying one grammar into another, whatever dialect it was read from.

use rustc_hash::FxHashMap;

use super::{
    Capture, CaptureId, Count, ExprId, Grammar, Kind, NameId, Rule, RuleId, Spacing, Sugar, Table,
    Terminal,
};
use crate::source::Span;

impl Grammar {
    /// Adds a rule `name` that calls the start of `guest`, and all that this reaches. As in an
    /// import, the rules' names get a prefix, and only named captures are kept.
    pub(crate) fn graft(&mut self, name: &str, guest: &Self) -> RuleId {
        let first_source = self.sources.add_guests(&guest.sources);
        self.conventions.splits_characters |= guest.conventions.splits_characters;
        let (rules, exprs, captures, pending) = Default::default();
        let mut graft =
            Graft { host: self, guest, name, first_source, rules, exprs, captures, pending };
        let (start, span) = (graft.rule(guest.start), graft.span(Span::START));
        while let Some((original, copy)) = graft.pending.pop() {
            graft.define(&guest[original], copy);
        }
        let rule = self.declare(name, !name.starts_with('_'), span);
        let call = self.add(Kind::Call(start), span);
        self.define(rule, call);
        rule
    }
}

struct Graft<'a> {
    host: &'a mut Grammar,
    guest: &'a Grammar,
    name: &'a str,
    /// The number that the guest's first source has in the host.
    first_source: u32,
    /// The copies so far, by their originals.
    rules: FxHashMap<RuleId, RuleId>,
    exprs: FxHashMap<ExprId, ExprId>,
    captures: FxHashMap<CaptureId, CaptureId>,
    /// The rules whose copies have no body yet.
    pending: Vec<(RuleId, RuleId)>,
}

impl Graft<'_> {
    fn span(&self, mut span: Span) -> Span {
        span.source.0 += self.first_source;
        span
    }

    fn name(&mut self, name: NameId) -> NameId {
        self.host.intern(&self.guest[name])
    }

    fn rule(&mut self, id: RuleId) -> RuleId {
        if let Some(&copy) = self.rules.get(&id) {
            return copy;
        }
        let Rule { has_node, span, .. } = self.guest[id];
        let name = match self.guest.written_name(id) {
            Some(own) if !self.guest.sources[span.source].is_bundled() => {
                format!("{}::{own}", self.name)
            }
            other => other.unwrap_or_default().into(),
        };
        let copy = self.host.declare(&name, has_node, self.span(span));
        self.pending.push((id, copy));
        *self.rules.entry(id).or_insert(copy)
    }

    fn define(&mut self, original: &Rule, copy: RuleId) {
        let Rule { name, span, body, .. } = self.host[copy];
        let arguments = original.arguments.iter().map(|&argument| self.expr(argument)).collect();
        let spacing = original.spacing.clone().map(|it| Spacing { skip: self.expr(it.skip), ..it });
        let table = original.table.as_ref().map(|Table { operand, rows }| Table {
            operand: self.rule(*operand),
            rows: rows.iter().map(|&row| self.rule(row)).collect(),
        });
        self.host.rules[copy.index()] =
            Rule { name, span, body, arguments, spacing, table, ..original.clone() };
        let body = self.expr(original.body);
        self.host.define(copy, body);
    }

    fn capture(&mut self, id: CaptureId) -> CaptureId {
        let name = self.guest[id].name.map(|name| self.name(name));
        let is_mark = self.guest[id].is_mark || name.is_none();
        *self.captures.entry(id).or_insert_with(|| {
            self.host.captures.push(Capture { index: None, name, is_mark, ..self.guest[id] });
            CaptureId::new(self.host.captures.len() - 1)
        })
    }

    fn expr(&mut self, id: ExprId) -> ExprId {
        grow_stack!(self.expr(id));
        if let Some(&copy) = self.exprs.get(&id) {
            return copy;
        }
        let original = &self.guest[id];
        let kind = self.kind(&original.kind);
        let skip = original.skip.map(|skip| self.expr(skip));
        let copy = self.host.add(kind, self.span(original.span));
        self.host.exprs[copy.index()].skip = skip.filter(|_| copy != Grammar::PLACEHOLDER);
        self.exprs.insert(id, copy);
        // The guest's `|` has been proved already.
        self.host.written_as(copy, original.sugar.filter(|&sugar| sugar != Sugar::Unordered))
    }

    fn kind(&mut self, kind: &Kind) -> Kind {
        let is_idle = |capture: Capture| {
            capture.name.is_none() && !capture.hides_names && !capture.starts_match
        };
        let guest = self.guest;
        let mut all = |items: &[ExprId]| items.iter().map(|&item| self.expr(item)).collect();
        match *kind {
            Kind::Sequence(ref items) => Kind::Sequence(all(items)),
            Kind::Choice(ref items) => Kind::Choice(all(items)),
            Kind::Capture(id, body) if is_idle(guest[id]) => Kind::Sequence(all(&[body])),
            Kind::Capture(id, body) => Kind::Capture(self.capture(id), self.expr(body)),
            Kind::Terminal(ref terminal) => Kind::Terminal(self.terminal(terminal)),
            Kind::Repeat { body, min, max } => Kind::Repeat { body: self.expr(body), min, max },
            Kind::Counted(Count { name, offset }, body) => {
                Kind::Counted(Count { name: self.name(name), offset }, self.expr(body))
            }
            Kind::Predicate(predicate, body) => Kind::Predicate(predicate, self.expr(body)),
            Kind::Call(rule) => Kind::Call(self.rule(rule)),
            Kind::Upto(stop, mode) => Kind::Upto(self.expr(stop), mode),
            Kind::Kept(predicate) => Kind::Kept(self.expr(predicate)),
            Kind::Push(body) => Kind::Push(self.expr(body)),
            Kind::Host(id, body) => {
                Kind::Host(self.host.add_host(&self.guest[id]), self.expr(body))
            }
            Kind::Labelled { body, label, recovery } => Kind::Labelled {
                body: self.expr(body),
                label: self.name(label),
                recovery: recovery.map(|call| self.expr(call)),
            },
            Kind::Spaced { skip, token } => {
                Kind::Spaced { skip: self.expr(skip), token: self.expr(token) }
            }
        }
    }

    fn terminal(&mut self, terminal: &Terminal) -> Terminal {
        use Terminal::*;
        match *terminal {
            BackReference(name) => BackReference(self.name(name)),
            Between(marks, folding, is_full) => {
                Between(marks.map(|it| self.name(it)), folding, is_full)
            }
            Token(body) => Token(self.expr(body)),
            Literal(_) | Class(_) | LineStart | Boundary(_) | Stack(_) => terminal.clone(),
        }
    }
}
