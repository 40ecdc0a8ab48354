//! Edits to the text of a tree.

use std::cmp::Reverse;
use std::fmt;
use std::ops::Range;

use derive_where::derive_where;
use pegma_vm::LogRecord;

use crate::error::LimitError;
use crate::error::memory::list_for;
use crate::text::{Position, Text};
use crate::tree::{Capture, Node, OwnedTree, Token, Tree, Trivia, View};

/// Changes to a text, from [`Tree::edit`]. Their places are those of the text as it was parsed, so
/// they can come in any order.
///
/// ```
/// let tree = pegma::Pattern::compile("json::document")?.parse("[1,  20, true]")?;
/// let mut edits: pegma::Edits<'_> = tree.edit();
/// for number in tree.nodes().filter(|node| node.rule_name() == "json::number") {
///     edits.insert_before(number, "[").insert_after(number, "]");
/// }
/// edits.replace(tree.nodes().last().unwrap(), "null").delete(3..4);
/// assert_eq!(edits.apply()?, "[[1], [20], null]");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Clone)]
pub struct Edits<'t, T: ?Sized = str> {
    input: &'t T,
    /// The addresses of the tree's records.
    tree: Range<usize>,
    edits: Vec<Edit>,
    /// The new texts, one after the other.
    texts: Vec<u8>,
    /// The first target that is no part of the input.
    stray: Option<Range<usize>>,
}

/// What an edit is made to: a [`Node`], a [`Capture`], a [`Token`], one of the [`Trivia`], or
/// a range of bytes. [`Edits`] has an example.
#[derive(Clone, Debug)]
pub struct EditTarget {
    range: Range<usize>,
    /// The addresses of its records, if it is a node. They show how nodes nest where ranges cannot.
    records: Option<Range<usize>>,
    /// The address of its input, unless it is only a range.
    input: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Before,
    Replace,
    After,
}

#[derive(Clone)]
struct Edit {
    action: Action,
    target: EditTarget,
    /// In [`Edits::texts`].
    text: Range<usize>,
}

impl Edit {
    /// The bytes that it takes the place of.
    fn range(&self) -> Range<usize> {
        let Range { start, end } = self.target.range;
        match self.action {
            Action::Before => start..start,
            Action::Replace => start..end,
            Action::After => end..end,
        }
    }

    /// At one offset, insertions nest as their targets do: `after(inner) after(outer) before(outer)
    /// before(inner)`. The edits of an empty target lie between those that end and those that start there.
    fn order(&self) -> impl Ord + use<> {
        let width = self.target.range.len();
        let place = match self.action {
            _ if width == 0 => (1, 0),
            Action::After => (0, width),
            Action::Before => (2, usize::MAX - width),
            Action::Replace => (3, 0),
        };
        (self.range().start, place, self.action)
    }

    /// When a walk of the tree meets it, if it only adds text to a node.
    fn order_in_tree(&self) -> Option<impl Ord + use<>> {
        let Range { start, end } =
            self.target.records.clone().filter(|_| self.range().is_empty())?;
        let is_entered = self.action != Action::After;
        Some((if is_entered { start } else { end }, is_entered, Reverse(start), self.action))
    }
}

impl<'t, T: Text + ?Sized> Edits<'t, T> {
    fn new(View { data, input }: View<'_, 't, T>) -> Self {
        Self {
            input,
            tree: addresses(&data.records),
            edits: Vec::new(),
            texts: Vec::new(),
            stray: None,
        }
    }

    fn add(&mut self, action: Action, mut target: EditTarget, text: &[u8]) -> &mut Self {
        let Range { start, end } = target.range;
        let is_own = target.input.is_none_or(|address| address == address_of(self.input));
        if is_own && start <= end && [start, end].iter().all(|&at| self.input.can_start_at(at)) {
            let first = self.texts.len();
            target.records = target.records.filter(|records| self.tree.contains(&records.start));
            self.texts.extend_from_slice(text);
            self.edits.push(Edit { action, target, text: first..self.texts.len() });
        } else {
            self.stray.get_or_insert(target.range);
        }
        self
    }

    /// Puts `text` in the place of `target`.
    pub fn replace(&mut self, target: impl Into<EditTarget>, text: impl AsRef<T>) -> &mut Self {
        self.add(Action::Replace, target.into(), text.as_ref().raw())
    }

    /// Removes `target`, and nothing around it.
    pub fn delete(&mut self, target: impl Into<EditTarget>) -> &mut Self {
        self.add(Action::Replace, target.into(), b"")
    }

    /// Puts `text` directly before `target`, and after what has been put there already.
    pub fn insert_before(
        &mut self,
        target: impl Into<EditTarget>,
        text: impl AsRef<T>,
    ) -> &mut Self {
        self.add(Action::Before, target.into(), text.as_ref().raw())
    }

    /// Puts `text` directly after `target`, and after what has been put there already.
    pub fn insert_after(
        &mut self,
        target: impl Into<EditTarget>,
        text: impl AsRef<T>,
    ) -> &mut Self {
        self.add(Action::After, target.into(), text.as_ref().raw())
    }

    /// The input with these edits, and every other byte as it was.
    pub fn apply(&self) -> Result<T::Owned, EditError> {
        self.stray.clone().map_or(Ok(()), |range| Err(EditError::Stray(range)))?;
        self.check_overlaps()?;
        let (input, mut copied) = (self.input.raw(), 0);
        let mut out = list_for(input.len() + self.texts.len())?;
        for edit in self.in_order() {
            out.extend_from_slice(&input[copied..edit.range().start]);
            out.extend_from_slice(&self.texts[edit.text.clone()]);
            copied = edit.range().end;
        }
        out.extend_from_slice(&input[copied..]);
        Ok(T::from_raw(out))
    }

    fn in_order(&self) -> Vec<&Edit> {
        let mut edits = Vec::from_iter(&self.edits);
        edits.sort_by_key(|edit| edit.order());
        for at_one_offset in edits.chunk_by_mut(|a, b| a.range().start == b.range().start) {
            let is_of_node = |edit: &&mut &Edit| edit.order_in_tree().is_some();
            let slots = Vec::from_iter(at_one_offset.iter_mut().filter(is_of_node));
            let mut of_nodes = Vec::from_iter(slots.iter().map(|slot| **slot));
            of_nodes.sort_by_key(|edit| edit.order_in_tree());
            slots.into_iter().zip(of_nodes).for_each(|(slot, edit)| *slot = edit);
        }
        edits
    }

    /// No edit may lie in what another replaces, nor be made to a part of that. It holds of the text, and of the tree.
    fn check_overlaps(&self) -> Result<(), EditError> {
        let by_text = self.overlap(|target| Some(&target.range));
        let Some(targets) = by_text.or_else(|| self.overlap(|target| target.records.as_ref()))
        else {
            return Ok(());
        };
        let ranges = targets.map(|target| target.range.clone());
        let positions = ranges.each_ref().map(|range| Position::of(self.input, range.start));
        Err(EditError::Overlap { ranges, positions })
    }

    /// A target that is replaced and another, which overlap by what `extent` gives of them.
    fn overlap(
        &self,
        extent: fn(&EditTarget) -> Option<&Range<usize>>,
    ) -> Option<[&EditTarget; 2]> {
        let all = self.edits.iter().filter_map(|edit| Some((extent(&edit.target)?, edit)));
        let (mut replaced, inserted): (Vec<_>, Vec<_>) =
            all.partition(|it| it.1.action == Action::Replace);
        replaced.sort_by_key(|(range, _)| (range.start, range.end));
        let crosses = |pair: &&[(&Range<usize>, _)]| {
            pair[1].0.start < pair[0].0.end || pair[0].0 == pair[1].0
        };
        let crossing = replaced.windows(2).find(crosses).map(|pair| [pair[0].1, pair[1].1]);
        let buried = |(range, edit): (&Range<usize>, _)| {
            let &Edit { action, .. } = edit;
            let at = if action == Action::Before { range.start } else { range.end };
            // The one that could hold its first byte or, if it goes after that, its last.
            let is_before =
                |it: &(&Range<usize>, _)| it.0.start < at || it.0.start == at && range.end > at;
            let &(outer, replacement) = replaced[..replaced.partition_point(is_before)].last()?;
            let is_part = outer.start <= range.start && range.end <= outer.end && outer != range;
            (outer.start < at && at < outer.end || is_part && !range.is_empty())
                .then_some([replacement, edit])
        };
        Some(crossing.or_else(|| inserted.into_iter().find_map(buried))?.map(|edit| &edit.target))
    }
}

impl<T: ?Sized> fmt::Debug for Edits<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |edit: &Edit| String::from_utf8_lossy(&self.texts[edit.text.clone()]);
        f.debug_map().entries(self.edits.iter().map(|edit| (edit.range(), text(edit)))).finish()
    }
}

/// Why [`Edits::apply`] failed.
///
/// ```
/// let tree = pegma::Pattern::compile("json::document")?.parse("[1, 20]")?;
/// let (list, last) = (tree.root().unwrap(), tree.nodes().last().unwrap());
/// let error: pegma::EditError = tree.edit().delete(list).replace(last, "2").apply().unwrap_err();
/// assert_eq!(error.to_string(), "the edit at 1:5 overlaps the text that is replaced at 1:1");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// One edit replaces text that another is made to.
    #[error("the edit at {} overlaps the text that is replaced at {}", .positions[1], .positions[0])]
    Overlap {
        /// The targets of the two, in that order.
        ranges: [Range<usize>; 2],
        /// Where they start.
        positions: [Position; 2],
    },
    /// This target is from another text, lies outside this one, or splits a character of a `str`.
    #[error("the edit of {0:?} is of another text, lies outside this one, or splits a character")]
    Stray(Range<usize>),
    /// There is no memory for the result.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

fn addresses(records: &[LogRecord]) -> Range<usize> {
    records.as_ptr_range().start.addr()..records.as_ptr_range().end.addr()
}

fn address_of<T: Text + ?Sized>(input: &T) -> usize {
    input.raw().as_ptr().addr()
}

impl EditTarget {
    fn new<T: Text + ?Sized>(input: &T, range: Range<usize>) -> Self {
        Self { range, records: None, input: Some(address_of(input)) }
    }
}

impl From<Range<usize>> for EditTarget {
    fn from(range: Range<usize>) -> Self {
        Self { range, records: None, input: None }
    }
}

impl<T: Text + ?Sized> From<Node<'_, '_, T>> for EditTarget {
    fn from(node: Node<'_, '_, T>) -> Self {
        Self {
            records: Some(addresses(node.records())),
            ..Self::new(node.tree.input, node.range())
        }
    }
}

impl<T: Text + ?Sized> From<Capture<'_, '_, T>> for EditTarget {
    fn from(capture: Capture<'_, '_, T>) -> Self {
        Self::new(capture.input, capture.range())
    }
}

impl<T: Text + ?Sized> From<Token<'_, '_, T>> for EditTarget {
    fn from(token: Token<'_, '_, T>) -> Self {
        Self::new(token.tree.input, token.range())
    }
}

impl<T: Text + ?Sized> From<Trivia<'_, '_, T>> for EditTarget {
    fn from(trivia: Trivia<'_, '_, T>) -> Self {
        Self::new(trivia.tree.input, trivia.range())
    }
}

impl<'t, T: Text + ?Sized> Tree<'t, T> {
    /// Begins a list of [`Edits`] to its text, which has an example. The tree does not change.
    pub fn edit(&self) -> Edits<'t, T> {
        Edits::new(self.view())
    }
}

impl<T: Text + ?Sized> OwnedTree<T> {
    /// As [`Tree::edit`].
    pub fn edit(&self) -> Edits<'_, T> {
        Edits::new(self.view())
    }
}
