//! What other notations read as it was meant, and pegma's reads as something else.

use pegma_compiler::check::disjoint::prover::Prover;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::print::brief;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, RuleId, Sugar};
use pegma_compiler::message::Message;
use pegma_compiler::source::Span;

/// How far into other rules the search for a recursion goes.
const MAX_DEPTH: u32 = 6;

/// `E <- N / E '+' N`. A seed grows only if the recursion is tried before what planted it.
pub(super) fn unreached_recursion(prover: &Prover<'_>, rule: RuleId) -> Vec<Diagnostic> {
    let (grammar, analysis) = (prover.grammar, prover.analysis);
    let Some(cycle) = analysis.cycle(rule) else { return Vec::new() };
    let alternatives = grammar.alternatives(&grammar[rule].body);
    let recurs = |id: &ExprId| must_begin_with(grammar, *id, rule, MAX_DEPTH);
    let Some(last_base) = alternatives.iter().rposition(|id| !recurs(id)) else {
        return Vec::new();
    };
    let reads_a_seed =
        |&id: &ExprId| analysis.left_calls(grammar, id).any(|it| analysis.cycle(it) == Some(cycle));
    if alternatives.iter().filter(|id| !recurs(id)).any(reads_a_seed) {
        return Vec::new();
    }
    let base = alternatives.iter().find(|id| !recurs(id)).map(|&id| brief(grammar, id));
    let base = base.unwrap_or_default();
    let report = |&id: &ExprId| {
        let message = format!("the recursion in {} is never reached", brief(grammar, id));
        let hint = format!("move it before {base}, or write an operator table");
        Diagnostic::new("unreached-recursion", grammar[id].span, message, &hint)
    };
    alternatives[last_base + 1..].iter().map(report).collect()
}

/// Whether `id` matches only after a match of `rule` at its start. May say no where it does.
fn must_begin_with(grammar: &Grammar, id: ExprId, rule: RuleId, depth: u32) -> bool {
    let inner = |id: &ExprId| depth > 0 && must_begin_with(grammar, *id, rule, depth - 1);
    match &grammar[id].kind {
        Kind::Call(callee) => *callee == rule || inner(&grammar[*callee].body),
        Kind::Sequence(items) => items.first().is_some_and(inner),
        Kind::Choice(items) => items.len() <= 16 && items.iter().all(inner),
        Kind::Capture(_, body) => inner(body),
        _ => false,
    }
}

/// `'a'..'z'`, `$[0-9]`, `.*?` or `//`, directly in `id`.
pub(super) fn foreign_syntax(prover: &Prover<'_>, id: ExprId) -> Option<Diagnostic> {
    let (grammar, id) = (prover.grammar, prover.grammar.as_written(id));
    match &grammar[id].kind {
        Kind::Sequence(items) => (items.windows(4).find_map(|items| range(grammar, items)))
            .or_else(|| items.windows(2).find_map(|pair| dollar(prover, pair))),
        Kind::Choice(items) => items.iter().find_map(|&item| comment(grammar, item)),
        Kind::Repeat { body, min: 0, max: Some(1) } => lazy_repeat(grammar, id, *body),
        _ => None,
    }
}

fn report(span: Span, message: impl Into<String>, hint: Message) -> Diagnostic {
    Diagnostic::new("foreign-syntax", span, message, hint)
}

fn text_after(grammar: &Grammar, span: Span) -> &str {
    grammar.sources[span.source].text.get(span.range().end..).unwrap_or_default()
}

fn range(grammar: &Grammar, items: &[ExprId]) -> Option<Diagnostic> {
    let [first, dot, other_dot, last] = *items else { return None };
    let character = |id| {
        let inside = grammar.spelling(id).strip_prefix(['\'', '"'])?.strip_suffix(['\'', '"'])?;
        (inside.chars().count() == 1 || inside.starts_with('\\')).then_some(inside)
    };
    let (from, to) = (character(first)?, character(last)?);
    let is_range = [dot, other_dot].iter().all(|&id| grammar.spelling(id) == ".")
        && text_after(grammar, grammar[dot].span).starts_with('.');
    is_range.then(|| {
        let hint = Message::from(format!("for a range write [{from}-{to}]")).or_use(&["pest"]);
        report(grammar[dot].span.to(grammar[other_dot].span), "`..` is any two characters", hint)
    })
}

fn dollar(prover: &Prover<'_>, pair: &[ExprId]) -> Option<Diagnostic> {
    let grammar = prover.grammar;
    let [dollar, next] = [pair[0], pair[1]].map(|id| grammar.as_written(id));
    let is_prefix = grammar[dollar].sugar == Some(Sugar::LineEnd)
        && !text_after(grammar, grammar[dollar].span).starts_with(char::is_whitespace);
    let starts = prover.alphabet.chars(is_prefix.then(|| prover.first(next))?.may_consume);
    let cannot_follow = ['\n', '\r'].into_iter().all(|end| !starts.contains(end.into()));
    (cannot_follow && !starts.ranges().is_empty()).then(|| {
        let next = brief(grammar, next);
        let hint =
            Message::from(format!("to capture the text write {{ {next} }}")).or_use(&["peggy"]);
        let message = format!("`$` is the end of a line, so {next} cannot follow");
        report(grammar[dollar].span, message, hint)
    })
}

/// An empty alternative is placed at the sign after it.
fn comment(grammar: &Grammar, alternative: ExprId) -> Option<Diagnostic> {
    let span = grammar[alternative].span;
    let (before, after) = grammar.sources[span.source].text.split_at_checked(span.range().start)?;
    (span.range().is_empty() && before.ends_with('/') && after.starts_with('/'))
        .then(|| Diagnostic { code: "foreign-syntax", ..Diagnostic::slashes(span) })
}

fn lazy_repeat(grammar: &Grammar, id: ExprId, body: ExprId) -> Option<Diagnostic> {
    let is_lazy = matches!(grammar[body].kind, Kind::Repeat { max: None, .. })
        && ["*?", "+?"].iter().any(|sign| grammar.spelling(id).ends_with(sign));
    is_lazy.then(|| {
        let message = format!("{} is not lazy: it takes all that it can", brief(grammar, id));
        let hint = Message::from("write `text::upto<e>` to stop before e").or_use(&["regex"]);
        report(grammar[id].span, message, hint)
    })
}
