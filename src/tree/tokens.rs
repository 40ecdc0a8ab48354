//! The input in pieces: tokens, and what is skipped between them.

use std::fmt;
use std::ops::Range;

use derive_where::derive_where;
use pegma_compiler::grammar::NameId;
use pegma_vm::LogRecord;

use super::{Node, Nodes, Patch, View};
use crate::error::LimitError;
use crate::error::memory::list_for;
use crate::exec::log::levels;
use crate::text::Text;

/// What a [`Token`] is. It displays as its name in lower case.
///
/// ```
/// use pegma::TokenKind::{Skipped, Text, Unmatched};
///
/// let tree = pegma::Pattern::compile("<~ 'a' 'b'")?.parse_prefix("a b c")?;
/// assert_eq!(Vec::from_iter(tree.tokens().map(|it| it.kind())), [Text, Skipped, Text, Unmatched]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// A token of the grammar.
    Text,
    /// What a skip takes beside its trivia, such as white space.
    Skipped,
    /// One match of a rule that a skip calls, such as a comment.
    Trivia,
    /// What follows a match that is only of a prefix.
    Unmatched,
    /// What a [repair](crate::Pattern::repair) has passed over.
    Error,
}

impl fmt::Display for TokenKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["text", "skipped", "trivia", "unmatched", "error"][*self as usize])
    }
}

/// A piece of the input that is not empty, from [`Tree::tokens`](crate::Tree::tokens) or [`Node::tokens`].
///
/// ```
/// let call = pegma::Pattern::compile("Call <~ Name '(' ')'  Name <- [a-z]+")?;
/// let tree = call.parse("go ()")?;
/// let first: pegma::Token<'_, '_> = tree.tokens().next().unwrap();
/// assert_eq!((first.text(), first.node().unwrap().rule_name()), ("go", "Name"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Clone, Copy)]
pub struct Token<'a, 't, T: ?Sized = str> {
    pub(crate) tree: View<'a, 't, T>,
    node: Option<&'a LogRecord>,
    /// It has the token's start.
    cut: Cut,
    end: u32,
}

impl<'a, 't, T: Text + ?Sized> Token<'a, 't, T> {
    /// What it is.
    pub fn kind(self) -> TokenKind {
        self.cut.kind
    }

    /// The innermost node around it.
    pub fn node(self) -> Option<Node<'a, 't, T>> {
        self.tree.node_of(self.node?)
    }

    /// The name of its rule, if it is one of the [trivia](TokenKind::Trivia).
    pub fn rule_name(self) -> Option<&'a str> {
        (self.kind() == TokenKind::Trivia).then(|| &self.tree.data.matcher.grammar()[self.cut.rule])
    }

    /// The byte offset where it starts.
    pub fn start(self) -> usize {
        self.cut.at as usize
    }

    /// The byte offset after its end.
    pub fn end(self) -> usize {
        self.end as usize
    }

    /// Its byte offsets.
    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// What it covers.
    pub fn text(self) -> &'t T {
        self.tree.input.slice(self.range())
    }

    /// The line where it starts, from 1.
    pub fn line(self) -> usize {
        self.tree.position(self.start()).line()
    }

    /// The column in characters where it starts, from 1.
    pub fn column(self) -> usize {
        self.tree.position(self.start()).column()
    }
}

/// Whether the two are the same token of the same tree.
impl<T: Text + ?Sized> PartialEq for Token<'_, '_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree.data, other.tree.data) && self.range() == other.range()
    }
}
impl<T: Text + ?Sized> Eq for Token<'_, '_, T> {}

impl<T: Text + ?Sized> fmt::Debug for Token<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{:?}", self.text(), self.range())
    }
}

/// Where a token begins whatever the nodes are, and what it is.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    at: u32,
    kind: TokenKind,
    /// Of trivia.
    rule: NameId,
}

impl Cut {
    fn new(at: u32, kind: TokenKind) -> Self {
        Self { at, kind, rule: NameId(0) }
    }

    /// All cuts, in order and from 0, given a `log` with each skip of a match that ends at `end`.
    fn all(log: &[LogRecord], end: u32) -> Result<Vec<Self>, LimitError> {
        let mut cuts = list_for::<Self>(2 * levels::skipped(log).count() + 2)?;
        cuts.push(Self::new(0, TokenKind::Text));
        for (_, record) in levels::skipped(log) {
            let skipped = |at| Self::new(at, TokenKind::Skipped);
            if let Some(rule) = levels::trivia_name(record.tag) {
                let trivia = Self { at: record.start, kind: TokenKind::Trivia, rule };
                let end_of_skip = cuts.pop();
                [trivia, skipped(record.end)]
                    .into_iter()
                    .chain(end_of_skip)
                    .for_each(|cut| add(&mut cuts, cut));
            } else {
                add(&mut cuts, skipped(record.start));
                add(&mut cuts, Self::new(record.end, TokenKind::Text));
            }
        }
        let end = cuts.last().map_or(end, |last| last.at.max(end));
        add(&mut cuts, Self::new(end, TokenKind::Unmatched));
        Ok(cuts)
    }

    /// The cuts of the input, given those of the text that `patch` makes of it.
    fn patched(edited: &[Self], patch: &Patch) -> Result<Vec<Self>, LimitError> {
        let mut cuts = list_for::<Self>(edited.len() + 2 * patch.edits().count())?;
        let (mut rest, mut current) = (edited.iter().copied().peekable(), edited[0]);
        let moved = |cut: Self| Self { at: patch.offset(cut.at as usize) as u32, ..cut };
        for (passed, places) in patch.edits() {
            while let Some(cut) = rest.next_if(|cut| cut.at as usize <= places.end) {
                current = cut;
                if (cut.at as usize) < places.start {
                    add(&mut cuts, moved(cut));
                }
            }
            add(&mut cuts, Self::new(passed.start as u32, TokenKind::Error));
            add(&mut cuts, Self { at: passed.end as u32, ..current });
        }
        rest.for_each(|cut| add(&mut cuts, moved(cut)));
        Ok(cuts)
    }
}

/// Of two cuts at one offset, the later holds.
fn add(cuts: &mut Vec<Cut>, cut: Cut) {
    cuts.pop_if(|last| last.at == cut.at);
    cuts.push(cut);
}

/// Some [`Token`]s, in order. [`Tree::tokens`](crate::Tree::tokens) has an example.
#[must_use]
#[derive_where(Clone)]
pub struct Tokens<'a, 't, T: ?Sized = str> {
    rest: Range<usize>,
    /// The first is not after the start of the rest.
    cuts: &'a [Cut],
    nodes: Nodes<'a, 't, T>,
    /// The next node that covers any text, and those around the last token.
    ahead: Option<&'a LogRecord>,
    open: Vec<&'a LogRecord>,
}

impl<'a, 't, T: Text + ?Sized> Tokens<'a, 't, T> {
    fn advance(&mut self) {
        self.ahead = self.nodes.find(|node| !node.range().is_empty()).map(|node| node.record);
    }
}

impl<'a, 't, T: Text + ?Sized> Iterator for Tokens<'a, 't, T> {
    type Item = Token<'a, 't, T>;

    fn next(&mut self) -> Option<Self::Item> {
        let (tree, at) = (self.nodes.tree, self.rest.clone().next()? as u32);
        while self.cuts.get(1).is_some_and(|next| next.at <= at) {
            self.cuts = &self.cuts[1..];
        }
        while self.open.pop_if(|node| node.end <= at).is_some() {}
        while let Some(node) = self.ahead.filter(|node| node.start <= at) {
            self.open.extend((node.end > at).then_some(node));
            self.advance();
        }
        let cut = Cut { at, ..self.cuts[0] };
        let mut end = self.cuts.get(1).map_or(u32::MAX, |next| next.at).min(self.rest.end as u32);
        // pest's trivia can hold nodes, and stay whole.
        if cut.kind != TokenKind::Trivia {
            let ends = [self.ahead.map(|node| node.start), self.open.last().map(|node| node.end)];
            end = ends.into_iter().flatten().fold(end, u32::min);
        }
        let node = self.open.iter().rfind(|node| node.end >= end).copied();
        self.rest.start = tree.input.boundary(end as usize);
        Some(Token { tree, node, cut, end: self.rest.start as u32 })
    }
}

impl<'a, 't, T: Text + ?Sized> View<'a, 't, T> {
    pub(super) fn cuts(self) -> Result<&'a [Cut], LimitError> {
        let (data, known) = (self.data, &self.data.extras().cuts);
        if let Some(cuts) = known.get() {
            return Ok(cuts);
        }
        let cuts = if let Some((patch, end)) = &data.extras().patch {
            let log =
                data.matcher.log_of_tokens(&patch.apply(self.input.raw())?, *end, data.reach)?;
            Cut::patched(&Cut::all(&log.unwrap_or_default(), *end as u32)?, patch)?
        } else {
            let log = data.matcher.log_of_tokens(self.input.raw(), data.end, data.reach)?;
            Cut::all(log.as_deref().unwrap_or(&data.records), data.end as u32)?
        };
        Ok(known.get_or_init(|| cuts))
    }

    /// Those in `range`, which holds `nodes`.
    fn tokens_in(self, range: Range<usize>, nodes: Nodes<'a, 't, T>) -> Tokens<'a, 't, T> {
        let cuts = self.cuts().expect("the system has memory for the tokens");
        let cuts = &cuts[cuts.partition_point(|cut| cut.at as usize <= range.start) - 1..];
        let mut tokens = Tokens { rest: range, cuts, nodes, ahead: None, open: Vec::new() };
        tokens.advance();
        tokens
    }

    pub(super) fn tokens(self) -> Tokens<'a, 't, T> {
        self.tokens_in(0..self.input.raw().len(), self.nodes())
    }
}

impl<'a, 't, T: Text + ?Sized> Node<'a, 't, T> {
    /// The [tokens](crate::Tree::tokens) inside it. Their texts join to its own.
    ///
    /// ```
    /// let call = pegma::Pattern::compile("Call <~ Name '(' ')'  Name <- [a-z]+")?;
    /// let tree = call.parse(" go ()")?;
    /// assert_eq!(Vec::from_iter(tree.root().unwrap().tokens().map(|it| it.text())), ["go", " ", "(", ")"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tokens(self) -> Tokens<'a, 't, T> {
        self.tree.tokens_in(self.range(), self.nodes())
    }
}
