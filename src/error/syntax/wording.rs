//! An error in one line.

use super::{Cause, Repair};

/// A message names at most this many expected items.
const MAX_NAMED: usize = 12;

pub(super) fn message(cause: &Cause, found: &str) -> String {
    match (&cause.message, cause.unexpected.as_deref(), list(&cause.expected)) {
        (Some(message), ..) => message.clone(),
        (None, None, None) if found.is_empty() => "the input cannot go on from here".into(),
        (None, unexpected, None) => format!("unexpected {}", unexpected.unwrap_or(found)),
        (None, None, Some(list)) => format!("expected {list}"),
        (None, Some(unexpected), Some(list)) => format!("unexpected {unexpected}, expected {list}"),
    }
}

/// What `repair` does, if anything. `unclosed` is the opener that it closes, with its place.
pub(super) fn of_repair(repair: &Repair, unclosed: Option<String>) -> Option<String> {
    if let Some(limit) = repair.limit {
        return Some(format!(
            "too many errors: the input is passed over from here on, after the limit of {limit}"
        ));
    }
    let done = match (&repair.passed, missing(repair)) {
        (Some(passed), Some(missing)) => format!("unexpected {passed} in place of {missing}"),
        (Some(passed), None) => format!("unexpected {passed}"),
        (None, missing) => format!("missing {}", missing?),
    };
    Some(unclosed.map_or(done.clone(), |unclosed| format!("{done}: unclosed {unclosed}")))
}

/// All that `repair` supplies.
pub(super) fn missing(repair: &Repair) -> Option<String> {
    Some(match &repair.names[..] {
        [] => return None,
        [only] => only.clone(),
        all if all.len() > MAX_NAMED + 1 => {
            format!("{} and {} more", all[..MAX_NAMED].join(", "), all.len() - MAX_NAMED)
        }
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    })
}

fn list(items: &[String]) -> Option<String> {
    Some(match items {
        [] => return None,
        [only] => only.clone(),
        all if all.len() > MAX_NAMED + 1 => {
            let mut named = Vec::from_iter(all.iter().map(String::as_str));
            named.sort_by_cached_key(|item| Rank::of(item));
            named.truncate(MAX_NAMED);
            named.sort();
            format!("{} or {} others", named.join(", "), all.len() - MAX_NAMED)
        }
        [most @ .., last] => format!("{} or {last}", most.join(", ")),
    })
}

/// Which items a shortened list keeps first. What ends something is most likely what is missing.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Closer,
    Terminator,
    Description,
    Other,
}

impl Rank {
    const CLOSING_WORDS: [&str; 5] = ["done", "esac", "fi", "then", "until"];
    const TERMINATORS: [&str; 13] =
        [",", ":", ".", ">", "/>", "?>", "-->", "*/", "`", "$", r"\n", r"\r\n", r"\r"];

    fn of(item: &str) -> Self {
        let quoted = item.strip_prefix(['\'', '"', '[']);
        let inside =
            quoted.and_then(|rest| rest.trim_end_matches('i').strip_suffix(['\'', '"', ']']));
        let text = inside.unwrap_or(item).to_ascii_lowercase();
        let is_short_class =
            item.starts_with('[') && !item.starts_with("[^") && !item.contains('-');
        if text.ends_with([')', ']', '}', ';']) && inside.is_some() && !item.starts_with("[^")
            || is_short_class && text.contains([')', '}', ';'])
            || text.starts_with("end")
            || Self::CLOSING_WORDS.contains(&&*text)
        {
            Self::Closer
        } else if Self::TERMINATORS.contains(&&*text)
            || text.ends_with(['\'', '"'])
            || text.starts_with("</")
        {
            Self::Terminator
        } else if inside.is_none() && !item.starts_with('\\') {
            Self::Description
        } else {
            Self::Other
        }
    }
}
