//! Which rules make nodes, and which captures are recorded, if not all that are written.

use bitvec::prelude::*;

use crate::diagnostic::{Diagnostic, suggest};
use crate::grammar::{CaptureId, Grammar, Kind, Role, Rule, RuleId};
use crate::message::Message;
use crate::source::Span;

/// Names of rules and rows. The default changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// If there are any, only these make nodes, and only their captures are recorded.
    pub keep: Option<Vec<String>>,
    /// These make no node.
    pub hide: Vec<String>,
    /// Nothing inside these makes a node or a capture. They count as kept.
    pub leaf: Vec<String>,
    /// Whether a tree also has what is skipped.
    pub trivia: bool,
    /// Whether a name may be that of no rule.
    pub is_lenient: bool,
}

impl Selection {
    pub(crate) fn leaves_all_nodes(&self) -> bool {
        self.keep.is_none() && self.hide.is_empty() && self.leaf.is_empty()
    }

    /// Marks the rules and captures of `grammar`, in which `lang::` stands for `language`.
    pub(crate) fn apply(
        &self,
        grammar: &mut Grammar,
        language: Option<&str>,
        problems: &mut Vec<Diagnostic>,
    ) {
        grammar.keeps_trivia = self.trivia;
        if self.leaves_all_nodes() {
            return;
        }
        let in_language = |name: &String| match name.strip_prefix("lang::").zip(language) {
            Some((rule, language)) => format!("{language}::{rule}"),
            None => name.clone(),
        };
        let mut unknown = Vec::new();
        let mut named =
            |names: &[String]| named(grammar, names.iter().map(in_language), &mut unknown);
        let (hidden, leaves) = (named(&self.hide), named(&self.leaf));
        let kept = self.keep.as_ref().map(|names| named(names) | &leaves);
        problems.extend(unknown.into_iter().filter(|_| !self.is_lenient));
        for (index, rule) in grammar.rules.iter_mut().enumerate() {
            rule.is_hidden |= hidden[index] || kept.as_ref().is_some_and(|kept| !kept[index]);
            rule.is_leaf |= leaves[index];
        }
        if let Some(kept) = kept {
            hide_captures(grammar, &kept);
        }
    }
}

impl Grammar {
    /// The captures that can be part of a match, as a walk from the start meets them.
    pub fn reached_captures(&self) -> Vec<CaptureId> {
        let (mut captures, mut is_seen) = (Vec::new(), bitvec![0; self.exprs.len()]);
        let inside = |rule: RuleId| (!self[rule].is_leaf).then_some(self[rule].body);
        let mut pending = Vec::from_iter(inside(self.start));
        while let Some(id) = pending.pop() {
            let first = pending.len();
            #[expect(
                clippy::wildcard_enum_match_arm,
                reason = "the others show all that they hold"
            )]
            match self[id].kind {
                _ if is_seen.replace(id.index(), true) => {}
                Kind::Predicate(..) | Kind::Upto(..) => {}
                Kind::Kept(predicate) => pending.push(self.kept_body(predicate)),
                Kind::Spaced { token, .. } => pending.push(token),
                Kind::Call(rule) => pending.extend(inside(rule)),
                Kind::Capture(capture, body) => {
                    captures.extend(self[capture].is_recorded().then_some(capture));
                    pending.push(body);
                }
                ref other => pending.extend(other.operands()),
            }
            pending[first..].reverse();
        }
        captures
    }

    /// Whether a [`Selection`] lets none of `captures` be recorded.
    pub fn leaves_out(&self, captures: &[CaptureId]) -> bool {
        if self.rules.iter().any(|rule| rule.is_leaf) {
            !self.reached_captures().iter().any(|id| captures.contains(id))
        } else {
            captures.iter().all(|&id| self[id].is_hidden)
        }
    }
}

fn can_be_named(rule: &Rule) -> bool {
    matches!(rule.role, Role::Written | Role::Row(_)) && !rule.is_implicit_skip
}

/// By rule: whether one of `names` is its name or, if no rule has that, its name without a module.
fn named(
    grammar: &Grammar,
    names: impl Iterator<Item = String>,
    problems: &mut Vec<Diagnostic>,
) -> BitVec {
    let is_written =
        |&rule: &_| can_be_named(&grammar[rule]) && !grammar.conventions.has_generated_rules;
    let rules = grammar.rule_ids().filter(is_written);
    let rules = Vec::from_iter(rules.filter_map(|rule| Some((rule, grammar.written_name(rule)?))));
    let mut found = bitvec![0; grammar.rules.len()];
    for name in names {
        let is_exact = rules.iter().any(|rule| rule.1 == name);
        let is_it = |full: &str| match full.strip_suffix(name.as_str()) {
            Some(module) => module.is_empty() || !is_exact && module.ends_with("::"),
            None => false,
        };
        let mut is_known = grammar.unreached.contains(&name);
        for (rule, _) in rules.iter().filter(|rule| is_it(rule.1)) {
            found.set(rule.index(), true);
            is_known = true;
        }
        if !is_known {
            let nodes = rules.iter().filter(|rule| grammar[rule.0].has_node);
            let known = nodes.flat_map(|rule| [Some(rule.1), rule.1.rsplit("::").next()]).flatten();
            let hint = suggest(&name, known, problems);
            let hint =
                hint.map_or("the whole tree of a sample shows the names".into(), Message::from);
            let message = format!("there is no rule or row `{name}` to choose as a node");
            problems.push(Diagnostic::new("undefined-node", Span::START, message, hint));
        }
    }
    found
}

/// Hides each capture that is not written in a rule or row that is `kept`. That is the last one to begin
/// before it, so the capture in an argument belongs to the caller.
fn hide_captures(grammar: &mut Grammar, kept: &BitSlice) {
    let place = |span: Span| (span.source, span.range().start);
    let rules = grammar.rules.iter().zip(kept.iter().by_vals());
    let mut heads =
        Vec::from_iter(rules.filter(|it| can_be_named(it.0)).map(|it| (place(it.0.span), it.1)));
    heads.sort_unstable();
    for expr in &grammar.exprs {
        let Kind::Capture(capture, _) = expr.kind else { continue };
        let before = &heads[..heads.partition_point(|head| head.0 <= place(expr.span))];
        let is_kept =
            before.last().is_some_and(|&(at, is_kept)| is_kept && at.0 == expr.span.source);
        grammar.captures[capture.index()].is_hidden |= !is_kept;
    }
}
