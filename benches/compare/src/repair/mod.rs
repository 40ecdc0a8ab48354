//! How well broken files are repaired, beside tree-sitter, and what that costs.

mod breaking;
mod engines;
mod growth;
mod languages;

use std::collections::HashSet;
use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use pegma_benches::{corpora, read_tree};

use crate::results::Results;
use breaking::Mistake;
use engines::engines;
pub use growth::run_alone;
use languages::{LANGUAGES, Language};

/// How many files get one mistake, how many get ten, and how many are timed.
const SINGLES: usize = 1_000;
const TENS: usize = 200;
const TIMED: usize = 300;
const LARGE: usize = 100_000;

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

/// A mistake in one of these parts of `file`, after which the grammar rejects it.
fn rejected(
    language: &Language,
    file: &str,
    tokens: &[std::ops::Range<usize>],
    among: std::ops::Range<usize>,
    rng: &mut Rng,
) -> Mistake {
    let mut mistakes = std::iter::repeat_with(|| Mistake::random(file, tokens, among.clone(), rng));
    mistakes
        .find(|it| {
            language.pattern.matches_to_end(&it.apply(file), 0).is_ok_and(|found| found.is_none())
        })
        .expect("it never ends")
}

/// An engine is judged on the files that it accepts as they are, and rejects with the mistake.
fn one_mistake(results: &mut Results, name: &str, language: &Language) {
    for (engine, mut read) in engines(language) {
        let (mut rng, [mut broken, mut single], mut kept) = (Rng::with_seed(1), [0; 2], 0.0);
        for _ in 0..SINGLES {
            let file = &language.files[rng.usize(..language.files.len())];
            let tokens = language.breaker.tokens(file);
            let mistake = rejected(language, file, &tokens, 0..tokens.len(), &mut rng);
            let (before, after) = (read(file), read(&mistake.apply(file)));
            if before.errors == 0 && after.errors > 0 {
                let (moved, nodes) = (mistake.moved(file), HashSet::<_>::from_iter(after.nodes));
                let off_the_line = Vec::from_iter(
                    before
                        .nodes
                        .into_iter()
                        .filter_map(|(range, kind)| Some((moved(range)?, kind))),
                );
                let lost = off_the_line.iter().filter(|node| !nodes.contains(node)).count();
                kept += 100.0 - percent(lost, off_the_line.len().max(1));
                (broken, single) = (broken + 1, single + usize::from(after.errors == 1));
            }
        }
        results.add(
            "repair",
            &format!("{name}: exactly one error"),
            engine,
            percent(single, broken),
            "%",
        );
        results.add("repair", &format!("{name}: nodes kept"), engine, kept / broken as f64, "%");
    }
}

/// Each lies in the middle half of its tenth of the tokens.
fn ten_mistakes(results: &mut Results, name: &str, language: &Language) {
    let long = Vec::from_iter(language.files.iter().filter(|file| file.len() > LARGE / 5).cloned());
    let files = if long.len() > 1 {
        long
    } else {
        vec![language.file_of(LARGE / 5), language.file_of(LARGE)]
    };
    for (engine, mut read) in engines(language) {
        let (mut rng, [mut broken, mut right]) = (Rng::with_seed(2), [0; 2]);
        for _ in 0..TENS {
            let file = &files[rng.usize(..files.len())];
            let tokens = language.breaker.tokens(file);
            let quarter = |count: usize| count * tokens.len() / 40;
            let mistakes = (0..10).rev().map(|at| {
                rejected(
                    language,
                    file,
                    &tokens,
                    quarter(4 * at + 1)..quarter(4 * at + 3) + 1,
                    &mut rng,
                )
            });
            let text = mistakes.fold(file.clone(), |text, mistake| mistake.apply(&text));
            if read(file).errors == 0 {
                (broken, right) = (broken + 1, right + usize::from(read(&text).errors == 10));
            }
        }
        if broken > 0 {
            results.add(
                "repair",
                &format!("{name}: ten errors for ten mistakes"),
                engine,
                percent(right, broken),
                "%",
            );
        }
    }
}

/// Each time is the best of three, and is divided by that of a clean parse just before.
fn cost(results: &mut Results, name: &str, language: &Language) {
    let (file, pattern, mut rng) = (language.file_of(LARGE), &language.pattern, Rng::with_seed(3));
    let tokens = language.breaker.tokens(&file);
    let best = |work: &dyn Fn()| {
        (0..3).map(|_| (Instant::now(), work()).0.elapsed().as_secs_f64()).fold(f64::MAX, f64::min)
    };
    let mut ratios = Vec::from_iter((0..TIMED).map(|_| {
        let broken = rejected(language, &file, &tokens, 0..tokens.len(), &mut rng).apply(&file);
        let clean = best(&|| drop(black_box(pattern.parse(&file))));
        best(&|| drop(black_box(pattern.repair(&broken)))) / clean
    }));
    ratios.sort_by(f64::total_cmp);
    for (column, at) in
        [("median", TIMED / 2), ("99th percentile", TIMED * 99 / 100), ("slowest", TIMED - 1)]
    {
        results.add("repair of 100 KB", name, column, ratios[at], "clean parses");
    }
    let mut valid = Vec::from_iter((0..TIMED).map(|_| {
        let clean = best(&|| drop(black_box(pattern.parse(&file))));
        best(&|| drop(black_box(pattern.repair(&file)))) / clean
    }));
    valid.sort_by(f64::total_cmp);
    results.add("repair of 100 KB", name, "valid input", valid[TIMED / 2], "clean parses");
}

/// Files that others have broken by hand.
fn broken_java(results: &mut Results, language: &Language) -> Result<(), String> {
    let files = read_tree(&corpora().ok_or("it needs --data")?.join("../broken-java"))?;
    for (engine, mut read) in engines(language) {
        let counts =
            Vec::from_iter(files.iter().map(|file| read(file).errors).filter(|&errors| errors > 0));
        results.add("repair", "broken-java: rejected", engine, counts.len() as f64, "files");
        results.add(
            "repair",
            "broken-java: exactly one error",
            engine,
            counts.iter().filter(|&&errors| errors == 1).count() as f64,
            "files",
        );
    }
    Ok(())
}

pub fn run(results: &mut Results) {
    for (name, load) in LANGUAGES {
        if !results.wants("repair", name) {
            continue;
        }
        let measured = load().and_then(|language| {
            [one_mistake, ten_mistakes, cost]
                .iter()
                .for_each(|measure| measure(results, name, &language));
            if name == "Java" { broken_java(results, &language) } else { Ok(()) }
        });
        measured.unwrap_or_else(|cause| results.skip(format!("repair/{name}"), &cause));
    }
    growth::run(results);
}
