//! What follows a backslash.

use pegma_vm::CharSet;
use regex_syntax::hir::{Hir, Look};

use super::references::Target;
use super::{Extension, Parser};
use crate::grammar::Mode;
use crate::syntax::cursor::Parsed;

impl Parser<'_> {
    /// An escape outside a class, whose backslash is at `start`.
    pub(super) fn escape(&mut self, start: usize) -> Parsed<Hir> {
        if let Some(set) = self.class_escape(start)? {
            return Ok(self.members(&set));
        }
        let (before, is_text) = (self.cursor, self.mode == Mode::Text);
        Ok(match self.cursor.next() {
            Some('b') => Hir::look(if is_text { Look::WordUnicode } else { Look::WordAscii }),
            Some('B') => {
                Hir::look(if is_text { Look::WordUnicodeNegate } else { Look::WordAsciiNegate })
            }
            Some('A') => Hir::look(Look::Start),
            Some('z') => Hir::look(Look::End),
            Some('Z') => self.final_line_end(),
            Some('N') if !self.cursor.rest().starts_with("{U+") => self.within_line(),
            Some('R') => {
                let ends =
                    vec![Hir::literal(*b"\r\n"), self.members(&super::classes::vertical_space())];
                self.extensions.add(Extension::Atomic, Hir::alternation(ends))
            }
            Some('g') => self.numbered_reference(start)?,
            Some('k') => {
                let brackets = [("<", ">"), ("{", "}"), ("'", "'")];
                let pair = brackets.iter().find(|(opener, _)| self.cursor.eat(opener));
                let (_, closer) = pair.ok_or_else(|| self.cursor.expected("`<`"))?;
                self.named_reference(start, closer)?
            }
            Some('K') if self.is_looking => {
                return Err(self.refusal(start, r"`\K` in a look-around"));
            }
            Some('K') => self.extensions.add(Extension::MatchStart, Hir::empty()),
            Some(letter @ ('G' | 'X' | 'C')) => {
                return Err(self.refusal(start, &format!(r"`\{letter}`")));
            }
            first => {
                self.cursor = before;
                // A larger number is octal, unless there have been so many groups.
                let is_reference = |&number: &u32| {
                    first != Some('0')
                        && (number < 10 || first >= Some('8') || number <= self.groups.count)
                };
                if let Some(number) = self.cursor.number().filter(is_reference) {
                    return self.reference(start, Target::Number(number));
                }
                self.cursor = before;
                let point = self.escaped_point(start)?;
                self.members(&self.in_any_case(CharSet::of(point)))
            }
        })
    }

    /// What follows `\g`.
    fn numbered_reference(&mut self, start: usize) -> Parsed<Hir> {
        if self.cursor.eat("<") || self.cursor.eat("'") {
            return Err(self.refusal(start, "a subroutine call"));
        }
        let has_braces = self.cursor.eat("{");
        let (is_back, is_forward) = (self.cursor.eat("-"), self.cursor.eat("+"));
        let number = match self.cursor.number() {
            Some(count @ 1..) if is_back => (self.groups.count + 1).saturating_sub(count),
            Some(count @ 1..) if is_forward => self.groups.count.saturating_add(count),
            Some(number) => number,
            None if has_braces && !is_back && !is_forward => {
                return self.named_reference(start, "}");
            }
            None => return Err(self.cursor.expected("the number of a group")),
        };
        if has_braces {
            self.cursor.expect("}")?;
        }
        self.reference(start, Target::Number(number))
    }

    /// An escape for one character, or in byte mode for one byte.
    pub(super) fn escaped_point(&mut self, start: usize) -> Parsed<u32> {
        if self.cursor.rest().starts_with(|c: char| c.is_digit(8)) {
            return self.code(start, 8, 3);
        }
        let letter = self
            .cursor
            .next()
            .ok_or_else(|| self.mistake(start, "the pattern ends with a backslash"))?;
        let braced = |this: &mut Self, radix| {
            let point = this.code(start, radix, 8)?;
            this.cursor.expect("}").map(|()| point)
        };
        match letter {
            'a' => Ok(0x07),
            'b' => Ok(0x08),
            't' => Ok(0x09),
            'n' => Ok(0x0A),
            'f' => Ok(0x0C),
            'r' => Ok(0x0D),
            'e' => Ok(0x1B),
            'c' => match self.cursor.next() {
                Some(c @ ' '..='~') => Ok(u32::from(c.to_ascii_uppercase()) ^ 0x40),
                _ => Err(self.mistake(start, r"`\c` needs a printable ASCII character")),
            },
            'o' if self.cursor.eat("{") => braced(self, 8),
            'N' if self.cursor.eat("{U+") => braced(self, 16),
            'x' if self.cursor.eat("{") => braced(self, 16),
            'x' => self.code(start, 16, 2),
            '8' | '9' => Ok(letter.into()),
            _ if letter.is_ascii_alphanumeric() => Err(self.mistake(start, "unknown escape")),
            _ => self.unit(start, letter),
        }
    }

    fn code(&mut self, start: usize, radix: u32, most_digits: usize) -> Parsed<u32> {
        let rest = self.cursor.rest();
        let len = rest.chars().take(most_digits).take_while(|c| c.is_digit(radix)).count();
        self.cursor.at += len;
        let exists = |&point: &u32| match self.mode {
            Mode::Text => char::from_u32(point).is_some(),
            Mode::Bytes => point <= 0xFF,
        };
        let point = u32::from_str_radix(&rest[..len], radix).ok().filter(exists);
        point.ok_or_else(|| self.mistake(start, "this is not the code of a character"))
    }
}
