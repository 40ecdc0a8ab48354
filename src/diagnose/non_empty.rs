//! The list that a failure's errors are kept in, so that no failure can be without one.

use std::ops::{Deref, DerefMut};

use crate::error::LimitError;
use crate::error::memory::list_for;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NonEmpty<T>(Vec<T>);

impl<T> NonEmpty<T> {
    /// `items`, or else the one that `fallback` gives.
    pub(super) fn or_else(mut items: Vec<T>, fallback: impl FnOnce() -> T) -> Self {
        if items.is_empty() {
            items.push(fallback());
        }
        Self(items)
    }

    pub(crate) fn try_map<U, E: From<LimitError>>(
        self,
        mut change: impl FnMut(T) -> Result<U, E>,
    ) -> Result<NonEmpty<U>, E> {
        let mut changed = list_for(self.len())?;
        for item in self.0 {
            changed.push(change(item)?);
        }
        Ok(NonEmpty(changed))
    }

    pub(crate) fn map_last(mut self, change: impl FnOnce(T) -> T) -> Self {
        let last = self.0.pop().map(change);
        self.0.extend(last);
        self
    }
}

impl<T> Deref for NonEmpty<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for NonEmpty<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> From<NonEmpty<T>> for Vec<T> {
    fn from(items: NonEmpty<T>) -> Self {
        items.0
    }
}
