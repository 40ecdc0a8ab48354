//! What one match of an expression leaves in the node around it: which children, in which fields, and
//! how many. Recoveries do not count, so a label changes no type.

use std::collections::{BTreeMap, BTreeSet};

use crate::check::Analysis;
use crate::grammar::{CaptureId, ExprId, Fixity, Grammar, Kind, NameId, Role, RuleId};
use crate::graph::Graph;

/// Some of what a node holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// The children in this operand of a row: `left`, `right` or `operand`.
    Operand(&'static str),
    /// The children that the captures of this name cover.
    Field(NameId),
    /// Those captures themselves.
    Text(NameId),
    /// The children that are no fields, and come from calls of this rule or uses of this row.
    Call(NameId),
    /// Every child.
    Children,
}

/// How many of something there are. May allow too much, never too little.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    /// Exactly one.
    One,
    /// One or none.
    Optional,
    /// Any number.
    Many,
}

#[derive(Clone, PartialEq)]
pub(super) struct Items {
    pub(super) count: Count,
    /// The rules and rows that give them. An optional node may have left its child instead.
    pub(super) makers: BTreeSet<NameId>,
    /// The rule without a node that chooses among those, if one does so for all.
    pub(super) chooser: Option<NameId>,
}

impl Items {
    fn one(maker: Option<NameId>) -> Self {
        Self { count: Count::One, makers: maker.into_iter().collect(), chooser: None }
    }

    fn absorb(&mut self, other: &Self, count: Count) {
        self.count = count;
        self.chooser = self.chooser.filter(|_| self.chooser == other.chooser);
        self.makers.extend(&other.makers);
    }
}

/// What the text of a match is made of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Nothing,
    /// Always one child.
    Child,
    Other,
}

#[derive(Clone, PartialEq)]
pub(super) struct Contents {
    pub(super) parts: BTreeMap<Part, Items>,
    pub(super) form: Form,
    /// Whether skipped text may lie beside what the form says.
    pub(super) may_skip: bool,
    /// The makers of the children that can be all of a match.
    pub(super) alone: BTreeSet<NameId>,
    may_be_empty: bool,
}

impl Contents {
    const NOTHING: Self = Self {
        parts: BTreeMap::new(),
        form: Form::Nothing,
        may_skip: false,
        alone: BTreeSet::new(),
        may_be_empty: true,
    };

    pub(super) fn text() -> Self {
        Self { form: Form::Other, ..Self::NOTHING }
    }

    fn child(maker: NameId) -> Self {
        let parts = [Part::Children, Part::Call(maker)].map(|part| (part, Items::one(Some(maker))));
        let (parts, alone) = (parts.into(), [maker].into());
        Self { parts, form: Form::Child, may_skip: false, alone, may_be_empty: false }
    }

    pub(super) fn children(&self) -> Option<&Items> {
        self.parts.get(&Part::Children)
    }

    fn then(mut self, next: Self) -> Self {
        for (part, items) in next.parts {
            let add = |own: &mut Items| own.absorb(&items, Count::Many);
            self.parts.entry(part).and_modify(add).or_insert(items);
        }
        self.alone.retain(|_| next.may_be_empty);
        self.alone.extend(next.alone.into_iter().filter(|_| self.may_be_empty));
        self.form = match (self.form, next.form) {
            (Form::Nothing, form) | (form, Form::Nothing) => form,
            _ => Form::Other,
        };
        self.may_skip |= next.may_skip;
        self.may_be_empty &= next.may_be_empty;
        self
    }

    pub(super) fn or(mut self, mut other: Self) -> Self {
        for (part, own) in &mut self.parts {
            match other.parts.remove(part) {
                Some(items) => own.absorb(&items, own.count.max(items.count)),
                None => own.count = own.count.max(Count::Optional),
            }
        }
        self.parts.append(&mut other.parts_up_to(Count::Optional));
        self.alone.append(&mut other.alone);
        self.form = if self.form == other.form { self.form } else { Form::Other };
        self.may_skip |= other.may_skip;
        self.may_be_empty |= other.may_be_empty;
        self
    }

    fn parts_up_to(&mut self, count: Count) -> BTreeMap<Part, Items> {
        self.parts.values_mut().for_each(|items| items.count = items.count.max(count));
        std::mem::take(&mut self.parts)
    }

    fn repeated(mut self, count: Count) -> Self {
        let form = if count == Count::One { self.form } else { Form::Other };
        Self { parts: self.parts_up_to(count), form, ..self }
    }

    /// The same with all its children in `field`.
    fn in_field(mut self, field: Part) -> Self {
        self.parts.retain(|part, _| !matches!(part, Part::Call(_)));
        self.parts.extend(self.children().cloned().map(|children| (field, children)));
        self
    }
}

/// `None` stands for what never matches.
pub(super) struct Survey<'a> {
    pub(super) grammar: &'a Grammar,
    analysis: &'a Analysis,
    /// By rule, for those that make no node.
    hidden: Vec<Option<Contents>>,
}

impl<'a> Survey<'a> {
    /// Recursion takes the contents of the round before, until none grow.
    pub(super) fn new(grammar: &'a Grammar, analysis: &'a Analysis) -> Self {
        let mut survey = Self { grammar, analysis, hidden: vec![None; grammar.rules.len()] };
        let order = Graph::of_calls(grammar).search_all().postorder.into_iter().map(RuleId::new);
        let order = Vec::from_iter(order.filter(|&rule| !grammar[rule].has_node));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &rule in &order {
                let contents = survey.inside(rule);
                has_grown |= contents != survey.hidden[rule.index()];
                survey.hidden[rule.index()] = contents;
            }
        }
        survey
    }

    /// What a call of `rule` holds, which is no row. With a table, that is an operand or one use of a row.
    pub(super) fn inside(&self, rule: RuleId) -> Option<Contents> {
        let rows = self.grammar[rule].table.iter().flat_map(|table| &table.rows);
        let rows = rows.map(|&row| Contents::child(self.grammar[row].name));
        let mut contents = self
            .of(self.grammar.written_body(rule))
            .into_iter()
            .chain(rows)
            .reduce(Contents::or)?;
        if self.is_chooser(rule, &contents) {
            let children = contents.parts.get_mut(&Part::Children).into_iter();
            children.for_each(|items| items.chooser = Some(self.grammar[rule].name));
        }
        Some(contents)
    }

    /// Whether `rule` makes no node, and with these `contents` is a choice among those of others.
    pub(super) fn is_chooser(&self, rule: RuleId, contents: &Contents) -> bool {
        let rule = &self.grammar[rule];
        let chooses = |items: &Items| {
            items.makers.len() > 1 && (items.count == Count::One || rule.table.is_some())
        };
        !rule.has_node
            && rule.role == Role::Written
            && !self.grammar[rule.name].is_empty()
            && rule.arguments.is_empty()
            && contents.children().is_some_and(chooses)
    }

    /// What a use of `row` holds, which is in the table of `rule`.
    pub(super) fn of_row(&self, row: RuleId, rule: RuleId) -> Option<Contents> {
        let (fixity, expr) = self.grammar.row(row)?;
        let mut operand = self.inside(rule)?;
        // The rule's own type covers every operand.
        let children =
            operand.parts.get_mut(&Part::Children).filter(|_| self.grammar[rule].has_node);
        children.into_iter().for_each(|items| items.makers = [self.grammar[rule].name].into());
        let names: &[_] = match fixity {
            Fixity::Prefix | Fixity::Postfix => &["operand"],
            Fixity::Left | Fixity::Right | Fixity::Nonassoc => &["left", "right"],
        };
        let operands = names.iter().map(|name| operand.clone().in_field(Part::Operand(name)));
        Some(Contents { form: Form::Other, ..operands.fold(self.of(expr)?, Contents::then) })
    }

    pub(super) fn of(&self, id: ExprId) -> Option<Contents> {
        grow_stack!(self.of(id));
        let (grammar, outcomes) = (self.grammar, self.analysis.outcomes(id));
        let mut contents = match grammar[id].kind {
            Kind::Terminal(_) | Kind::Upto(..) | Kind::Predicate(..) => Contents::text(),
            Kind::Repeat { max: Some(0), .. } => Contents::NOTHING,
            Kind::Sequence(ref items) => items
                .iter()
                .try_fold(Contents::NOTHING, |all, &item| Some(all.then(self.of(item)?)))?,
            Kind::Choice(ref items) => {
                items.iter().filter_map(|&item| self.of(item)).reduce(Contents::or)?
            }
            Kind::Repeat { body, min, max } => {
                let count = match (min, max) {
                    (1, Some(1)) => Count::One,
                    (0, Some(1)) => Count::Optional,
                    _ => Count::Many,
                };
                self.of(body).or((min == 0).then_some(Contents::NOTHING))?.repeated(count)
            }
            Kind::Counted(_, body) => {
                self.of(body).unwrap_or(Contents::NOTHING).repeated(Count::Many)
            }
            Kind::Kept(predicate) => {
                Contents { form: Form::Other, ..self.of(grammar.kept_body(predicate))? }
            }
            Kind::Spaced { token: body, .. } | Kind::Labelled { body, .. } => self.of(body)?,
            Kind::Push(body) | Kind::Host(_, body) => self.of(body)?,
            Kind::Capture(capture, body) => self.of_capture(capture, body)?,
            Kind::Call(rule) => self.of_call(id, rule)?,
        };
        if !outcomes.consumes && contents.children().is_none() {
            contents.form = Form::Nothing;
        }
        Some(Contents { may_be_empty: outcomes.empty, ..contents })
    }

    fn of_capture(&self, capture: CaptureId, body: ExprId) -> Option<Contents> {
        let (capture, contents) = (self.grammar[capture], self.of(body)?);
        let Some(name) = capture.name.filter(|_| capture.is_recorded()) else {
            return Some(contents);
        };
        let mut contents = contents.in_field(Part::Field(name));
        let is_option =
            matches!(self.grammar[body].kind, Kind::Repeat { min: 0, max: Some(1), .. });
        let count = if is_option { Count::Optional } else { Count::One };
        contents.parts.insert(Part::Text(name), Items { count, ..Items::one(None) });
        Some(contents)
    }

    fn of_call(&self, id: ExprId, rule: RuleId) -> Option<Contents> {
        let callee = &self.grammar[rule];
        let mut contents = match callee.has_node {
            true => Contents::child(callee.name),
            false => self.hidden[rule.index()].clone()?,
        };
        if callee.is_implicit_skip && contents.children().is_none() {
            contents.form = Form::Nothing;
        }
        // A plain rule begins before the skip of a spaced one.
        contents.may_skip |=
            callee.is_implicit_skip || self.grammar[id].skip.is_none() && callee.spacing.is_some();
        Some(contents)
    }
}
