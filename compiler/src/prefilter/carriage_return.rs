//! Whether a pattern is about carriage returns, so that a search by line must not hide them.

use pegma_vm::ByteSet;
use regex_syntax::hir::{self, Hir, HirKind};

use crate::grammar::unicode::{from_byte_class, from_regex_class};
use crate::grammar::{Class, ExprId, Grammar, Kind, Role, Rule, Sugar, Terminal};

/// Whether its own text asks for a CR, or for anything but a CR.
pub fn spells_carriage_return(grammar: &Grammar) -> bool {
    // The translation of a regex has classes of its own.
    if let Some(regex) = &grammar.regular {
        return in_regex(&regex.core) || regex.look_arounds.iter().any(in_regex);
    }
    let is_own = |rule: &&Rule| {
        rule.role != Role::Directive && !grammar.sources[rule.span.source].is_bundled()
    };
    grammar.rules.iter().filter(is_own).any(|rule| in_expr(grammar, rule.body))
}

fn in_expr(grammar: &Grammar, root: ExprId) -> bool {
    grammar.walk(root).any(|id| {
        let Kind::Terminal(terminal) = &grammar[id].kind else { return false };
        match terminal {
            Terminal::Literal(bytes) => bytes.contains(&b'\r'),
            Terminal::Class(Class::Chars(chars)) => in_class(chars.ascii()),
            Terminal::Class(Class::Bytes(bytes)) => in_class(*bytes),
            Terminal::Token(body) => {
                grammar[id].sugar != Some(Sugar::LineEnd) && in_expr(grammar, *body)
            }
            Terminal::LineStart | Terminal::Boundary(_) | Terminal::Stack(_) => false,
            Terminal::BackReference(_) | Terminal::Between(..) => false,
        }
    })
}

fn in_regex(hir: &Hir) -> bool {
    grow_stack!(in_regex(hir));
    match hir.kind() {
        HirKind::Literal(text) => text.0.contains(&b'\r'),
        HirKind::Class(hir::Class::Unicode(class)) => in_class(from_regex_class(class).ascii()),
        HirKind::Class(hir::Class::Bytes(class)) => in_class(from_byte_class(class)),
        HirKind::Empty | HirKind::Look(_) => false,
        HirKind::Repetition(_)
        | HirKind::Capture(_)
        | HirKind::Concat(_)
        | HirKind::Alternation(_) => hir.kind().subs().iter().any(in_regex),
    }
}

/// A class that treats CR as it does the controls around it has not named it. Nor has `[^\r\n]`,
/// which only says "within a line".
fn in_class(members: ByteSet) -> bool {
    let [lf, vt, cr, next] = [b'\n', 0x0B, b'\r', 0x0E].map(|byte| members.contains(byte));
    cr != vt && cr != next && (cr || lf)
}
