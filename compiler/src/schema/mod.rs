//! What the nodes and captures of a grammar can hold. One tree cannot show that, and a typed result
//! needs it to tell a list of one from a single value, and a list of none from a missing one.

#![expect(clippy::wildcard_enum_match_arm, reason = "few kinds of expression make or hide a part")]

mod contents;
mod counts;
mod shape;
mod types;

use std::sync::OnceLock;

use pegma_vm::Numeral;
use rustc_hash::FxHashSet;

use crate::grammar::{CaptureId, ExprId, Grammar, Kind, NameId, Role, RuleId};
pub use contents::{Count, Part};
use counts::{Counted, Reach, can_repeat, is_loop};
pub use shape::Shape;
use shape::repeated_names;
pub use types::{Member, Origin, Record, Type, Types, Union, Variant};

/// Each [`Shape`] is found when it is first asked for.
pub struct Schema {
    /// By [`CaptureId`].
    captures: Vec<CaptureFacts>,
    /// By name.
    names: Vec<NameFacts>,
    /// Of what lies outside all nodes.
    outside: OnceLock<Shape>,
    /// The names that one match can have several captures of, in any of its nodes.
    repeated: OnceLock<Vec<NameId>>,
    /// Whether any rule makes nodes.
    pub has_nodes: bool,
    /// The rules that are binary numbers, by name.
    pub binary: Vec<(NameId, Numeral)>,
}

/// What is known of one capture.
#[derive(Default)]
pub struct CaptureFacts {
    /// Whether a loop is around it.
    pub is_in_loop: bool,
    /// Whether it is `name:e?`.
    pub is_optional: bool,
    /// What it is around, in each expansion of its rule.
    bodies: Vec<ExprId>,
    shape: OnceLock<Shape>,
}

#[derive(Default)]
struct NameFacts {
    /// The rules and rows that make such nodes.
    makers: (Vec<RuleId>, OnceLock<Shape>),
    /// The alternatives of the operand, if such a rule has a table.
    operands: (Vec<RuleId>, OnceLock<Shape>),
}

impl Schema {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let mut names = Vec::<NameFacts>::new();
        for id in grammar.rule_ids() {
            let (rule, name) = (&grammar[id], grammar[id].name.index());
            names.resize_with(names.len().max(name + 1), Default::default);
            names[name].makers.0.extend(rule.makes_node().then_some(id));
            names[name].operands.0.extend((rule.role == Role::Operand).then_some(id));
        }
        let mut captures = Vec::from_iter(grammar.captures.iter().map(|_| CaptureFacts::default()));
        // Each with whether it is in a loop. A rule without a node lends its captures to its callers.
        let mut pending = Vec::from_iter(grammar.rules.iter().map(|rule| (rule.body, false)));
        let mut looped = FxHashSet::default();
        while let Some((id, is_in_loop)) = pending.pop() {
            let kind = &grammar[id].kind;
            match *kind {
                Kind::Capture(capture, body) => {
                    let facts = &mut captures[capture.index()];
                    facts.is_in_loop |= is_in_loop;
                    facts.is_optional =
                        matches!(grammar[body].kind, Kind::Repeat { min: 0, max: Some(1), .. });
                    facts.bodies.push(body);
                }
                Kind::Call(rule)
                    if is_in_loop && !grammar[rule].makes_node() && looped.insert(rule) =>
                {
                    pending.push((grammar[rule].body, true))
                }
                _ => {}
            }
            pending.extend(kind.operands().map(|operand| (operand, is_in_loop || is_loop(kind))));
        }
        let numerals = grammar.rules.iter().map(|rule| (rule.name, rule.numeral));
        let binary = numerals.filter(|(_, numeral)| numeral.is_binary()).collect();
        let has_nodes = grammar.rules.iter().any(|rule| rule.makes_node());
        let (outside, repeated) = Default::default();
        Self { captures, names, has_nodes, outside, repeated, binary }
    }

    /// What is known of the capture `id`.
    #[inline]
    pub fn capture(&self, id: CaptureId) -> &CaptureFacts {
        &self.captures[id.index()]
    }

    /// Whether some rule or row makes nodes called `name`.
    pub fn is_node(&self, name: NameId) -> bool {
        self.names.get(name.index()).is_some_and(|facts| !facts.makers.0.is_empty())
    }

    fn is_in_loop(&self) -> impl Fn(CaptureId) -> bool {
        |id| self.capture(id).is_in_loop
    }

    /// Of the nodes called `name`.
    #[inline]
    pub fn of_node(&self, grammar: &Grammar, name: NameId) -> &Shape {
        let (rules, shape) = &self.names[name.index()].makers;
        shape.get_or_init(|| Shape::of_rules(grammar, rules, &self.is_in_loop()))
    }

    /// Of an operand of the table of the rule `name`.
    #[inline]
    pub fn of_operand(&self, grammar: &Grammar, name: NameId) -> &Shape {
        let (rules, shape) = &self.names[name.index()].operands;
        shape.get_or_init(|| Shape::of_rules(grammar, rules, &self.is_in_loop()))
    }

    /// Of the capture `id`.
    #[inline]
    pub fn of_capture(&self, grammar: &Grammar, id: CaptureId) -> &Shape {
        let CaptureFacts { bodies, shape, .. } = self.capture(id);
        shape.get_or_init(|| Shape::of_capture(grammar, bodies, &self.is_in_loop()))
    }

    /// Of what lies outside all nodes.
    #[inline]
    pub fn of_whole(&self, grammar: &Grammar) -> &Shape {
        self.outside.get_or_init(|| match &grammar[grammar.start] {
            start if start.makes_node() => Shape::around(start.name),
            start if start.is_leaf => Shape::default(),
            start => Shape::of(grammar, &[vec![start.body]], &self.is_in_loop()),
        })
    }

    /// Whether one match can have several captures called `name`, in any of its nodes.
    pub fn repeats_anywhere(&self, grammar: &Grammar, name: NameId) -> bool {
        let find = || {
            let all = (0..self.captures.len()).map(CaptureId::new);
            let all = Vec::from_iter(all.filter(|&id| !grammar[id].is_hidden));
            let start = [grammar[grammar.start].body];
            let repeats = |name| can_repeat(grammar, &start, Counted::Captures(name, Reach::Deep));
            repeated_names(grammar, &all, &self.is_in_loop(), repeats)
        };
        self.repeated.get_or_init(find).contains(&name)
    }
}
