//! The edits that are tried for one error, from the smallest and nearest on. The first after which
//! the input matches ends the search.

use std::ops::Range;

use super::judge::{Candidate, DONE, Judge, Tried};
use super::layout::Layout;
use super::offers::{Kind, Offer, Offers, closers};
use super::slips::is_long_string;
use crate::diagnose::walk::Supplied;
use crate::error::LimitError;

/// If the next error is nearer than so many bytes, it may be the same mistake.
const NEARBY: usize = 64;
/// An edit that is not sound is still better than to pass over more tokens than this, and a whole line.
const FEW_TOKENS: usize = 3;
const LONG_LINE: usize = 64;
/// With more tokens passed over, only closers are supplied.
const TOKENS_REPLACED: usize = 4;
/// A name such as `a:b-c-d` is read as so many.
const NAME_TOKENS: usize = 7;

impl Judge<'_> {
    /// Leaves the best edit, if there is any but to pass over all the rest. `offers` are those at the error, and
    /// `opened` is where a string or a comment begins that it is in. A search that `is_hurried` is content with
    /// any sound edit at the error.
    pub(super) fn search(
        &mut self,
        mut offers: Offers,
        opened: Option<usize>,
        is_hurried: bool,
    ) -> Tried {
        let (error, floor) = (self.error, self.draft.floor);
        let token = self.lexer.word_start(floor, error)..self.lexer.token_end(error)?;
        let len = self.draft.input.len();
        let is_at_end = error == len || !offers.is_in_text && self.lexer.space_end(error)? == len;
        self.close_comment(opened.filter(|_| is_at_end).unwrap_or(error))?;
        self.correct_spelling(token.clone())?;
        if token.start < error {
            self.insert(error, &offers)?;
            offers = self.offers(token.start)?;
        }
        self.single_edits(token.clone(), &offers)?;
        if is_hurried && self.has_sound() {
            return Ok(());
        }
        // All the tokens since the last repair are read only if the nearest are of no help.
        let mut tried = token.start;
        if !is_at_end && !self.is_done() {
            let start = self.lexer.word_start(floor, self.draft.code_before(token.start));
            let layout = Layout::of(&mut self.lexer, self.draft.input, start..tried)?;
            self.go_back(&layout.near, &mut tried)?;
        }
        self.follow_dedents()?;
        if self.is_done() && !self.has_moved_a_bracket() {
            return Ok(());
        }
        let layout = Layout::of(&mut self.lexer, self.draft.input, floor..token.start + 1)?;
        if !is_at_end {
            self.go_back(&[layout.near, layout.far].concat(), &mut tried)?;
        }
        if !self.is_done() || self.has_moved_a_bracket() {
            self.follow_indentation(&layout.oddities)?;
        }
        // An input that stops inside a word has one mistake.
        if !self.is_done() && token.end == len && self.lexer.is_word_at(token.start) {
            self.best = None;
            return Ok(());
        }
        if !is_at_end && self.has_made_text_of(&token)? {
            self.replace_several(token.start, &offers)?;
        }
        if is_at_end || self.has_sound() && self.reach() >= error + NEARBY {
            return Ok(());
        }
        let closers = closers(&mut self.draft, token.start)?;
        self.close(offers.token_end..offers.token_end, &closers, &offers)?;
        self.double_edits(token.start, &offers)?;
        if self.has_sound() { Ok(()) } else { self.pass_over(token.start, &closers, &offers) }
    }

    /// Tries single edits at those of `tokens` that lie before what has been `tried`.
    fn go_back(&mut self, tokens: &[Range<usize>], tried: &mut usize) -> Tried {
        for token in tokens {
            if token.start < *tried && self.wants_more() {
                *tried = token.start;
                self.close_early(token.clone())?;
                let offers = self.offers(token.start)?;
                self.single_edits(token.clone(), &offers)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, at: usize, offers: &Offers) -> Tried {
        let trailing =
            offers.tokens.iter().filter(|offer| offer.kind.trails() && offers.token_end < at);
        for (at, offer) in
            trailing.map(|it| (offers.token_end, it)).chain(offers.tokens.iter().map(|it| (at, it)))
        {
            if at == self.error || offers.is_in_text || !self.is_glued(offer, at) {
                self.try_edit(at..at, &offer.supplied, offers)?;
            }
        }
        Ok(())
    }

    /// Supplies one token before `token`, passes over that, or does both.
    fn single_edits(&mut self, token: Range<usize>, offers: &Offers) -> Tried {
        self.insert(token.start, offers)?;
        let text = &self.draft.input[token.clone()];
        if text.is_empty() {
            return Ok(());
        } else if is_long_string(text) {
            self.try_edit(token.start..token.start + 1, &[], offers)?;
        }
        self.try_edit(token.clone(), &[], offers)?;
        // That is a smaller edit than any in place of this token.
        if let Some(before) = self.token_before(token.start).filter(|_| token.contains(&self.error))
        {
            self.try_edit(before, &[], offers)?;
        }
        // `==` is the likeliest for `=`.
        let is_alike = |offer: &&Offer| {
            text.len() <= 3
                && offer.supplied[0]
                    .text
                    .iter()
                    .any(|byte| byte.is_ascii_punctuation() && text.contains(byte))
        };
        let mut sorted = Vec::from_iter(&offers.tokens);
        sorted.sort_by_key(|offer| (self.is_glued(offer, token.end), !is_alike(offer)));
        sorted.iter().try_for_each(|offer| self.try_edit(token.clone(), &offer.supplied, offers))
    }

    /// Whether `offer` would only make another word of the one `at` that offset.
    fn is_glued(&self, offer: &Offer, at: usize) -> bool {
        let joins =
            |it: &Supplied| !it.is_apart && self.draft.network.lexicon.ends_with_word(&it.text);
        offer.supplied.last().is_some_and(joins) && self.lexer.is_word_at(at)
    }

    /// Supplies a few tokens `at` the error, or passes over two.
    fn double_edits(&mut self, at: usize, offers: &Offers) -> Tried {
        offers.groups.iter().try_for_each(|group| self.try_edit(at..at, group, offers))?;
        for first in
            offers.tokens.iter().filter(|first| first.kind <= Kind::Name).take(FEW_TOKENS + 1)
        {
            if self.wants_more() {
                let edit = self.draft.edit(at..at, first.supplied.clone());
                let next = Offers::after(&mut self.draft, &edit)?;
                for second in next.tokens.iter().map(|it| &it.supplied).chain(&next.groups) {
                    self.try_edit(at..at, &[&first.supplied[..], second].concat(), &next)?;
                }
            }
        }
        let end = self.lexer.token_end(at)?;
        let second = self.lexer.next_token(end)?.map_or(end, |second| second.end);
        // No white space may be allowed here.
        let with_spaces = |end: usize| {
            end + self.draft.input[end..].iter().take_while(|&&byte| byte == b' ').count()
        };
        let mut ends = vec![with_spaces(end), second, with_spaces(second)];
        ends.dedup();
        ends.into_iter()
            .filter(|&other| other > end)
            .try_for_each(|end| self.try_edit(at..end, &[], offers))
    }

    /// Whether the best edit only makes mere text of `token`, as to pass over the `</` of a wrong tag does.
    fn has_made_text_of(&mut self, token: &Range<usize>) -> Result<bool, LimitError> {
        let is_before = |best: &&Candidate| best.reach != DONE && best.edit.passed.end < token.end;
        let Some(best) = self.best.as_ref().filter(is_before) else { return Ok(false) };
        self.draft.begin(&best.edit)?;
        Ok(self.draft.text_loop_at(token.end)?.is_some())
    }

    /// Supplies one token in place of a few from `start` on.
    fn replace_several(&mut self, start: usize, offers: &Offers) -> Tried {
        let mut end = self.lexer.token_end(start)?;
        for _ in 1..NAME_TOKENS {
            let Some(next) = self.lexer.next_token(end)? else { break };
            end = next.end;
            offers
                .tokens
                .iter()
                .try_for_each(|it| self.try_edit(start..end, &it.supplied, offers))?;
        }
        Ok(())
    }

    /// Ends more and more of what is open.
    fn close(&mut self, passed: Range<usize>, closers: &[Supplied], offers: &Offers) -> Tried {
        (1..=closers.len()).try_for_each(|len| {
            // Each closer leads to more of the stack.
            let edit = self.draft.edit(passed.clone(), closers[..len].into());
            if self.is_done() { Ok(()) } else { self.consider(edit, offers.retreats + len as u32) }
        })
    }

    /// Passes over as few tokens from `start` on as lets the parse go on.
    fn pass_over(&mut self, start: usize, closers: &[Supplied], offers: &Offers) -> Tried {
        let (mut end, weak) = (self.lexer.token_end(start)?, self.best.take());
        let mut has_left_line = false;
        for count in 1.. {
            self.try_edit(start..end, &[], offers)?;
            self.close(start..end, closers, offers)?;
            for offer in offers
                .tokens
                .iter()
                .filter(|it| count > 1 && (count <= TOKENS_REPLACED || it.kind.trails()))
            {
                self.try_edit(start..end, &offer.supplied, offers)?;
            }
            let Some(next) = self.lexer.next_token(end)?.filter(|_| !self.has_sound()) else {
                break;
            };
            has_left_line |= self.draft.input[end..next.end].contains(&b'\n') || count >= LONG_LINE;
            if weak.is_some() && has_left_line && count >= FEW_TOKENS {
                break;
            }
            end = next.end;
        }
        if !self.has_sound() {
            self.best = weak;
        }
        Ok(())
    }
}
