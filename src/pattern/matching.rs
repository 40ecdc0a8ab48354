//! The ways to run a pattern from the start of an input.

use std::io::Read;

use super::Pattern;
use crate::diagnose::{self, Expected, Extent, Recovery, Repaired};
use crate::error::{LimitError, ParseError};
use crate::exec::{Purpose, Request, Runner, Usage};
use crate::stream::{Partial, Records};
use crate::text::sealed::Text as _;
use crate::text::{Input, Text};
use crate::tree::{Match, Tree};

impl Pattern {
    /// Matches at the start of `input`; a prefix is enough. A match that recorded a label is none.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.matches("12 monkeys")?.unwrap().text(), "12");
    /// assert!(number.matches("about 12")?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn matches<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Option<Match<'t, I::Text>>, LimitError> {
        Match::at(&self.matcher, input.as_text(), 0)
    }

    /// Matches at the byte offset `start`. Unlike a match of `&input[start..]`, it lets `^`, `\b`
    /// and look-behind see what comes before. There is none beyond the end, nor inside a character
    /// of a `str`.
    ///
    /// ```
    /// let number = pegma::Pattern::compile(r"\b [0-9]+")?;
    /// assert_eq!(number.matches_at("12 34", 3)?.unwrap().range(), 3..5);
    /// assert!(number.matches_at("12 34", 1)?.is_none() && number.matches_at("12 34", 2)?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn matches_at<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        start: usize,
    ) -> Result<Option<Match<'t, I::Text>>, LimitError> {
        let input = input.as_text();
        if input.can_start_at(start) { Match::at(&self.matcher, input, start) } else { Ok(None) }
    }

    /// As [`matches_at`](Self::matches_at), if the match [reaches the end](Self::reaches_end). A regex
    /// backtracks until it does.
    ///
    /// ```
    /// let word = pegma::Pattern::builder().dialect(pegma::Dialect::Regex).compile("on|one")?;
    /// assert_eq!(word.matches_at("one", 0)?.unwrap().text(), "on");
    /// assert_eq!(word.matches_to_end("one", 0)?.unwrap().text(), "one");
    /// assert!(word.matches_to_end("ones", 0)?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn matches_to_end<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
        start: usize,
    ) -> Result<Option<Match<'t, I::Text>>, LimitError> {
        let input = input.as_text();
        if input.can_start_at(start) {
            Match::to_end(&self.matcher, input, start)
        } else {
            Ok(None)
        }
    }

    /// Whether `found` leaves nothing of its input, but for what a spaced start rule skips.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("<~ [0-9] '+' [0-9]")?;
    /// assert!(sum.reaches_end(&sum.matches("1 + 2 ")?.unwrap())?);
    /// assert!(!sum.reaches_end(&sum.matches("1 + 2 + 3")?.unwrap())?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reaches_end<T: Text + ?Sized>(&self, found: &Match<'_, T>) -> Result<bool, LimitError> {
        found.reaches_end(&self.matcher)
    }

    /// The index of the grammar, file or text that gave `found`, in a pattern from
    /// [`compile_any`](crate::Builder::compile_any) and the like. It runs that match again, so
    /// others pay nothing. `None` if it is no match of this pattern.
    ///
    /// ```
    /// let token = pegma::Pattern::builder().compile_any(["[0-9]+", "[a-z]+"])?;
    /// let found = token.find("= abc")?.unwrap();
    /// assert_eq!(token.which(&found)?, Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn which<T: Text + ?Sized>(
        &self,
        found: &Match<'_, T>,
    ) -> Result<Option<usize>, LimitError> {
        found.which(&self.matcher)
    }

    /// Checks that all of `input` matches, and otherwise says where and why not. A regex backtracks
    /// until it reaches the end.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert!(number.validate("12").is_ok());
    /// assert_eq!(number.validate("12 monkeys").unwrap_err().errors()[0].offset(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn validate<I: Input + ?Sized>(&self, input: &I) -> Result<(), ParseError> {
        diagnose::validate(&self.matcher, input.as_text().raw(), Extent::Whole).map(drop)
    }

    /// As [`validate`](Self::validate), but a prefix is enough. Returns the offset of its end.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.validate_prefix("12 monkeys")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn validate_prefix<I: Input + ?Sized>(&self, input: &I) -> Result<usize, ParseError> {
        diagnose::validate(&self.matcher, input.as_text().raw(), Extent::Prefix)
    }

    /// The tree of all of `input`, or where and why it does not match.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let outline = "Sum 0..4\n  Number 0..1 \"1\"\n  Number 2..4 \"20\"\n";
    /// assert_eq!(sum.parse("1+20")?.to_string(), outline);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Tree<'t, I::Text>, ParseError> {
        self.recover(input)?.into_result()
    }

    /// As [`parse`](Self::parse), but a prefix is enough.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// assert_eq!(sum.parse_prefix("1+20 = 21")?.end(), 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_prefix<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Tree<'t, I::Text>, ParseError> {
        self.recover_prefix(input)?.into_result()
    }

    /// As [`parse`](Self::parse), but it keeps the partial tree when labels recover from errors.
    ///
    /// ```
    /// let grammar = "List <- (Item@Skip ';')*   Item <- [0-9]+   Skip <- [^;]+";
    /// let list = pegma::Pattern::compile(grammar)?;
    /// let result = list.recover("1;x;3;?;")?;
    /// assert_eq!(result.errors().iter().map(|error| error.offset()).collect::<Vec<_>>(), [2, 6]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recover<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Recovery<'t, I::Text>, LimitError> {
        diagnose::recover(&self.matcher, input.as_text(), Extent::Whole)
    }

    /// As [`recover`](Self::recover), but a prefix is enough.
    ///
    /// ```
    /// let grammar = "List <- (Item@Skip ';')*  Item <- [0-9]+  Skip <- [^;]+";
    /// let list = pegma::Pattern::compile(grammar)?;
    /// let result = list.recover_prefix("1;x;;the rest")?;
    /// assert_eq!((result.errors().len(), result.tree().unwrap().end()), (1, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recover_prefix<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Recovery<'t, I::Text>, LimitError> {
        diagnose::recover(&self.matcher, input.as_text(), Extent::Prefix)
    }

    /// A tree for any input, with all its errors. Text that is passed over is a node `%error`, and what is
    /// supplied is an empty node `%missing`. The grammar needs no labels, but any that it has are used first.
    ///
    /// ```
    /// let lets = pegma::Pattern::compile("File <~ Let*   Let <~ 'let' Name ';'   Name <- [a-z]+")?;
    /// let repaired = lets.repair("let a let b; let ;")?;
    /// let messages = Vec::from_iter(repaired.errors().iter().map(|error| error.message()));
    /// assert_eq!(messages, ["missing ';'", "missing Name"]);
    /// assert_eq!(repaired.tree().root().unwrap().children().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn repair<'t, I: Input + ?Sized>(
        &self,
        input: &'t I,
    ) -> Result<Repaired<'t, I::Text>, LimitError> {
        diagnose::repair(&self.matcher, input.as_text())
    }

    /// What may come at the byte `offset` of `input`, for completion. Only the text before that counts, and errors in
    /// it are [repaired](Self::repair). An offset beyond the end is the end. [`Expected`] has an example.
    pub fn expected_at<I: Input + ?Sized>(
        &self,
        input: &I,
        offset: usize,
    ) -> Result<Expected, LimitError> {
        let text = input.as_text();
        diagnose::expected_at(
            &self.matcher,
            &text.raw()[..text.boundary(offset.min(text.raw().len()))],
        )
    }

    /// Runs as [`matches`](Self::matches) does, and reports what that used.
    ///
    /// ```
    /// let json = pegma::Pattern::compile("json::document")?;
    /// assert_eq!(json.measure("[1, 2]")?.memo_bytes(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn measure<I: Input + ?Sized>(&self, input: &I) -> Result<Usage, LimitError> {
        let request = Request::new(self.programs().match_goal, input.as_text().raw());
        let mut runner = Runner::new(&self.matcher, request.purpose(Purpose::Measure));
        runner.run(0)?;
        Ok(runner.usage())
    }

    /// As [`matches`](Self::matches), on the start of an input whose rest has not arrived.
    ///
    /// Each call begins afresh. To match a long input as it comes, use [`records`](Self::records).
    ///
    /// ```
    /// use pegma::{Partial, Pattern};
    ///
    /// let netstring = Pattern::compile("size:[0-9]+ ':' data:.{size} ','")?;
    /// assert_eq!(netstring.matches_partial("5:hel")?, Partial::NeedMore);
    /// assert_eq!(netstring.matches_partial("5;")?, Partial::NoMatch);
    /// let Partial::Match(found) = netstring.matches_partial("5:hello,")? else { panic!() };
    /// assert_eq!(&found["data"], "hello");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn matches_partial<'t, I: Input + ?Sized>(
        &self,
        buffer: &'t I,
    ) -> Result<Partial<'t, I::Text>, LimitError> {
        Partial::of(&self.matcher, buffer.as_text())
    }

    /// One match after another from `reader`, each where the one before ends, up to the end of the
    /// stream. Each is given as soon as no more input could change it, wherever the reads end.
    ///
    /// It reads in large blocks itself, and keeps only the record in hand, up to
    /// [`Limits::record`](crate::Limits::record). The first [error](crate::StreamError) is the last item.
    ///
    /// ```
    /// let values = pegma::Pattern::compile("<~ json::value")?;
    /// let mut ranges = Vec::new();
    /// for record in values.records("{\"a\":\n1} [2]\n".as_bytes()) {
    ///     ranges.push(record?.range());
    /// }
    /// assert_eq!(ranges, [0..8, 9..12]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn records<R: Read>(&self, reader: R) -> Records<R> {
        Records::new(&self.matcher, reader)
    }
}
