//! The rules that every pest grammar has.

use pegma_vm::{ByteSet, CharSet};

use crate::grammar::unicode;
use crate::grammar::{Class, ExprId, Grammar, Kind, StackOp, Sugar};
use crate::source::Span;

pub(super) enum BuiltIn {
    Plain(Kind),
    Property(CharSet),
    Start,
    End,
    Newline,
    PopAll,
}

impl BuiltIn {
    pub(super) fn named(name: &str) -> Option<Self> {
        let ascii = |is_member: fn(&u8) -> bool| {
            CharSet::from((0..0x80).filter(is_member).collect::<ByteSet>())
        };
        let chars = match name {
            "SOI" => return Some(Self::Start),
            "EOI" => return Some(Self::End),
            "NEWLINE" => return Some(Self::Newline),
            "POP_ALL" => return Some(Self::PopAll),
            "POP" => return Some(Self::Plain(Kind::Pop)),
            "PEEK" => return Some(Self::Plain(Kind::Peek)),
            "DROP" => return Some(Self::Plain(Kind::Drop)),
            "PEEK_ALL" => return Some(Self::Plain(Kind::StackOp(StackOp::All))),
            "ANY" => CharSet::any(),
            "ASCII" => ascii(u8::is_ascii),
            "ASCII_DIGIT" => ascii(u8::is_ascii_digit),
            "ASCII_NONZERO_DIGIT" => ascii(|byte| matches!(byte, b'1'..=b'9')),
            "ASCII_BIN_DIGIT" => ascii(|byte| matches!(byte, b'0' | b'1')),
            "ASCII_OCT_DIGIT" => ascii(|byte| matches!(byte, b'0'..=b'7')),
            "ASCII_HEX_DIGIT" => ascii(u8::is_ascii_hexdigit),
            "ASCII_ALPHA_LOWER" => ascii(u8::is_ascii_lowercase),
            "ASCII_ALPHA_UPPER" => ascii(u8::is_ascii_uppercase),
            "ASCII_ALPHA" => ascii(u8::is_ascii_alphabetic),
            "ASCII_ALPHANUMERIC" => ascii(u8::is_ascii_alphanumeric),
            "SURROGATE" => CharSet::new([]),
            // pest has the long names alone, in capitals.
            _ if name.len() > 2 && name == name.to_uppercase() || name == "YI" => {
                return unicode::property(name).map(Self::Property);
            }
            _ => return None,
        };
        Some(Self::Plain(Kind::Class(Class::Chars(chars))))
    }

    pub(super) fn add_to(self, grammar: &mut Grammar, span: Span) -> ExprId {
        let mut add = |kind| grammar.add(kind, span);
        let kind = match self {
            Self::Plain(kind) => kind,
            Self::Property(chars) => {
                let class = add(Kind::Class(Class::Chars(chars)));
                return grammar.written_as(class, Some(Sugar::Property));
            }
            Self::Start => return grammar.at_start(span),
            Self::End => return grammar.at_end(span),
            Self::Newline => {
                Kind::Choice(["\n", "\r\n", "\r"].map(|end| add(Kind::Literal(end.into()))).into())
            }
            Self::PopAll => Kind::Sequence(
                [StackOp::All, StackOp::Clear].map(|texts| add(Kind::StackOp(texts))).into(),
            ),
        };
        grammar.add(kind, span)
    }
}
