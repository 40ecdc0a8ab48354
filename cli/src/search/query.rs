//! What is searched for: a pattern, less what `--skip` and `--inside` leave out.

use std::ops::Range;

use pegma::workbench::{self, LineBreaks};
use pegma::{LimitError, Lines, Match, Matches, Pattern, Template};

use super::patterns;
use crate::args::{GrammarArgs, QueryArgs};
use crate::report::{self, Failure};

pub struct Query {
    pub pattern: Pattern,
    pub wants_captures: bool,
    pub max_lines: Option<u64>,
    skip: Option<Pattern>,
    inside: Option<Pattern>,
    is_multiline: bool,
    /// The byte that ends a line.
    pub terminator: u8,
}

impl Query {
    /// Takes the pattern from the operands, unless a flag gives it.
    pub fn new(
        args: &QueryArgs,
        grammar: &mut GrammarArgs,
        terminator: u8,
    ) -> Result<Self, Failure> {
        let pattern = patterns::compile(args, grammar)?;
        if !args.multiline
            && terminator == b'\n'
            && workbench::line_breaks(&pattern) == LineBreaks::Always
        {
            return Err(Failure::message(
                "the pattern needs a line break, but each line is matched alone; add -U, or write `$` for the end of a line",
            ));
        }
        let region = |texts: &[String]| {
            let compile = || grammar.shared_builder().compile_any(texts);
            (!texts.is_empty())
                .then(compile)
                .transpose()
                .map_err(|error| Failure::Grammar(error, None))
        };
        Ok(Self {
            pattern,
            wants_captures: false,
            max_lines: args.max_count,
            skip: region(&args.skip)?,
            inside: region(&args.inside)?,
            is_multiline: args.multiline,
            terminator,
        })
    }

    /// Reads a template for the matches, and asks for the captures that it uses.
    pub fn template(&mut self, text: &str) -> Result<Template, Failure> {
        let template = Template::new(&self.pattern, text).map_err(Failure::message)?;
        let mut escapes = text.split(r"\\").flat_map(|part| part.split('\\').skip(1));
        if let Some(digit) =
            escapes.find_map(|escape| escape.chars().next().filter(char::is_ascii_digit))
        {
            report::warning(format_args!(
                r"`\{digit}` in the template is plain text; write `${digit}` for the capture, or `\\{digit}` to keep it"
            ));
        }
        self.wants_captures |= template.uses_captures();
        Ok(template)
    }

    /// Where a text may be cut into chunks.
    pub fn chunk_terminator(&self) -> Option<u8> {
        (!self.needs_whole_file()).then_some(self.terminator)
    }

    fn needs_whole_file(&self) -> bool {
        self.is_multiline || self.skip.is_some() || self.inside.is_some()
    }

    pub fn spans_lines(&self) -> bool {
        self.is_multiline
            && (self.terminator != b'\n'
                || workbench::line_breaks(&self.pattern) != LineBreaks::Never)
    }

    /// The lines with a match from the one at `from`, unless only [`Self::finder`] can tell.
    pub fn lines<'a>(&'a self, text: &'a [u8], from: usize) -> Option<Lines<'a>> {
        (!self.needs_whole_file()).then(|| {
            self.pattern
                .find_iter(text)
                .within(from..text.len())
                .line_terminator(self.terminator)
                .lines()
        })
    }

    /// The matches in `text` from the start of a line at `from`.
    pub fn finder<'a>(&'a self, text: &'a [u8], from: usize) -> Result<Finder<'a>, LimitError> {
        let regions = |pattern: &Pattern| {
            pattern
                .find_iter(text)
                .without_captures()
                .map(|found| found.map(|found| found.range()))
                .collect::<Result<Vec<_>, _>>()
        };
        let search = |has_captures: bool| {
            let matches = self.pattern.find_iter(text).within(from..text.len());
            let matches = if self.is_multiline {
                matches
            } else {
                matches.by_line().line_terminator(self.terminator)
            };
            if has_captures { matches } else { matches.without_captures() }
        };
        let mut finder = Finder {
            matches: Some(search(self.wants_captures && self.skip.is_none())),
            recapture: (self.wants_captures && self.skip.is_some()).then(|| search(true)),
            regions: self.inside.as_ref().map(regions).transpose()?.unwrap_or_default().into_iter(),
            skipped: self
                .skip
                .as_ref()
                .map(regions)
                .transpose()?
                .unwrap_or_default()
                .into_iter()
                .peekable(),
            floor: from,
            held: None,
            is_plain: self.skip.is_none() && self.inside.is_none(),
        };
        if self.inside.is_some() {
            finder.next_region();
        }
        Ok(finder)
    }
}

pub struct Finder<'a> {
    /// In the present region, if there is one.
    matches: Option<Matches<'a, 'a, [u8]>>,
    /// Finds again each match that is not skipped. Copying the captures of every match would be
    /// quadratic, as those that are skipped may overlap.
    recapture: Option<Matches<'a, 'a, [u8]>>,
    regions: std::vec::IntoIter<Range<usize>>,
    skipped: std::iter::Peekable<std::vec::IntoIter<Range<usize>>>,
    floor: usize,
    is_plain: bool,
    /// The last match, unless the search is plain.
    held: Option<Match<'a, [u8]>>,
}

impl<'a> Finder<'a> {
    /// Goes on from `offset`, which is not before the end of the last match.
    pub fn skip_to(&mut self, offset: usize) {
        self.floor = offset;
        self.matches.iter_mut().for_each(|matches| matches.resume_at(offset));
    }

    fn next_region(&mut self) {
        let region = self.regions.next();
        for search in [&mut self.matches, &mut self.recapture] {
            *search =
                search.take().zip(region.clone()).map(|(search, region)| search.within(region));
        }
        self.skip_to(self.floor);
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<&Match<'a, [u8]>>, LimitError> {
        if self.is_plain {
            let Some(matches) = &mut self.matches else { return Ok(None) };
            return matches.next_ref();
        }
        self.held = self.next_in_regions()?;
        Ok(self.held.as_ref())
    }

    #[inline(never)]
    fn next_in_regions(&mut self) -> Result<Option<Match<'a, [u8]>>, LimitError> {
        while let Some(matches) = &mut self.matches {
            let Some(found) = matches.next().transpose()? else {
                self.next_region();
                continue;
            };
            while self.skipped.next_if(|skipped| skipped.end <= found.start()).is_some() {}
            match self.skipped.peek().filter(|skipped| skipped.start <= found.start()) {
                // What that match covered beyond the skipped part may hold another.
                Some(skipped) => matches.resume_at(skipped.end),
                None => {
                    let Some(again) = &mut self.recapture else { return Ok(Some(found)) };
                    again.resume_at(found.start());
                    return again.next().transpose();
                }
            }
        }
        Ok(None)
    }
}
