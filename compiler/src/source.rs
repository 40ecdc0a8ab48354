//! Grammar texts, places in them, and messages about those places.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::{Index, Range};

pegma_vm::index_type! {
    /// One of the [`Sources`]. The first is the pattern itself.
    SourceId;
}

/// The text of a grammar.
#[derive(Clone, Debug)]
pub struct Source {
    /// Its file's name, if it has one.
    pub name: Option<String>,
    /// With LF line ends and no byte-order mark.
    pub text: Cow<'static, str>,
}

impl Source {
    /// Whether it is compiled into the library.
    pub fn is_bundled(&self) -> bool {
        matches!(self.text, Cow::Borrowed(_))
    }

    /// Takes a text however it was saved.
    pub fn new(name: Option<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        Self { name, text: text.replace("\r\n", "\n").into() }
    }
}

/// A pattern and all that it imports.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

/// By the texts alone, wherever they were read from.
impl Hash for Sources {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.iter().for_each(|source| source.text.hash(hasher));
    }
}

impl Sources {
    pub(crate) fn add(&mut self, source: Source) -> SourceId {
        self.0.push(source);
        SourceId::new(self.0.len() - 1)
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        self[span.source].text.get(span.range()).unwrap_or_default()
    }
}

impl Index<SourceId> for Sources {
    type Output = Source;
    fn index(&self, id: SourceId) -> &Source {
        &self.0[id.index()]
    }
}

/// A stretch of a grammar's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// Which text.
    pub source: SourceId,
    start: u32,
    end: u32,
}

impl Span {
    /// The very start of the pattern, for what concerns all of it.
    pub const START: Self = Self { source: SourceId(0), start: 0, end: 0 };

    pub(crate) fn new(source: SourceId, range: Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }

    /// Its byte offsets.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }
}

/// Something to tell a grammar's author.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The kind of problem, as a stable name.
    pub code: &'static str,
    /// Where it is.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: String,
}

impl Diagnostic {
    pub fn new(
        code: &'static str,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self { code, span, message: message.into(), hint: hint.into() }
    }

    pub(crate) fn too_deep(span: Span) -> Self {
        let message = format!("the grammar nests more than {} deep", crate::grammar::MAX_NESTING);
        Self::new("too-deep", span, message, "move the inner part to a rule of its own")
    }

    /// A limit on the text keeps every table's indexes small.
    pub(crate) fn too_long(text: &str, source: SourceId) -> Option<Self> {
        const MAX_MEBIBYTES: usize = 16;
        (text.len() > MAX_MEBIBYTES << 20).then(|| {
            let message = format!("the grammar is longer than {MAX_MEBIBYTES} MiB");
            Self::new(
                "too-large",
                Span::new(source, 0..0),
                message,
                "check that this file is a grammar",
            )
        })
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new("syntax", span, message, hint)
    }
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = name.to_lowercase();
    let allowed = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    let close = candidates
        .into_iter()
        .filter(|other| other.len() < 100 && other.len().abs_diff(name.len()) <= allowed);
    let scored =
        close.map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other));
    scored.min().filter(|&(distance, _)| distance <= allowed).map(|(_, other)| other)
}
