//! The rules that every pest grammar has.

use pegma_vm::{ByteSet, CharSet};

use crate::desugar::Operator;
use crate::grammar::{Class, ExprId, Grammar, StackOp, Sugar, Terminal, unicode};
use crate::source::Span;

pub(super) enum BuiltIn {
    Operator(Operator),
    Class(CharSet, Option<Sugar>),
    Newline,
}

impl BuiltIn {
    pub(super) fn named(name: &str) -> Option<Self> {
        let ascii = |is_member: fn(&u8) -> bool| {
            CharSet::from((0..0x80).filter(is_member).collect::<ByteSet>())
        };
        let operator = |operator| Some(Self::Operator(operator));
        let chars = match name {
            "SOI" => return operator(Operator::InputStart),
            "EOI" => return operator(Operator::InputEnd),
            "NEWLINE" => return Some(Self::Newline),
            "POP_ALL" => return operator(Operator::PopAll),
            "POP" => return operator(Operator::Pop),
            "PEEK" => return operator(Operator::Stack(StackOp::Peek)),
            "DROP" => return operator(Operator::Stack(StackOp::Drop)),
            "PEEK_ALL" => return operator(Operator::Stack(StackOp::PeekAll)),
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
                return Some(Self::Class(unicode::property(name)?, Some(Sugar::Property)));
            }
            _ => return None,
        };
        Some(Self::Class(chars, None))
    }

    pub(super) fn add_to(self, grammar: &mut Grammar, span: Span) -> ExprId {
        match self {
            Self::Operator(operator) => operator.alone(grammar, span),
            Self::Class(chars, sugar) => {
                let class = grammar.add(Class::Chars(chars), span);
                grammar.written_as(class, sugar)
            }
            Self::Newline => {
                let ends = ["\n", "\r\n", "\r"]
                    .map(|end| grammar.add(Terminal::Literal(end.into()), span));
                grammar.choice(&ends, span)
            }
        }
    }
}
