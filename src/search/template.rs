//! Texts with places for captures.

use pegma_compiler::Event;
use pegma_compiler::diagnostic::nearest;
use pegma_compiler::grammar::{Capture, CaptureId, Grammar};

use crate::captures::range_of;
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
///
/// [`Pattern::replace_all`] refuses a template that uses the captures of a pattern with other ones.
///
/// ```
/// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
/// let template = pegma::Template::new(&date, "$month/$year")?;
/// assert_eq!(date.replace_all("by 2026-12", &template)?, "by 12/2026");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Template {
    parts: Vec<Part>,
    /// That of the pattern, and the number and name of each of its captures.
    fingerprint: u64,
    captures: Vec<(Option<u32>, Option<String>)>,
}

#[derive(Clone, Debug)]
enum Part {
    Text(String),
    Match,
    /// A name or number, and the pattern's captures that have it. The last to open counts.
    Capture(String, Vec<CaptureId>),
}

/// A template names a capture that its pattern lacks, leaves `${` open, or is another pattern's.
///
/// ```
/// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
/// let error = pegma::Template::new(&date, "$yaer").unwrap_err();
/// assert!(error.to_string().ends_with("did you mean `$year`?"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TemplateError(String);

error_impls!(TemplateError: |error, f| f.write_str(&error.0));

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
        Ok(Self {
            parts,
            fingerprint: pattern.programs.fingerprint(),
            captures: capture_table(pattern),
        })
    }

    /// Whether it needs more of a match than its range.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// assert!(!pegma::Template::new(&date, "[$0]")?.uses_captures());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn uses_captures(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Capture(..)))
    }

    pub(super) fn check_fits(&self, pattern: &Pattern) -> Result<(), TemplateError> {
        let is_own = self.fingerprint == pattern.programs.fingerprint();
        if is_own || !self.uses_captures() || self.captures == capture_table(pattern) {
            return Ok(());
        }
        Err(TemplateError("the template was made for a pattern with other captures".into()))
    }

    /// Appends the text for `found` to `out`. What was captured is never read as a template.
    /// A match of another pattern gives its own captures of the same names and numbers.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// let mut out = b"in ".to_vec();
    /// pegma::Template::new(&date, "$year")?.expand(&date.matches("2026-12")?.unwrap(), &mut out);
    /// assert_eq!(out, b"in 2026");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn expand<T: Text + ?Sized>(&self, found: &Match<'_, T>, out: &mut Vec<u8>) {
        for part in &self.parts {
            out.extend_from_slice(match (part, &found.captured) {
                (Part::Text(text), _) => text.as_bytes(),
                (Part::Match, _) => found.text().raw(),
                (Part::Capture(..), None) => &[],
                (Part::Capture(name, ids), Some((programs, records))) => {
                    let is_own = programs.fingerprint() == self.fingerprint;
                    let last = records.iter().rfind(|record| match Event::from_tag(record.tag) {
                        Event::Capture(id) if is_own => ids.contains(&id),
                        Event::Capture(id) => is_called(programs.grammar(), id, name),
                        _ => false,
                    });
                    last.map_or(&[], |record| {
                        found.input.slice(range_of(record, found.base())).raw()
                    })
                }
            });
        }
    }
}

fn capture_table(pattern: &Pattern) -> Vec<(Option<u32>, Option<String>)> {
    let grammar = pattern.programs.grammar();
    let entry = |capture: &Capture| (capture.index, capture.name.map(|name| grammar[name].into()));
    grammar.captures.iter().map(entry).collect()
}

fn is_called(grammar: &Grammar, id: CaptureId, name: &str) -> bool {
    match name.parse() {
        Ok(number) => grammar[id].index == Some(number),
        Err(_) => grammar[id].name.is_some_and(|own| &grammar[own] == name),
    }
}

fn reference(pattern: &Pattern, name: &str) -> Result<Part, TemplateError> {
    let grammar = pattern.programs.grammar();
    let all = (0..grammar.captures.len()).map(CaptureId::new);
    let ids: Vec<_> = all.filter(|&id| is_called(grammar, id, name)).collect();
    if name.parse() == Ok(0u32) {
        return Ok(Part::Match);
    } else if !ids.is_empty() {
        return Ok(Part::Capture(name.into(), ids));
    }
    let names = || grammar.captures.iter().filter_map(|capture| Some(&grammar[capture.name?]));
    let hint = match (names().find(|known| name.starts_with(known)), nearest(name, names())) {
        (Some(known), _) => format!("did you mean `${{{known}}}{}`?", &name[known.len()..]),
        (None, Some(near)) => format!("did you mean `${near}`?"),
        (None, None) => "write `$$` for a dollar sign".into(),
    };
    Err(TemplateError(escape_controls(&format!("the pattern has no capture `{name}`; {hint}"))))
}
