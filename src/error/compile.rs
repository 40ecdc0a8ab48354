//! What is wrong with a grammar.

use std::fmt;
use std::ops::Range;

use pegma_compiler::Rejection;
use pegma_compiler::diagnostic::Diagnostic;
use pegma_compiler::grammar::Grammar;
use pegma_compiler::message::{Message, Vocabulary};
use pegma_compiler::printable::escape_controls;
use pegma_compiler::source::Span;

use crate::text::{Mark, Position, Positions, Snippet};

/// The most problems that are shown. A file with more is probably no grammar.
const MAX_SHOWN: usize = 50;

/// A grammar could not be compiled. It displays as a message for each problem, with a snippet.
///
/// ```
/// let error = pegma::Pattern::compile("S <- Nubmer  Number <- [0-9]+").unwrap_err();
/// assert_eq!(error.problems()[0].hint(), "did you mean `Number`?");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub struct CompileError {
    problems: Vec<Problem>,
}

impl CompileError {
    pub(crate) fn rejected(Rejection { problems, grammar }: Rejection) -> Self {
        Self { problems: Problem::locate(problems, &grammar) }
    }

    /// An error that is about no part of a grammar's text.
    pub(crate) fn placeless(code: &'static str, message: String) -> Self {
        Self { problems: vec![Problem::new(code, [message.into(), "".into()])] }
    }

    /// Every problem, in order of place. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// For a binding: the same with its own names for options.
    #[doc(hidden)]
    pub fn reworded(&self, vocabulary: Vocabulary) -> Self {
        Self { problems: self.problems.iter().map(|it| it.reworded(vocabulary)).collect() }
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> = self.problems.iter().take(MAX_SHOWN).map(Problem::to_string).collect();
        f.write_str(&shown.join("\n\n"))?;
        match self.problems.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n\nand {more} more"),
        }
    }
}

/// One thing that is wrong with a grammar, or probably not what its author meant.
///
/// ```
/// let error = pegma::Pattern::compile("List <- Item*\nItem <- Nmae").unwrap_err();
/// let problem = &error.problems()[0];
/// assert_eq!((problem.code(), problem.rule()), ("undefined-rule", Some("Item")));
/// assert_eq!((problem.line(), problem.column()), (2, 9));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub struct Problem {
    pub(crate) is_error: bool,
    pub(crate) witness: Option<Vec<u8>>,
    rule: Option<String>,
    code: &'static str,
    message: String,
    hint: String,
    /// Those two, with the options that they name.
    wording: [Message; 2],
    file: Option<String>,
    range: Range<usize>,
    position: Position,
    snippet: Option<Snippet>,
}

impl Problem {
    /// An error with this message and hint, and no place.
    fn new(code: &'static str, wording: [Message; 2]) -> Self {
        let [message, hint] = wording.each_ref().map(Message::to_string);
        let (is_error, position) = (true, Position::START);
        let (witness, rule, file, range, snippet) = Default::default();
        Self {
            is_error,
            witness,
            rule,
            code,
            message,
            hint,
            wording,
            file,
            range,
            position,
            snippet,
        }
    }

    /// `diagnostics` are in order of place.
    pub(crate) fn locate(diagnostics: Vec<Diagnostic>, grammar: &Grammar) -> Vec<Self> {
        let heads = grammar.rule_ids().filter(|&rule| grammar[rule].has_head());
        let mut rules: Vec<_> = heads.map(|rule| (grammar[rule].span, rule)).collect();
        rules.sort();
        // The last rule that begins before it.
        let rule_at = |span: Span| {
            let earlier = rules.partition_point(|(head, _)| {
                (head.source, head.range().start) <= (span.source, span.range().start)
            });
            let (_, rule) =
                rules[..earlier].last().filter(|(head, _)| head.source == span.source)?;
            grammar
                .written_name(*rule)
                .filter(|_| !grammar.conventions.has_generated_rules)
                .map(String::from)
        };
        let mut problems = Vec::new();
        for group in diagnostics.chunk_by(|a, b| a.span.source == b.span.source) {
            let source = &grammar.sources[group[0].span.source];
            let text = source.text.as_bytes();
            let positions = Positions::new(text);
            problems.extend(group.iter().map(|Diagnostic { code, span, message, hint }| Self {
                rule: rule_at(*span),
                file: source.name.clone(),
                range: span.range(),
                position: positions.at(text, span.range().start),
                snippet: Some(Snippet::new(text, span.range())),
                ..Self::new(code, [message.clone(), hint.clone()])
            }));
        }
        problems
    }

    /// For a binding: the same with its own names for options.
    #[doc(hidden)]
    pub fn reworded(&self, vocabulary: Vocabulary) -> Self {
        let [message, hint] = self.wording.each_ref().map(|text| text.worded(vocabulary));
        Self { message, hint, ..self.clone() }
    }

    /// Whether it is an error, and not just a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// The rule that it is in, if that has a name.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// For an `ebnf-conflict`, an input that the EBNF reading accepts and the PEG rejects.
    ///
    /// ```
    /// use pegma::workbench::{Checks, Ebnf, check};
    ///
    /// let pattern = pegma::Pattern::compile("('aa' / 'a') 'a'")?;
    /// let problems = check(&pattern, Checks::default().ebnf(Ebnf::Deep));
    /// assert_eq!(problems[0].witness(), Some(&b"aa"[..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn witness(&self) -> Option<&[u8]> {
        self.witness.as_deref()
    }

    /// The kind of problem, such as `undefined-rule`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn hint(&self) -> &str {
        &self.hint
    }

    /// The file that it is in, unless that is a pattern given as text.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// Its bytes in the grammar, read as UTF-8 with LF line ends and no byte-order mark.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Its line, from 1.
    pub fn line(&self) -> usize {
        self.position.line()
    }

    /// Its column in characters, from 1.
    pub fn column(&self) -> usize {
        self.position.column()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_error { "error" } else { "warning" };
        let code = if self.snippet.is_some() { format!("[{}]", self.code) } else { String::new() };
        write!(f, "{severity}{code}: {}", escape_controls(&self.message))?;
        match &self.snippet {
            Some(snippet) => {
                let (offset, position, note) = (self.range.start, self.position, self.hint.clone());
                let mark = Mark { snippet, offset, position, is_primary: true, note };
                Snippet::write(f, self.file().unwrap_or("<pattern>"), mark, Vec::new())
            }
            None => Ok(()),
        }
    }
}
