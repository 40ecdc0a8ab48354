//! A value with its comments.

use std::fmt;
use std::iter::successors;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

use super::error;
use super::part::Part;
use crate::tree::{Placement, View};

/// The name by which a deserializer knows [`Commented`]. No struct in Rust can have it.
pub(super) const NAME: &str = "pegma::Commented";

/// A value, with the texts of the [trivia](crate::Trivia) that its node owns. It dereferences to the value,
/// and needs the feature `serde` and [`Builder::trivia`](crate::Builder::trivia).
///
/// ```
/// let grammar = "%skip <- [ \\n] / Comment  _list <~ N*  N <- [0-9]+  Comment <- '#' [^\\n]*";
/// let list = pegma::Pattern::builder().trivia(true).compile(grammar)?;
/// let numbers: Vec<pegma::Commented<u8>> = list.parse("1 #one\n#a score\n20")?.deserialize()?;
/// assert_eq!((*numbers[0], &*numbers[0].trailing[0]), (1, "#one"));
/// assert_eq!(numbers[1].leading, ["#a score"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Commented<T> {
    /// The value.
    pub value: T,
    /// As [`Node::leading`](crate::Node::leading).
    pub leading: Vec<String>,
    /// As [`Node::dangling`](crate::Node::dangling).
    pub dangling: Vec<String>,
    /// As [`Node::trailing`](crate::Node::trailing).
    pub trailing: Vec<String>,
}

impl<T> Commented<T> {
    /// Its value alone.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Commented<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Commented<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: fmt::Display> fmt::Display for Commented<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Commented<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple_struct(NAME, 4, CommentedVisitor(PhantomData))
    }
}

struct CommentedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for CommentedVisitor<T> {
    type Value = Commented<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with comments, outside any flattened struct or untagged enum")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let texts = (items.next_element()?, items.next_element()?, items.next_element()?);
        match (texts, items.next_element()?) {
            ((Some(leading), Some(dangling), Some(trailing)), Some(value)) => {
                Ok(Commented { value, leading, dangling, trailing })
            }
            _ => Err(de::Error::invalid_length(0, &self)),
        }
    }
}

impl<'a, 't> Part<'a, 't> {
    /// By [`Placement::ALL`], the trivia of the nodes that `parts` of the same source stand for.
    pub(super) fn comments_of(
        self,
        parts: impl Iterator<Item = Self> + Clone,
    ) -> error::Result<[Vec<&'t str>; 3]> {
        let needs = "`Commented` needs a tree from `parse`, of a pattern with `Builder::trivia`";
        let data = self.source.tree.filter(|tree| tree.matcher.grammar().keeps_trivia);
        let tree =
            View { data: data.ok_or_else(|| de::Error::custom(needs))?, input: self.source.bytes };
        let nodes = parts.flat_map(Self::owners).filter_map(|part| tree.node(part.index()?));
        let texts = |placement| {
            let mut trivia = Vec::from_iter(nodes.clone().flat_map(|node| node.trivia(placement)));
            trivia.sort_by_key(|it| it.start());
            let not_text = |_| de::Error::custom("a comment is not UTF-8");
            trivia
                .iter()
                .map(|it| str::from_utf8(it.text()).map_err(not_text))
                .collect::<error::Result<_>>()
        };
        let [leading, dangling, trailing] = Placement::ALL.map(texts);
        Ok([leading?, dangling?, trailing?])
    }

    /// Itself or, if it is no node, those in it. Each comes with the nodes that it only wraps.
    fn owners(self) -> impl Iterator<Item = Self> + Clone {
        let inner = |part: &Self| {
            let wraps = |child: &Self| child.span() == part.span() && !part.shape().is_list;
            let is_alike = |child: &Self| part.rule().is_none() || wraps(child);
            part.only_child().filter(is_alike)
        };
        let children = self.children().filter(move |_| self.rule().is_none());
        let outermost = self.rule().map(|_| self).into_iter().chain(children);
        outermost.flat_map(move |part| successors(Some(part), inner))
    }
}
