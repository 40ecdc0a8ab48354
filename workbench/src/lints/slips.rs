//! Slips that leave a grammar valid, with a meaning that nobody wants.

use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::print::brief;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, Role};

/// How far above a line the head of its rule is looked for.
const MAX_LINES: usize = 100;

/// A token of a spaced rule that is meant for what its `%skip` has taken.
pub(super) fn skipped_token(prover: &Prover<'_>, id: ExprId) -> Option<Diagnostic> {
    let grammar = prover.grammar;
    let operand = grammar.callee(id).filter(|&rule| grammar[rule].role == Role::Operand);
    let id = operand.map_or(id, |rule| grammar[rule].body);
    let Kind::Spaced { skip, token } = grammar[id].kind else { return None };
    let skipped = grammar.skipped(skip);
    let what = if prover.implies(&[token], &[skipped]) {
        (!prover.never_matches(&[token])).then_some("")?
    } else {
        is_left_only_rare_spaces(prover, token, skipped).then_some(" a space, tab or line break")?
    };
    let message =
        format!("{} never matches{what}: the skip before it has taken it", brief(grammar, token));
    let hint = "write a `%skip` that leaves it, or write this rule with `<-`";
    Some(Diagnostic::new("skipped-token", grammar[id].span, message, hint))
}

/// As `\s` is by the default skip, which leaves it a form feed.
fn is_left_only_rare_spaces(prover: &Prover<'_>, token: ExprId, skipped: ExprId) -> bool {
    let first = prover.first(token);
    let [wanted, taken] = [first.may_consume, prover.first(skipped).cannot_fail]
        .map(|set| prover.alphabet.chars(set));
    let mut points = wanted.ranges().iter().flat_map(|&(low, high)| low..=high);
    first.may_be_empty.is_empty()
        && wanted.contains(' '.into())
        && " \t\r\n".chars().all(|c| taken.contains(c.into()) || !wanted.contains(c.into()))
        && points.all(|point| char::from_u32(point).is_some_and(char::is_whitespace))
}

/// A line that looks like a rule, but is a capture or lies inside a literal.
pub(super) fn swallowed_rule(grammar: &Grammar, id: ExprId) -> Option<Diagnostic> {
    let id = grammar.as_written(id);
    let (span, spelling) = (grammar[id].span, grammar.spelling(id));
    let is_head = |line: &&str| {
        line.split_whitespace().nth(1).is_some_and(|word| ["<-", "<~", "←"].contains(&word))
    };
    let indent = |line: &str| line.len() - line.trim_start().len();
    let (message, hint) = match grammar[id].kind {
        Kind::Capture(capture, _) => {
            let name = &grammar[grammar[capture].name?];
            spelling.strip_prefix(name)?.strip_prefix(": ")?;
            let (above, margin) =
                grammar.sources[span.source].text.get(..span.range().start)?.rsplit_once('\n')?;
            let head = above.lines().rev().take(MAX_LINES).find(is_head)?;
            (margin.trim().is_empty() && margin.len() <= indent(head)).then_some(())?;
            (
                format!("`{name}:` is a capture in the rule above"),
                format!("write `{name} <- …`, or indent the line further"),
            )
        }
        Kind::Terminal(_) if spelling.starts_with(['\'', '"']) => {
            let name = spelling.lines().skip(1).find(is_head)?.split_whitespace().next()?;
            (
                format!("this literal runs on over the rule `{name}`"),
                "end it on its line, or write its line breaks as `\\n`".into(),
            )
        }
        _ => return None,
    };
    Some(Diagnostic::new("swallowed-rule", span, message, &hint))
}
