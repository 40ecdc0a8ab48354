//! What a list is made of. The grammar decides that, so it is the same for one item as for many.

use pegma_compiler::Event;
use pegma_compiler::grammar::{Grammar, NameId};
use pegma_compiler::schema::{Schema, Shape};
use rustc_hash::FxHashSet;
use serde::de::{Error, Visitor};

use super::error::{DeserializeError, Result};
use super::items::{Elements, Items};
use super::part::Part;

impl<'a, 't> Part<'a, 't> {
    #[inline]
    pub(super) fn visit_list<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        let (part, shape) = self.list()?;
        let part = part.deeper()?;
        let could_be_text = shape.captures.is_empty() && (!shape.is_list || shape.is_leaf());
        if could_be_text && part.is_bare() && part.rule().is_none() && !part.span().is_empty() {
            visitor.visit_seq(Elements::new(part, std::iter::once(part)))
        } else if part.is_operator() {
            visitor.visit_seq(Elements::new(part, part.branches().map(Part::narrowed)))
        } else if !shape.children.is_empty() {
            if !shape.captures.is_empty() {
                part.check_no_list_of_captures()?;
            }
            visitor.visit_seq(Elements::new(part, part.children()))
        } else if part.is_only_text() && part.rule().is_some() {
            Err(part.has_no_parts("list"))
        } else {
            visitor.visit_seq(Elements::new(part, Items::new(part)))
        }
    }

    /// What holds the items, with its shape: itself, or what it only wraps.
    #[inline(always)]
    fn list(mut self) -> Result<(Self, &'a Shape)> {
        let mut shape = self.shape();
        let Some((grammar, schema)) = self.source.schema else { return Ok((self, shape)) };
        if let Some(Event::Capture(_)) = self.event()
            && !shape.holds_a_list.get_or_init(|| holds_a_list(grammar, schema, shape))
        {
            return Ok((self, shape));
        }
        while passes_on(grammar, schema, shape)
            && let Some(child) = self.only_child()
            // Any other is a recovery, which is the one item.
            && child.rule().is_none_or(|rule| shape.children.contains(&rule))
        {
            (self, shape) = (self.through_to(child)?, child.shape());
        }
        Ok((self, shape))
    }

    /// Without a child, repeated captures look like its items. They would be lost.
    fn check_no_list_of_captures(self) -> Result<()> {
        let Some((_, schema)) = self.source.schema else { return Ok(()) };
        let is_repeated = |item: Self| matches!(item.event(), Some(Event::Capture(id)) if schema.capture(id).is_in_loop);
        if self.children().next().is_none() && Items::new(self).any(is_repeated) {
            let message = "this list is made of children, so its captures would be lost; take them as a field of a struct";
            return Err(Error::custom(message));
        }
        Ok(())
    }

    /// Whether it has text, and can have nothing else.
    #[inline]
    pub(super) fn is_only_text(self) -> bool {
        self.shape().is_leaf() && self.is_bare() && !self.span().is_empty()
    }

    /// The error for a `wanted` collection of what [is only text](Self::is_only_text).
    #[cold]
    pub(super) fn has_no_parts(self, wanted: &str) -> DeserializeError {
        Error::custom(match (self.entered().rule(), self.source.schema) {
            (Some(rule), _) => format!(
                "`{}` has no children or captures to make a {wanted} of",
                self.name_of(rule)
            ),
            (None, Some(_)) => format!("this has no nodes or captures to make a {wanted} of"),
            (None, None) => format!(
                "a match without captures has only its text; use `parse` for a {wanted} of its nodes"
            ),
        })
    }
}

/// Whether a list is made of what its one child holds. With only leaves to hold, it is a list of one.
#[inline]
fn passes_on(grammar: &Grammar, schema: &Schema, shape: &Shape) -> bool {
    shape.is_wrapper()
        && !shape.children.iter().all(|&child| schema.of_node(grammar, child).is_leaf())
}

/// Whether the one node of a `capture` always leads to a list, or always to the same rule. If not,
/// that node is the one item.
fn holds_a_list(grammar: &Grammar, schema: &Schema, capture: &Shape) -> bool {
    let (mut pending, mut seen) = (capture.children.clone(), FxHashSet::<NameId>::default());
    let mut ends = Vec::new();
    while let Some(name) = pending.pop() {
        match schema.of_node(grammar, name) {
            _ if !seen.insert(name) => {}
            shape if passes_on(grammar, schema, shape) => pending.extend(&shape.children),
            shape => ends.push(shape),
        }
    }
    ends.len() == 1 || ends.iter().all(|end| end.is_list)
}
