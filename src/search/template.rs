//! Texts with places for captures.

use pegma_compiler::Event;
use pegma_compiler::grammar::{Capture, CaptureId};
use pegma_compiler::source::nearest;

use crate::matches::range_of;
use crate::snippet::escape_controls;
use crate::{Match, Pattern, Text};

/// What to put in place of a match of one pattern.
///
/// | Form | Stands for |
/// |---|---|
/// | `$0` | the whole match |
/// | `$1`, `$name`, `${1}`, `${name}` | the last value of that capture, or nothing if it has none |
/// | `$$`, `\n`, `\t`, `\r`, `\\` | a dollar sign, LF, tab, CR and a backslash |
///
/// A number ends at its last digit, so `$1px` is capture 1 and then `px`. Any other `$` or `\`
/// stands for itself.
#[derive(Clone, Debug)]
pub struct Template {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
enum Part {
    Text(String),
    Match,
    /// Whichever of these opened last.
    Capture(Vec<CaptureId>),
}

/// A template names a capture that its pattern lacks, or leaves `${` open.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TemplateError(String);

impl Template {
    /// Reads `template`, for the matches of `pattern`.
    pub fn new(pattern: &Pattern, template: &str) -> Result<Self, TemplateError> {
        let (mut parts, mut text, mut rest) = (Vec::new(), String::new(), template);
        while let Some(first) = rest.chars().next() {
            let word = |is_part: fn(char) -> bool| {
                let word = rest[1..].split(|c| !is_part(c)).next().unwrap_or_default();
                (word, 1 + word.len())
            };
            let (name, len) = match rest.as_bytes() {
                [b'$', b'{', ..] => {
                    let close = rest.find('}').ok_or_else(|| {
                        TemplateError("`${` in the template lacks its `}`".into())
                    })?;
                    (&rest[2..close], close + 1)
                }
                [b'$', b'0'..=b'9', ..] => word(|c| c.is_ascii_digit()),
                [b'$', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => {
                    word(|c| c.is_ascii_alphanumeric() || c == '_')
                }
                _ => {
                    let escapes =
                        [("$$", '$'), (r"\n", '\n'), (r"\t", '\t'), (r"\r", '\r'), (r"\\", '\\')];
                    let escape = escapes.into_iter().find(|escape| rest.starts_with(escape.0));
                    text.push(escape.map_or(first, |escape| escape.1));
                    rest = &rest[escape.map_or(first.len_utf8(), |escape| escape.0.len())..];
                    continue;
                }
            };
            parts.extend((!text.is_empty()).then(|| Part::Text(std::mem::take(&mut text))));
            parts.push(reference(pattern, name)?);
            rest = &rest[len..];
        }
        parts.extend((!text.is_empty()).then_some(Part::Text(text)));
        Ok(Self { parts })
    }

    /// Whether it needs more of a match than its range.
    pub fn uses_captures(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Capture(_)))
    }

    /// Appends the text for `found` to `out`. What was captured is never read as a template.
    pub fn expand<T: Text + ?Sized>(&self, found: &Match<'_, T>, out: &mut Vec<u8>) {
        let records = found.captured.as_ref().map_or(&[][..], |(_, records)| records);
        for part in &self.parts {
            out.extend_from_slice(match part {
                Part::Text(text) => text.as_bytes(),
                Part::Match => found.text().raw(),
                Part::Capture(ids) => {
                    let last = records.iter().rfind(|record| matches!(Event::from_tag(record.tag), Event::Capture(id) if ids.contains(&id)));
                    last.map_or(&[], |record| found.input.slice(range_of(record, found.start())).raw())
                }
            });
        }
    }
}

fn reference(pattern: &Pattern, name: &str) -> Result<Part, TemplateError> {
    let grammar = pattern.programs.grammar();
    let number = name.parse::<u32>().ok();
    let name_of = |capture: &Capture| capture.name.map(|name| &grammar[name]);
    let is_meant = |capture: &Capture| {
        if number.is_some() { capture.index == number } else { name_of(capture) == Some(name) }
    };
    let ids: Vec<_> = (0..grammar.captures.len())
        .map(CaptureId::new)
        .filter(|&id| is_meant(&grammar[id]))
        .collect();
    if number == Some(0) {
        return Ok(Part::Match);
    } else if !ids.is_empty() {
        return Ok(Part::Capture(ids));
    }
    let names = || grammar.captures.iter().filter_map(name_of);
    let hint = match (names().find(|known| name.starts_with(known)), nearest(name, names())) {
        (Some(known), _) => format!("did you mean `${{{known}}}{}`?", &name[known.len()..]),
        (None, Some(near)) => format!("did you mean `${near}`?"),
        (None, None) => "write `$$` for a dollar sign".into(),
    };
    Err(TemplateError(escape_controls(&format!("the pattern has no capture `{name}`; {hint}"))))
}
