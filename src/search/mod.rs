//! Searching: the matches of a pattern anywhere in an input, and what is built on them.

mod iter;
mod replace;
mod template;

use std::borrow::Cow;

use crate::input::sealed::Text as _;
use crate::{Input, LimitError, Match, Pattern};
pub use iter::{Matches, Split};
pub use replace::{ReplaceError, Replacement};
pub use template::{Template, TemplateError};

impl Pattern {
    /// The leftmost match in `input`.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.find("about 12")?.unwrap().range(), 6..8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Option<Match<'t, I::Text>>, LimitError> {
        self.find_iter(input).next().transpose()
    }

    /// Each match, leftmost first and without overlap. As in the `regex` crate, an empty match
    /// never touches the end of the one before. In text mode none starts inside a character.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// let found: Result<Vec<_>, _> = number.find_iter("1, 22 and 333").collect();
    /// assert_eq!(found?.iter().map(|found| found.text()).collect::<Vec<_>>(), ["1", "22", "333"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_iter<'a, 't: 'a, I: Input + ?Sized>(
        &'a self,
        input: &'t I,
    ) -> Matches<'a, 't, I::Text> {
        Matches::new(self, input.as_text())
    }

    /// The pieces of `input` before, between and after the matches.
    ///
    /// ```
    /// let comma = pegma::Pattern::compile("',' ' '*")?;
    /// assert_eq!(comma.split("a, b,c").collect::<Result<Vec<_>, _>>()?, ["a", "b", "c"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn split<'a, 't: 'a, I: Input + ?Sized>(&'a self, input: &'t I) -> Split<'a, 't, I::Text> {
        Split::new(self.find_iter(input).without_captures())
    }

    /// `input` with each match replaced, by a [template](Template) or by what a closure returns.
    ///
    /// ```
    /// use pegma::{Match, Pattern};
    ///
    /// let date = Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// assert_eq!(date.replace_all("by 2026-12", "$month/$year")?, "by 12/2026");
    /// assert_eq!(date.replace_all("by 2026-12", |found: &Match| found.text().replace('-', ""))?, "by 202612");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replace_all<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        replacement: impl Replacement<'t, I::Text>,
    ) -> Result<Cow<'t, I::Text>, ReplaceError> {
        let mut write = replacement.prepare(self)?;
        let text = input.as_text();
        let (mut replaced, mut copied) = (None, 0);
        for found in self.find_iter(input) {
            let (found, out) =
                (found?, replaced.get_or_insert_with(|| Vec::with_capacity(text.raw().len())));
            out.extend_from_slice(&text.raw()[copied..found.start()]);
            write(&found, out);
            copied = text.boundary(found.end());
        }
        Ok(replaced.map_or(Cow::Borrowed(text), |mut out| {
            out.extend_from_slice(&text.raw()[copied..]);
            Cow::Owned(I::Text::from_raw(out))
        }))
    }
}
