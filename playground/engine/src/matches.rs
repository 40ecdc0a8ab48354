//! The matches of a search, and their replacement.

use pegma::{LimitError, Pattern, ReplaceError};
use serde::Serialize;

use crate::text::{Capture, Text, captures};

/// The page lists no more.
const MAX_MATCHES: usize = 10_000;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Search {
    matches: Vec<Match>,
    /// With those that are left out.
    pub count: usize,
    replaced: String,
    template_error: Option<String>,
}

#[derive(Serialize)]
struct Match {
    span: [u32; 2],
    captures: Vec<Capture>,
}

pub fn search(pattern: &Pattern, input: &Text<'_>, template: &str) -> Result<Search, LimitError> {
    let (mut search, mut matches) = (Search::default(), pattern.find_iter(input.content));
    while let Some(found) = matches.next_ref()? {
        if search.count < MAX_MATCHES {
            let (span, captures) = (input.span(found.range()), captures(input, found.captures()));
            search.matches.push(Match { span, captures });
        }
        search.count += 1;
    }
    match pattern.replace_all(input.content, template) {
        Ok(replaced) => search.replaced = replaced.into(),
        Err(ReplaceError::Limit(limit)) => return Err(limit),
        Err(error) => search.template_error = Some(error.to_string()),
    }
    Ok(search)
}
