//! Which records a call of a rule logs, and where.

use bitvec::prelude::*;
use pegma_vm::Effects;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::gaps::Gap;
use crate::grammar::{ExprId, Fixity, Kind, NameId, Role, RuleId, Table};
use crate::graph::Graph;
use crate::ir::{Id, Ir};
use crate::{Event, Marker, NodeKind, Place, Tag};

/// All are empty for a program that logs no captures.
#[derive(Default)]
pub(super) struct Facts {
    /// The rules whose nodes are not wanted, but decide whether an optional one is left out.
    witnesses: FxHashSet<RuleId>,
    /// The rows and operands that must be one record each, since an operator goes around them. Each has
    /// the name of its table's rule.
    operands: FxHashMap<RuleId, NameId>,
    /// The rules whose nodes are such records.
    operand_nodes: FxHashSet<RuleId>,
    /// By rule: whether a call may log anything. May be too many, never too few.
    logs: BitVec,
}

impl Lowering<'_> {
    pub(super) fn survey_records(&mut self) {
        let grammar = self.grammar;
        if !self.target.goal.logs_captures() {
            return;
        }
        self.find_witnesses();
        for Table { operand, rows } in grammar.rules.iter().filter_map(|rule| rule.table.as_ref()) {
            if rows.iter().any(|&row| self.node_of(row).is_some() || grammar[row].is_leaf) {
                let operands = grammar.callees(grammar[*operand].body);
                for part in
                    operands.filter(|&rule| grammar[rule].role == Role::Operand).chain(rows.clone())
                {
                    match self.one_node(part) {
                        Some(node) => _ = self.records.operand_nodes.insert(node),
                        None => _ = self.records.operands.insert(part, grammar[*operand].name),
                    }
                }
            }
        }
        let logs = |&rule: &RuleId| {
            self.event_of(rule).is_some()
                || self.has_logged_skip(rule)
                || self.logs_itself(grammar[rule].body)
        };
        let loggers = grammar.rule_ids().filter(logs).map(RuleId::index);
        self.records.logs = Graph::of_calls(grammar).reversed().reachable(loggers);
    }

    fn find_witnesses(&mut self) {
        let grammar = self.grammar;
        let is_optional =
            |&rule: &RuleId| matches!(self.node_of(rule), Some(Event::Node(_, NodeKind::Optional)));
        let mut pending = Vec::from_iter(grammar.rule_ids().filter(is_optional));
        let mut seen = FxHashSet::default();
        while let Some(parent) = pending.pop() {
            for child in grammar.callees(grammar[parent].body).filter(|&child| seen.insert(child)) {
                if !grammar[child].has_node {
                    pending.push(child);
                } else if grammar[child].is_hidden {
                    self.records.witnesses.insert(child);
                }
            }
        }
    }

    /// Whether `id` has a capture or a label, outside the rules that it calls.
    fn logs_itself(&self, id: ExprId) -> bool {
        let logs = |id: ExprId| {
            if let Kind::Capture(capture, _) = self.grammar[id].kind {
                self.grammar[capture].is_recorded() || self.grammar[capture].starts_match
            } else {
                matches!(self.grammar[id].kind, Kind::Labelled { .. })
            }
        };
        self.grammar[id].effects.intersects(Effects::LOGS | Effects::STOPS)
            && self.grammar.walk(id).any(logs)
    }

    /// Whether a call of `rule` may log anything, in a program that logs captures.
    pub(super) fn is_logger(&self, rule: RuleId) -> bool {
        self.records.logs[rule.index()]
    }

    /// Whether `id` may log anything here.
    pub(super) fn may_log(&self, id: ExprId) -> bool {
        self.logs()
            && (self.logs_itself(id) || self.grammar.callees(id).any(|rule| self.is_logger(rule)))
    }

    /// The node of `rule`, or what stands for that.
    fn node_of(&self, id: RuleId) -> Option<Event> {
        let rule = Some(&self.grammar[id]).filter(|_| self.target.goal.builds_tree())?;
        let kind = match rule.role {
            _ if self.records.witnesses.contains(&id) => {
                return Some(Event::Marker(Marker::Hidden));
            }
            _ if rule.is_leaf => NodeKind::Plain,
            Role::Row(Fixity::Prefix) => NodeKind::Prefix,
            Role::Row(Fixity::Postfix) => NodeKind::Postfix,
            Role::Row(_) => NodeKind::Infix,
            Role::Written if rule.is_optional => NodeKind::Optional,
            Role::Written | Role::Directive | Role::Operand | Role::Part => NodeKind::Plain,
        };
        rule.makes_node().then_some(Event::Node(rule.name, kind))
    }

    /// The rule whose node always has the span of `part`, which is a row or an operand.
    fn one_node(&self, part: RuleId) -> Option<RuleId> {
        let (grammar, body) = (self.grammar, self.grammar[part].body);
        let is_node = |rule: &RuleId| matches!(self.node_of(*rule), Some(Event::Node(..)));
        if grammar[part].role != Role::Operand {
            return Some(part).filter(is_node);
        }
        let rule = grammar.callee(grammar.unspaced(body)).filter(is_node)?;
        let is_spaced_alike = grammar[rule].skip().is_none() || grammar[body].skip.is_some();
        (is_spaced_alike && !self.analysis.outcomes(body).empty).then_some(rule)
    }

    /// Whether `rule` is a leaf that covers what was logged before it began: an operand, or a seed.
    pub(super) fn discards(&self, rule: RuleId) -> bool {
        let has_seeds = || self.analysis.cycle(rule).is_some() && self.left_loop(rule).is_none();
        self.grammar[rule].is_leaf && (self.grammar.row(rule).is_some() || has_seeds())
    }

    /// What a call of `rule` logs, other than in a predicate or a leaf. The innermost comes first.
    fn events_of(&self, rule: RuleId) -> impl Iterator<Item = Event> + use<> {
        let discard =
            (self.target.goal.logs_captures() && self.discards(rule)).then_some(Marker::Discard);
        let operand = self.records.operands.get(&rule).map(|&name| Marker::Operand(name));
        [discard.map(Event::Marker), self.node_of(rule), operand.map(Event::Marker)]
            .into_iter()
            .flatten()
    }

    /// The first of those.
    pub(super) fn event_of(&self, rule: RuleId) -> Option<Event> {
        self.events_of(rule).next()
    }

    /// `body`, which starts `from` that gap, in the records of `rule`.
    pub(super) fn in_records_of(&mut self, rule: RuleId, body: Id, from: Gap) -> Id {
        let events = Vec::from_iter(self.events_of(rule));
        let Some((&first, outer)) = events.split_first() else { return body };
        let Facts { operands, operand_nodes, .. } = &self.records;
        let is_operand = operands.contains_key(&rule) || operand_nodes.contains(&rule);
        let place = match self.grammar.row(rule) {
            // It is matched after its left operand.
            Some((fixity, _)) if fixity != Fixity::Prefix => Place::Around,
            _ if is_operand || !outer.is_empty() => Place::Last,
            _ => Place::First,
        };
        let mut items = vec![self.record(first, place, body, from)];
        for &event in outer {
            items.push(self.record(event, Place::Around, Ir::EMPTY, Gap::Before));
        }
        self.ir.sequence(&items)
    }

    /// `body`, which starts `from` that gap, in a record.
    pub(super) fn record(&mut self, event: Event, place: Place, body: Id, from: Gap) -> Id {
        self.ir.record(Tag { event, place, is_trimmed: from == Gap::Leading }, body)
    }
}
