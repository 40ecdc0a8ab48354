//! Typed results: a `serde` deserializer over the log of a match. `docs/typed.md` has its rules.

mod annotated;
mod claims;
mod commented;
mod deserializer;
mod error;
mod field;
mod fields;
mod items;
mod lists;
#[cfg(feature = "miette")]
mod miette;
mod names;
mod part;
mod scalars;
mod spanned;
mod variant;
mod wrappers;

use std::cell::Cell;
use std::ops::Range;

use pegma_compiler::Goal;
use pegma_compiler::grammar::Grammar;
use pegma_compiler::schema::Schema;
use pegma_vm::LogRecord;
use serde::Deserialize;
use serde::de::Error as _;

use crate::error::LimitError;
use crate::exec::Matcher;
use crate::exec::log::range_of;
use crate::text::{Position, Text};
use crate::tree::{Data, Match, Node, OwnedTree, Tree, View};
use claims::Unclaimed;
pub use commented::Commented;
pub use error::DeserializeError;
use names::Names;
use part::Part;
pub use spanned::Spanned;

/// A log, and all that it refers to.
#[derive(Default)]
struct Source<'a, 't> {
    /// `None` only if the log is empty.
    schema: Option<(&'a Grammar, &'a Schema)>,
    /// Likewise. It is run to tell skipped text.
    matcher: Option<&'a Matcher>,
    /// A limit which that has reached. No value can then be trusted.
    limit: Cell<Option<LimitError>>,
    log: &'a [LogRecord],
    /// What has that log, unless a match has.
    tree: Option<&'a Data>,
    unclaimed: Unclaimed,
    bytes: &'t [u8],
    /// The same, if it is known to be UTF-8.
    text: Option<&'t str>,
    /// For [`range_of`].
    base: usize,
    /// The span of the whole, which has no record.
    whole: Range<usize>,
    /// Whether the outermost struct may take captures from inside other nodes, as a match does.
    is_flat: bool,
    names: Names,
    /// The record that an error would be about. To place errors as they return would cost a move of
    /// every value, at every level.
    current: Cell<u32>,
    /// The enum that last took a node as its variant.
    taker: Cell<&'static str>,
}

impl<'a, 't> Source<'a, 't> {
    fn new<T: Text + ?Sized>(
        matcher: Option<&'a Matcher>,
        log: &'a [LogRecord],
        input: &'t T,
    ) -> Self {
        let schema = matcher.map(|it| (it.grammar(), it.programs.checked.schema()));
        let (bytes, text) = (input.raw(), input.known_str());
        Self { schema, matcher, log, bytes, text, ..Self::default() }
    }

    #[inline]
    fn span(&self, index: usize) -> Range<usize> {
        range_of(&self.log[index], self.base)
    }

    /// `locate` gives the position of an offset.
    fn read<V: Deserialize<'t>>(
        &self,
        part: Part<'_, 't>,
        locate: impl FnOnce(usize) -> Position,
    ) -> Result<V, DeserializeError> {
        let mut value = V::deserialize(part.entered());
        if let Some(limit) = self.limit.get() {
            value = Err(DeserializeError::of_limit(limit));
        }
        value.map_err(|it| it.at(Part::current(self).span(), locate))
    }
}

impl<'t, T: Text + ?Sized> View<'_, 't, T> {
    fn deserialize<V: Deserialize<'t>>(self, node: Option<usize>) -> Result<V, DeserializeError> {
        let log = self.data.typed_records().map_err(DeserializeError::of_limit)?;
        let mut source = Source::new(Some(&self.data.matcher), log, self.input);
        (source.whole, source.tree) = (0..self.data.end, Some(self.data));
        source.read(
            node.map_or(Part::whole(&source).narrowed(), |index| Part::at(&source, index)),
            |offset| self.position(offset),
        )
    }
}

impl<'t, T: Text + ?Sized> Node<'_, 't, T> {
    /// Makes a value of it: a struct from its captures, an enum from its rule, a number from its
    /// text. It needs the feature `serde`, and the page on [typed results](crate::typed_results)
    /// has the rules.
    ///
    /// ```
    /// #[derive(serde::Deserialize, Debug, PartialEq)]
    /// enum Expr {
    ///     Number(u32),
    ///     Sum { left: Box<Expr>, right: Box<Expr> },
    /// }
    ///
    /// let sum = pegma::Pattern::compile("Expr <~ Number  %left(Sum) '+'   Number <- [0-9]+")?;
    /// let expr: Expr = sum.parse("1 + 20")?.root().unwrap().deserialize()?;
    /// let [left, right] = [1, 20].map(Expr::Number).map(Box::new);
    /// assert_eq!(expr, Expr::Sum { left, right });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deserialize<V: Deserialize<'t>>(self) -> Result<V, DeserializeError> {
        self.tree.deserialize(Some(self.index()))
    }
}

impl<'t, T: Text + ?Sized> Tree<'t, T> {
    /// As [`Node::deserialize`], of the root. Without one that covers all, it is of the roots and
    /// the captures beside them.
    ///
    /// ```
    /// let list = pegma::Pattern::compile("<~ N (',' N)*   N <- [0-9]+")?;
    /// assert_eq!(list.parse("1, 20")?.deserialize::<Vec<u8>>()?, [1, 20]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deserialize<V: Deserialize<'t>>(&self) -> Result<V, DeserializeError> {
        self.view().deserialize(None)
    }
}

impl<T: Text + ?Sized> OwnedTree<T> {
    /// As [`Tree::deserialize`].
    pub fn deserialize<'a, V: Deserialize<'a>>(&'a self) -> Result<V, DeserializeError> {
        self.view().deserialize(None)
    }
}

impl<'t, T: Text + ?Sized> Match<'t, T> {
    /// As [`Tree::deserialize`], but a field may be any of its captures. A match of a pattern
    /// without captures has only its text.
    ///
    /// ```
    /// #[derive(serde::Deserialize, Debug, PartialEq)]
    /// struct Date {
    ///     year: u16,
    ///     month: u8,
    ///     day: Option<u8>,
    /// }
    ///
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2} ('-' day:\d{2})?")?;
    /// let found = date.find("by 2026-12")?.unwrap();
    /// assert_eq!(found.deserialize::<Date>()?, Date { year: 2026, month: 12, day: None });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn deserialize<V: Deserialize<'t>>(&self) -> Result<V, DeserializeError> {
        let locate = |offset| self.search.position(self.input.raw(), offset);
        let (matcher, captures) = self.captured.as_ref().map(|(it, log)| (&**it, &log[..])).unzip();
        let with_nodes = matcher.filter(|matcher| matcher.programs.checked.schema().has_nodes);
        let tree = with_nodes.map(|matcher| self.run_again(matcher)).transpose();
        let tree = tree.map_err(|error| error.at(self.range(), locate))?;
        let log = tree.as_deref().or(captures).unwrap_or_default();
        let mut source = Source::new(matcher, log, self.input);
        (source.base, source.whole, source.is_flat) = (self.base(), self.range(), true);
        let whole = Part::whole(&source);
        let has_captures = captures.is_some_and(|captures| !captures.is_empty());
        source.read(if has_captures { whole.narrowed() } else { whole }, locate)
    }

    /// Its log with the nodes, which only another run can give.
    fn run_again(&self, matcher: &Matcher) -> Result<Vec<LogRecord>, DeserializeError> {
        let log = || {
            let mut runner = matcher.repeat(Goal::Tree, self.input.raw(), &self.origin)?;
            let found = runner.find(self.origin.start)?.filter(|range| range.end == self.end());
            found.map(|range| runner.take_log(&range)).transpose()
        };
        let changed = "a predicate of the host has changed its answer since the match";
        log().map_err(DeserializeError::of_limit)?.ok_or_else(|| DeserializeError::custom(changed))
    }
}
