//! A node, a capture or a whole match, as a place in a log.

use std::ops::Range;
use std::sync::LazyLock;

use pegma_compiler::grammar::NameId;
use pegma_compiler::schema::Shape;
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::Numeral;
use serde::de::Error;

use super::Source;
use super::error::{DeserializeError, Result};
use crate::exec::log::levels;
use crate::text::sealed::Text as _;

/// The most values that may lie inside one another. Making one has the stack that it needs, but
/// dropping or printing it recurses on the caller's.
const MAX_DEPTH: u64 = 2_000;
const WHOLE: u32 = u32::MAX;
/// The bit that says that [`Source::taker`] has taken a node as its variant, and so cannot again.
const TAKEN: u64 = 1 << 32;
/// One more value around a part.
const LEVEL: u64 = TAKEN << 1;

#[derive(Clone, Copy)]
pub(super) struct Part<'a, 't> {
    pub(super) source: &'a Source<'a, 't>,
    /// The index of its record or [`WHOLE`], then [`TAKEN`], then its depth. As one word it is passed
    /// in a register, where three would be stored apart and loaded together, which stalls.
    state: u64,
}

impl<'a, 't> Part<'a, 't> {
    pub(super) fn whole(source: &'a Source<'a, 't>) -> Self {
        Self { source, state: WHOLE.into() }
    }

    pub(super) fn at(source: &'a Source<'a, 't>, index: usize) -> Self {
        Self::whole(source).other(index)
    }

    /// The record at `index`, at the same depth.
    #[inline]
    pub(super) fn other(self, index: usize) -> Self {
        Self { state: self.depth() * LEVEL + index as u64, ..self }
    }

    /// How many values are around it.
    #[inline]
    pub(super) fn depth(self) -> u64 {
        self.state / LEVEL
    }

    #[inline]
    pub(super) fn taken_by(self, name: &'static str) -> Self {
        self.source.taker.set(name);
        Self { state: self.state | TAKEN, ..self }
    }

    /// Whether it has named a variant.
    #[inline]
    pub(super) fn is_taken(self) -> bool {
        self.state & TAKEN != 0
    }

    #[inline]
    pub(super) fn is_taken_by(self, name: &str) -> bool {
        self.is_taken() && self.source.taker.get() == name
    }

    #[inline]
    pub(super) fn index(self) -> Option<usize> {
        Some(self.state as u32).filter(|&index| index != WHOLE).map(|index| index as usize)
    }

    #[inline]
    pub(super) fn event(self) -> Option<Event> {
        self.index().map(|index| Event::from_tag(self.source.log[index].tag))
    }

    #[inline]
    pub(super) fn rule(self) -> Option<NameId> {
        levels::node_name(&self.source.log[self.index()?])
    }

    #[inline]
    pub(super) fn inside(self) -> Range<usize> {
        self.index()
            .map_or(0..self.source.log.len(), |index| levels::inside(self.source.log, index))
    }

    #[inline]
    pub(super) fn span(self) -> Range<usize> {
        self.index().map_or(self.source.whole.clone(), |index| self.source.span(index))
    }

    /// How it stands for a number, if it is a binary one or only wraps one.
    #[inline]
    pub(super) fn binary_numeral(self) -> Option<Numeral> {
        let (_, schema) = self.source.schema.filter(|(_, schema)| !schema.binary.is_empty())?;
        let inner = |part: &Self| part.only_child().filter(|child| child.span() == part.span());
        let rule = std::iter::successors(Some(self), inner).last()?.rule()?;
        schema.binary.iter().find(|binary| binary.0 == rule).map(|binary| binary.1)
    }

    pub(super) fn bytes(self) -> &'t [u8] {
        &self.source.bytes[self.span()]
    }

    #[inline(always)]
    pub(super) fn text(self) -> Result<&'t str> {
        match self.source.text {
            Some(text) => Ok(text.slice(self.span())),
            None => {
                str::from_utf8(self.bytes()).map_err(|_| Error::custom("the text is not UTF-8"))
            }
        }
    }

    pub(super) fn name_of(self, name: NameId) -> &'a str {
        self.source.schema.map_or("", |(grammar, _)| &grammar[name])
    }

    /// What the grammar lets it hold.
    #[inline]
    pub(super) fn shape(self) -> &'a Shape {
        static TEXT: LazyLock<Shape> = LazyLock::new(Shape::default);
        let Some((grammar, schema)) = self.source.schema else { return &TEXT };
        match self.event() {
            Some(Event::Node(name, _) | Event::Marker(Marker::Collapsed(name))) => {
                schema.of_node(grammar, name)
            }
            Some(Event::Marker(Marker::Operand(name))) => schema.of_operand(grammar, name),
            Some(Event::Capture(id)) => schema.of_capture(grammar, id),
            _ => schema.of_whole(grammar),
        }
    }

    /// The outermost nodes inside it, with the optional ones that were left out. With `has_operands`,
    /// an operand that is not just a node is one too.
    #[inline(always)]
    fn outermost(self, has_operands: bool) -> impl Iterator<Item = Self> + Clone {
        let (log, mut rest) = (self.source.log, self.inside());
        std::iter::from_fn(move || {
            let index = rest.find(|&index| {
                let tag = log[index].tag;
                Event::is_node_or_collapsed(tag) || has_operands && Event::is_operand(tag)
            })?;
            rest.start = levels::inside(log, index).end;
            Some(self.other(index))
        })
    }

    #[inline]
    pub(super) fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.outermost(false)
    }

    /// Its children and operands.
    #[inline]
    pub(super) fn branches(self) -> impl Iterator<Item = Self> + Clone {
        self.outermost(true)
    }

    /// Its only [branch](Self::branches).
    #[inline(always)]
    pub(super) fn only_child(self) -> Option<Self> {
        let mut branches = self.branches();
        branches.next().filter(|_| branches.next().is_none())
    }

    /// Whether it holds nothing, but for what only helped to finish the log.
    #[inline]
    pub(super) fn is_bare(self) -> bool {
        self.source.log[self.inside()].iter().all(|record| match Event::from_tag(record.tag) {
            Event::Marker(marker) => !matches!(marker, Marker::Operand(_) | Marker::Collapsed(_)),
            _ => false,
        })
    }

    pub(super) fn has_captures(self) -> bool {
        levels::next_capture(self.source.log, &mut self.inside()).is_some()
    }

    #[inline]
    pub(super) fn is_operator(self) -> bool {
        matches!(
            self.event(),
            Some(Event::Node(_, NodeKind::Prefix | NodeKind::Infix | NodeKind::Postfix))
        )
    }

    #[inline]
    pub(super) fn is_collapsed(self) -> bool {
        matches!(self.event(), Some(Event::Marker(Marker::Collapsed(_))))
    }

    /// The same part, inside one more value.
    #[inline]
    pub(super) fn deeper(self) -> Result<Self> {
        if self.depth() < MAX_DEPTH {
            Ok(Self { state: self.state + LEVEL, ..self })
        } else {
            Err(Self::too_deep())
        }
    }

    #[cold]
    fn too_deep() -> DeserializeError {
        Error::custom(format!("the result nests more than {MAX_DEPTH} deep"))
    }

    /// Makes it the place of any error from now on.
    #[inline(always)]
    pub(super) fn entered(self) -> Self {
        self.source.current.set(self.state as u32);
        self
    }

    /// The part that was entered last.
    pub(super) fn current(source: &'a Source<'a, 't>) -> Self {
        Self::at(source, source.current.get() as usize)
    }
}
