//! The matches in one text, with what the flags leave out or add.

use std::iter::Peekable;
use std::ops::Range;
use std::vec;

use pegma::{LimitError, Match, Matches};

use super::nesting::Nesting;

/// How a search departs from a plain one.
pub struct Scope {
    /// The only parts that are searched, each as a text of its own.
    pub regions: Option<Vec<Range<usize>>>,
    /// Where no match may start, in the order of their starts.
    pub skipped: Vec<Range<usize>>,
    pub is_nested: bool,
}

pub struct Finder<'a> {
    /// In the present region, if there is one.
    matches: Option<Matches<'a, 'a, [u8]>>,
    /// Follows that, and finds again each match that is not skipped. Copying the captures of every
    /// match would be quadratic, as those that are skipped may overlap.
    recapture: Option<Matches<'a, 'a, [u8]>>,
    regions: vec::IntoIter<Range<usize>>,
    skipped: Peekable<vec::IntoIter<Range<usize>>>,
    nesting: Option<Nesting>,
    floor: usize,
    is_plain: bool,
    /// The last match, unless the search is plain.
    held: Option<Match<'a, [u8]>>,
}

impl<'a> Finder<'a> {
    /// `search` begins one from `from`, with captures or without.
    pub fn new(
        search: impl Fn(bool) -> Matches<'a, 'a, [u8]>,
        from: usize,
        wants_captures: bool,
        Scope { regions, skipped, is_nested }: Scope,
    ) -> Self {
        let (has_regions, skips) = (regions.is_some(), !skipped.is_empty());
        let mut finder = Self {
            matches: Some(search(wants_captures && !skips)),
            recapture: (wants_captures && skips).then(|| search(true)),
            regions: regions.unwrap_or_default().into_iter(),
            skipped: skipped.into_iter().peekable(),
            nesting: is_nested.then(Nesting::default),
            floor: from,
            is_plain: !(has_regions || skips || is_nested),
            held: None,
        };
        if has_regions {
            finder.next_region();
        }
        finder
    }

    /// Goes on from `offset`, which is after the start of the last match.
    pub fn skip_to(&mut self, offset: usize) {
        self.floor = offset;
        self.resume_at(offset);
    }

    fn resume_at(&mut self, offset: usize) {
        self.matches.iter_mut().chain(&mut self.recapture).for_each(|it| it.resume_at(offset));
    }

    fn next_region(&mut self) {
        let region = self.regions.next();
        for search in [&mut self.matches, &mut self.recapture] {
            *search =
                search.take().zip(region.clone()).map(|(search, region)| search.within(region));
        }
        // Going back further would cost as much as the text before, for each region.
        self.skip_to(region.map_or(self.floor, |region| region.start.max(self.floor)));
    }

    /// They come in the order of their starts.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<&Match<'a, [u8]>>, LimitError> {
        if self.is_plain {
            let Some(matches) = &mut self.matches else { return Ok(None) };
            return matches.next_ref();
        }
        self.held = self.next_in_scope()?;
        Ok(self.held.as_ref())
    }

    #[inline(never)]
    fn next_in_scope(&mut self) -> Result<Option<Match<'a, [u8]>>, LimitError> {
        while let Some(found) = self.next_in_regions()? {
            let Some(nesting) = &mut self.nesting else { return Ok(Some(found)) };
            let verdict = nesting.judge(&found);
            // After an empty match the search itself knows what may still start there.
            if !found.range().is_empty() || verdict.resume_at > found.start() + 1 {
                self.resume_at(verdict.resume_at);
            }
            if verdict.is_kept {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn next_in_regions(&mut self) -> Result<Option<Match<'a, [u8]>>, LimitError> {
        while let Some(matches) = &mut self.matches {
            let Some(found) = matches.next().transpose()? else {
                self.next_region();
                continue;
            };
            while self.skipped.next_if(|skipped| skipped.end <= found.start()).is_some() {}
            let holder = self.skipped.peek().filter(|skipped| skipped.start <= found.start());
            match (holder.map(|skipped| skipped.end), &mut self.recapture) {
                // What that match covered beyond the skipped part may hold another.
                (Some(end), _) => self.resume_at(end),
                (None, Some(again)) => return again.next().transpose(),
                (None, None) => return Ok(Some(found)),
            }
        }
        Ok(None)
    }
}
