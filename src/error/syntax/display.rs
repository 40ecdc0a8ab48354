//! An error with its snippet.

use std::fmt;

use pegma_compiler::printable::escape_controls;

use super::{More, Spot, SyntaxError, wording};
use crate::text::{Mark, Snippet};

impl SyntaxError {
    /// What is written beside its offset.
    pub(crate) fn caption(&self) -> String {
        match self.unexpected().unwrap_or(self.found()) {
            "" => "here".into(),
            found => format!("found {}", escape_controls(found)),
        }
    }

    /// The opener that its repair closes, and where that is.
    pub(super) fn unclosed(&self) -> Option<String> {
        let Spot { position, snippet, .. } = self.more.as_ref()?.opened.as_ref()?;
        let opener = pegma_compiler::quote(&snippet.marked()?);
        self.repair()?.closes.then(|| format!("{opener}, opened at {position}"))
    }

    /// What is written beside the mistake, if that is known.
    fn advice(&self) -> Option<String> {
        let More { mistake, repair, .. } = &**self.more.as_ref()?;
        let Some(repair) = repair else {
            return mistake.as_ref().map(|_| "a ';' may be missing here".into());
        };
        match (&repair.passed, wording::missing(repair)) {
            (None, missing) => Some(format!("missing {}", missing?)),
            (Some(_), Some(missing)) if repair.limit.is_none() => {
                Some(format!("taken for {missing}"))
            }
            (Some(_), _) => Some("passed over".into()),
        }
    }
}

impl Spot {
    fn mark(&self, is_primary: bool, note: String) -> Mark<'_> {
        Mark {
            snippet: &self.snippet,
            offset: self.offset,
            position: self.position,
            is_primary,
            note,
        }
    }
}

pub(super) struct InFile<'a>(pub(super) &'a SyntaxError, pub(super) &'a str);

impl fmt::Display for InFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(error, name) = self;
        let label = error.label().map(|label| format!("[{label}]")).unwrap_or_default();
        write!(f, "error{label}: {}", error.message())?;
        let (offset, position) = (error.offset, error.position);
        let mut own = Mark {
            snippet: &error.snippet,
            offset,
            position,
            is_primary: true,
            note: error.caption(),
        };
        let mut others = Vec::new();
        if let Some(More { opened, mistake, .. }) = error.more.as_deref() {
            others.extend(opened.as_ref().map(|spot| spot.mark(false, "opened here".into())));
            match (mistake, error.advice()) {
                (Some(spot), Some(advice)) => {
                    others.push(spot.mark(std::mem::take(&mut own.is_primary), advice))
                }
                (None, Some(advice)) => own.note = advice,
                (_, None) => {}
            }
        }
        Snippet::write(f, name, own, others)
    }
}
