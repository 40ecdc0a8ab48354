//! Texts with places for captures.

mod filters;

use std::alloc::{Layout, handle_alloc_error};
use std::ops::Range;

use pegma_compiler::Event;
use pegma_compiler::diagnostic::nearest;
use pegma_compiler::grammar::{Capture, CaptureId, Grammar};
use pegma_compiler::printable::escape_controls;
use pegma_vm::LogRecord;

use crate::error::LimitError;
use crate::error::memory::append;
use crate::exec::Programs;
use crate::exec::log::range_of;
use crate::text::Text;
use crate::tree::Match;
use filters::Filters;

/// What to put in place of a match of one pattern.
///
/// | Form | Stands for |
/// |---|---|
/// | `$0` | the whole match |
/// | `$1`, `$name`, `${1}`, `${name}` | the last value of that capture, or nothing if it has none |
/// | `${name\|upper}` | that in capitals. Filters chain, as in `${name\|trim\|upper}` |
/// | `$$`, `\n`, `\t`, `\r`, `\\` | a dollar sign, LF, tab, CR and a backslash |
///
/// A number ends at its last digit, so `$1px` is capture 1 and then `px`. Any other `$` or `\`
/// stands for itself.
///
/// | Filter | Gives |
/// |---|---|
/// | `upper`, `lower`, `trim` | the text in that case, or without the white space around it |
/// | `snake`, `camel`, `pascal` | `user_name`, `userName` or `UserName`, keeping underscores at either end |
/// | `json`, `csv`, `shell` | the text in quotes, as that format or a POSIX shell reads them |
/// | `join:TEXT` | all values of the capture, with `TEXT` between. The filters before it apply to each |
///
/// [`Pattern::replace_all`](crate::Pattern::replace_all) refuses a template that uses the captures of
/// a pattern with other ones.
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
    Value(Reference, Filters),
}

#[derive(Clone, Debug)]
enum Reference {
    Match,
    /// A name or number, and the pattern's captures that have it.
    Capture(String, Vec<CaptureId>),
}

/// A template names a capture that its pattern lacks, or a filter that does not exist, leaves `${`
/// open, or is another pattern's.
///
/// ```
/// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
/// let error = pegma::Template::new(&date, "$yaer").unwrap_err();
/// assert!(error.to_string().ends_with("did you mean `$year`?"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{0}")]
pub struct TemplateError(String);

impl Template {
    pub(crate) fn read(programs: &Programs, template: &str) -> Result<Self, TemplateError> {
        let (grammar, fingerprint) = (programs.grammar(), programs.fingerprint());
        let parts =
            parts(grammar, template).map_err(|cause| TemplateError(escape_controls(&cause)))?;
        Ok(Self { parts, fingerprint, captures: capture_table(grammar) })
    }

    /// Whether it needs more of a match than its range.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// assert!(!pegma::Template::new(&date, "[$0]")?.uses_captures());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn uses_captures(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Value(Reference::Capture(..), _)))
    }

    /// Whether it has a filter that changes text, as all but `join` do.
    ///
    /// ```
    /// let word = pegma::Pattern::compile("[a-z]+")?;
    /// assert!(pegma::Template::new(&word, "${0|upper}")?.uses_filters());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn uses_filters(&self) -> bool {
        self.parts
            .iter()
            .any(|part| matches!(part, Part::Value(_, filters) if filters.change_text()))
    }

    pub(super) fn check_fits(&self, programs: &Programs) -> Result<(), TemplateError> {
        let is_own = self.fingerprint == programs.fingerprint();
        if is_own || !self.uses_captures() || self.captures == capture_table(programs.grammar()) {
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
        self.expand_with(found, out, |range, out| {
            out.extend_from_slice(found.input.slice(range).raw())
        });
    }

    /// As [`expand`](Self::expand), but `write` appends the text for each range of the input that
    /// is used, before any filter. So a capture can be given with changes of its own.
    ///
    /// ```
    /// let call = pegma::Pattern::compile("'f(' x:[a-z]+ ')'")?;
    /// let (template, mut out) = (pegma::Template::new(&call, "g(${x|upper})")?, Vec::new());
    /// template.expand_with(&call.matches("f(abc)")?.unwrap(), &mut out, |range, out| {
    ///     out.extend("f(abc)"[range].bytes().rev())
    /// });
    /// assert_eq!(out, b"g(CBA)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn expand_with<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
        out: &mut Vec<u8>,
        mut write: impl FnMut(Range<usize>, &mut Vec<u8>),
    ) {
        let expanded = self.try_expand_with(found, out, |range, out| {
            write(range, out);
            Ok(())
        });
        // This is what a vector does.
        expanded.unwrap_or_else(|_| handle_alloc_error(Layout::for_value(&out[..])));
    }

    /// For a binding: as [`expand_with`](Self::expand_with), but a shortage of memory is an error.
    #[doc(hidden)]
    #[inline]
    pub fn try_expand_with<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
        out: &mut Vec<u8>,
        write: impl FnMut(Range<usize>, &mut Vec<u8>) -> Result<(), LimitError>,
    ) -> Result<(), LimitError> {
        self.write(found.range(), |name, ids| self.values(found, name, ids), out, write)
    }

    /// For a binding: the same for a match that it has copied. `values` is given a name or a number.
    #[doc(hidden)]
    pub fn try_expand_copy<I: DoubleEndedIterator<Item = Range<usize>>>(
        &self,
        range: Range<usize>,
        values: impl Fn(&str) -> I,
        out: &mut Vec<u8>,
        write: impl FnMut(Range<usize>, &mut Vec<u8>) -> Result<(), LimitError>,
    ) -> Result<(), LimitError> {
        self.write(range, |name, _| values(name), out, write)
    }

    #[inline]
    fn write<'a, I: DoubleEndedIterator<Item = Range<usize>>>(
        &'a self,
        range: Range<usize>,
        values: impl Fn(&'a str, &'a [CaptureId]) -> I,
        out: &mut Vec<u8>,
        mut write: impl FnMut(Range<usize>, &mut Vec<u8>) -> Result<(), LimitError>,
    ) -> Result<(), LimitError> {
        self.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => append(out, text.as_bytes()),
            Part::Value(Reference::Match, filters) => {
                filters.apply([range.clone()].into_iter(), out, &mut write)
            }
            Part::Value(Reference::Capture(name, ids), filters) => {
                filters.apply(values(name, ids), out, &mut write)
            }
        })
    }

    #[inline]
    pub(super) fn try_expand<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
        out: &mut Vec<u8>,
    ) -> Result<(), LimitError> {
        self.try_expand_with(found, out, |range, out| append(out, found.input.slice(range).raw()))
    }

    /// Where the captures called `name` are, which in its own pattern are `ids`.
    #[inline]
    fn values<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
        name: &str,
        ids: &[CaptureId],
    ) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let (programs, records) = found
            .captured
            .as_ref()
            .map_or((None, &[][..]), |(matcher, log)| (Some(&matcher.programs), log));
        let other = programs.filter(|programs| programs.fingerprint() != self.fingerprint);
        let is_wanted = move |record: &&LogRecord| match (Event::from_tag(record.tag), other) {
            (Event::Capture(id), None) => ids.contains(&id),
            (Event::Capture(id), Some(other)) => is_called(other.grammar(), id, name),
            _ => false,
        };
        records.iter().filter(is_wanted).map(|record| range_of(record, found.base()))
    }
}

fn parts(grammar: &Grammar, mut rest: &str) -> Result<Vec<Part>, String> {
    let (mut parts, mut text) = (Vec::new(), String::new());
    while let Some((first, len)) = first_char(rest) {
        let word = |start: usize, is_part: fn(char) -> bool| {
            rest[start..]
                .split_at(rest[start..].find(|c| !is_part(c)).unwrap_or(rest.len() - start))
        };
        let ((name, after), filters) = match rest.as_bytes() {
            [b'$', b'{', ..] => {
                let (name, after) = word(2, |c| c != '|' && c != '}');
                let (filters, after) = Filters::read(after)?;
                (
                    (name, after.strip_prefix('}').ok_or("`${` in the template lacks its `}`")?),
                    filters,
                )
            }
            [b'$', b'0'..=b'9', ..] => (word(1, |c| c.is_ascii_digit()), Filters::default()),
            [b'$', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => {
                (word(1, |c| c.is_ascii_alphanumeric() || c == '_'), Filters::default())
            }
            _ => {
                text.push(first);
                rest = &rest[len..];
                continue;
            }
        };
        parts.extend((!text.is_empty()).then(|| Part::Text(std::mem::take(&mut text))));
        parts.push(Part::Value(reference(grammar, name)?, filters));
        rest = after;
    }
    parts.extend((!text.is_empty()).then_some(Part::Text(text)));
    Ok(parts)
}

/// The character that the start of `text` stands for as plain text, and how many bytes spell it.
fn first_char(text: &str) -> Option<(char, usize)> {
    const ESCAPES: [(&str, char); 5] =
        [("$$", '$'), (r"\n", '\n'), (r"\t", '\t'), (r"\r", '\r'), (r"\\", '\\')];
    let escape = ESCAPES.into_iter().find(|escape| text.starts_with(escape.0));
    let plain = || text.chars().next().map(|first| (first, first.len_utf8()));
    escape.map(|(written, meant)| (meant, written.len())).or_else(plain)
}

fn capture_table(grammar: &Grammar) -> Vec<(Option<u32>, Option<String>)> {
    let entry = |capture: &Capture| (capture.index, capture.name.map(|name| grammar[name].into()));
    grammar.captures.iter().map(entry).collect()
}

fn is_called(grammar: &Grammar, id: CaptureId, name: &str) -> bool {
    match name.parse() {
        Ok(number) => grammar[id].index == Some(number),
        Err(_) => grammar[id].name.is_some_and(|own| &grammar[own] == name),
    }
}

fn reference(grammar: &Grammar, name: &str) -> Result<Reference, String> {
    let all = (0..grammar.captures.len()).map(CaptureId::new);
    let ids: Vec<_> = all.filter(|&id| is_called(grammar, id, name)).collect();
    if name.parse() == Ok(0u32) {
        return Ok(Reference::Match);
    } else if !ids.is_empty() && grammar.leaves_out(&ids) {
        return Err(format!(
            "the capture `{name}` is not recorded, since it lies in no rule that is kept, or inside a leaf"
        ));
    } else if !ids.is_empty() {
        return Ok(Reference::Capture(name.into(), ids));
    }
    let names = || grammar.captures.iter().filter_map(|capture| Some(&grammar[capture.name?]));
    let hint = match (names().find(|known| name.starts_with(known)), nearest(name, names())) {
        (Some(known), _) => format!("did you mean `${{{known}}}{}`?", &name[known.len()..]),
        (None, Some(near)) => format!("did you mean `${near}`?"),
        (None, None) => "write `$$` for a dollar sign".into(),
    };
    Err(format!("the pattern has no capture `{name}`; {hint}"))
}
