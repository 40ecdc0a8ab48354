//! Random texts, from templates in which a capital letter stands for a part.

use fastrand::Rng;

const BYTES: usize = 1 << 20;

/// A letter, its templates, and how many of the first of those do not nest.
pub type Part<'a> = (char, &'a [&'a str], usize);

/// A megabyte of the first of `parts`, each on a new line and nested at most `depth` deep.
pub fn text(parts: &[Part<'_>], depth: u32) -> String {
    let (mut random, mut text) = (Rng::with_seed(1), String::new());
    while text.len() < BYTES {
        write(parts, parts[0], depth, &mut random, &mut text);
        text.push('\n');
    }
    text
}

fn write(
    parts: &[Part<'_>],
    (_, forms, flat): Part<'_>,
    depth: u32,
    random: &mut Rng,
    text: &mut String,
) {
    for sign in forms[random.usize(..if depth == 0 { flat } else { forms.len() })].chars() {
        match parts.iter().find(|part| part.0 == sign) {
            Some(&part) => write(parts, part, depth.saturating_sub(1), random, text),
            None => text.push(sign),
        }
    }
}

/// A program in the example language.
pub fn program() -> String {
    let statements = [
        "let N = E;",
        "N(E, E);",
        "let N = E; // what the next step needs",
        "fn N(N, N) {\n    S\n    S\n    E\n}",
    ];
    let expressions = [
        "N",
        "N",
        "42",
        "0.25",
        r#""some \"text\"""#,
        "E O E",
        "E O E",
        "E O E",
        "(N C N)",
        "-E",
        "(E)",
        "N(E)",
        "N(E, E)",
        "if N C N { E } else { E }",
    ];
    let parts: [Part<'_>; 5] = [
        ('S', &statements, 3),
        ('E', &expressions, 5),
        ('N', &["x", "total", "next_item", "length", "index", "f"], 6),
        ('O', &["+", "-", "*", "/", "%", "^", "&&", "||"], 8),
        ('C', &["==", "!=", "<", ">="], 4),
    ];
    text(&parts, 5)
}
