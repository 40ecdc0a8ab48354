//! Parts of a grammar's text, for docs and errors.

use std::collections::{BTreeMap, BTreeSet};

use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::{Grammar, NameId, Role, RuleId};
use pegma_compiler::source::Span;

/// The most characters on each side of a mistake that its error shows.
const CONTEXT: usize = 60;

/// By name: a block of Markdown with the rules and rows of that name, as they are written.
pub(crate) fn definitions(grammar: &Grammar) -> BTreeMap<NameId, String> {
    let is_written = |&rule: &RuleId| grammar[rule].has_head() || grammar.row(rule).is_some();
    let rules =
        BTreeMap::from_iter(grammar.rule_ids().filter(is_written).map(|it| (grammar[it].span, it)));
    let heads = rules.iter().filter(|it| grammar[*it.1].has_head()).map(|it| *it.0).collect();
    let mut texts = BTreeMap::<_, Vec<_>>::new();
    for &rule in rules.values() {
        texts.entry(grammar[rule].name).or_default().push(definition(grammar, rule, &heads));
    }
    let block = |(name, texts): (_, Vec<&str>)| {
        let text = texts.join("\n").replace("\r\n", "\n").replace('\r', "\n");
        let fence = "`".repeat(text.split(|c| c != '`').map(str::len).fold(2, usize::max) + 1);
        (name, format!("{fence}text\n{text}\n{fence}"))
    };
    texts.into_iter().map(block).collect()
}

/// From its name to the end of the line where it ends, and over the lines that only close its brackets.
fn definition<'a>(grammar: &'a Grammar, id: RuleId, heads: &BTreeSet<Span>) -> &'a str {
    let rule = &grammar[id];
    if let Role::Row(_) = rule.role {
        return grammar.sources.text(rule.span);
    }
    let text = &grammar.sources[rule.span.source].text;
    let next = heads.range(rule.span..).nth(1).filter(|next| next.source == rule.span.source);
    let text = &text[..next.map_or(text.len(), |next| next.range().start)];
    let rows = rule.table.iter().flat_map(|table| &table.rows).map(|&row| grammar[row].span);
    let parts = rows.chain([grammar[grammar.written_body(id)].span]);
    let ends = parts.filter(|part| part.source == rule.span.source).map(|part| part.range().end);
    let end = ends.filter(|&end| end <= text.len()).fold(rule.span.range().end, usize::max);
    let lines = text.get(end..).unwrap_or_default().split_inclusive('\n').enumerate();
    let own =
        lines.take_while(|(index, line)| *index == 0 || line.trim_start().starts_with([')', '}']));
    let end = end + own.map(|(_, line)| line.len()).sum::<usize>();
    text.get(rule.span.range().start..end).unwrap_or_default().trim_end()
}

/// A problem with its place, its line and its hint.
pub(crate) fn describe(problem: &Diagnostic, grammar: &Grammar) -> String {
    let source = &grammar.sources[problem.span.source];
    let (before, rest) =
        source.text.split_at_checked(problem.span.range().start).unwrap_or_default();
    let (before, line) = before.split('\n').zip(1..).last().unwrap_or(("", 1));
    let column = before.chars().count();
    let after = rest.lines().next().unwrap_or_default().chars().take(CONTEXT);
    let shown = before.chars().skip(column.saturating_sub(CONTEXT)).chain(after.clone());
    let shown = String::from_iter(shown).replace('\t', " ");
    let width = grammar.sources.text(problem.span).chars().zip(after).count().max(1);
    let marks = " ".repeat(column.min(CONTEXT)) + &"^".repeat(width);
    let (file, column) = (source.name.as_deref().unwrap_or("<grammar>"), column + 1);
    let Diagnostic { message, hint, .. } = problem;
    format!("{file}:{line}:{column}: {message}\n  {shown}\n  {marks}\nhelp: {hint}")
}
