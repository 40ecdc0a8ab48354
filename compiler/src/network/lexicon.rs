//! What a grammar's white space, comments, strings and operators look like.
//!
//! A PEG has no tokens, so these are read from its shape. A mistake here makes a repair less apt, and
//! never wrong, since the grammar itself checks each.

use std::collections::BTreeSet;

use bitvec::prelude::*;
use pegma_vm::{decode, decode_before};

use super::pairs::QUOTES;
use super::{Glance, Group, Inside, Network, NodeId, Op};
use crate::grammar::{Grammar, Kind, Terminal};

/// How far into a group the loop over its text is sought.
const MAX_DEPTH: u32 = 8;

/// A loop with more is no white space.
const MAX_SPACE_NODES: usize = 256;

const LINE_COMMENTS: [&[u8]; 5] = [b"#", b"//", b"--", b";", b"%"];
const WORD_SIGNS: [u8; 2] = *b"-$";

/// What a lexer must know of a grammar.
#[derive(Default)]
pub struct Lexicon {
    /// The groups that are strings or comments, those with the longest openers first.
    pub texts: Vec<NodeId>,
    /// The literals of several signs, the longest first.
    pub symbols: Vec<Vec<u8>>,
    /// Whether it has a loop over white space that takes a space.
    pub skips_spaces: bool,
    /// Whether it has one that takes a line end.
    pub skips_lines: bool,
    /// The literals that are words.
    keywords: Vec<Vec<u8>>,
    /// Whether its names may have each of [`WORD_SIGNS`].
    has_word_signs: [bool; 2],
}

impl Lexicon {
    /// Whether `word` is no keyword, but may be a slip for one.
    pub fn is_misspelt(&self, word: &[u8]) -> bool {
        self.keywords.iter().any(|keyword| is_slip_for(word, keyword))
            && !self.keywords.iter().any(|it| it == word)
    }

    /// Whether the first character of `text` may be part of a word.
    #[inline]
    pub fn starts_with_word(&self, text: &[u8]) -> bool {
        match text.first() {
            Some(&byte) if byte.is_ascii() => self.is_ascii_word(byte),
            _ => decode(text).is_some_and(|(point, _)| is_wide_word(point)),
        }
    }

    /// Whether its last may.
    #[inline]
    pub fn ends_with_word(&self, text: &[u8]) -> bool {
        match text.last() {
            Some(&byte) if byte.is_ascii() => self.is_ascii_word(byte),
            _ => decode_before(text).is_some_and(is_wide_word),
        }
    }

    #[inline]
    fn is_ascii_word(&self, byte: u8) -> bool {
        is_word_byte(byte)
            || WORD_SIGNS.into_iter().zip(self.has_word_signs).any(|it| it == (byte, true))
    }
}

/// Whether `word` differs from `keyword` by one letter, or by two that have changed places. A short name would
/// be near too many.
pub fn is_slip_for(word: &[u8], keyword: &[u8]) -> bool {
    let [word, keyword] = [word, keyword].map(|text| str::from_utf8(text).unwrap_or_default());
    word.len().abs_diff(keyword.len()) <= 1
        && word.len().max(keyword.len()) >= 4
        && strsim::osa_distance(&word.to_ascii_lowercase(), &keyword.to_ascii_lowercase()) == 1
}

/// Whether `text` is all white space.
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_whitespace)
}

#[inline]
fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// A byte that is not UTF-8 is most likely a letter of another encoding.
fn is_wide_word(point: u32) -> bool {
    char::from_u32(point).is_none_or(regex_syntax::is_word_character)
}

impl Network {
    /// Also takes away each [`Op::Space`] and [`Op::Group`] that turns out to be neither.
    pub(super) fn find_lexicon(&mut self, grammar: &Grammar) {
        let skips = Vec::from_iter(grammar.skip_rules().into_iter().map(|rule| grammar[rule].body));
        let mut spaces = Vec::new();
        for id in self.ids() {
            if let Op::Space(body) = self[id].op {
                match skips.contains(&self[id].origin) || self.is_space(grammar, body) {
                    true => spaces.push(id),
                    false => self.nodes[id.index()] = self[body],
                }
            }
        }
        let takes = |byte| {
            spaces.iter().any(|&id| {
                self.glance(id, byte) != Glance::Empty && self.glance(id, byte) != Glance::Fails
            })
        };
        (self.lexicon.skips_spaces, self.lexicon.skips_lines) = (takes(b' '), takes(b'\n'));
        let in_space = self.reached_first(spaces);
        for id in self.ids() {
            self.classify(grammar, id, in_space[id.index()]);
        }
        let mut texts = std::mem::take(&mut self.lexicon.texts);
        texts.sort_by_key(|&id| {
            std::cmp::Reverse(self.group(id).map_or(0, |group| group.opener.len()))
        });
        self.lexicon.texts = texts;
        self.lexicon.has_word_signs =
            WORD_SIGNS.map(|sign| self.ids().any(|id| self.is_name_with(id, sign)));
        let is_literal = |&id: &NodeId| matches!(self[id].op, Op::Terminal | Op::Token(_));
        let words = self.ids().filter(is_literal).filter_map(|id| self.short_text(grammar, id));
        let words = BTreeSet::from_iter(
            words.filter(|word| word.len() > 2 && word.iter().all(u8::is_ascii_alphabetic)),
        );
        self.lexicon.keywords = words.into_iter().collect();
        self.lexicon.symbols = self.symbols(grammar);
    }

    /// Finds what the group `id` holds, if it is one.
    fn classify(&mut self, grammar: &Grammar, id: NodeId, is_in_space: bool) {
        let Op::Group(number, body) = self[id].op else { return };
        let Op::Then(_, rest) = self[body].op else { return };
        let Group { opener, mut closer, .. } = self[number].clone();
        let is_pair = !closer.is_empty() || opener.is_empty();
        let is_quoted = is_pair && opener.last().is_none_or(|last| QUOTES.contains(last));
        if !is_pair {
            closer =
                self.short_text(grammar, rest).filter(|text| !is_blank(text)).unwrap_or_default();
        }
        // Otherwise it is only a value after a separator.
        let is_comment =
            is_in_space || !is_pair && closer.is_empty() && LINE_COMMENTS.contains(&&opener[..]);
        if is_quoted || (is_comment || !closer.is_empty()) && self.holds_any_text(id) {
            let inside = if is_comment { Inside::Comment } else { Inside::Text };
            self.groups[number.index()] = Group { opener, closer, inside };
            self.lexicon.texts.push(id);
        } else if !is_pair {
            self.nodes[id.index()] = self[body];
        }
    }

    /// The group that `id` is.
    pub fn group(&self, id: NodeId) -> Option<&Group> {
        if let Op::Group(group, _) = self[id].op { Some(&self[group]) } else { None }
    }

    /// Whether the rounds of the loop `id` can be blank, and have no word outside a comment.
    fn is_space(&self, grammar: &Grammar, mut id: NodeId) -> bool {
        if let Op::Then(_, star) = self[id].op {
            id = star;
        }
        let Op::Star(round) = self[id].op else { return false };
        let is_blank = b" \t\n".iter().any(|&byte| self.glance(round, byte) == Glance::One)
            || self
                .short_text(grammar, round)
                .is_some_and(|text| !text.is_empty() && is_blank(&text));
        let mut pending = vec![round];
        for _ in 0..MAX_SPACE_NODES * usize::from(is_blank) {
            let Some(id) = pending.pop() else { return true };
            let op = self[id].op;
            let takes_word = |byte| is_word_byte(byte) && self.glance(id, byte) != Glance::Fails;
            if op == Op::Terminal && self.sample(grammar, id).is_some() && (0..0x80).any(takes_word)
                || matches!(op, Op::Any(_))
            {
                return false;
            } else if let Op::Then(first, rest) = op {
                pending.extend([first, rest]);
            } else if !self.holds_any_text(id) {
                pending.extend(self.leading(id).into_iter().flatten());
            }
        }
        false
    }

    /// Whether `id` is a group whose opener any text may follow.
    fn holds_any_text(&self, id: NodeId) -> bool {
        let Op::Group(_, body) = self[id].op else { return false };
        matches!(self[body].op, Op::Then(_, rest) if self.takes_any_text(rest, MAX_DEPTH))
    }

    /// Whether `id` is a loop over the characters of a name, of which `sign` is one.
    fn is_name_with(&self, id: NodeId, sign: u8) -> bool {
        let Op::Star(round) = self[id].op else { return false };
        [b'x', sign].iter().all(|&byte| self.glance(round, byte) == Glance::One)
            && b" +(.".iter().all(|&byte| self.glance(round, byte) == Glance::Fails)
    }

    /// By node: whether one of `pending` may begin with it.
    fn reached_first(&self, mut pending: Vec<NodeId>) -> BitVec {
        let mut reached = bitvec![0; self.nodes.len()];
        while let Some(id) = pending.pop() {
            if !reached.replace(id.index(), true) && self.group(id).is_none() {
                pending.extend(self.leading(id).into_iter().flatten());
            }
        }
        reached
    }

    /// The operands that the text of `id` may begin with.
    fn leading(&self, id: NodeId) -> [Option<NodeId>; 2] {
        let op = self[id].op;
        if let Op::Then(first, rest) = op {
            [Some(first), (self.cost(first) < super::Cost::TERMINAL).then_some(rest)]
        } else if let Op::Or(first, rest) = op {
            [Some(first), Some(rest)]
        } else if let Op::Star(body) = op {
            [Some(body), None]
        } else {
            [self.simplest_parts(id)[0].map(|part| part.0), None]
        }
    }

    /// Whether `id` is a loop over letters, spaces and signs alike.
    pub fn is_text_loop(&self, id: NodeId) -> bool {
        let Op::Star(round) = self[id].op else { return false };
        let takes = |&byte: &u8| self.glance(round, byte) == Glance::One;
        b"x0 ".iter().all(takes) && b".+=".iter().any(takes)
    }

    /// Whether `id` may begin with one.
    fn takes_any_text(&self, id: NodeId, depth: u32) -> bool {
        if self.is_text_loop(id) {
            return true;
        }
        let is_loop = matches!(self[id].op, Op::Star(_));
        let mut parts = self.leading(id).into_iter().flatten();
        depth > 0
            && !is_loop
            && self.group(id).is_none()
            && parts.any(|part| self.takes_any_text(part, depth - 1))
    }

    fn symbols(&self, grammar: &Grammar) -> Vec<Vec<u8>> {
        let symbol = |id: NodeId| {
            let Kind::Terminal(Terminal::Literal(text)) = &grammar[self[id].origin].kind else {
                return None;
            };
            (text.len() > 1 && text.iter().all(u8::is_ascii_punctuation)).then(|| text.clone())
        };
        let mut symbols = Vec::from_iter(self.ids().filter_map(symbol));
        symbols.sort_by(|a, b| (b.len(), b).cmp(&(a.len(), a)));
        symbols.dedup();
        symbols
    }
}
