//! Seeded random grammars in the other dialects, and the comparison of pest grammars with pest.

use fastrand::Rng;
use pegma::Pattern;

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

pub fn text(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| pick(rng, pieces)).collect()
}

/// `input` with a few characters removed, doubled or moved.
pub fn damage(rng: &mut Rng, input: &str) -> String {
    let mut chars: Vec<_> = input.chars().collect();
    for _ in 0..rng.usize(1..3).min(chars.len()) {
        let removed = chars.remove(rng.usize(..chars.len()));
        (0..rng.usize(..3)).for_each(|_| chars.insert(rng.usize(..=chars.len()), removed));
    }
    chars.into_iter().collect()
}

/// An expression from `forms`, in which each `§` is a smaller one.
fn expand(rng: &mut Rng, forms: &[&str], leaves: &[&str], depth: u32) -> String {
    if depth == 0 || rng.u32(..6) == 0 {
        return pick(rng, leaves).into();
    }
    pick(rng, forms)
        .chars()
        .map(|c| if c == '§' { expand(rng, forms, leaves, depth - 1) } else { c.into() })
        .collect()
}

/// With `is_tame`, no loop's body can match nothing.
pub fn regex(rng: &mut Rng, is_tame: bool) -> String {
    let leaves = [
        "a", "a", "b", "c", "ab", "é", ".", "[ab]", "[^a]", r"\w", r"\s", "(?i:A)", "", "^", "$",
        r"\b", r"\B", "(?m:^)", "(?m:$)",
    ];
    let forms = [
        "§§",
        "§§",
        "§§§",
        "(?:§|§)",
        "(§|§|§)",
        "(§)",
        "(?:§)?",
        "(?:§)??",
        "(?:§){2}",
        "(§){1,2}",
        "(?:§){0,2}?",
    ];
    let tame =
        ["(?:§a)*", "(b§)*", "(?:[ab]§)+", "(§.)*?", "(?:a§)+?", "(a§|b){2,}", "a*", "[^b]+", ".*"];
    let wild = ["(?:§)*", "(§)*", "(?:§)+", "(§)*?", "(?:§){2,}"];
    expand(rng, &[&forms[..], if is_tame { &tame } else { &wild }].concat(), &leaves, 3)
}

/// A loop in which most parts can match nothing, and many prefer to.
pub fn reluctant_regex(rng: &mut Rng) -> String {
    let leaves = [
        "a?",
        "b?",
        "a??",
        "b??",
        "c*",
        "a*?",
        "(?:|c)",
        "(?:b|)",
        "(a)?",
        "(?:ab)??",
        "(a|b){0,2}?",
        "[ab]{0,2}",
        r"\b",
        "b",
        "",
    ];
    let forms =
        ["§§", "§§", "§§§", "(?:§|§)", "(§)", "(§§)", "(?:§)*", "(?:§)+?", "(?:§){1,2}", "(?:§)??"];
    let body = expand(rng, &forms, &leaves, 2);
    format!(
        "(?:{body}){}{}",
        ["*", "+", "*?", "{2,}"][rng.usize(..4)],
        ["", "", "b", "$"][rng.usize(..4)]
    )
}

/// A regex with what only PCRE has.
pub fn pcre(rng: &mut Rng) -> String {
    let leaves = [
        "a",
        "a",
        "b",
        "c",
        "ab",
        "é",
        ".",
        "[ab]",
        "[^a]",
        r"\w",
        r"\s",
        "(?i:A)",
        "",
        "^",
        "$",
        r"\b",
        r"\B",
        "(?m:^)",
        "(?m:$)",
        r"\Z",
        r"\R",
        r"\1",
        r"\1",
        r"(?i:\1)",
        r"\g{-1}",
        "(?<=a)",
        "(?<![ab])",
        "(?<=a|bé)",
        "(?<!a{1,2}b?)",
        r"(?<=\b.)",
        "a*+",
        ".?+",
        "[[:alpha:]]",
        r"[^\W\x61]",
        r"\Qa\E",
        r"(?!(.)\g-1)",
        r"\K",
        "(?<=(a)|(.b?))",
        "(?<=(.){1,2}?)",
        "(?<!(a))",
    ];
    let forms = [
        "§§",
        "§§",
        "§§§",
        "(?:§|§)",
        "(§|§)",
        "(§)",
        "(§)§",
        "(?:§)?",
        "(?:§)??",
        "(?:§){2}",
        "(§){1,2}",
        "(?:§)*",
        "(§)*",
        "(?:§)+",
        "(§)*?",
        "(?:§){2,}",
        "(?>§)",
        "(?>§|§)",
        "(?:§)*+",
        "(§)++",
        "(?n:(?=§))",
        "(?=§)",
        "(?=(§))§",
        "(§){0}",
        "(?!§)",
        "(?x: § )",
    ];
    expand(rng, &forms, &leaves, 3)
}

/// Rule `r0` starts. A rule calls later ones, or any after consuming.
pub fn pest(rng: &mut Rng) -> String {
    let forms = [
        "(§ ~ §)",
        "(§ ~ §)",
        "(§ ~ § ~ §)",
        "(§ | §)",
        "(§ | § | §)",
        "(§)?",
        "(\"a\" ~ §)*",
        "(§ ~ 'a'..'c')+",
        "(§){2}",
        "(§){,2}",
        "(§){1,2}",
        "(\"b\" ~ §){1,}",
        "(!§)",
        "(&§)",
        "(PUSH(§) ~ §)",
        "(\"c\" ~ r0)",
        r#"(("a" ~ §)* ~ "a")"#,
        r#"(§ ~ (ANY ~ "b" | ANY ~ §)* ~ ANY)"#,
        r#"(("a" ~ "b")* ~ "a" | § ~ ("a"{2})* ~ "a")"#,
        r#"(("a" ~ ANY)* ~ "a" | ("a" ~ ANY)* ~ §)"#,
    ];
    let terminals = [
        "\"a\"",
        "\"b\"",
        "\"ab\"",
        "^\"B\"",
        "'a'..'b'",
        "ANY",
        "ASCII_ALPHA",
        "LETTER",
        "SOI",
        "EOI",
        "NEWLINE",
        "\"a\"*",
        "\"b\"+",
    ];
    // pest forgets to restore its stack after a bare `POP_ALL` has failed.
    const POP_ALL: &str = r#"(POP_ALL ~ PUSH("") ~ DROP)"#;
    let stack =
        ["POP", "PEEK", "DROP", "PEEK_ALL", POP_ALL, "PEEK[..]", "PEEK[-1..]", "PEEK[0..1]"];
    let stack = if rng.u32(..3) == 0 { &stack[..] } else { &[] };
    let calls = ["r1", "r1", "r2", "r2", "r3", "r3"];
    let modifier = |rng: &mut Rng| pick(rng, &["", "", "", "_", "@", "$", "!"]);
    let mut grammar = String::new();
    for rule in 0..4 {
        let leaves = [&terminals[..], stack, &calls[2 * rule..], &calls[2 * rule..]].concat();
        grammar +=
            &format!("r{rule} = {}{{ {} }}\n", modifier(rng), expand(rng, &forms, &leaves, 2));
    }
    for (name, body) in [("WHITESPACE", r#"" ""#), ("COMMENT", r##""#" ~ "b"?"##)] {
        if rng.bool() {
            grammar += &format!("{name} = {}{{ {body} }}\n", pick(rng, &["_", "_", "", "@", "$"]));
        }
    }
    grammar
}

pub const PEST_PIECES: [&str; 9] = ["a", "a", "a", "b", "b", "c", " ", "#", "é"];

pub fn re(rng: &mut Rng) -> String {
    let forms = [
        "§ §",
        "§ § §",
        "(§ / §)",
        "(§ / § / §)",
        "(§)?",
        "('a' §)*",
        "(§ .)+",
        "(§)^2",
        "(§)^-2",
        "([bc] §)^+1",
        "!(§)",
        "&(§)",
        "{ § }",
        "{| § |}",
        "{~ § ~}",
        "(§) -> 'x'",
        "{:x: [ab]* :} § =x",
        "{:x: {[ab]} :} § =x",
        "{:y: (§) '' :} =y",
        "('c' A)",
        "(N <- 'a' N / 'b')",
    ];
    let leaves = [
        "'a'", "\"b\"", "'ab'", "''", "'\\'", ".", "[ab]", "[^a]", "[]a]", "[a-c%d]", "[é]", "%a",
        "%S", "%nl", "{}", "B", "<B>",
    ];
    let [first, second] =
        [&leaves[..], &leaves[..leaves.len() - 2]].map(|leaves| expand(rng, &forms, leaves, 3));
    format!("A <- {first} -- a comment\nB <- {second}")
}

pub fn pest_vm(grammar: &str) -> Option<pest_vm::Vm> {
    pest_meta::parse_and_optimize(grammar).ok().map(|(_, rules)| pest_vm::Vm::new(rules))
}

/// The pairs as [`super::outline`] would write them. `Err` if pest panics.
pub fn pest_outline(vm: &pest_vm::Vm, start: &str, input: &str) -> Result<Option<String>, ()> {
    fn outline(pairs: pest::iterators::Pairs<'_, &str>) -> String {
        let pair = |pair: pest::iterators::Pair<'_, &str>| {
            let head =
                format!("{}:{}-{}", pair.as_rule(), pair.as_span().start(), pair.as_span().end());
            Some(outline(pair.into_inner()))
                .filter(|inner| !inner.is_empty())
                .map_or(head.clone(), |inner| format!("{head}({inner})"))
        };
        pairs.map(pair).collect::<Vec<_>>().join(" ")
    }
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        vm.parse(start, input).ok().map(outline)
    }))
    .map_err(drop)
}

pub fn prefix_outline(pattern: &Pattern, input: &str) -> Option<String> {
    pattern.recover_prefix(input).unwrap().tree().map(super::outline)
}

/// Rule `r0` starts. A rule calls later ones, or any after consuming.
pub fn peggy(rng: &mut Rng) -> String {
    let forms = [
        "(§ §)",
        "(§ /* c */ §)",
        "(§ / §)",
        "(§ / § / §)",
        "(x:(§) { return {range: [range().start, range().end], inner: x}; })",
        "(x:(§) { return {range: [range().start, range().end], inner: x}; })",
        "(§)?",
        "('a' §)*",
        "(§ [a-c])+",
        "(&(§) §)",
        "(!(§) §)",
        "($('a' .) / §)",
        "('b' §)|2|",
        "('a' §) |1..2, ('b' / .)|",
        "([ab] §)|.., 'c'|",
        "(. §)|2.., [^b]?|",
        "('c' r0)",
    ];
    let leaves = [
        "'a'",
        "\"b\"",
        "'ab'",
        "'A'i",
        "''",
        ".",
        "[^a]",
        "[B-C]i",
        r"'\x61'",
        r"[\u00e9\n]",
        "'é'",
        r"[\p{Lu}]",
        r"'\u{62}'",
        "[a-]",
        ".+",
        "[^a]*",
        "!.",
        "[^a]u",
        "[^]u",
        r"([\x80-\uFFFF] '')",
        r"[^\uD83D]",
        r"[^\uDC00-\uDE00]",
        // In sequences, as Peggy merges the classes of a choice, and so changes what these mean.
        r"('\uD83D' '')",
        r"([\uD801-\uD83C\uDE01-\uDE41] '')",
        r"([\0-\uFFFF]u '')",
        "('k'i '')",
        "('aς'i '')",
        "([k-s]i '')",
        "([k-s]iu '')",
        "('𐐨'i '')",
    ];
    let rule = |index: usize| {
        let later: Vec<_> = (index + 1..3).map(|callee| format!("r{callee}")).collect();
        let leaves: Vec<_> = leaves.into_iter().chain(later.iter().map(String::as_str)).collect();
        let (name, end) = (pick(rng, &["", " 'shown'"]), pick(rng, &["\n", ";", " // c\n"]));
        format!("r{index}{name} = {}{end}", expand(rng, &forms, &leaves, 3))
    };
    (0..3).map(rule).collect()
}
