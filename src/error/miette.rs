//! Errors as `miette` diagnostics. None holds its input, so the caller adds that to the report.
//!
//! Each error is a `Diagnostic` itself, but displays with a snippet of its own. Converted to a
//! `MietteDiagnostic`, it leaves the snippet to `miette`.

use std::fmt::Display;

use miette::{Diagnostic, LabeledSpan, MietteDiagnostic, Severity};

use super::{CompileError, LimitError, ParseError, Problem, SyntaxError};

impl From<&SyntaxError> for MietteDiagnostic {
    fn from(error: &SyntaxError) -> Self {
        let (offset, range) = (error.offset(), error.range());
        let is_labelled = error.label().or(error.custom_message()).is_some();
        let place = if is_labelled { offset..offset } else { range.clone() };
        let mut labels = vec![LabeledSpan::new_primary_with_span(Some(error.caption()), place)];
        labels
            .extend((is_labelled && !range.is_empty()).then(|| LabeledSpan::at(range, "in this")));
        labels.extend(error.opened().map(|at| LabeledSpan::at_offset(at, "opened here")));
        let code = error.label().map(String::from);
        Self { code, ..Self::new(error.message()).with_labels(labels) }
    }
}

/// With several errors, each is a label.
impl From<&ParseError> for MietteDiagnostic {
    fn from(error: &ParseError) -> Self {
        let label = |error: &SyntaxError| LabeledSpan::at_offset(error.offset(), error.message());
        match error.errors() {
            [] => Self::new(error.to_string()),
            [only] => only.into(),
            all => {
                Self::new(format!("{} syntax errors", all.len())).with_labels(all.iter().map(label))
            }
        }
    }
}

/// Its label is in the grammar's text.
impl From<&Problem> for MietteDiagnostic {
    fn from(problem: &Problem) -> Self {
        let has_place = !problem.hint().is_empty();
        Self {
            message: problem.message().into(),
            code: Some(problem.code().into()),
            severity: Some(if problem.is_error() { Severity::Error } else { Severity::Warning }),
            help: has_place.then(|| problem.hint().into()),
            url: None,
            labels: has_place.then(|| vec![LabeledSpan::underline(problem.range())]),
        }
    }
}

/// With several problems, each in the file of the first is a label.
impl From<&CompileError> for MietteDiagnostic {
    fn from(error: &CompileError) -> Self {
        let (all, first) = (error.problems(), &error.problems()[0]);
        let label = |problem: &Problem| LabeledSpan::at(problem.range(), problem.message());
        let labels = all.iter().filter(|problem| problem.file() == first.file()).map(label);
        match all.len() {
            1 => first.into(),
            count => Self::new(format!("{count} mistakes in the grammar")).with_labels(labels),
        }
    }
}

impl From<&LimitError> for MietteDiagnostic {
    fn from(error: &LimitError) -> Self {
        Self::new(error.to_string())
    }
}

pub(crate) fn boxed(text: Option<String>) -> Option<Box<dyn Display>> {
    Some(Box::new(text?))
}

/// Implements `Diagnostic` for errors whose references convert to a `MietteDiagnostic`.
macro_rules! diagnostics {
    ($($error:ty),*) => {$(
        impl From<$error> for MietteDiagnostic {
            fn from(error: $error) -> Self {
                Self::from(&error)
            }
        }

        impl Diagnostic for $error {
            fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
                boxed(MietteDiagnostic::from(self).code)
            }

            fn severity(&self) -> Option<Severity> {
                MietteDiagnostic::from(self).severity
            }

            fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
                boxed(MietteDiagnostic::from(self).help)
            }

            fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
                Some(Box::new(MietteDiagnostic::from(self).labels?.into_iter()))
            }
        }
    )*};
}
#[cfg(feature = "serde")]
pub(crate) use diagnostics;

diagnostics!(SyntaxError, ParseError, Problem, CompileError, LimitError);
