//! The error of a typed result as a `miette` diagnostic.

use std::fmt::Display;

use miette::{Diagnostic, LabeledSpan, MietteDiagnostic, Severity};

use super::error::DeserializeError;
use crate::error::miette::{boxed, diagnostics};

impl From<&DeserializeError> for MietteDiagnostic {
    fn from(error: &DeserializeError) -> Self {
        Self::new(error.message()).with_label(LabeledSpan::underline(error.range()))
    }
}

diagnostics!(DeserializeError);
