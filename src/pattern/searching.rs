//! The ways to find a pattern anywhere in an input, and what is built on them.

use std::borrow::Cow;

use super::Pattern;
use crate::error::LimitError;
use crate::replace::{self, ReplaceError, Replacement, Template, TemplateError};
use crate::search::{Finder, Matches, Searcher, Split};
use crate::text::sealed::Text as _;
use crate::text::{Input, Text};
use crate::tree::Match;

impl Pattern {
    #[inline]
    fn searcher(&self) -> Searcher<'_> {
        Searcher::new(&self.matcher, &self.shared.strategy)
    }

    /// Whether there is a match anywhere in `input`. It is quicker than [`find`](Self::find).
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert!(number.is_match("about 12")? && !number.is_match("a dozen")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_match<I: Input + ?Sized>(&self, input: &I) -> Result<bool, LimitError> {
        self.searcher().is_match(input.as_text())
    }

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

    /// The leftmost match that starts at `start` or later. Unlike a search of `&input[start..]`, it
    /// lets `^`, `\b` and look-behind see what comes before. Beyond the end there is none.
    ///
    /// ```
    /// let number = pegma::Pattern::compile(r"\b [0-9]+")?;
    /// assert_eq!(number.find_at("12 34", 1)?.unwrap().range(), 3..5);
    /// assert!(number.find_at("12 34", 9)?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_at<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        start: usize,
    ) -> Result<Option<Match<'t, I::Text>>, LimitError> {
        if start > input.as_text().raw().len() {
            return Ok(None);
        }
        let mut matches = self.find_iter(input);
        matches.resume_at(start);
        matches.next().transpose()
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
        Matches::new(self.searcher(), input.as_text())
    }

    /// The pieces of `input` before, between and after the matches.
    ///
    /// ```
    /// let comma = pegma::Pattern::compile("',' ' '*")?;
    /// assert_eq!(comma.split("a, b,c").collect::<Result<Vec<_>, _>>()?, ["a", "b", "c"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn split<'a, 't: 'a, I: Input + ?Sized>(&'a self, input: &'t I) -> Split<'a, 't, I::Text> {
        self.splitn(input, usize::MAX)
    }

    /// At most `limit` pieces, of which the last is all the rest.
    ///
    /// ```
    /// let comma = pegma::Pattern::compile("',' ' '*")?;
    /// assert_eq!(comma.splitn("a, b,c", 2).collect::<Result<Vec<_>, _>>()?, ["a", "b,c"]);
    /// assert_eq!(comma.splitn("a, b,c", 0).count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn splitn<'a, 't: 'a, I: Input + ?Sized>(
        &'a self,
        input: &'t I,
        limit: usize,
    ) -> Split<'a, 't, I::Text> {
        Split::new(self.find_iter(input).without_captures(), limit)
    }

    /// `input` with its first match replaced, as by [`replace_all`](Self::replace_all).
    ///
    /// ```
    /// assert_eq!(pegma::Pattern::compile("[0-9]+")?.replace("1 22", "<$0>")?, "<1> 22");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replace<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        replacement: impl Replacement<'t, I::Text>,
    ) -> Result<Cow<'t, I::Text>, ReplaceError> {
        self.replacen(input, 1, replacement)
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
        self.replacen(input, 0, replacement)
    }

    /// `input` with its first `limit` matches replaced. As in the `regex` crate, 0 means all.
    ///
    /// ```
    /// assert_eq!(pegma::Pattern::compile("[0-9]+")?.replacen("1 22 333", 2, "n")?, "n n 333");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replacen<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        limit: usize,
        replacement: impl Replacement<'t, I::Text>,
    ) -> Result<Cow<'t, I::Text>, ReplaceError> {
        replace::first(self.programs(), self.find_iter(input), limit, replacement)
    }

    /// For many short inputs, such as the rows of a table. It finds what [`find`](Self::find) does, but
    /// reuses one match, and is quickest where matches start their inputs.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("key:[a-z]+ '='")?;
    /// let (mut finder, mut keys) = (pair.finder(), Vec::new());
    /// for row in ["a=1", "none", "so b=2"] {
    ///     keys.push(finder.find(row)?.and_then(|found| found.name("key")));
    /// }
    /// assert_eq!(keys, [Some("a"), None, Some("b")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn finder<'t, T: Text + ?Sized>(&self) -> Finder<'_, 't, T> {
        Finder::new(self.searcher())
    }
}

impl Template {
    /// Reads `template`, for the matches of `pattern`.
    pub fn new(pattern: &Pattern, template: &str) -> Result<Self, TemplateError> {
        Self::read(pattern.programs(), template)
    }
}
