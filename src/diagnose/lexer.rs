//! The tokens of an input, by what its grammar's strings, comments and operators look like.

use std::ops::Range;

use pegma_compiler::network::{Group, Inside, Network};
use pegma_vm::is_char_start;

use super::walk::{Beyond, Halt, Walker};
use crate::error::LimitError;
use crate::exec::Matcher;

pub(super) struct Lexer<'a> {
    input: &'a [u8],
    network: &'a Network,
    /// It matches the strings and comments.
    walker: Walker<'a>,
    /// By byte: whether one of those, or a symbol, may begin with it.
    is_special: [bool; 256],
}

/// A string or a comment.
enum Text<'a> {
    Closed(usize),
    /// With how far it has come.
    Unclosed(&'a Group, usize),
}

impl<'a> Lexer<'a> {
    pub(super) fn new(matcher: &'a Matcher, input: &'a [u8]) -> Result<Self, LimitError> {
        let (_, network) = matcher.programs.network()?;
        let walker = Walker::new(matcher, (network.start, 0))?;
        let mut is_special = [false; 256];
        let openers =
            network.lexicon.texts.iter().filter_map(|&id| Some(&network.group(id)?.opener));
        for text in openers.chain(&network.lexicon.symbols) {
            text.get(..1)
                .unwrap_or(b"\"'`")
                .iter()
                .for_each(|&byte| is_special[usize::from(byte)] = true);
        }
        Ok(Self { input, network, walker, is_special })
    }

    fn text_at(
        &mut self,
        at: usize,
        is_wanted: impl Fn(&Group) -> bool,
    ) -> Result<Option<Text<'a>>, LimitError> {
        let (network, rest, mut unclosed) = (self.network, &self.input[at..], None);
        if !rest.first().is_some_and(|&byte| self.is_special[usize::from(byte)]) {
            return Ok(None);
        }
        for &id in &network.lexicon.texts {
            let begins = |group: &&Group| {
                group.opener.iter().zip(rest).all(|(a, b)| a == b) && is_wanted(group)
            };
            let Some(group) = network.group(id).filter(begins) else { continue };
            self.walker.restart(id, at);
            if self.walker.run(self.input, Beyond::End)? == Halt::Matched {
                return Ok(Some(Text::Closed(self.walker.at())));
            }
            unclosed = unclosed.or(Some(self.walker.farthest())
                .filter(|&reach| reach > at)
                .map(|reach| Text::Unclosed(group, reach)));
        }
        Ok(unclosed)
    }

    /// The string or comment that begins at `at`, if it runs to the end of the input.
    pub(super) fn unclosed(&mut self, at: usize) -> Result<Option<&'a Group>, LimitError> {
        Ok(match self.text_at(at, |group| !group.closer.is_empty())? {
            Some(Text::Unclosed(group, reach)) if reach == self.input.len() => Some(group),
            _ => None,
        })
    }

    /// Where the white space and comments from `at` on end.
    pub(super) fn space_end(&mut self, mut at: usize) -> Result<usize, LimitError> {
        let skips_lines = self.network.lexicon.skips_lines;
        loop {
            let is_space =
                |byte: &&u8| byte.is_ascii_whitespace() && (skips_lines || !b"\r\n".contains(byte));
            at += self.input[at..].iter().take_while(is_space).count();
            match self.text_at(at, |group| group.inside == Inside::Comment)? {
                Some(Text::Closed(end)) => at = end,
                _ => return Ok(at),
            }
        }
    }

    /// Where the token ends that begins at `at`. White space or a comment is one here.
    pub(super) fn token_end(&mut self, at: usize) -> Result<usize, LimitError> {
        let rest = &self.input[at..];
        if let Some(Text::Closed(end)) = self.text_at(at, |_| true)? {
            return Ok((end..self.input.len())
                .find(|&end| is_char_start(self.input, end))
                .unwrap_or(self.input.len()));
        }
        Ok(at
            + match *rest {
                [] => 0,
                [b'\r', b'\n', ..] => 2,
                [b' ' | b'\t', ..] => rest.iter().take_while(|byte| b" \t".contains(byte)).count(),
                [first, ..] if !first.is_ascii() || self.is_word_at(at) => (1..rest.len())
                    .find(|&len| !self.is_inside_word(at + len))
                    .unwrap_or(rest.len()),
                [first, ..] if self.is_special[usize::from(first)] => self
                    .network
                    .lexicon
                    .symbols
                    .iter()
                    .find(|symbol| rest.starts_with(symbol))
                    .map_or(1, Vec::len),
                _ => 1,
            })
    }

    /// The next token from `at` on, after any white space.
    pub(super) fn next_token(&mut self, at: usize) -> Result<Option<Range<usize>>, LimitError> {
        let start = self.space_end(at)?;
        Ok(Some(start..self.token_end(start)?).filter(|token| !token.is_empty()))
    }

    /// Whether the character that begins at `at` may be part of a word.
    pub(super) fn is_word_at(&self, at: usize) -> bool {
        self.network.lexicon.starts_with_word(&self.input[at..])
    }

    /// Whether the one that ends there may.
    pub(super) fn is_word_before(&self, at: usize) -> bool {
        self.network.lexicon.ends_with_word(&self.input[..at])
    }

    /// Whether no token can begin at `at`. The point of a number is part of its word.
    fn is_inside_word(&self, at: usize) -> bool {
        let byte =
            |back: isize| self.input.get(at.wrapping_add_signed(back)).copied().unwrap_or(b' ');
        let is_point = |back| {
            byte(back) == b'.' && byte(back - 1).is_ascii_digit() && byte(back + 1).is_ascii_digit()
        };
        self.is_word_before(at) && self.is_word_at(at)
            || !is_char_start(self.input, at)
            || is_point(0)
            || is_point(-1)
    }

    /// Where the character begins that `at` is in. A terminal may take a part of one.
    pub(super) fn char_start(&self, at: usize) -> usize {
        (0..=at).rfind(|&at| is_char_start(self.input, at)).unwrap_or(0)
    }

    /// Where the word begins that `at` is in, but not before `floor`.
    pub(super) fn word_start(&self, floor: usize, at: usize) -> usize {
        (floor..=at).rfind(|&at| !self.is_inside_word(at)).unwrap_or(floor)
    }

    /// Where the word begins that the input ends with, or else its end.
    pub(super) fn last_word_start(&self) -> usize {
        let is_start = |&at: &usize| is_char_start(self.input, at) && !self.is_word_before(at);
        (0..=self.input.len()).rfind(is_start).unwrap_or(0)
    }

    /// Where the opener of `group` stands, which has matched so far.
    pub(super) fn opener(
        &mut self,
        group: &Group,
        Range { start, end: bound }: Range<usize>,
    ) -> Result<usize, LimitError> {
        let start = if self.input[start..].starts_with(&group.opener) {
            start
        } else {
            self.space_end(start)?.min(bound)
        };
        Ok(start + memchr::memmem::find(&self.input[start..bound], &group.opener).unwrap_or(0))
    }
}
