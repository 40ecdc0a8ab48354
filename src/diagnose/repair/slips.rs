//! The slips that people make and that show late or oddly: a misspelt keyword, a string or a comment left open,
//! and a block that has ended only by its indentation.

use std::ops::Range;

use pegma_compiler::network::is_slip_for;

use super::judge::{DONE, Judge, Tried};
use super::layout::{Oddity, dedents};
use crate::diagnose::draft::Edit;
use crate::diagnose::walk::Supplied;

/// How many tokens, up to the error's, may be a misspelt keyword.
const SPELT_TOKENS: usize = 3;
/// At the end of how many lines an unclosed comment is closed.
const COMMENT_LINES: usize = 16;

/// Whether `token` is in quotes, and has a line end.
pub(super) fn is_long_string(token: &[u8]) -> bool {
    matches!(token, [b'"' | b'\'' | b'`', inside @ ..] if inside.contains(&b'\n'))
}

impl Judge<'_> {
    /// Takes the `token` at the error, or one of the words just before, for a keyword that it nearly is.
    pub(super) fn correct_spelling(&mut self, mut token: Range<usize>) -> Tried {
        for _ in 0..SPELT_TOKENS {
            let word = &self.draft.input[token.clone()];
            if self.draft.network.lexicon.is_misspelt(word) {
                let offers = self.offers(token.start)?;
                for offer in
                    offers.tokens.iter().filter(|offer| is_slip_for(word, &offer.supplied[0].text))
                {
                    self.try_edit(
                        token.clone(),
                        &[Supplied { choice: None, ..offer.supplied[0].clone() }],
                        &offers,
                    )?;
                }
            }
            let Some(before) = self.token_before(token.start) else { break };
            token = before;
        }
        Ok(())
    }

    /// The word, bracket or separator just before `at`. Any other token can only be read forwards.
    pub(super) fn token_before(&self, at: usize) -> Option<Range<usize>> {
        let (input, floor) = (self.draft.input, self.draft.floor);
        let (&last, before) = input[floor..at].trim_ascii_end().split_last()?;
        let end = floor + before.len() + 1;
        let is_plain = self.lexer.is_word_before(end) || b"()[]{},;".contains(&last);
        is_plain.then(|| self.lexer.word_start(floor, end - 1)..end)
    }

    /// If `token` is a string of several lines, it may have run on to the next one's quote. So this closes it on its first.
    pub(super) fn close_early(&mut self, token: Range<usize>) -> Tried {
        let text = &self.draft.input[token.clone()];
        let Some(line) = text.split(|&byte| byte == b'\n').next().filter(|_| is_long_string(text))
        else {
            return Ok(());
        };
        let end = token.start + line.trim_ascii_end().len();
        let offers = self.offers(end)?;
        let mut closers = offers.tokens.iter().filter(|offer| offer.supplied[0].text == text[..1]);
        closers.try_for_each(|offer| self.try_edit(end..end, &offer.supplied, &offers))
    }

    /// If a comment or a string that begins at `start` runs to the end, closes it at the end of one of its first lines.
    pub(super) fn close_comment(&mut self, start: usize) -> Tried {
        let Some(group) = self.lexer.unclosed(start)? else { return Ok(()) };
        let input = self.draft.input;
        let supplied =
            Supplied { item: None, choice: None, text: group.closer.clone(), is_apart: false };
        let line_ends = memchr::memchr_iter(b'\n', &input[start..]).take(COMMENT_LINES);
        for end in line_ends.map(|len| start + input[start..start + len].trim_ascii_end().len()) {
            // A later error could lie before this one.
            if self.wants_more()
                && (start == self.error
                    || self.follow(&self.draft.edit(end..end, vec![supplied.clone()]))?.0 == DONE)
            {
                self.consider(self.draft.edit(end..end, vec![supplied.clone()]), u32::MAX)?;
            }
        }
        if start == self.error && !self.has_sound() {
            self.best =
                self.complete(input.len()..input.len(), vec![supplied])?.or(self.best.take());
        }
        Ok(())
    }

    /// Whether the best edit supplies a bracket alone, or passes over a closer alone. The mistake may then lie far back.
    pub(super) fn has_moved_a_bracket(&self) -> bool {
        self.best.as_ref().is_some_and(|best| {
            let passed = &self.draft.input[best.edit.passed.clone()];
            matches!(
                (passed, best.edit.text.trim_ascii()),
                (b"", b"}" | b"]" | b"{" | b"[") | (b"}" | b"]", b"")
            )
        })
    }

    /// Prefers an edit that makes the brackets agree with the indentation.
    pub(super) fn follow_indentation(&mut self, oddities: &[Oddity]) -> Tried {
        for &oddity in oddities {
            let (at, wanted) = match oddity {
                Oddity::Unclosed(at, closer) => (Some(at), vec![closer]),
                Oddity::Unopened(_, line_end) => {
                    (line_end.map(|end| self.lexer.space_end(end)).transpose()?, b"{[(".into())
                }
            };
            let is_wanted = |text: &[u8]| matches!(text, [only] if wanted.contains(only));
            if let Some(at) = at {
                let offers = self.offers(at)?;
                for offer in offers.tokens.iter().filter(|offer| is_wanted(&offer.supplied[0].text))
                {
                    if self.prefer(
                        self.draft.edit(offers.token_end..offers.token_end, offer.supplied.clone()),
                    )? {
                        return Ok(());
                    }
                }
            }
            if let Oddity::Unopened(at, _) = oddity
                && self.prefer(self.draft.edit(at..at + 1, Vec::new()))?
            {
                return Ok(());
            }
        }
        Ok(())
    }

    /// If the best edit supplies a word alone, such as `end`, prefers that word where the indentation has fallen without it.
    pub(super) fn follow_dedents(&mut self) -> Tried {
        let is_word = |edit: &&Edit| {
            edit.passed.is_empty()
                && edit.parts.len() == 1
                && edit.supplied[0].text.len() > 1
                && edit.supplied[0].text.iter().all(u8::is_ascii_alphabetic)
        };
        let Some(edit) = self.best.as_ref().map(|best| &best.edit).filter(is_word).cloned() else {
            return Ok(());
        };
        for at in dedents(
            &mut self.lexer,
            self.draft.input,
            self.draft.floor..edit.passed.start,
            &edit.supplied[0].text,
        )? {
            if self.prefer(self.draft.edit(at..at, edit.supplied.clone()))? {
                break;
            }
        }
        Ok(())
    }
}
