//! What may come at a place.

use pegma_compiler::Item;

use super::draft::Edit;
use super::lexer::Lexer;
use super::repair::Mender;
use super::verdict::attempt;
use super::walk::Supplied;
use super::{Extent, causes};
use crate::error::LimitError;
use crate::exec::Matcher;

/// What may come at a place in an input, from [`Pattern::expected_at`](crate::Pattern::expected_at).
///
/// ```
/// let grammar = "Let <~ 'let' Name '=' (Name / 'nil')   Name <- [a-z]+";
/// let expected = pegma::Pattern::compile(grammar)?.expected_at("let a = ", 8)?;
/// assert_eq!(expected.start(), 8);
/// assert_eq!(expected.terminals(), ["'nil'", "[a-z]"]);
/// assert_eq!(expected.literals(), ["nil"]);
/// assert_eq!(expected.rules(), ["Name"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expected {
    start: usize,
    terminals: Vec<String>,
    literals: Vec<String>,
    rules: Vec<String>,
}

impl Expected {
    /// Where those things would begin: at the offset or, if the word before that is nothing yet, at its start.
    pub fn start(&self) -> usize {
        self.start
    }

    /// Each terminal, sorted, and spelled as [`SyntaxError::expected`](crate::SyntaxError::expected) is.
    pub fn terminals(&self) -> &[String] {
        &self.terminals
    }

    /// The texts of those that are literals or back-references, sorted, as they would be typed.
    pub fn literals(&self) -> &[String] {
        &self.literals
    }

    /// The names of the innermost rules that would begin with one of those terminals, sorted.
    pub fn rules(&self) -> &[String] {
        &self.rules
    }
}

/// What may come at the end of `input`, once the errors before that are repaired.
pub(crate) fn expected_at(matcher: &Matcher, input: &[u8]) -> Result<Expected, LimitError> {
    let first = attempt(matcher, input, Extent::Whole)?;
    let word_start = Lexer::new(matcher, input)?.last_word_start();
    let mut mender = Mender::new(matcher, input, word_start)?;
    let reach = mender.run(0, first.leaps())?;
    let draft = mender.draft();
    let start = if reach.is_some_and(|reach| reach < input.len()) {
        word_start.max(draft.floor)
    } else {
        input.len()
    };
    let mut listing = draft.list_after(&Edit::none(start))?;
    let ((grammar, _), walker, text) = (matcher.programs.network()?, &draft.walker, draft.text());
    listing.notes.retain(|note| !note.is_hidden && !walker.is_space(note, text.len()));
    let (mut literals, mut rules) = (Vec::new(), Vec::new());
    for note in &listing.notes {
        let is_literal = |it: &Supplied| match it.item {
            Some(Item::Expr(id)) => grammar[grammar.by_characters(id)].kind.class().is_none(),
            item => item.is_none(),
        };
        let supplied = walker.supplies(note, text, 1).into_iter().filter(is_literal);
        literals.extend(supplied.map(|it| String::from_utf8_lossy(&it.text).into_owned()));
        rules.extend(
            walker
                .rules_begun(note, text.len())
                .first()
                .map(|it| grammar.rule_name(it.0).to_owned()),
        );
    }
    for list in [&mut literals, &mut rules] {
        list.sort();
        list.dedup();
    }
    Ok(Expected {
        start,
        terminals: causes::of_listing(grammar, walker, text, &listing).expected,
        literals,
        rules,
    })
}
