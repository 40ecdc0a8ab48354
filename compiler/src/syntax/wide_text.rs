//! Whether a grammar names text beyond ASCII, which it finds only in UTF-8.

use std::sync::LazyLock;

use pegma_vm::{ByteSet, CharSet};

use super::regex::{pcre_space, pcre_word};
use crate::grammar::unicode::Shorthand;
use crate::grammar::{Class, Expr, ExprId, Grammar, Kind, Mode, Sugar, Terminal};

/// Ignoring case adds the long s and the Kelvin sign to these ASCII letters.
const FOLDED: [(char, char); 2] = [('s', '\u{17F}'), ('k', '\u{212A}')];

/// Bundled rules do not count, and nor do `.`, `\w`, `\d`, `\s` and what is made of those.
pub fn has_non_ascii_text(grammar: &Grammar) -> bool {
    let is_wide = |bytes: &[u8]| !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
    let high_byte = |id: ExprId| {
        let Class::Bytes(bytes) = grammar[id].kind.class()? else { return None };
        (*bytes & ByteSet::HIGH).single()
    };
    let names_some = |expr: &Expr| {
        if let Kind::Terminal(Terminal::Literal(bytes)) = &expr.kind {
            is_wide(bytes)
        } else if let Kind::Terminal(Terminal::Token(body)) = expr.kind {
            // In byte mode, a literal that ignores case is a class for each byte.
            let bytes = grammar[body].kind.operands().map(|id| high_byte(id).unwrap_or(b' '));
            expr.sugar == Some(Sugar::Caseless) && is_wide(&Vec::from_iter(bytes))
        } else if let Some(Class::Chars(chars)) = expr.kind.class() {
            !chars.is_ascii() && (expr.sugar == Some(Sugar::WithProperties) || singles_out(chars))
        } else {
            false
        }
    };
    let mut own =
        grammar.exprs.iter().filter(|expr| !grammar.sources[expr.span.source].is_bundled());
    own.any(names_some)
}

/// Whether `chars` tells apart two characters beyond ASCII that every shorthand treats alike.
fn singles_out(chars: &CharSet) -> bool {
    static ALIKE: LazyLock<Vec<CharSet>> = LazyLock::new(|| {
        let folded = CharSet::new(FOLDED.map(|(_, wide)| (wide.into(), wide.into())));
        let wide = CharSet::new([(0x80, 0xD7FF), (0xE000, char::MAX.into())]).difference(&folded);
        let shorthands = [Shorthand::Word, Shorthand::Digit, Shorthand::Space];
        let of_pcre = [pcre_word(Mode::Text), pcre_space(Mode::Text)];
        let sets = shorthands.map(|it| it.chars(Mode::Text)).into_iter().chain(of_pcre);
        sets.fold(vec![wide], |groups, set| {
            groups.iter().flat_map(|it| [it.intersection(&set), it.difference(&set)]).collect()
        })
    });
    let named = if chars.contains(CharSet::INVALID) { &chars.complement() } else { chars };
    let stands_alone = |&(ascii, wide): &(char, char)| {
        named.contains(wide.into()) && !named.contains(ascii.into())
    };
    let is_split = |group: &CharSet| {
        let part = group.intersection(named);
        !part.ranges().is_empty() && part != *group
    };
    let is_folded = |&(first, last): &(u32, u32)| {
        last < 0x80 || first == last && FOLDED.iter().any(|it| u32::from(it.1) == first)
    };
    // The groups take long to make, and most patterns never need them.
    match named.ranges().iter().all(is_folded) {
        true => FOLDED.iter().any(stands_alone),
        false => ALIKE.iter().any(is_split),
    }
}
