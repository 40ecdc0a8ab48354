//! Where and why an input does not match.

mod display;
mod repair;
mod stream;
mod wording;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use pegma_compiler::printable::{escape_controls, printable};

use crate::error::LimitError;
use crate::text::{Position, Snippet};
pub use repair::Repair;
pub(crate) use stream::Place;

/// A place where the input departs from the grammar. It displays as a message with a snippet,
/// which in byte mode is a hex dump.
///
/// ```
/// let list = pegma::Pattern::compile("'[' [0-9] (',' [0-9])* ']'")?;
/// let error = list.validate("[1,2x]").unwrap_err().errors()[0].clone();
/// assert_eq!((error.offset(), error.line(), error.column()), (4, 1, 5));
/// assert_eq!(error.found(), "'x'");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{}", self.in_file("<input>"))]
pub struct SyntaxError {
    offset: usize,
    range: Range<usize>,
    /// Whether that is only what was found.
    is_widened: bool,
    position: Position,
    cause: Arc<Cause>,
    found: Found,
    snippet: Snippet,
    more: Option<Arc<More>>,
}

/// What few errors have.
#[derive(Debug, PartialEq, Eq, Hash)]
struct More {
    opened: Option<Spot>,
    /// Where the mistake is, if not at the error's offset.
    mistake: Option<Spot>,
    repair: Option<Repair>,
}

/// Another place that an error shows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Spot {
    offset: usize,
    position: Position,
    snippet: Snippet,
}

/// An opening bracket or quote.
#[derive(Clone, Copy)]
pub(crate) struct Opened {
    pub(crate) offset: usize,
    pub(crate) len: usize,
}

/// An error before its line is known.
#[derive(Clone)]
pub(crate) struct Mismatch {
    pub(crate) offset: usize,
    pub(crate) range: Range<usize>,
    pub(crate) cause: Arc<Cause>,
    pub(crate) opened: Option<Opened>,
    /// The end of an earlier line, where a `;` belongs.
    pub(crate) line_end: Option<usize>,
    pub(crate) repair: Option<Box<Repair>>,
}

impl Mismatch {
    pub(crate) fn new(offset: usize, range: Range<usize>, cause: Arc<Cause>) -> Self {
        Self { offset, range, cause, opened: None, line_end: None, repair: None }
    }

    /// Where the mistake is, if that is known better than by its offset.
    fn mistake(&self) -> Option<Range<usize>> {
        self.repair.as_ref().map(|repair| repair.range()).or(self.line_end.map(|end| end..end))
    }

    /// The offsets whose positions its error needs.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = usize> + use<> {
        [Some(self.offset), self.opened.map(|it| it.offset), self.mistake().map(|it| it.start)]
            .into_iter()
            .flatten()
    }
}

/// What errors can share. The rest of one owns no allocation.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cause {
    pub(crate) expected: Vec<String>,
    pub(crate) unexpected: Option<String>,
    pub(crate) label: Option<String>,
    pub(crate) message: Option<String>,
}

impl Cause {
    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let texts = [&self.unexpected, &self.label, &self.message].into_iter().flatten();
        let each = |text: &String| text.capacity() + 2 * size_of::<String>();
        size_of::<Self>() + texts.chain(&self.expected).map(each).sum::<usize>()
    }
}

/// The text of [`SyntaxError::found`], padded with spaces.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Found([u8; Self::END.len()]);

impl Found {
    /// No character in quotes is longer, even as an escape.
    const END: &str = "end of input";
    /// For a place in a stream that has not been read.
    const UNREAD: Self = Self([b' '; Self::END.len()]);

    fn new(character: &[u8]) -> Self {
        let text = match character {
            [] => Self::END.into(),
            b"'" => "\"'\"".into(),
            b"\\" => r"'\\'".into(),
            _ => format!("'{}'", printable(character, "\\t")),
        };
        Self(std::array::from_fn(|at| *text.as_bytes().get(at).unwrap_or(&b' ')))
    }

    fn as_str(&self) -> &str {
        str::from_utf8(self.0.trim_ascii_end()).unwrap_or_default()
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl SyntaxError {
    /// `position_of` knows the [offsets](Mismatch::offsets) of `mismatch`.
    pub(crate) fn new(
        input: &[u8],
        position_of: &dyn Fn(usize) -> Position,
        mismatch: Mismatch,
        is_binary: bool,
    ) -> Self {
        let mistake = mismatch.mistake();
        let Mismatch { offset, mut range, cause, opened, repair, .. } = mismatch;
        let end = offset + pegma_vm::decode(&input[offset..]).map_or(0, |(_, len)| len);
        let is_widened = range.is_empty();
        if is_widened {
            range = offset..end;
        }
        let mut marked =
            if range.start == offset && cause.label.is_none() { range.end.max(end) } else { end };
        if let Some(mistake) = mistake.as_ref().filter(|it| it.start == offset && !it.is_empty()) {
            marked = mistake.end;
        }
        let spot = |Range { start, end }| {
            let snippet = if is_binary {
                Snippet::hex(input, start, start)
            } else {
                Snippet::new(input, start..end)
            };
            Spot { offset: start, position: position_of(start), snippet }
        };
        let Spot { position, snippet, .. } = spot(offset..marked);
        let opened =
            opened.map(|Opened { offset, len }| spot(offset..(offset + len).min(input.len())));
        let (mistake, repair) =
            (mistake.filter(|it| it.start != offset).map(spot), repair.map(|it| *it));
        let has_more = opened.is_some() || mistake.is_some() || repair.is_some();
        let more = has_more.then(|| More { opened, mistake, repair }.into());
        Self {
            offset,
            range,
            is_widened,
            position,
            cause,
            found: Found::new(&input[offset..end]),
            snippet,
            more,
        }
    }

    /// About how many bytes the error of `mismatch` takes beside itself.
    pub(crate) fn extra_bytes(mismatch: &Mismatch) -> usize {
        if mismatch.offsets().count() > 1 { size_of::<More>() + 4 * size_of::<usize>() } else { 0 }
    }

    /// The byte offset in the input.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The bytes that it is about. For a label or a message, that is from the start of its
    /// expression to the end of the recovery, and at least to the [offset](Self::offset). Otherwise it is
    /// what was [unexpected](Self::unexpected). Where that would be nothing, it is what was [found](Self::found).
    ///
    /// ```
    /// let list = pegma::Pattern::compile("(Pair@Skip ';')* !.  Pair <- . '=' .  Skip <- [^;]+")?;
    /// let error = list.validate("a=1;b:2;").unwrap_err().errors()[0].clone();
    /// assert_eq!((error.offset(), error.range()), (5, 4..7));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// For a binding: its range, but empty for a label that has passed over nothing.
    #[doc(hidden)]
    pub fn label_range(&self) -> Range<usize> {
        if self.is_widened { self.offset..self.offset } else { self.range() }
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.position.line()
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.position.column()
    }

    /// What could have stood here, sorted: literals and classes as the grammar spells them, rules
    /// by their descriptions, the texts of back-references, `any character` and `end of input`.
    /// Empty if only a `!e` or a look-behind failed.
    ///
    /// ```
    /// let list = pegma::Pattern::compile("'[' [0-9] (',' [0-9])* ']'")?;
    /// let error = list.validate("[1,2x]").unwrap_err().errors()[0].clone();
    /// assert_eq!(error.expected(), ["','", "']'"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn expected(&self) -> &[String] {
        &self.cause.expected
    }

    /// What stands here: a character in quotes, or `end of input`. In a stream it is empty if the
    /// error was certain before anything stood here.
    pub fn found(&self) -> &str {
        self.found.as_str()
    }

    /// What a failed `!e` matched here, in quotes. A long text is cut short.
    ///
    /// ```
    /// let name = pegma::Pattern::compile("!'if' [a-z]+")?;
    /// assert_eq!(name.validate("if").unwrap_err().errors()[0].unexpected(), Some("'if'"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unexpected(&self) -> Option<&str> {
        self.cause.unexpected.as_deref()
    }

    /// The text, if `e@"text"` recorded this error. It is then also the [message](Self::message).
    ///
    /// ```
    /// let statement = pegma::Pattern::compile(r#"[a-z]+ ';'@"missing semicolon""#)?;
    /// let error = statement.validate("go").unwrap_err().errors()[0].clone();
    /// assert_eq!(error.custom_message(), Some("missing semicolon"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn custom_message(&self) -> Option<&str> {
        self.cause.message.as_deref()
    }

    /// The label, if `e@Label` recorded this error.
    ///
    /// ```
    /// let group = pegma::Pattern::compile("'(' [0-9] ')'@Unclosed")?;
    /// assert_eq!(group.validate("(1").unwrap_err().errors()[0].label(), Some("Unclosed"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn label(&self) -> Option<&str> {
        self.cause.label.as_deref()
    }

    /// The offset of the opening bracket or quote, if it expects the closing one.
    ///
    /// ```
    /// let json = pegma::Pattern::compile("json::document")?;
    /// assert_eq!(json.validate("[1, [2, 3").unwrap_err().errors()[0].opened(), Some(4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn opened(&self) -> Option<usize> {
        Some(self.more.as_ref()?.opened.as_ref()?.offset)
    }

    /// What [`Pattern::repair`](crate::Pattern::repair) did about it. [`Repair`] has an example.
    pub fn repair(&self) -> Option<&Repair> {
        self.more.as_ref()?.repair.as_ref()
    }

    /// One line, such as `expected ',' or ']'`. After a repair it says what was done, as in `missing ','`,
    /// unless the error is a label's.
    ///
    /// ```
    /// let list = pegma::Pattern::compile("'[' [0-9] (',' [0-9])* ']'")?;
    /// let error = list.validate("[1,2x]").unwrap_err().errors()[0].clone();
    /// assert_eq!(error.message(), "expected ',' or ']'");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn message(&self) -> String {
        let is_labelled = self.label().or(self.custom_message()).is_some();
        let repair = self.repair().filter(|it| !is_labelled || it.limit.is_some());
        let done = repair.and_then(|repair| wording::of_repair(repair, self.unclosed()));
        done.map_or_else(|| self.expectation(), |done| escape_controls(&done))
    }

    /// For a binding: its message, had it not been repaired.
    #[doc(hidden)]
    pub fn expectation(&self) -> String {
        escape_controls(&wording::message(&self.cause, self.found()))
    }

    /// Displays like the error itself, with `name` as the name of the input.
    ///
    /// ```
    /// let list = pegma::Pattern::compile("'[' [0-9] (',' [0-9])* ']'")?;
    /// let error = list.validate("[1,2x]").unwrap_err().errors()[0].clone();
    /// assert!(error.in_file("list.txt").to_string().contains("--> list.txt:1:5"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn in_file<'a>(&'a self, name: &'a str) -> impl fmt::Display + 'a {
        display::InFile(self, name)
    }
}

/// Why an input was not validated or parsed.
///
/// ```
/// let number = pegma::Pattern::compile("[0-9]+")?;
/// match number.validate("twelve") {
///     Err(pegma::ParseError::Syntax(errors)) => assert_eq!(errors[0].message(), "expected [0-9]"),
///     other => panic!("{other:?}"),
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// It does not match. There is always one error, and more if labels recovered from some.
    #[error(fmt = write_all)]
    Syntax(Vec<SyntaxError>),
    /// A limit was reached, so whether it matches is unknown.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

/// With an empty line between two.
pub(crate) fn write_all(errors: &[SyntaxError], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let gaps = std::iter::once("").chain(std::iter::repeat("\n\n"));
    gaps.zip(errors).try_for_each(|(gap, error)| write!(f, "{gap}{error}"))
}

impl ParseError {
    /// The syntax errors, in order. Empty if a limit was reached.
    pub fn errors(&self) -> &[SyntaxError] {
        match self {
            Self::Syntax(errors) => errors,
            Self::Limit(_) => &[],
        }
    }
}
