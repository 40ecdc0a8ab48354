//! The front end for Peggy and PEG.js. It keeps what a grammar matches, and passes over its code.

mod case;
mod code;
mod parser;
mod terminals;
mod units;

use super::cursor::{Cursor, Parsed};
use super::draft::Draft;
use crate::diagnostic::Diagnostic;
use crate::grammar::RuleId;
use code::Braces;

/// Peggy counts every brace in a block of code, so that reading comes first. A grammar that it
/// would refuse for a brace in a string is read again, as its author meant it.
pub(super) fn read(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    let (grammar, problem_count) = (draft.grammar.clone(), draft.problems.len());
    parser::parse(cursor, Braces::All, draft).or_else(|first| {
        *draft.grammar = grammar;
        draft.problems.truncate(problem_count);
        let farther =
            |second: Diagnostic| std::cmp::max_by_key(second, first, |problem| problem.span);
        parser::parse(cursor, Braces::OutsideStrings, draft).map_err(farther)
    })
}
