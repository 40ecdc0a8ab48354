//! The third stage: the checks that a [`Grammar`] is well-formed, and what they learn of it.
//!
//! They go by [`Outcomes`], so they may refuse a loop that would always end or call a rule
//! left-recursive that is not, and never the reverse.

pub mod disjoint;
mod lengths;
mod outcomes;

use std::mem::replace;

use bitvec::prelude::*;
use pegma_vm::Effects;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Item;
use crate::diagnostic::{Diagnostic, suggest};
use crate::grammar::{
    ExprId, Fixity, Grammar, Kind, MAX_BEHIND, NameId, Predicate, Role, RuleId, Terminal,
};
use crate::graph::Graph;
use crate::source::Span;
pub(crate) use lengths::Length;
use lengths::Lengths;
pub use outcomes::Outcomes;

pegma_vm::index_type! {
    /// A group of rules that reach each other without consuming.
    CycleId;
}

/// Facts about a grammar.
pub struct Analysis {
    outcomes: Vec<Outcomes>,
    cycle_of: Vec<Option<CycleId>>,
    cycles: Vec<Vec<usize>>,
    behinds: FxHashMap<ExprId, Length>,
    /// The names that some back-reference or count reads.
    referenced: FxHashSet<NameId>,
    /// By rule: whether the start rule reaches it.
    pub reachable: BitVec,
    /// Of all those rules.
    effects: Effects,
    /// Whether a match can call a left-recursive rule.
    pub has_left_recursion: bool,
}

impl Analysis {
    pub(crate) fn new(grammar: &Grammar, problems: &mut Vec<Diagnostic>) -> Self {
        let calls = Graph::of_calls(grammar);
        let mut analysis = Self {
            outcomes: Vec::new(),
            cycle_of: vec![None; grammar.rules.len()],
            cycles: Vec::new(),
            behinds: FxHashMap::default(),
            referenced: FxHashSet::default(),
            reachable: calls.reachable(grammar.rules.first().map(|_| grammar.start.index())),
            effects: Effects::empty(),
            has_left_recursion: false,
        };
        analysis.find_outcomes_and_cycles(grammar, &calls);
        check_names_read(grammar, problems);
        let mut lengths = Lengths::default();
        for rule in grammar.rule_ids() {
            let is_reached = analysis.reachable[rule.index()];
            if is_reached {
                analysis.effects |= grammar[grammar[rule].body].effects;
                analysis.has_left_recursion |= analysis.cycle(rule).is_some();
            }
            if grammar[rule].role == Role::Directive && analysis.cycle(rule).is_some() {
                problems.push(recursive_skip(grammar[rule].span));
            }
            if let Some((Fixity::Prefix, expr)) = grammar.row(rule)
                && analysis.outcomes(expr).empty
            {
                problems.push(empty_loop(grammar, grammar[rule].body, expr));
            }
            for id in grammar.walk(grammar[rule].body) {
                let kind = &grammar[id].kind;
                if let Kind::Repeat { body, max: None, .. } = *kind
                    && analysis.outcomes(body).empty
                {
                    problems.push(empty_loop(grammar, id, body));
                } else if let Kind::Predicate(Predicate::Behind(_), body) = *kind {
                    match lengths.of(grammar, body).filter(|length| length.max <= MAX_BEHIND) {
                        Some(length) => _ = analysis.behinds.insert(id, length),
                        None => problems.push(unbounded_behind(grammar[id].span)),
                    }
                } else if let Some(name) = kind.name_read() {
                    analysis.referenced.extend(is_reached.then_some(name));
                } else if let Kind::Terminal(Terminal::Between(marks, ..)) = *kind {
                    analysis.referenced.extend(marks.into_iter().filter(|_| is_reached));
                }
            }
        }
        analysis
    }

    /// Whether a match may have any of `effects`, if only inside a predicate.
    #[inline]
    pub fn may(&self, effects: Effects) -> bool {
        self.effects.intersects(effects)
    }

    /// Outcomes show which calls are leftmost, and so the cycles. A call in a cycle can fail, which
    /// changes the outcomes. So the two are found in turn, until no new rule is in a cycle.
    fn find_outcomes_and_cycles(&mut self, grammar: &Grammar, calls: &Graph) {
        const EXACT_ROUNDS: usize = 8;
        let mut seeded = bitvec![0; grammar.rules.len()];
        for round in 0.. {
            self.outcomes = outcomes::solve(grammar, calls, &seeded);
            let callees = |body| self.left_calls(grammar, body).map(RuleId::index).collect();
            let left_calls = Graph(grammar.rules.iter().map(|rule| callees(rule.body)).collect());
            self.cycles = left_calls.search_all().components;
            self.cycles.retain(|component| left_calls.is_cycle(component));
            let members = self.cycles.iter().flatten();
            if members.filter(|&&rule| !seeded.replace(rule, true)).count() == 0 {
                break;
            }
            if round == EXACT_ROUNDS {
                seeded.fill(true);
            }
        }
        for (index, cycle) in self.cycles.iter().enumerate() {
            cycle.iter().for_each(|&rule| self.cycle_of[rule] = Some(CycleId::new(index)));
        }
    }

    /// What `expr` can do.
    pub fn outcomes(&self, expr: ExprId) -> Outcomes {
        self.outcomes[expr.index()]
    }

    /// The cycle of `rule`, if it is left-recursive.
    pub fn cycle(&self, rule: RuleId) -> Option<CycleId> {
        self.cycle_of[rule.index()]
    }

    /// The rules of `cycle`.
    pub fn members(&self, cycle: CycleId) -> impl ExactSizeIterator<Item = RuleId> + '_ {
        self.cycles[cycle.index()].iter().map(|&rule| RuleId::new(rule))
    }

    pub(crate) fn behind_length(&self, behind: ExprId) -> Length {
        self.behinds[&behind]
    }

    /// How far before its start a match can look, beside one character. May be too far.
    pub fn reach_behind(&self) -> usize {
        self.behinds.values().map(|length| length.max as usize).sum()
    }

    /// Whether some back-reference or count reads `name`.
    pub fn is_referenced(&self, name: NameId) -> bool {
        self.referenced.contains(&name)
    }

    /// Whether `rule` must forget names that it gives, or that a callee leaves it. Only a name that
    /// `is_bound` counts.
    pub(crate) fn forgets_names(
        &self,
        grammar: &Grammar,
        rule: RuleId,
        is_bound: impl Fn(NameId) -> bool,
    ) -> bool {
        let binds = |id: ExprId| {
            let Kind::Capture(capture, _) = grammar[id].kind else {
                return grammar.callee(id).is_some_and(|callee| grammar[callee].keeps_names);
            };
            grammar[capture].name.is_some_and(|name| self.is_referenced(name) && is_bound(name))
        };
        self.may(Effects::READS_CONTEXT)
            && !grammar[rule].keeps_names
            && grammar.walk(grammar[rule].body).any(binds)
    }

    /// The operands of `id` that can be tried where `id` starts.
    pub(crate) fn leading<'a>(
        &'a self,
        grammar: &'a Grammar,
        id: ExprId,
    ) -> impl Iterator<Item = ExprId> + 'a {
        let kind = &grammar[id].kind;
        let mut is_at_start = true;
        kind.operands().take_while(move |&operand| {
            let stays = !matches!(kind, Kind::Sequence(_)) || self.outcomes(operand).empty;
            replace(&mut is_at_start, stays)
        })
    }

    /// Each call that `root` can make before it consumes anything.
    pub fn left_calls<'a>(
        &'a self,
        grammar: &'a Grammar,
        root: ExprId,
    ) -> impl Iterator<Item = RuleId> + 'a {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            loop {
                let id = pending.pop()?;
                if let Kind::Call(rule) = grammar[id].kind {
                    return Some(rule);
                }
                pending.extend(self.leading(grammar, id));
            }
        })
    }

    /// What `root` can begin with, as an error message names it. May name too much.
    pub fn first_items(&self, grammar: &Grammar, root: ExprId) -> Vec<Item> {
        let mut items = Vec::new();
        let mut seen = bitvec![0; grammar.exprs.len()];
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match grammar[id].kind {
                _ if seen.replace(id.index(), true) => {}
                Kind::Call(rule) if grammar[rule].description.is_some() => {
                    items.push(Item::Rule(rule))
                }
                Kind::Call(rule) => pending.push(grammar[rule].body),
                Kind::Predicate(predicate, body) => {
                    let is_end = predicate == Predicate::Not && grammar.is_any(body);
                    items.extend(is_end.then_some(Item::End))
                }
                Kind::Labelled { body, .. } | Kind::Capture(_, body) | Kind::Push(body) => {
                    pending.push(body)
                }
                Kind::Spaced { token: body, .. } | Kind::Host(_, body) => pending.push(body),
                Kind::Kept(predicate) => pending.push(predicate),
                Kind::Upto(stop, _) => items.push(Item::Expr(stop)),
                Kind::Sequence(_) | Kind::Choice(_) | Kind::Repeat { .. } | Kind::Counted(..) => {
                    pending.extend(self.leading(grammar, id))
                }
                Kind::Terminal(_) => {
                    items.extend(self.outcomes(id).fails.then_some(Item::Expr(id)))
                }
            }
        }
        items
    }
}

fn unbounded_behind(span: Span) -> Diagnostic {
    let message = format!("a look-behind must match at most {MAX_BEHIND} bytes, without recursion");
    let hint = "replace `*` and `+` by counts such as `{1,8}`";
    Diagnostic::new("unbounded-behind", span, message, hint)
}

fn recursive_skip(span: Span) -> Diagnostic {
    let message = "`%skip` begins with a spaced rule, which would skip first";
    Diagnostic::new("spacing", span, message, "write the rules that it calls with `<-`")
}

fn empty_loop(grammar: &Grammar, repeat: ExprId, body: ExprId) -> Diagnostic {
    let culprit = match grammar.spelling(body) {
        short if (1..=40).contains(&short.len()) && !short.contains('\n') => {
            format!("`{short}`")
        }
        _ => "its body".into(),
    };
    let message = format!("this loop would never end, because {culprit} can match nothing");
    let hint = "make the body consume something, as with `+` in place of `*` or `?`";
    Diagnostic::new("empty-loop", grammar[repeat].span, message, hint)
}

fn check_names_read(grammar: &Grammar, problems: &mut Vec<Diagnostic>) {
    let captured: FxHashSet<_> =
        grammar.captures.iter().filter_map(|capture| capture.name).collect();
    for expr in &grammar.exprs {
        if let Some(name) = expr.kind.name_read()
            && !captured.contains(&name)
            && !grammar.sources.is_foreign(expr.span.source)
        {
            let name = &grammar[name];
            let names = captured.iter().map(|&other| &grammar[other]);
            let hint = suggest(name, names, problems)
                .unwrap_or_else(|| format!("capture it first, under the name `{name}`"));
            let message = format!("nothing is captured as `{name}`");
            problems.push(Diagnostic::new("undefined-capture", expr.span, message, &hint));
        }
    }
}
