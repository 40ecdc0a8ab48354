//! What literals and classes mean in text mode and in byte mode.

use pegma_vm::CharSet;

use super::tree::{Member, Terminal, Unit};
use crate::grammar::unicode::{self, Shorthand};
use crate::grammar::{Class, Kind, Mode};
use crate::source::{Diagnostic, Span};

pub(super) fn meaning(
    terminal: Terminal<'_>,
    ignores_case: bool,
    mode: Mode,
    span: Span,
) -> Result<Kind, Diagnostic> {
    Ok(match terminal {
        Terminal::Any => Kind::Class(Class::any(mode)),
        Terminal::LineStart => Kind::LineStart,
        Terminal::LineEnd => Kind::LineEnd,
        Terminal::Boundary => Kind::Boundary(Shorthand::Word.chars(mode)),
        Terminal::Literal(units) if !ignores_case || units.is_empty() => {
            Kind::Literal(bytes(units, mode))
        }
        Terminal::Literal(units) => Kind::Caseless(match mode {
            Mode::Text => {
                units.iter().map(|unit| unicode::caseless(unit.char().into(), mode)).collect()
            }
            Mode::Bytes => bytes(units, mode)
                .into_iter()
                .map(|byte| unicode::caseless(byte.into(), mode))
                .collect(),
        }),
        Terminal::Class { members, is_negated } => {
            let mut ranges = Vec::new();
            for &member in members {
                let (set, is_negated) = member_set(member, mode, span)?;
                // Folding comes before negation, so that `[^a]i` excludes both cases.
                let set = if ignores_case { unicode::fold_case(&set, mode) } else { set };
                ranges.extend_from_slice(negate_if(is_negated, set).ranges());
            }
            Kind::Class(unicode::class(negate_if(is_negated, CharSet::new(ranges)), mode))
        }
    })
}

fn negate_if(is_negated: bool, set: CharSet) -> CharSet {
    if is_negated { set.complement() } else { set }
}

fn bytes(units: &[Unit], mode: Mode) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(units.len());
    for &unit in units {
        match (unit, mode) {
            (Unit::Number(byte), Mode::Bytes) => bytes.push(byte),
            _ => bytes.extend(unit.char().encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// A member's characters, and whether it stands for all others.
fn member_set(member: Member<'_>, mode: Mode, span: Span) -> Result<(CharSet, bool), Diagnostic> {
    let is_wide = |unit| matches!(unit, Unit::Char(c) if !c.is_ascii());
    let needs_text = || {
        let hint = "name bytes as \\xHH, or put the character in a literal";
        Diagnostic::new(
            "byte-mode",
            span,
            "in byte mode, a class cannot hold characters beyond ASCII",
            hint,
        )
    };
    match member {
        Member::Range(first, last) if mode == Mode::Bytes && (is_wide(first) || is_wide(last)) => Err(needs_text()),
        Member::Property { .. } if mode == Mode::Bytes => Err(needs_text()),
        Member::Range(first, last) => Ok((CharSet::new([(first.char().into(), last.char().into())]), false)),
        Member::Shorthand { which, is_negated } => Ok((which.chars(mode), is_negated)),
        Member::Property { name, is_negated } => unicode::property(name).map(|set| (set, is_negated)).ok_or_else(|| {
            let hint = "use a general category such as L, a script such as Greek, or a property such as Alphabetic";
            Diagnostic::new("unknown-property", span, format!("`{name}` is not a Unicode property"), hint)
        }),
    }
}
