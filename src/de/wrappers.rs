//! Looking through a node to its one child. What lies around that child is then in no value, so it
//! must mean nothing.

use std::ops::Range;

use pegma_compiler::grammar::{ExprId, NameId};
use pegma_compiler::{Entry, Event, Goal, Marker};
use serde::de::Error;

use super::Source;
use super::error::{DeserializeError, Result};
use super::part::Part;
use crate::exec::{Job, Request, Runner};

/// Only the `parenthesis` of its side encloses a child: those of `f()` mean a call. A byte-order mark
/// counts as white space.
fn is_idle(c: char, parenthesis: char) -> bool {
    c.is_whitespace() || c == parenthesis || matches!(c, ',' | ';' | '\u{FEFF}')
}

/// What cannot be looked through.
#[derive(Clone, Copy)]
pub(super) enum Loss {
    Operator(NameId),
    /// A rule with text around its child.
    Text(NameId),
    /// A capture with the same.
    Capture,
}

impl Part<'_, '_> {
    /// The node that an operand or the whole stands for, if there is one.
    #[inline(always)]
    pub(super) fn narrowed(mut self) -> Self {
        loop {
            let child = match self.event() {
                Some(Event::Marker(Marker::Operand(_))) => {
                    self.only_child().filter(|&child| self.loses(child).is_none())
                }
                None if !self.shape().is_list && !self.has_captures() => self.only_child(),
                _ => None,
            };
            let Some(child) = child else { return self };
            self = child;
        }
    }

    /// What took the place of an optional node that was left out.
    #[inline]
    pub(super) fn uncollapsed(mut self) -> Self {
        while self.is_collapsed()
            && let Some(child) = self.only_child()
        {
            self = child;
        }
        self
    }

    /// Its only child, if it could have no capture beside that.
    #[inline(always)]
    pub(super) fn wrapped(self) -> Option<Self> {
        let could_capture = || match self.event() {
            Some(Event::Marker(Marker::Collapsed(_))) => false,
            Some(Event::Capture(_) | Event::Marker(_)) => self.has_captures(),
            _ => self.is_operator() || !self.shape().captures.is_empty(),
        };
        if could_capture() { None } else { self.only_child() }
    }

    /// What is inside all that only wraps it.
    #[inline]
    pub(super) fn unwrapped(mut self) -> Result<Self> {
        while let Some(child) = self.wrapped() {
            self = self.through_to(child)?;
        }
        Ok(self)
    }

    /// The same for a struct with the fields `names`. An optional node that was left out keeps its
    /// captures, unless what took its place has such fields too.
    #[inline]
    pub(super) fn holder_of(mut self, names: &[&str]) -> Result<Self> {
        let mut left_out = None;
        while let Some(child) = self.wrapped() {
            if self.is_collapsed() && self.has_any_of(names) {
                left_out = Some(self);
            }
            if let Some(loss) = self.loses(child) {
                return left_out.ok_or_else(|| self.error_of(loss));
            }
            self = child;
        }
        Ok(left_out.filter(|_| !self.has_any_of(names)).unwrap_or(self))
    }

    fn has_any_of(self, names: &[&str]) -> bool {
        let Some((grammar, _)) = self.source.schema else { return false };
        let mut own = self.shape().captures.iter().filter_map(|&id| grammar[id].name);
        self.is_operator() || own.any(|name| names.contains(&&grammar[name]))
    }

    /// `child`, which is its only one, if nothing is lost by taking that in its place.
    #[inline(always)]
    pub(super) fn through_to(self, child: Self) -> Result<Self> {
        self.loses(child).map_or(Ok(child), |loss| Err(self.error_of(loss)))
    }

    /// What would be lost by that. A variant has kept the meaning of its node, and a field that of the
    /// fixed text in its capture. A rule that makes no node has none.
    #[inline(always)]
    pub(super) fn loses(self, child: Self) -> Option<Loss> {
        let rule = match self.event()? {
            _ if self.is_taken() => return None,
            Event::Node(rule, _) if self.is_operator() => return Some(Loss::Operator(rule)),
            Event::Node(rule, _) => rule,
            Event::Marker(Marker::Operand(rule)) if self.source.schema?.1.is_node(rule) => rule,
            Event::Capture(_) if self.shape().has_varying_text => {
                return self.has_text_around(child).then_some(Loss::Capture);
            }
            _ => return None,
        };
        self.has_text_around(child).then_some(Loss::Text(rule))
    }

    #[inline(always)]
    fn has_text_around(self, child: Self) -> bool {
        let (outer, inner) = (self.span(), child.span());
        // An empty child may lie before the start of its parent.
        let gaps = [(outer.start..inner.start, '('), (inner.end.max(outer.start)..outer.end, ')')];
        !gaps.into_iter().all(|(gap, side)| gap.is_empty() || self.is_idle(gap, side))
    }

    #[cold]
    pub(super) fn error_of(self, loss: Loss) -> DeserializeError {
        let name = |rule| self.name_of(rule);
        self.entered();
        Error::custom(match loss {
            Loss::Operator(rule) => format!("the operator `{0}` would be lost; add a variant `{0}`", name(rule)),
            Loss::Text(rule) => format!(
                "`{0}` has text around its child that would be lost; add a variant `{0}`, or put `_` before the rule's name", name(rule)
            ),
            Loss::Capture => "the capture has text around its node that would be lost; give that a rule and a variant, or capture the node alone".into(),
        })
    }

    /// Whether `gap` holds only what it skips, white space, commas, semicolons and that `parenthesis`.
    fn is_idle(self, gap: Range<usize>, parenthesis: char) -> bool {
        let (bytes, is_idle) = (self.source.bytes, |c| is_idle(c, parenthesis));
        if bytes[gap.clone()].iter().all(|&byte| byte.is_ascii() && is_idle(byte.into())) {
            return true;
        }
        let mut at = gap.start;
        while at < gap.end {
            let skipped = self.shape().skips.iter().filter_map(|&skip| self.skip(skip, at)).max();
            let idle = || {
                let (point, len) = pegma_vm::decode(&bytes[at..gap.end])?;
                char::from_u32(point).is_some_and(is_idle).then_some(at + len)
            };
            let Some(next) = skipped.or_else(idle).filter(|&next| next <= gap.end) else {
                return false;
            };
            at = next;
        }
        true
    }

    /// Where `skip` ends, if it takes anything from `at`.
    #[cold]
    fn skip(self, skip: ExprId, at: usize) -> Option<usize> {
        let Source { matcher, limit, bytes, .. } = self.source;
        let request = Request::new(Job::new(Goal::Recognize, Entry::Part(skip)), *bytes);
        let skipped = Runner::new(matcher.filter(|_| limit.get().is_none())?, request).find(at);
        limit.set(skipped.as_ref().err().copied());
        skipped.ok()?.map(|skipped| skipped.end).filter(|&end| end > at)
    }
}
