//! Which records a call of a rule logs, and where.

use super::Lowering;
use super::gaps::Gap;
use crate::grammar::{ExprId, Fixity, Role, RuleId};
use crate::ir::Id;
use crate::{Event, Goal, Marker, NodeKind, Place, Tag};

impl Lowering<'_> {
    pub(super) fn find_operands(&mut self) {
        let operands = self.grammar.rules.iter().filter(|rule| rule.role == Role::Operand);
        self.operands = operands.filter_map(|rule| self.one_node(rule.body)).collect();
    }

    /// What a call of `rule` logs, other than in a predicate.
    pub(super) fn event_of(&self, rule: RuleId) -> Option<Event> {
        let rule = Some(&self.grammar[rule]).filter(|_| self.target.goal == Goal::Tree)?;
        let kind = match rule.role {
            Role::Operand if self.one_node(rule.body).is_some() => return None,
            Role::Operand => return Some(Event::Marker(Marker::Operand(rule.name))),
            Role::Row(Fixity::Prefix) => NodeKind::Prefix,
            Role::Row(Fixity::Postfix) => NodeKind::Postfix,
            Role::Row(_) => NodeKind::Infix,
            Role::Written if rule.is_optional => NodeKind::Optional,
            Role::Written | Role::Directive | Role::Part => NodeKind::Plain,
        };
        rule.has_node.then_some(Event::Node(rule.name, kind))
    }

    /// An operator is matched after its left operand, and then goes around that.
    pub(super) fn place_of(&self, rule: RuleId) -> Place {
        match self.grammar[rule].role {
            Role::Row(Fixity::Prefix) | Role::Operand => Place::Last,
            Role::Row(_) => Place::Around,
            _ if self.operands.contains(&rule) => Place::Last,
            Role::Written | Role::Directive | Role::Part => Place::First,
        }
    }

    /// The rule that `id` calls, if that always logs one record, which has the span of `id`.
    fn one_node(&self, id: ExprId) -> Option<RuleId> {
        let rule = self.grammar.callee(self.grammar.unspaced(id))?;
        let is_spaced_alike =
            self.grammar[rule].skip().is_none() || self.grammar[id].skip.is_some();
        (self.grammar[rule].has_node && is_spaced_alike && !self.analysis.outcomes(id).empty)
            .then_some(rule)
    }

    /// `body`, which starts `from` that gap, in a record.
    pub(super) fn record(&mut self, event: Event, place: Place, body: Id, from: Gap) -> Id {
        self.ir.record(Tag { event, place, is_trimmed: from == Gap::Leading }, body)
    }
}
