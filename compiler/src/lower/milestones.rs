//! Which loops note their milestones in the first run, and leap to them in those that explain its
//! failure. They are the loops that can be long: those that reach recursion, and the outermost.

use std::mem::{Discriminant, discriminant};

use pegma_vm::Effects;
use rustc_hash::FxHashMap;

use super::{Lowering, Reporting};
use crate::grammar::{ExprId, Grammar, Kind, Predicate, RuleId, Terminal};
use crate::graph::Graph;
use crate::ir::{Id, Node, Wrapper};
use crate::{Entry, Goal, Pass};

impl Lowering<'_> {
    /// Numbers those loops. A left-recursive rule that becomes one goes by its body.
    pub(super) fn survey_loops(&mut self) {
        let (grammar, goal) = (self.grammar, self.target.goal);
        // With a context, a round's result would depend on more than its position.
        if !(matches!(goal, Goal::Recognize | Goal::Tree) || goal.takes_notes())
            || self.target.entry != Entry::Start
            || !self.target.passes.has(Pass::Milestones)
            || self.analysis.may(Effects::CONTEXT)
        {
            return;
        }
        let loops = self.loops();
        if loops.is_empty() {
            return;
        }
        let calls = Graph::of_calls(grammar);
        let cycles = calls.search_all().components.into_iter().filter(|it| calls.is_cycle(it));
        let recurses = calls.reversed().reachable(cycles.flatten());
        let repeated = calls
            .reachable(loops.iter().flat_map(|&(_, id)| grammar.callees(id)).map(RuleId::index));
        let mut numbers = Numbers::default();
        for (rule, id) in loops {
            let mut callees =
                grammar.callees(id).filter(|&callee| Some(callee) != self.skip_rule(id));
            // A chain of operators is seldom long, and often empty.
            let is_row = grammar.callees(id).any(|callee| grammar.row(callee).is_some());
            if !is_row && callees.any(|callee| !repeated[rule.index()] || recurses[callee.index()])
            {
                let is_spaced = u32::from(grammar[id].skip.is_some());
                self.loop_numbers.insert(id, 2 * numbers.of(grammar, id) + is_spaced);
            }
        }
    }

    /// Those that call a rule, each with the rule that it is in.
    fn loops(&self) -> Vec<(RuleId, ExprId)> {
        let (grammar, mut loops) = (self.grammar, Vec::new());
        let calls = |id: ExprId| grammar[id].effects.contains(Effects::CALLS);
        for rule in grammar.rule_ids().filter(|&rule| calls(grammar[rule].body)) {
            let is_loop = |&id: &ExprId| {
                matches!(grammar[id].kind, Kind::Repeat { max: None, .. }) && calls(id)
            };
            let left_loop = self.left_loop(rule).map(|_| grammar[rule].body);
            loops.extend(
                grammar
                    .walk(grammar[rule].body)
                    .filter(is_loop)
                    .chain(left_loop)
                    .map(|id| (rule, id)),
            );
        }
        loops
    }

    fn skip_rule(&self, id: ExprId) -> Option<RuleId> {
        self.grammar.callee(self.grammar[id].skip?)
    }

    /// `round*`, which is the loop `id`.
    pub(super) fn loop_over(&mut self, id: Option<ExprId>, round: Id) -> Id {
        let star = self.ir.add(Node::Star(round));
        let Some((id, &number)) = id.and_then(|id| Some((id, self.loop_numbers.get(&id)?))) else {
            return star;
        };
        // Its first round could read a seed.
        if self.ir[self.current].cycle.is_some()
            || self.reporting == Reporting::Behind
            || self.explains()
        {
            star
        } else if self.target.goal.takes_notes() {
            let skip = self.skip_of(self.grammar[id].skip);
            self.ir.add(Node::Leap([skip, star], number))
        } else if self.reporting.is_silent() && self.analysis.may(Effects::STOPS) {
            // Its labels are ignored here, so it could end sooner than elsewhere.
            star
        } else {
            self.ir.add(Node::Wrap(Wrapper::Milestones(number), star))
        }
    }
}

/// Expressions that match alike get one number, so that the passes still see them as equal.
#[derive(Default)]
struct Numbers<'a> {
    known: FxHashMap<ExprId, u32>,
    forms: FxHashMap<(Form<'a>, Vec<u32>), u32>,
}

/// What tells an expression from others with the same operands.
#[derive(PartialEq, Eq, Hash)]
enum Form<'a> {
    Operator(Discriminant<Kind>),
    Repeat(u32, Option<u32>),
    Predicate(Predicate),
    Whole(&'a Kind),
}

impl<'a> Numbers<'a> {
    fn of(&mut self, grammar: &'a Grammar, id: ExprId) -> u32 {
        grow_stack!(self.of(grammar, id));
        if let Some(&number) = self.known.get(&id) {
            return number;
        }
        let kind = &grammar[id].kind;
        let form = match *kind {
            Kind::Capture(_, body) | Kind::Terminal(Terminal::Token(body)) => {
                return self.of(grammar, body);
            }
            Kind::Sequence(_) | Kind::Choice(_) | Kind::Spaced { .. } => {
                Form::Operator(discriminant(kind))
            }
            Kind::Repeat { min, max, .. } => Form::Repeat(min, max),
            Kind::Predicate(predicate, _) => Form::Predicate(predicate),
            Kind::Terminal(_)
            | Kind::Call(_)
            | Kind::Counted(..)
            | Kind::Kept(_)
            | Kind::Upto(..) => Form::Whole(kind),
            Kind::Push(_) | Kind::Host(..) | Kind::Labelled { .. } => Form::Whole(kind),
        };
        let operands = kind.operands().map(|operand| self.of(grammar, operand)).collect();
        let fresh = self.forms.len() as u32;
        let number = *self.forms.entry((form, operands)).or_insert(fresh);
        *self.known.entry(id).or_insert(number)
    }
}
