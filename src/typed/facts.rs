//! What a log cannot show: what a rule or a capture could have held. It tells a list of one from a
//! single value, and a list of none from a missing one.

use std::sync::OnceLock;

use pegma_compiler::grammar::{CaptureId, ExprId, Grammar, Kind, NameId, RuleId};
use pegma_vm::Numeral;
use rustc_hash::FxHashSet;

pub(crate) struct Facts {
    /// By [`CaptureId`].
    captures: Vec<CaptureFacts>,
    /// By name: the rules and rows that make such nodes, and what is known of those once asked.
    nodes: Vec<(Vec<RuleId>, OnceLock<NodeFacts>)>,
    /// Of what lies outside all nodes.
    outside: NodeFacts,
    /// The rules that are binary numbers, by name.
    pub(super) binary: Vec<(NameId, Numeral)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct CaptureFacts {
    /// Whether one node can have several of its name.
    pub(super) is_repeated: bool,
    /// Whether it is `name:e?`.
    pub(super) is_optional: bool,
    /// Whether it is around a loop or a sequence.
    pub(super) is_list: bool,
}

#[derive(Default)]
pub(super) struct NodeFacts {
    /// Those that it can have as its own.
    pub(super) captures: Vec<CaptureId>,
    /// Whether it may have more than one child, or none.
    pub(super) is_list: bool,
}

impl Facts {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut captures = vec![CaptureFacts::default(); grammar.captures.len()];
        let mut nodes = Vec::<(Vec<_>, _)>::new();
        for rule in grammar.rule_ids() {
            if grammar[rule].has_node {
                let name = grammar[rule].name.index();
                nodes.resize_with(nodes.len().max(name + 1), Default::default);
                nodes[name].0.push(rule);
            }
        }
        // Each with whether it is in a loop. A rule without a node lends its captures to its callers.
        let mut pending = Vec::from_iter(grammar.rules.iter().map(|rule| (rule.body, false)));
        let mut looped = FxHashSet::default();
        while let Some((id, is_in_loop)) = pending.pop() {
            let kind = &grammar[id].kind;
            match *kind {
                Kind::Capture(capture, body) => {
                    let (facts, body) = (&mut captures[capture.index()], &grammar[body].kind);
                    facts.is_repeated |= is_in_loop;
                    facts.is_optional = matches!(body, Kind::Repeat { min: 0, max: Some(1), .. });
                    facts.is_list = is_loop(body) || matches!(body, Kind::Sequence(_));
                }
                Kind::Call(rule)
                    if is_in_loop && !grammar[rule].has_node && looped.insert(rule) =>
                {
                    pending.push((grammar[rule].body, true))
                }
                _ => {}
            }
            pending.extend(kind.operands().map(|operand| (operand, is_in_loop || is_loop(kind))));
        }
        // In `x:E (',' x:E)*`, the first is repeated too.
        for rule in &grammar.rules {
            let capture = |id: ExprId| {
                if let Kind::Capture(it, _) = grammar[id].kind { Some(it) } else { None }
            };
            let own = Vec::from_iter(grammar.walk(rule.body).filter_map(capture));
            let repeated = own.iter().filter(|it| captures[it.index()].is_repeated);
            let names = FxHashSet::from_iter(repeated.filter_map(|&it| grammar[it].name));
            for it in own {
                captures[it.index()].is_repeated |=
                    grammar[it].name.is_some_and(|name| names.contains(&name));
            }
        }
        let start = Some(grammar.start).filter(|&start| !grammar[start].has_node);
        let numerals = grammar.rules.iter().map(|rule| (rule.name, rule.numeral));
        let binary = numerals.filter(|(_, numeral)| numeral.is_binary()).collect();
        Self { captures, nodes, outside: NodeFacts::of(grammar, start.as_slice()), binary }
    }

    #[inline]
    pub(super) fn capture(&self, id: CaptureId) -> CaptureFacts {
        self.captures[id.index()]
    }

    /// Of nodes called `name`, or else of what lies outside all nodes.
    #[inline]
    pub(super) fn node(&self, grammar: &Grammar, name: Option<NameId>) -> &NodeFacts {
        let known = name.and_then(|name| self.nodes.get(name.index()));
        known.map_or(&self.outside, |(rules, facts)| {
            facts.get_or_init(|| NodeFacts::of(grammar, rules))
        })
    }

    pub(super) fn is_node(&self, name: NameId) -> bool {
        self.nodes.get(name.index()).is_some_and(|(rules, _)| !rules.is_empty())
    }
}

fn is_loop(kind: &Kind) -> bool {
    matches!(kind, Kind::Repeat { max, .. } if max.is_none_or(|max| max > 1))
        || matches!(kind, Kind::Counted(..))
}

impl NodeFacts {
    fn of(grammar: &Grammar, rules: &[RuleId]) -> Self {
        let mut facts = Self::default();
        // Each with whether it is inside any repetition.
        let mut pending = Vec::from_iter(rules.iter().map(|&rule| (grammar[rule].body, false)));
        let mut seen = FxHashSet::default();
        while let Some((id, is_inside)) = pending.pop() {
            let kind = &grammar[grammar.unspaced(id)].kind;
            match *kind {
                Kind::Predicate(..) | Kind::Upto(..) => continue,
                Kind::Capture(capture, _) => facts.captures.push(capture),
                Kind::Call(rule) if grammar[rule].has_node => facts.is_list |= is_inside,
                Kind::Call(rule) if seen.insert((rule, is_inside)) => {
                    pending.push((grammar[rule].body, is_inside))
                }
                _ => {}
            }
            let is_inside = is_inside || matches!(kind, Kind::Repeat { .. } | Kind::Counted(..));
            pending.extend(kind.operands().map(|operand| (operand, is_inside)));
        }
        facts
    }
}
