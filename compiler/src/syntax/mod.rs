//! The first stage: a front end for each dialect, from text to a [`Grammar`].

mod cursor;
mod options;
pub(crate) mod peg;
mod pest;
mod re;
mod regex;
mod terminals;
mod tree;

use crate::desugar::match_boundary;
use crate::diagnostic::{Diagnostic, suggest};
use crate::grammar::{Grammar, Kind, RuleId};
use crate::source::{Source, Span};
pub use options::{Dialect, Options};
use peg::Library;

/// One grammar that tries each of `sources` in turn. Their captures are numbered as one series.
pub(crate) fn read(
    sources: Vec<Source>,
    options: Options<'_>,
    library: &dyn Library,
    problems: &mut Vec<Diagnostic>,
) -> Grammar {
    let mut grammar = Grammar::new(options.mode);

    let mut starts = Vec::new();
    let mut numbered = 0;
    for source in sources {
        let earlier = grammar.captures.len();
        starts.extend(read_one(source, options, library, &mut grammar, problems));
        let indexes =
            grammar.captures[earlier..].iter_mut().filter_map(|capture| capture.index.as_mut());
        numbered = indexes.fold(numbered, |highest, index| {
            *index += numbered;
            highest.max(*index)
        });
    }
    // A regex must backtrack into its match boundary, so its front end has added that.
    let assertions = (options.dialect != Dialect::Regex)
        .then(|| options.boundary.assertions(&mut grammar))
        .flatten();
    grammar.start = match (&starts[..], assertions) {
        (&[only], None) => only,
        _ => {
            let mut alternatives = Vec::new();
            for start in starts {
                let name = grammar.written_name(start).map(|_| Kind::Call(start));
                let body = name.map_or(grammar[start].body, |call| grammar.add(call, Span::START));
                alternatives.push(assertions.map_or(body, |assertions| {
                    match_boundary::enclose(&mut grammar, body, assertions)
                }));
            }
            let rule = grammar.declare("", false, Span::START);
            let body = grammar.choice(&alternatives, Span::START);
            grammar.define(rule, body);
            rule
        }
    };
    problems.extend(grammar.excess().cloned());
    grammar
}

fn read_one(
    source: Source,
    options: Options<'_>,
    library: &dyn Library,
    grammar: &mut Grammar,
    problems: &mut Vec<Diagnostic>,
) -> Option<RuleId> {
    let front_end = match options.dialect {
        Dialect::Peg => return peg::read(source, options, library, grammar, problems),
        Dialect::Re => re::read,
        Dialect::Pest => pest::read,
        Dialect::Regex => regex::read,
    };
    let text = source.text.clone();
    let id = grammar.sources.add(source);
    let result = match Diagnostic::too_long(&text, id) {
        Some(problem) => Err(problem),
        None => front_end(cursor::Cursor::new(&text, id), options, grammar, problems),
    };
    result.map_err(|problem| problems.push(problem)).ok()
}

/// The message for a name that is none of `defined`.
fn undefined<'a>(
    name: &str,
    span: Span,
    defined: impl IntoIterator<Item = &'a str>,
    problems: &[Diagnostic],
) -> Diagnostic {
    let hint = suggest(name, defined, problems);
    let hint = hint.as_deref().unwrap_or("define it, or put it in quotes");
    Diagnostic::new("undefined-rule", span, format!("rule `{name}` is not defined"), hint)
}

fn duplicate(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new("duplicate-rule", span, format!("rule `{name}` is defined twice"), "rename one")
}
