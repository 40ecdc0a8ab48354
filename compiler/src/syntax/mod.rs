//! The first stage: a front end for each dialect, from text to a [`Grammar`].

mod cursor;
mod dialects;
mod draft;
pub(crate) mod line_ends;
pub(crate) mod literals;
mod options;
mod peg;
mod peggy;
mod pest;
mod quotes;
mod re;
mod regex;
mod terminals;
mod tree;
pub(crate) mod wide_text;

use crate::desugar::starts::start_from;
use crate::diagnostic::{Diagnostic, suggest};
use crate::grammar::regular::Regular;
use crate::grammar::{Grammar, Role, RuleId};
use crate::source::{Source, Span};
pub use dialects::Dialect;
use draft::Draft;
pub use options::{Library, LineEnds, Options};
pub(crate) use regex::never_backtracks;

/// One grammar that tries each of `sources` in turn. Their captures are numbered as one series.
pub(crate) fn read(
    sources: Vec<Source>,
    dialect: Dialect,
    options: Options<'_>,
    library: &dyn Library,
    problems: &mut Vec<Diagnostic>,
) -> Grammar {
    let mut grammar = Grammar::new(options.mode);
    grammar.conventions.ends_lines_at_lf_only = options.line_ends == LineEnds::LfOnly;
    let (mut starts, mut regexes) = (Vec::new(), Vec::new());
    let mut numbered = 0;
    for source in sources {
        let earlier = grammar.captures.len();
        starts.extend(dialect.read(
            source,
            &mut Draft { grammar: &mut grammar, problems, regexes: &mut regexes, options, library },
        ));
        let indexes =
            grammar.captures[earlier..].iter_mut().filter_map(|capture| capture.index.as_mut());
        numbered = indexes.fold(numbered, |highest, index| {
            *index += numbered;
            highest.max(*index)
        });
    }
    // A regex must backtrack into its match boundary, so its front end has added that.
    let boundary = Some(options.boundary).filter(|_| !dialect.is_regex());
    if options.line_ends == LineEnds::Avoided {
        starts.iter().for_each(|&start| line_ends::trim_edges(&mut grammar, start));
    }
    start_from(&mut grammar, &starts, boundary.unwrap_or_default());
    grammar.rules.iter_mut().for_each(|rule| rule.is_optional |= options.collapses);
    grammar.regular = Regular::any_of(regexes);
    if options.line_ends == LineEnds::Crlf {
        line_ends::spare_carriage_returns(&mut grammar);
    }
    problems.extend(grammar.excess().cloned());
    grammar
}

/// `grammar` from the start that `options` name.
pub(crate) fn restart(
    grammar: &Grammar,
    dialect: Dialect,
    options: Options<'_>,
    library: &dyn Library,
    problems: &mut Vec<Diagnostic>,
) -> Grammar {
    // Which versions of its rules a pest grammar has depends on its start.
    if grammar.conventions.has_rule_versions {
        return read(grammar.sources.all().to_vec(), dialect, options, library, problems);
    }
    let (mut grammar, name) = (grammar.clone(), options.start.unwrap_or_default());
    let can_start = |&rule: &RuleId| {
        grammar[rule].role == Role::Written
            && grammar[rule].arguments.is_empty()
            && !grammar.conventions.has_generated_rules
    };
    let named = |rule| Some((grammar.written_name(rule)?, rule));
    let candidates = Vec::from_iter(grammar.rule_ids().filter(can_start).filter_map(named));
    match candidates.iter().find(|candidate| candidate.0 == name) {
        Some(&(_, rule)) => start_from(&mut grammar, &[rule], options.boundary),
        None => {
            let hint = suggest(name, candidates.iter().map(|candidate| candidate.0), problems);
            let hint = hint.as_deref().unwrap_or("a start rule has a name and no parameters");
            let message = format!("rule `{name}` is not defined");
            problems.push(Diagnostic::new("undefined-rule", Span::START, message, hint));
        }
    }
    grammar
}
