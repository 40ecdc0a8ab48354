//! Spaced rules: a skip before each token, and a check after each that ends like a word.

use pegma_vm::CharSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::print::members;
use crate::grammar::{
    ExprId, Grammar, Kind, Mode, NameId, Predicate, Role, RuleId, Spacing, Sugar, Terminal, unicode,
};
use crate::source::Span;

/// How far into other rules `%word` may reach.
const MAX_WORD_DEPTH: u32 = 8;

/// Adds the `%skip` of a file that has none.
pub(crate) fn default_skip(grammar: &mut Grammar) -> RuleId {
    let spaces = CharSet::new(" \t\r\n".chars().map(|c| (c.into(), c.into())));
    let rule = grammar.declare_part("%skip", Role::Part, Span::START);
    let space = grammar.add(unicode::class(spaces, grammar.mode), Span::START);
    grammar.define(rule, space);
    rule
}

/// Turns `rule`, which is a `%skip` as it is written, into a loop, and returns a call of that.
pub(crate) fn skip_call(grammar: &mut Grammar, rule: RuleId) -> ExprId {
    let (written, span) = (grammar[rule].body, grammar[grammar[rule].body].span);
    let body = if let Kind::Repeat { body, min: 0 | 1, .. } = grammar[written].kind {
        body
    } else if grammar[written].kind == Terminal::Literal(Vec::new()).into() {
        Grammar::PLACEHOLDER
    } else {
        written
    };
    let rounds = grammar.add(Kind::Repeat { body, min: 0, max: None }, span);
    grammar.redefine(rule, rounds);
    grammar.add(Kind::Call(rule), span)
}

/// The characters of a `%word` that is `id`, unless that is more than a set of them.
pub(crate) fn word_chars(grammar: &Grammar, id: ExprId, mode: Mode) -> Option<CharSet> {
    chars_of(grammar, id, mode, MAX_WORD_DEPTH)
}

fn chars_of(grammar: &Grammar, id: ExprId, mode: Mode, depth: u32) -> Option<CharSet> {
    let of = |id: ExprId| chars_of(grammar, id, mode, depth.checked_sub(1)?);
    match grammar[id].kind {
        Kind::Terminal(Terminal::Class(ref class)) => members(class, mode),
        Kind::Terminal(Terminal::Literal(ref bytes)) => {
            last_char(bytes, mode).filter(|last| last.1 == bytes.len()).map(|last| last.0)
        }
        Kind::Terminal(Terminal::Token(body)) | Kind::Repeat { body, min: 1, .. } => of(body),
        Kind::Call(rule) => of(grammar[rule].body),
        Kind::Choice(ref items) => {
            items.iter().try_fold(CharSet::new([]), |all, &item| Some(all.union(&of(item)?)))
        }
        Kind::Sequence(ref items) => {
            let (&last, checks) = items.split_last()?;
            checks.iter().try_fold(of(last)?, |chars, &check| {
                let Kind::Predicate(Predicate::Not, body) = grammar[check].kind else {
                    return None;
                };
                Some(chars.difference(&of(body)?))
            })
        }
        Kind::Terminal(_) | Kind::Repeat { .. } | Kind::Predicate(..) | Kind::Upto(..) => None,
        Kind::Capture(..) | Kind::Push(_) | Kind::Labelled { .. } | Kind::Spaced { .. } => None,
        Kind::Counted(..) | Kind::Host(..) | Kind::Kept(_) => None,
    }
}

/// The last character of a literal, and its length.
fn last_char(bytes: &[u8], mode: Mode) -> Option<(CharSet, usize)> {
    Some(match mode {
        Mode::Bytes => (CharSet::of((*bytes.last()?).into()), 1),
        Mode::Text => {
            let last = str::from_utf8(bytes).ok()?.chars().next_back()?;
            (CharSet::of(last.into()), last.len_utf8())
        }
    })
}

/// Puts the skips into the bodies of `rules`, each of which has its spacing and is read in a mode.
pub(crate) fn space(grammar: &mut Grammar, rules: &[(RuleId, Mode)]) {
    let referenced = grammar.exprs.iter().filter_map(|expr| expr.kind.name_read()).collect();
    let mut word_checks = FxHashMap::default();
    for &(rule, mode) in rules {
        let Some(spacing) = grammar[rule].spacing.clone() else { continue };
        let word_check = *word_checks.entry((spacing.word.clone(), mode)).or_insert_with(|| {
            let word = grammar.add(unicode::class(spacing.word.clone(), mode), Span::START);
            grammar.add(Predicate::Not.of(word), Span::START)
        });
        let (written, referenced) = (grammar[rule].body, &referenced);
        let body = Spacer { grammar, spacing, mode, word_check, referenced }.spaced(written);
        grammar.redefine(rule, body);
    }
}

struct Spacer<'a> {
    grammar: &'a mut Grammar,
    spacing: Spacing,
    mode: Mode,
    /// `!%word`
    word_check: ExprId,
    /// The names that some back-reference or count reads.
    referenced: &'a FxHashSet<NameId>,
}

impl Spacer<'_> {
    fn spaced(&mut self, id: ExprId) -> ExprId {
        grow_stack!(self.spaced(id));
        if self.grammar.excess().is_some() {
            return Grammar::PLACEHOLDER;
        }
        if let Some(token) = self.token(id) {
            return self.add_like(id, Kind::Spaced { skip: self.spacing.skip, token }, None);
        }
        let mut kind = self.grammar[id].kind.clone();
        match &mut kind {
            Kind::Sequence(items) | Kind::Choice(items) => {
                items.iter_mut().for_each(|item| *item = self.spaced(*item))
            }
            Kind::Repeat { body, .. } | Kind::Counted(_, body) => *body = self.spaced(*body),
            Kind::Predicate(_, body) | Kind::Capture(_, body) => *body = self.spaced(*body),
            Kind::Labelled { body, recovery, .. } => {
                (*body, *recovery) = (self.spaced(*body), recovery.map(|call| self.spaced(call)))
            }
            Kind::Terminal(_) | Kind::Call(_) | Kind::Upto(..) | Kind::Push(_) => {}
            Kind::Spaced { .. } | Kind::Host(..) | Kind::Kept(_) => {}
        }
        self.add_like(id, kind, self.grammar[id].sugar)
    }

    /// Adds a part of the spaced rule, at the place of `written`.
    fn add_like(&mut self, written: ExprId, kind: Kind, sugar: Option<Sugar>) -> ExprId {
        let id = self.grammar.add(kind, self.grammar[written].span);
        if id != Grammar::PLACEHOLDER {
            self.grammar.exprs[id.index()].skip = Some(self.spacing.skip);
        }
        self.grammar.written_as(id, sugar)
    }

    /// What must match after the skip, if `id` is one token.
    fn token(&mut self, id: ExprId) -> Option<ExprId> {
        grow_stack!(self.token(id));
        match self.grammar[id].kind {
            Kind::Terminal(_) => Some(self.terminal(id)),
            Kind::Upto(..) | Kind::Push(_) | Kind::Predicate(Predicate::Behind(_), _) => Some(id),
            Kind::Host(..) | Kind::Kept(_) => Some(id),
            Kind::Predicate(Predicate::Not, body) if self.grammar.is_any(body) => Some(id),
            Kind::Call(rule) => self.grammar[rule].spacing.is_none().then_some(id),
            // A text that is read again must begin after the skip.
            Kind::Capture(capture, body) => {
                let name = self.grammar[capture].name;
                let is_read = name.is_some_and(|name| self.referenced.contains(&name));
                let body = self.token(body).or_else(|| is_read.then(|| self.spaced(body)))?;
                Some(self.grammar.add(Kind::Capture(capture, body), self.grammar[id].span))
            }
            Kind::Sequence(_) | Kind::Choice(_) | Kind::Repeat { .. } | Kind::Predicate(..) => None,
            Kind::Labelled { .. } | Kind::Spaced { .. } | Kind::Counted(..) => None,
        }
    }

    /// `id`, or for a literal that ends in a word character, that and the check after it.
    fn terminal(&mut self, id: ExprId) -> ExprId {
        let grammar = &mut *self.grammar;
        let last = if let Kind::Terminal(Terminal::Literal(bytes)) = &grammar[id].kind {
            last_char(bytes, self.mode).map(|last| last.0)
        } else if let Kind::Terminal(Terminal::Token(body)) = grammar[id].kind
            && grammar[id].sugar == Some(Sugar::Caseless)
        {
            let last = grammar[body].kind.operands().next_back();
            last.and_then(|last| members(grammar[last].kind.class()?, self.mode))
        } else {
            None
        };
        if last.is_none_or(|last| last.intersection(&self.spacing.word).ranges().is_empty()) {
            return id;
        }
        let both = Kind::Sequence(vec![id, self.word_check]);
        super::token(grammar, Sugar::Keyword, both, grammar[id].span)
    }
}
