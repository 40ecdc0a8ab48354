//! The default warnings. Each is certain: where no proof is found, nothing is said.

mod newcomers;
mod slips;

use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::print::brief;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, RuleId};
use pegma_compiler::graph::Graph;
use pegma_compiler::grow_stack;
use pegma_compiler::source::Span;
use pegma_vm::Effects;
use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::Finding;

/// How many earlier alternatives are compared with each one.
const MAX_EARLIER: usize = 500;

/// Whether a comment says `allow(code)`, on the first line of `span` or alone on the line before.
pub(super) fn is_allowed(grammar: &Grammar, code: &str, span: Span) -> bool {
    let source = &grammar.sources[span.source];
    let (before, after) = source.text.split_at_checked(span.range().start).unwrap_or_default();
    let allows = |line: &str| line.contains(&format!("allow({code})"));
    let is_comment =
        |line: &&str| ["#", "//", "--"].iter().any(|sign| line.trim_start().starts_with(sign));
    grammar.sources.is_foreign(span.source)
        || after.lines().next().is_some_and(allows)
        || before.rsplit('\n').nth(1).filter(is_comment).is_some_and(allows)
}

pub(super) fn all(prover: &Prover<'_>, is_strict: bool) -> Vec<Finding> {
    let grammar = prover.grammar;
    let calls = Graph::of_calls(grammar);
    let has_spacing = grammar.rules.iter().any(|rule| rule.spacing.is_some());
    // The first rule stays in use when another is the start.
    let is_root = |rule: &RuleId| {
        *rule == grammar.start
            || rule.0 == 0
            || is_allowed(grammar, "unused-rule", grammar[*rule].span)
            || has_spacing && grammar.rule_name(*rule).ends_with("%word")
    };
    let is_used = calls.reachable(grammar.rule_ids().filter(is_root).map(RuleId::index));
    let cycles = calls.search_all().components.into_iter().filter(|group| calls.is_cycle(group));
    let recursive: FxHashSet<_> = cycles.flatten().collect();

    let (mut found, mut errors) = (Vec::new(), Vec::new());
    // One text can be several rules, and a warning must hold for them all.
    let mut versions = FxHashMap::<Span, Vec<RuleId>>::default();
    let written = || grammar.rule_ids().filter(|&rule| grammar[rule].has_head());
    written().for_each(|rule| versions.entry(grammar[rule].span).or_default().push(rule));
    for rule in written().filter(|&rule| versions[&grammar[rule].span][0] == rule) {
        let (name, span) = (grammar.rule_name(rule), grammar[rule].span);
        let used: Vec<_> =
            versions[&span].iter().copied().filter(|rule| is_used[rule.index()]).collect();
        if used.is_empty() && !grammar.conventions.any_rule_may_start {
            let hint = "remove it, or keep it with the comment `allow(unused-rule)`";
            let message = format!("rule `{name}` is never used");
            found.push(Diagnostic::new("unused-rule", span, message, hint));
        }
        if grammar.conventions.has_generated_rules || grammar.sources.is_foreign(span.source) {
            continue;
        }
        let linted = used.iter().map(|&rule| {
            Linter { prover, found: Vec::new() }.rule(rule, recursive.contains(&rule.index()))
        });
        let is_same = |a: &Diagnostic, b: &Diagnostic| (a.code, a.span) == (b.code, b.span);
        let common = linted.reduce(|mut common, next| {
            common.retain(|a| next.iter().any(|b| is_same(a, b)));
            common
        });
        found.extend(common.unwrap_or_default());
        errors.extend(left_recursion(prover, rule).filter(|_| is_strict));
    }
    let finding = |is_error| move |diagnostic| Finding { diagnostic, is_error, witness: None };
    found.into_iter().map(finding(false)).chain(errors.into_iter().map(finding(true))).collect()
}

fn left_recursion(prover: &Prover<'_>, rule: RuleId) -> Option<Diagnostic> {
    let mut members: Vec<_> = prover.analysis.members(prover.analysis.cycle(rule)?).collect();
    members.retain(|&member| prover.grammar[member].has_head());
    members.sort();
    let quoted = |&member: &RuleId| format!("`{}`", prover.grammar.rule_name(member));
    let names: Vec<_> = members.iter().take(10).map(quoted).collect();
    let message =
        format!("left recursion through {} is not well-formed in Ford's sense", names.join(", "));
    let (span, hint) = (prover.grammar[rule].span, "write a loop: `E <- N ('-' N)*`");
    (members.first() == Some(&rule)).then(|| Diagnostic::new("left-recursion", span, message, hint))
}

struct Linter<'a> {
    prover: &'a Prover<'a>,
    found: Vec<Diagnostic>,
}

impl<'a> Linter<'a> {
    fn rule(mut self, rule: RuleId, is_recursive: bool) -> Vec<Diagnostic> {
        let grammar = self.prover.grammar;
        let (name, body) = (grammar.rule_name(rule), grammar[rule].body);
        if is_recursive && !self.prover.analysis.outcomes(body).succeeds() {
            let message = format!("rule `{name}` never matches");
            let hint = "give the recursion an alternative that ends it";
            return vec![Diagnostic::new("never-matches", grammar[rule].span, message, hint)];
        }
        let rows = grammar[rule].table.iter().flat_map(|table| &table.rows);
        rows.for_each(|&row| self.expr(grammar.written_body(row)));
        let body = grammar.written_body(rule);
        self.expr(body);
        self.found.extend(newcomers::unreached_recursion(self.prover, rule));
        let is_choice = matches!(grammar[body].kind, Kind::Choice(_));
        for alternative in grammar.alternatives(&body).iter().filter(|_| is_choice) {
            if let [first, .., last] = grammar.items(alternative)
                && [first, last].iter().all(|&&end| grammar[end].kind == Kind::Call(rule))
            {
                let message = format!("`{name}` stands at both ends, so this nests to the right");
                let hint =
                    "to nest to the left, end it with the operand's rule, or write a `%left` row";
                self.report("right-nesting", *alternative, message, hint);
            }
        }
        self.found
    }

    fn report(&mut self, code: &'static str, id: ExprId, message: String, hint: &str) {
        self.found.push(Diagnostic::new(code, self.prover.grammar[id].span, message, hint));
    }

    fn expr(&mut self, id: ExprId) {
        grow_stack!(self.expr(id));
        let kind = &self.prover.grammar[self.prover.grammar.as_written(id)].kind;
        kind.operands().for_each(|operand| self.expr(operand));
        self.found.extend(slips::skipped_token(self.prover, id));
        self.found.extend(slips::swallowed_rule(self.prover.grammar, id));
        if let Some(foreign) = newcomers::foreign_syntax(self.prover, id) {
            return self.found.push(foreign);
        }
        match kind {
            Kind::Choice(alternatives) => {
                for (index, alternative) in alternatives.iter().enumerate().skip(1) {
                    let earlier = &alternatives[index.saturating_sub(MAX_EARLIER)..index];
                    self.alternative(earlier, alternative);
                }
            }
            Kind::Sequence(items)
                if !(1..items.len())
                    .any(|index| self.is_starved(items[index - 1], &items[index..])) =>
            {
                let is_the_cause =
                    |prover: &Prover<'_>| !items.iter().any(|&item| prover.never_matches(&[item]));
                if self.prover.never_matches(items) && is_the_cause(self.prover) {
                    let hint = "a predicate or a loop in it rules out what comes next";
                    self.report("never-matches", id, "this sequence never matches".into(), hint);
                }
            }
            _ => {}
        }
    }

    fn alternative(&mut self, earlier: &[ExprId], this: &ExprId) {
        let (prover, items) = (self.prover, self.prover.grammar.items(this));
        let is_prefix = |other: &&ExprId| {
            let start = prover.grammar.items(other);
            start.len() <= items.len()
                && start.iter().zip(items).all(|(&a, &b)| prover.are_same(a, b))
        };
        let mut culprit = earlier.iter().find(is_prefix);
        if culprit.is_none() && !prover.implies(items, earlier) || prover.never_matches(items) {
            return;
        }
        culprit =
            culprit.or_else(|| earlier.iter().find(|&&other| prover.implies(items, &[other])));
        let culprit =
            culprit.map_or("an earlier alternative".into(), |&other| brief(prover.grammar, other));
        let message =
            format!("{} is never chosen: {culprit} matches first", brief(prover.grammar, *this));
        let hint = format!("move it before {culprit}, or remove it");
        self.report("hidden-alternative", *this, message, &hint);
    }

    /// The body of the loop without a bound that `id` ends with. It fails where `id` ends.
    fn last_loop(&self, mut id: ExprId) -> Option<ExprId> {
        const MAX_STEPS: usize = 16;
        let grammar = self.prover.grammar;
        for _ in 0..MAX_STEPS {
            id = match grammar[id].kind {
                Kind::Repeat { body, max: None, .. } => return Some(body),
                Kind::Call(rule) if self.prover.analysis.cycle(rule).is_none() => {
                    grammar[rule].body
                }
                Kind::Capture(_, body) => body,
                Kind::Sequence(ref items) => *items.last()?,
                _ => break,
            };
        }
        None
    }

    fn is_starved(&mut self, item: ExprId, rest: &[ExprId]) -> bool {
        let prover = self.prover;
        let Some(body) = self.last_loop(item) else { return false };
        let is_repeat = !prover.analysis.may(Effects::CONTEXT) && prover.are_same(body, rest[0]);
        let is_starved =
            (is_repeat || prover.implies(rest, &[body])) && !prover.never_matches(rest);
        if is_starved {
            let [greedy, follower] = [item, rest[0]].map(|id| brief(prover.grammar, id));
            let message =
                format!("{follower} never matches: {greedy} has taken it, and gives nothing back");
            let remedies = format!("`text::upto<{follower}>`, or `!{follower}` inside it");
            let hint = format!("stop the loop early: {remedies}");
            self.report("starved-follower", rest[0], message, &hint);
        }
        is_starved
    }
}
