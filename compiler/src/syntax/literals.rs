//! The front end for a list of plain texts, which may be far longer than any grammar.

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::Options;
use crate::desugar::{self, match_boundary};
use crate::diagnostic::Diagnostic;
use crate::grammar::regular::{Regular, ordered_alternation};
use crate::grammar::{ExprId, Grammar, Mode, Terminal, unicode};
use crate::source::{Source, SourceId, Span};

/// A grammar that tries each of `texts` in turn. Its source is the same in pegma's notation.
pub(crate) fn read(
    texts: impl Iterator<Item = impl AsRef<str>>,
    options: Options<'_>,
    problems: &mut Vec<Diagnostic>,
) -> Grammar {
    let mut grammar = Grammar::without_size_limit(options.mode);
    grammar.conventions.ends_lines_at_lf_only = options.line_ends == super::LineEnds::LfOnly;
    let (mut source, mut alternatives, mut regexes) = (String::new(), Vec::new(), Vec::new());
    let mut classes = FxHashMap::default();
    for text in texts {
        let text = text.as_ref();
        source += if source.is_empty() { "" } else { " / " };
        let start = source.len();
        source += &crate::quote(text);
        if let Some(problem) = Diagnostic::too_long(&source, SourceId(0)) {
            problems.push(problem);
            break;
        }
        let span = Span::new(SourceId(0), start..source.len());
        let (expr, regex) = if options.ignores_case && !text.is_empty() {
            caseless(&mut grammar, text, span, &mut classes)
        } else {
            (grammar.add(Terminal::Literal(text.into()), span), Hir::literal(text.as_bytes()))
        };
        alternatives.push(expr);
        regexes.push(regex);
    }
    grammar.sources.add(Source { name: None, text: source.into() });
    let mut body = grammar.choice(&alternatives, Span::START);
    if let Some(sides) = match_boundary::assertions(options.boundary, &mut grammar) {
        body = match_boundary::enclose(&mut grammar, body, sides);
    }
    grammar.start = grammar.declare("", false, Span::START);
    grammar.define(grammar.start, body);
    grammar.literals = alternatives;
    let regular = Regular::new(ordered_alternation(regexes), true);
    grammar.regular = Some(Regular { boundary: options.boundary, ..regular });
    grammar
}

/// `text` in every case. All texts share the class for a character, which is kept in `classes`.
fn caseless(
    grammar: &mut Grammar,
    text: &str,
    span: Span,
    classes: &mut FxHashMap<u32, (ExprId, Hir)>,
) -> (ExprId, Hir) {
    let points: Vec<u32> = match grammar.mode {
        Mode::Text => text.chars().map(u32::from).collect(),
        Mode::Bytes => text.bytes().map(u32::from).collect(),
    };
    let mut class_of = |point| {
        let class = unicode::caseless(point, grammar.mode);
        let regex = unicode::class_to_regex(&class);
        (grammar.add(class, span), regex)
    };
    let (items, regexes) = points
        .into_iter()
        .map(|point| classes.entry(point).or_insert_with(|| class_of(point)).clone())
        .unzip();
    (desugar::caseless_sequence(grammar, items, span), Hir::concat(regexes))
}
