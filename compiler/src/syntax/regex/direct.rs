//! Regex operators as the PEG operators that look like them.

#![expect(clippy::wildcard_enum_match_arm, reason = "`Look` is the regex crate's, in families")]

use regex_syntax::hir::{self, Hir, HirKind, Look};

use super::follow::may_be_empty;
use super::placeholder::is_extension;
use super::{NOWHERE, Translator};
use crate::desugar::Operator;
use crate::grammar::unicode::{self, Shorthand, from_regex_class};
use crate::grammar::{Class, ExprId, Kind, Mode, Predicate, Terminal};

impl Translator<'_> {
    pub(super) fn direct(&mut self, hir: &Hir, captures: bool) -> ExprId {
        grow_stack!(self.direct(hir, captures));
        let mut all = |items: &[Hir]| {
            items.iter().map(|item| self.direct(item, captures)).collect::<Vec<_>>()
        };
        let kind = match hir.kind() {
            HirKind::Empty => Kind::Sequence(Vec::new()),
            HirKind::Literal(text) => Terminal::Literal(text.0.to_vec()).into(),
            HirKind::Class(hir::Class::Unicode(class)) => {
                Class::Chars(from_regex_class(class)).into()
            }
            HirKind::Class(hir::Class::Bytes(class)) => {
                Class::Bytes(unicode::from_byte_class(class)).into()
            }
            HirKind::Look(look) => return self.look(*look),
            HirKind::Concat(items) => Kind::Sequence(all(items)),
            HirKind::Alternation(items) => Kind::Choice(all(items)),
            HirKind::Repetition(hir::Repetition { sub, min, max, .. }) => {
                Kind::Repeat { body: self.direct(sub, captures), min: *min, max: *max }
            }
            HirKind::Capture(group) if is_extension(group) => {
                return self.extension(group, captures);
            }
            HirKind::Capture(group) if captures && group.index > 0 => {
                let body = self.direct(&group.sub, true);
                self.capture(group, body)
            }
            HirKind::Capture(group) => return self.direct(&group.sub, captures),
        };
        self.add(kind)
    }

    fn not(&mut self, body: ExprId) -> ExprId {
        self.add(Predicate::Not.of(body))
    }

    /// Whether a character of `class` comes before, and whether one comes next.
    fn sides(&mut self, class: Class) -> [ExprId; 2] {
        let mode = if matches!(class, Class::Chars(_)) { Mode::Text } else { Mode::Bytes };
        let class = self.add(class);
        [self.add(Predicate::Behind(mode).of(class)), self.add(Predicate::And.of(class))]
    }

    fn either(&mut self, cases: &[&[ExprId]]) -> ExprId {
        let cases: Vec<_> =
            cases.iter().map(|items| self.grammar.sequence(items, NOWHERE)).collect();
        self.grammar.choice(&cases, NOWHERE)
    }

    fn look(&mut self, look: Look) -> ExprId {
        match look {
            Look::Start => Operator::InputStart.alone(self.grammar, NOWHERE),
            Look::End => Operator::InputEnd.alone(self.grammar, NOWHERE),
            Look::StartLF => self.add(Terminal::LineStart),
            Look::EndLF | Look::StartCRLF | Look::EndCRLF => {
                let [[after_cr, at_cr], [after_lf, at_lf]] = [b'\r', b'\n']
                    .map(|byte| self.sides(Class::Bytes(pegma_vm::ByteSet::of(byte))));
                let [start, end] = [Look::StartLF, Look::End].map(|look| self.look(look));
                let (no_lf_next, no_cr_before) = (self.not(at_lf), self.not(after_cr));
                match look {
                    Look::EndLF if self.is_multi_line => {
                        Operator::LineEnd.alone(self.grammar, NOWHERE)
                    }
                    Look::EndLF => self.either(&[&[at_lf], &[end]]),
                    Look::EndCRLF => self.either(&[&[at_cr], &[at_lf, no_cr_before], &[end]]),
                    _ => self.either(&[&[after_lf], &[after_cr, no_lf_next], &[start]]),
                }
            }
            _ => self.word_look(look),
        }
    }

    /// `body`, the translation of `hir`, kept from the places where its anchors would match
    /// although no line is there: after a final LF, and inside CRLF.
    pub(super) fn on_a_line(&mut self, hir: &Hir, body: ExprId) -> ExprId {
        let looks = hir.properties().look_set();
        if !(self.is_multi_line && looks.contains_anchor_line() && may_be_empty(hir)) {
            return body;
        }
        let [[after_cr, _], [after_lf, at_lf]] =
            [b'\r', b'\n'].map(|byte| self.sides(Class::Bytes(pegma_vm::ByteSet::of(byte))));
        let end = self.look(Look::End);
        let places = [
            (!self.grammar.conventions.ends_lines_at_lf_only).then_some([at_lf, after_cr]),
            (!looks.contains(Look::End)).then_some([end, after_lf]),
        ];
        let places = Vec::from_iter(places.iter().flatten().map(|both| &both[..]));
        if places.is_empty() {
            return body;
        }
        let places = self.either(&places);
        let elsewhere = self.not(places);
        self.grammar.sequence(&[elsewhere, body], NOWHERE)
    }

    fn word_look(&mut self, look: Look) -> ExprId {
        let mode = if hir::LookSet::singleton(look).contains_word_unicode() {
            Mode::Text
        } else {
            Mode::Bytes
        };
        // In PCRE the other kinds come only from a match boundary, which is the same in every dialect.
        let is_written = matches!(look, Look::WordUnicode | Look::WordUnicodeNegate);
        let word = if is_written { (self.word)(mode) } else { Shorthand::Word.chars(mode) };
        let boundary = self.add(Terminal::Boundary(word.clone()));
        let [_, at_word] = self.sides(unicode::class(word, mode));
        let (inside, at_other) = (self.not(boundary), self.not(at_word));
        let plain = match look {
            Look::WordAscii | Look::WordUnicode => boundary,
            Look::WordAsciiNegate | Look::WordUnicodeNegate => inside,
            Look::WordStartAscii | Look::WordStartUnicode => self.either(&[&[at_word, boundary]]),
            Look::WordEndAscii | Look::WordEndUnicode => self.either(&[&[at_other, boundary]]),
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => {
                self.either(&[&[at_word, boundary], &[at_other, inside]])
            }
            _ => at_other,
        };
        // Where no word character is needed, the `regex` crate still wants valid UTF-8.
        let mut items = vec![plain];
        if matches!(look, Look::WordUnicodeNegate | Look::WordStartHalfUnicode) {
            items.push(self.valid_side(0, Look::Start));
        }
        if matches!(look, Look::WordUnicodeNegate | Look::WordEndHalfUnicode) {
            items.push(self.valid_side(1, Look::End));
        }
        self.grammar.sequence(&items, NOWHERE)
    }

    /// That one of the [`Self::sides`] is a valid character, or else the `edge` of the input.
    fn valid_side(&mut self, side: usize, edge: Look) -> ExprId {
        let valid =
            Class::Chars(from_regex_class(&hir::ClassUnicode::new([hir::ClassUnicodeRange::new(
                '\0',
                char::MAX,
            )])));
        let (valid, edge) = (self.sides(valid)[side], self.look(edge));
        self.either(&[&[valid], &[edge]])
    }
}
