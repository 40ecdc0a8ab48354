//! A [`Model`] in each peer's notation.

use pegma_vm::ByteSet;

use crate::model::{Expr, Model};

/// A rule with at most this many terms is held in a Lua variable, which LPeg compiles in place.
const LPEG_INLINE: usize = 60;
const PCRE_INLINE: usize = 400;
const PEST_INLINE: usize = 20;
/// pest scans with `memchr` for at most this many strings.
const PEST_STOPS: usize = 3;

fn joined(items: &[Expr], separator: &str, write: impl Fn(&Expr) -> String) -> String {
    format!("({})", items.iter().map(write).collect::<Vec<_>>().join(separator))
}

fn each(bytes: &[u8], write: fn(u8) -> String) -> String {
    bytes.iter().copied().map(write).collect()
}

fn ranges(set: ByteSet, separator: &str, write: fn(u8, u8) -> String) -> String {
    set.ranges()
        .into_iter()
        .map(|(first, last)| write(first, last))
        .collect::<Vec<_>>()
        .join(separator)
}

/// A count as copies and the operators `?`, `*` and `+`.
fn counted(
    body: &str,
    min: u32,
    max: Option<u32>,
    separator: &str,
    [optional, star, plus]: [&str; 3],
) -> String {
    let mut items = vec![body.to_string(); min as usize];
    match (max, items.last_mut()) {
        (Some(max), _) => items.resize(max as usize, format!("{body}{optional}")),
        (None, Some(last)) => *last += plus,
        (None, None) => items.push(format!("{body}{star}")),
    }
    format!("({})", items.join(separator))
}

/// The grammar skips nothing by itself, and rules without nodes are silent. Atomic rules are
/// quicker, and only in them does pest turn `(!"x" ~ ANY)*` into a scan, so every rule that can be
/// is atomic.
pub fn pest(model: &Model) -> String {
    fn set(set: ByteSet) -> String {
        let written = if set.len() <= PEST_STOPS {
            set.bytes().map(|byte| format!(r#""\x{byte:02X}""#)).collect::<Vec<_>>().join(" | ")
        } else {
            ranges(set, " | ", |first, last| match first == last {
                true => format!(r#""\x{first:02X}""#),
                false => format!(r"'\x{first:02X}'..'\x{last:02X}'"),
            })
        };
        format!("({written})")
    }
    fn expr(model: &Model, this: &Expr) -> String {
        let inner = |this: &Expr| expr(model, this);
        match this {
            Expr::Text(bytes) => format!("{:?}", String::from_utf8_lossy(bytes)),
            Expr::Set(members) => set(*members),
            Expr::Wide(ByteSet::ASCII) => "ANY".into(),
            Expr::Wide(ascii) if ascii.len() > 100 => {
                format!("(!{} ~ ANY)", set(ByteSet::ASCII - *ascii))
            }
            Expr::Wide(ascii) => format!(r"({} | '\u{{80}}'..'\u{{10FFFF}}')", set(*ascii)),
            Expr::Sequence(items) => joined(items, " ~ ", inner),
            Expr::Choice(items) => joined(items, " | ", inner),
            // pest looks for scans before it expands `+`.
            Expr::Repeat(body, 1, None) if body.operands().is_empty() => {
                format!("({0} ~ {0}*)", inner(body))
            }
            Expr::Repeat(body, min, max) => {
                counted(&inner(body), *min, *max, " ~ ", ["?", "*", "+"])
            }
            Expr::And(body) => format!("(&{})", inner(body)),
            Expr::Not(body) => format!("(!{})", inner(body)),
            Expr::Capture(body) => inner(body),
            Expr::Call(rule) if !model.0[*rule].has_node && model.is_small(*rule, PEST_INLINE) => {
                inner(&model.0[*rule].body)
            }
            Expr::Call(rule) => format!("r{rule}"),
        }
    }
    let has_nodes = model.reaches_node(0) || model.0[0].has_node;
    let rule = |index: usize| {
        let body = expr(model, &model.0[index].body);
        // An atomic rule makes a node, unless its caller is atomic, and hides those below it.
        let modifier = match model.0[index].has_node {
            true if model.reaches_node(index) => "",
            true => "@",
            false if !has_nodes && body.contains("ANY)*") => "@",
            false => "_",
        };
        format!("r{index} = {modifier}{{ {body} }}\n")
    };
    let start = format!("start = {}{{ r0 ~ !ANY }}\n", if has_nodes { "_" } else { "@" });
    model.reachable().into_iter().map(rule).chain([start]).collect()
}

/// Over `[u8]`, which is quicker than `str`, and without tracking what was expected.
pub fn rust_peg(model: &Model, name: &str) -> String {
    fn expr(this: &Expr) -> String {
        match this {
            Expr::Text(bytes) => format!("{:?}", String::from_utf8_lossy(bytes)),
            Expr::Set(set) | Expr::Wide(set) => {
                format!("[{}]", ranges(*set, " | ", |first, last| format!("{first}..={last}")))
            }
            Expr::Sequence(items) => joined(items, " ", expr),
            Expr::Choice(items) => joined(items, " / ", expr),
            Expr::Repeat(body, min, max) => counted(&expr(body), *min, *max, " ", ["?", "*", "+"]),
            Expr::And(body) => format!("(&{})", expr(body)),
            Expr::Not(body) => format!("(!{})", expr(body)),
            Expr::Capture(body) => expr(body),
            Expr::Call(rule) => format!("r{rule}()"),
        }
    }
    let rules: String = model
        .reachable()
        .into_iter()
        .map(|index| format!("rule r{index}() = {}\n", expr(&model.0[index].body.over_bytes())))
        .collect();
    format!(
        "peg::parser! {{ grammar {name}() for [u8] {{\npub rule start() = quiet!{{ r0() }}\n{rules}}} }}\n"
    )
}

pub fn leg(model: &Model) -> String {
    fn expr(this: &Expr) -> String {
        match this {
            Expr::Text(bytes) => format!(
                "\"{}\"",
                each(bytes, |byte| if byte.is_ascii_alphanumeric() {
                    char::from(byte).into()
                } else {
                    format!("\\{byte:03o}")
                })
            ),
            Expr::Set(set) | Expr::Wide(set) => format!(
                "[{}]",
                each(&set.bytes().collect::<Vec<_>>(), |byte| format!("\\{byte:03o}"))
            ),
            Expr::Sequence(items) => joined(items, " ", expr),
            Expr::Choice(items) => joined(items, " | ", expr),
            Expr::Repeat(body, min, max) => counted(&expr(body), *min, *max, " ", ["?", "*", "+"]),
            Expr::And(body) => format!("(&{})", expr(body)),
            Expr::Not(body) => format!("(!{})", expr(body)),
            Expr::Capture(body) => expr(body),
            Expr::Call(rule) => format!("r{rule}"),
        }
    }
    let rules: String = model
        .reachable()
        .into_iter()
        .map(|index| format!("r{index} = {}\n", expr(&model.0[index].body.over_bytes())))
        .collect();
    format!("start = r0 !.\n{rules}")
}

/// A Lua chunk that returns the pattern.
pub fn lpeg(model: &Model) -> String {
    fn expr(model: &Model, this: &Expr) -> String {
        let inner = |this: &Expr| expr(model, this);
        match this {
            Expr::Text(bytes) => format!("P'{}'", each(bytes, |byte| format!("\\{byte:03}"))),
            Expr::Set(set) | Expr::Wide(set) => format!(
                "R({})",
                ranges(*set, ", ", |first, last| format!("'\\{first:03}\\{last:03}'"))
            ),
            Expr::Sequence(items) => joined(items, " * ", inner),
            Expr::Choice(items) => joined(items, " + ", inner),
            Expr::Repeat(body, min, max) => {
                counted(&inner(body), *min, *max, " * ", ["^-1", "^0", "^1"])
            }
            Expr::And(body) => format!("(#{})", inner(body)),
            Expr::Not(body) => format!("(-{})", inner(body)),
            Expr::Capture(body) => format!("C({})", inner(body)),
            Expr::Call(rule) if model.is_small(*rule, LPEG_INLINE) => format!("small('r{rule}')"),
            Expr::Call(rule) => format!("V'r{rule}'"),
        }
    }
    let (small, large): (Vec<_>, Vec<_>) = model
        .reachable()
        .into_iter()
        .partition(|&rule| rule > 0 && model.is_small(rule, LPEG_INLINE));
    let body = |rule: usize| expr(model, &model.0[rule].body.over_bytes());
    let small: String = small
        .into_iter()
        .map(|rule| format!("function define.r{rule}() return {} end\n", body(rule)))
        .collect();
    let large: String =
        large.into_iter().map(|rule| format!("r{rule} = {},\n", body(rule))).collect();
    format!(
        "local P, R, V, C = lpeg.P, lpeg.R, lpeg.V, lpeg.C\nlocal define, built = {{}}, {{}}\n\
         local function small(name) built[name] = built[name] or define[name]() return built[name] end\n{small}return P{{'r0',\n{large}}}\n"
    )
}

/// With `is_pcre`, nothing gives back and rules may recurse. Without, it suits the `regex` crate:
/// that has no predicates, so a loop that one would end is lazy.
pub fn regex(model: &Model, is_pcre: bool) -> String {
    /// A subroutine would forget what it has captured.
    fn is_inlined(model: &Model, rule: usize) -> bool {
        model.is_small(rule, PCRE_INLINE)
            || model.0[rule].body.holds(|part| matches!(part, Expr::Capture(_)))
    }
    fn expr(model: &Model, this: &Expr, is_pcre: bool) -> String {
        let inner = |this: &Expr| expr(model, this, is_pcre);
        let all =
            |items: &[Expr], separator| items.iter().map(inner).collect::<Vec<_>>().join(separator);
        match this {
            Expr::Text(bytes) => each(bytes, |byte| format!(r"\x{byte:02X}")),
            Expr::Set(set) | Expr::Wide(set) => format!(
                "[{}]",
                ranges(*set, "", |first, last| format!(r"\x{first:02X}-\x{last:02X}"))
            ),
            Expr::Sequence(items) => all(items, ""),
            Expr::Choice(items) => {
                format!("(?{}{})", if is_pcre { '>' } else { ':' }, all(items, "|"))
            }
            Expr::Repeat(body, min, max) => {
                let greed = match body.holds(|part| matches!(part, Expr::Not(_))) {
                    _ if is_pcre => "+",
                    true => "?",
                    false => "",
                };
                let body = if matches!(**body, Expr::Set(_)) {
                    inner(body)
                } else {
                    format!("(?:{})", inner(body))
                };
                format!(
                    "{body}{{{min},{}}}{greed}",
                    max.map(|max| max.to_string()).unwrap_or_default(),
                )
            }
            Expr::And(_) | Expr::Not(_) if !is_pcre => String::new(),
            Expr::And(body) => format!("(?={})", inner(body)),
            Expr::Not(body) => format!("(?!{})", inner(body)),
            Expr::Capture(body) => format!("({})", inner(body)),
            Expr::Call(rule) if is_inlined(model, *rule) => {
                inner(&model.0[*rule].body.over_bytes())
            }
            Expr::Call(rule) => format!("(?&r{rule})"),
        }
    }
    let body = |rule: usize| expr(model, &model.0[rule].body.over_bytes(), is_pcre);
    let called = model.reachable().into_iter().skip(1).filter(|&rule| !is_inlined(model, rule));
    let definitions: String =
        called.map(|rule| format!("(?(DEFINE)(?<r{rule}>{}))", body(rule))).collect();
    format!(r"\A{}{definitions}", body(0))
}
