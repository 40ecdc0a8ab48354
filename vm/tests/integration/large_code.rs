//! Code that is longer than a conditional branch of AArch64 reaches, with more sets, tables and memo
//! points than an instruction's offset does.
#![cfg(native)]

use pegma::{Builder, Engine, Memo, Pattern};

use crate::alone::alone;

const RULES: usize = 2_000;

/// Its initial is one of so many that a jump table leads all over the code.
fn word(rule: usize) -> String {
    let initial = char::from(b'A' + (rule * 26 / RULES) as u8);
    format!("{initial}{rule:04} and so on, and so forth")
}

/// A set that no other rule has.
fn letters(rule: usize) -> String {
    let chosen = (0..12).filter(|bit| rule >> bit & 1 == 1).map(|bit| char::from(b'a' + bit));
    chosen.chain(['z']).collect()
}

/// An item is read again after a wrong guess at what follows it, so nesting makes a run memoize.
fn grammar() -> String {
    let alternatives: Vec<_> = (0..RULES).map(|rule| format!("R{rule}")).collect();
    let mut text =
        format!("S <- I '!' / I '?' / I '.'  L <- \\p{{L}}  I <- {}\n", alternatives.join(" / "));
    for rule in 0..RULES {
        let (word, letters) = (word(rule), letters(rule));
        text += &format!(
            "R{rule} <- '{word}' [{letters}]* ('(' (R{rule} '+' / S '-' / S) ')' / [{letters}0] / L)?\n"
        );
    }
    text
}

fn inputs() -> Vec<String> {
    let item = |rule: usize| word(rule) + &letters(rule).repeat(rule % 23);
    let nested =
        (0..14).fold(item(7) + "é.", |inner, level| format!("{}({inner}).", item(level * 149)));
    let flat = (0..RULES)
        .step_by(97)
        .chain([RULES - 1])
        .flat_map(|rule| ["!", "0?", "世.", "y", "("].map(|end| item(rule) + end));
    flat.chain([nested.replace('é', "#"), nested]).collect()
}

/// The size of the largest mapping of native code.
#[cfg(target_os = "linux")]
fn largest_code() -> Option<usize> {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let code = maps.lines().filter(|line| line.contains(" r-x") && !line.contains('/'));
    code.filter_map(|line| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        Some(usize::from_str_radix(end, 16).ok()? - usize::from_str_radix(start, 16).ok()?)
    })
    .max()
}

#[test]
fn over_a_mebibyte_of_code_agrees_with_the_interpreter() {
    alone(|| {
        let native = Pattern::builder().engine(Engine::Native);
        if let Err(error) = native.compile("''") {
            return assert!(error.to_string().contains(" stack"), "{error}");
        }
        let (grammar, inputs) = (grammar(), inputs());
        let results = |builder: Builder| {
            let pattern = builder.compile(&grammar).unwrap();
            let outcome = |input: &String| {
                let end = pattern.matches(input).unwrap().map(|found| found.end());
                let tree = end.map(|_| pattern.parse(input).unwrap());
                let nodes =
                    tree.map(|tree| tree.nodes().map(|node| node.range()).collect::<Vec<_>>());
                (end, nodes, format!("{:?}", pattern.matches_partial(input).unwrap()))
            };
            (inputs.iter().map(outcome).collect::<Vec<_>>(), pattern)
        };
        let (wanted, _) = results(Pattern::builder().engine(Engine::Interpreter));
        let matched = wanted.iter().filter(|outcome| outcome.0.is_some()).count();
        assert_eq!(matched, (inputs.len() - 2) / 5 * 3 + 1);
        for memo in [Memo::Auto, Memo::Packrat] {
            let (found, _kept) = results(native.clone().memo(memo));
            assert!(found == wanted, "under {memo:?}");
            #[cfg(target_os = "linux")]
            assert!(largest_code() > Some(2 << 20), "{:?} bytes", largest_code());
        }
    });
}
