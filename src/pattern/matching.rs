//! The ways to run a pattern from the start of an input.

use std::ops::Range;

use pegma_compiler::{Demand, Entry, Goal};
use pegma_vm::{LogRecord, Outcome};

use crate::diagnose::recovery::Verdict;
use crate::diagnose::{Extent, check_count, explain};
use crate::exec::matcher::Run;
use crate::exec::runner::Runner;
use crate::text::input::sealed::Text as _;
use crate::{Input, LimitError, Match, ParseError, Pattern, Recovery, Text, Tree, Usage};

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
        self.matches_from(input.as_text(), 0)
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
        if start > input.raw().len() || input.boundary(start) != start {
            return Ok(None);
        }
        self.matches_from(input, start)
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
        let Some(first) = self.matches_at(input, start)? else { return Ok(None) };
        if self.reaches_end(&first)? {
            return Ok(Some(first));
        }
        let text = input.as_text();
        let runner = self.backtrack_to_end(self.match_goal(), text.raw(), start)?;
        runner.map(|runner| self.found_by(runner, text, start..text.raw().len())).transpose()
    }

    /// The runner that has found a match to the end, for a regex whose first match falls short.
    #[cold]
    fn backtrack_to_end<'a>(
        &'a self,
        goal: Goal,
        input: &'a [u8],
        start: usize,
    ) -> Result<Option<Runner<'a>>, LimitError> {
        if !self.programs.grammar().conventions.backtracks {
            return Ok(None);
        }
        let executable = self.programs.demanding(Demand::ToEnd)?.get(goal.into());
        let mut runner = Runner::of(self, executable, input);
        Ok(runner.clean_match(start)?.map(|_| runner))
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
        let input = found.input.raw();
        Ok(self.rest(input, found.start(), found.end())? == input.len())
    }

    #[inline(always)]
    fn matches_from<'t, T: Text + ?Sized>(
        &self,
        input: &'t T,
        start: usize,
    ) -> Result<Option<Match<'t, T>>, LimitError> {
        let mut runner = Runner::new(self, self.match_goal(), input.raw());
        let Some(range) = runner.clean_match(start)? else { return Ok(None) };
        self.found_by(runner, input, start..range.end).map(Some)
    }

    /// The match in `range` that `runner` has just found.
    #[inline(always)]
    pub(crate) fn found_by<'t, T: Text + ?Sized>(
        &self,
        mut runner: Runner<'_>,
        input: &'t T,
        range: Range<usize>,
    ) -> Result<Match<'t, T>, LimitError> {
        let mut found = Match::new(input, range.clone());
        self.fill_captures(&mut found, &mut runner, &range, 0)?;
        drop(runner);
        let (start, len) = (range.start, input.raw().len());
        found.range.start = self.first_token(input.raw(), range)?;
        found.note_run(len, |_| Run { window: 0..len, start, entry: Entry::Start });
        if self.programs.has_outer_captures { found.with_outer_captures() } else { Ok(found) }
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
        self.validate_bytes(input.as_text().raw(), Extent::Whole).map(drop)
    }

    /// As [`validate`](Self::validate), but a prefix is enough. Returns the offset of its end.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.validate_prefix("12 monkeys")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn validate_prefix<I: Input + ?Sized>(&self, input: &I) -> Result<usize, ParseError> {
        self.validate_bytes(input.as_text().raw(), Extent::Prefix)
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
        self.recover_text(input.as_text(), Extent::Whole)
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
        self.recover_text(input.as_text(), Extent::Prefix)
    }

    /// Runs as [`matches`](Self::matches) does, and reports what that used.
    ///
    /// ```
    /// let json = pegma::Pattern::compile("json::document")?;
    /// assert_eq!(json.measure("[1, 2]")?.memo_bytes(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn measure<I: Input + ?Sized>(&self, input: &I) -> Result<Usage, LimitError> {
        let mut runner = Runner::fresh(self, self.match_goal(), input.as_text().raw());
        runner.run(0)?;
        Ok(runner.usage())
    }

    /// Gives `found` the captures of the match in `range`, which `runner` has just found in the part
    /// of the input that begins at `base`. Any that it had are of this pattern.
    #[inline(always)]
    pub(crate) fn fill_captures<T: ?Sized>(
        &self,
        found: &mut Match<'_, T>,
        runner: &mut Runner<'_>,
        range: &Range<usize>,
        base: usize,
    ) -> Result<(), LimitError> {
        // A typed result needs the grammar to tell a list of none from a missing field.
        let is_kept = |log: &&mut Vec<LogRecord>| cfg!(feature = "serde") || !log.is_empty();
        match (
            runner.records(&(range.start - base..range.end - base))?.filter(is_kept),
            &mut found.captured,
        ) {
            (Some(log), Some((_, records))) if records.len() == log.len() => {
                records.iter_mut().zip(log).for_each(|(record, new)| *record = shifted(new, base));
            }
            (Some(log), captured) => {
                *captured = None;
                let mut records = take_records(log).into_boxed_slice();
                records.iter_mut().for_each(|record| *record = shifted(record, base));
                *captured = Some((self.origin.clone(), records));
            }
            (None, captured) => *captured = None,
        }
        Ok(())
    }

    fn validate_bytes(&self, input: &[u8], extent: Extent) -> Result<usize, ParseError> {
        let mut runner = Runner::new(self, Goal::Recognize, input);
        let (found, reached) = (runner.clean_match(0)?, runner.reached());
        drop(runner);
        match found {
            Some(range) if extent.accepts(self, input, range.end)? => Ok(range.end),
            Some(_) if self.backtrack_to_end(Goal::Recognize, input, 0)?.is_some() => {
                Ok(input.len())
            }
            _ => Err(ParseError::Syntax(explain(self, input, extent, reached)?.into())),
        }
    }

    fn recover_text<'t, T: Text + ?Sized>(
        &self,
        text: &'t T,
        extent: Extent,
    ) -> Result<Recovery<'t, T>, LimitError> {
        let input = text.raw();
        if input.len() > u32::MAX as usize {
            return Err(LimitError::OFFSETS);
        }
        let mut runner = Runner::new(self, Goal::Tree, input);
        let (mut tree, mut has_recovered) = (None, false);
        if let Outcome::Matched { end, .. } = runner.run(0)? {
            has_recovered = runner.has_errors();
            if has_recovered
                || self.programs.has_spaced_start
                || extent.accepts(self, input, end)?
            {
                let records = runner.records(&(0..end))?.map(take_records).unwrap_or_default();
                if has_recovered {
                    check_count(self, &records)?;
                }
                tree = Some(Tree::new(self, text, end, records));
            } else if let Some(mut runner) = self.backtrack_to_end(Goal::Tree, input, 0)? {
                let records = runner.records(&(0..input.len()))?.map(take_records);
                tree = Some(Tree::new(self, text, input.len(), records.unwrap_or_default()));
            }
        }
        let reached = runner.reached();
        drop(runner);
        Ok(Recovery(match tree {
            Some(clean) if !has_recovered && extent.accepts(self, input, clean.end())? => {
                Verdict::Matched(clean)
            }
            tree => Verdict::Failed(
                tree.filter(|_| has_recovered),
                explain(self, input, extent, reached)?,
            ),
        }))
    }
}

/// `record`, which is of the part of an input that begins at `base`, in the whole.
#[inline(always)]
pub(crate) fn shifted(record: &LogRecord, base: usize) -> LogRecord {
    let [start, end] = [record.start, record.end].map(|at| at.wrapping_add(base as u32));
    LogRecord { start, end, ..*record }
}

/// Copies a small log, so that its memory stays warm for the next run, and takes a large one,
/// whose copy would be outside the limit on results.
#[inline]
pub(crate) fn take_records(log: &mut Vec<LogRecord>) -> Vec<LogRecord> {
    if log.len() < 1 << 12 {
        return log.clone();
    }
    // Up to half is spare, from doubling.
    log.shrink_to_fit();
    std::mem::take(log)
}
