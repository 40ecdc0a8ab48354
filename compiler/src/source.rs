//! Grammar texts, and places in them.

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
    /// Its text, in which every character counts.
    pub text: Cow<'static, str>,
}

impl Source {
    /// Whether it is compiled into the library.
    pub fn is_bundled(&self) -> bool {
        matches!(self.text, Cow::Borrowed(_))
    }

    /// Takes a text as it is. Only the reading of a file deals with marks and line ends.
    pub fn new(name: Option<String>, text: &str) -> Self {
        Self { name, text: text.to_owned().into() }
    }
}

/// A pattern and all that it imports.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    all: Vec<Source>,
    /// Those that came with other patterns.
    guests: Vec<Range<u32>>,
}

/// By the texts alone, wherever they were read from.
impl Hash for Sources {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.all.iter().for_each(|source| source.text.hash(hasher));
    }
}

impl Sources {
    pub(crate) fn add(&mut self, source: Source) -> SourceId {
        self.all.push(source);
        SourceId::new(self.all.len() - 1)
    }

    /// Adds those of another pattern, and returns the number of the first.
    pub(crate) fn add_guests(&mut self, other: &Self) -> u32 {
        let first = self.all.len() as u32;
        self.all.extend_from_slice(&other.all);
        self.guests.push(first..self.all.len() as u32);
        first
    }

    /// Whether `id` is bundled or came with another pattern, and so is not for this author to mend.
    pub fn is_foreign(&self, id: SourceId) -> bool {
        self[id].is_bundled() || self.guests.iter().any(|guests| guests.contains(&id.0))
    }

    pub(crate) fn all(&self) -> &[Source] {
        &self.all
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        self[span.source].text.get(span.range()).unwrap_or_default()
    }
}

impl Index<SourceId> for Sources {
    type Output = Source;
    fn index(&self, id: SourceId) -> &Source {
        &self.all[id.index()]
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
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }
}
