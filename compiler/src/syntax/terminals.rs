//! What literals and classes mean in text mode and in byte mode.

use pegma_vm::CharSet;

use super::tree::{self, Member, Unit};
use crate::desugar::{self, Operator};
use crate::diagnostic::Diagnostic;
use crate::grammar::unicode::{self, Shorthand};
use crate::grammar::{self, ExprId, Grammar, Mode, Sugar, Terminal};
use crate::source::Span;

/// Adds `terminal` to `grammar`.
pub(super) fn add(
    grammar: &mut Grammar,
    terminal: tree::Terminal<'_>,
    ignores_case: bool,
    mode: Mode,
    span: Span,
) -> Result<ExprId, Diagnostic> {
    use tree::Terminal::*;
    Ok(match terminal {
        Any => grammar.add(grammar::Class::any(mode), span),
        LineStart => grammar.add(Terminal::LineStart, span),
        LineEnd => Operator::LineEnd.alone(grammar, span),
        Boundary => grammar.add(Terminal::Boundary(Shorthand::Word.chars(mode)), span),
        Literal(units) => desugar::literal(grammar, bytes(units, mode), ignores_case, mode, span),
        Class { members, is_negated } => {
            let mut ranges = Vec::new();
            for &member in members {
                let (set, is_negated) = member_set(member, mode, span)?;
                // Folding comes before negation, so that `[^a]i` excludes both cases.
                let set = if ignores_case { unicode::fold_case(&set, mode) } else { set };
                ranges.extend_from_slice(negate_if(is_negated, set).ranges());
            }
            let is_named =
                |member: &_| matches!(member, Member::Property { is_negated: false, .. });
            let has_name = !ignores_case && members.iter().any(is_named);
            let id = grammar
                .add(unicode::class(negate_if(is_negated, CharSet::new(ranges)), mode), span);
            grammar.written_as(id, has_name.then_some(Sugar::WithProperties))
        }
    })
}

impl tree::Terminal<'_> {
    /// Whether it says what it does not match, if anything.
    pub(super) fn is_wildcard(self) -> bool {
        let is_negated = |member: &Member<'_>| match *member {
            Member::Range(..) => false,
            Member::Shorthand { is_negated, .. } | Member::Property { is_negated, .. } => {
                is_negated
            }
        };
        // In `[\s\S]`, a line end is asked for.
        matches!(self, Self::Any | Self::Class { is_negated: true, .. })
            || matches!(self, Self::Class { members, .. } if members.iter().all(is_negated))
    }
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
        let message = "in byte mode, a class cannot hold characters beyond ASCII";
        let hint = "name bytes as \\xHH, or put the character in a literal";
        Diagnostic::new("byte-mode", span, message, hint)
    };
    match member {
        Member::Range(first, last) if mode == Mode::Bytes && (is_wide(first) || is_wide(last)) => {
            Err(needs_text())
        }
        Member::Property { .. } if mode == Mode::Bytes => Err(needs_text()),
        Member::Range(first, last) => {
            Ok((CharSet::new([(first.char().into(), last.char().into())]), false))
        }
        Member::Shorthand { which, is_negated } => Ok((which.chars(mode), is_negated)),
        Member::Property { name, is_negated } => {
            Ok((unicode::property(name).ok_or_else(|| unknown_property(name, span))?, is_negated))
        }
    }
}

pub(super) fn unknown_property(name: &str, span: Span) -> Diagnostic {
    let hint = "use a general category such as L, a script such as Greek, or a property such as Alphabetic";
    Diagnostic::new("unknown-property", span, format!("`{name}` is not a Unicode property"), hint)
}
