//! What pegma's guarantees cost, and how its work grows.

use std::process::Command;

use pegma::workbench::{self, Checks, Ebnf};
use pegma::{Memo, Pattern};
use pegma_benches::{WORKLOADS, derived, grammar, root};

use crate::engines::{over, patterns, recognizer};
use crate::measure::{Contender, race};
use crate::parsing::{load, speed_of};
use crate::results::{Results, Unit};

fn compile(name: &str, memo: Memo) -> Pattern {
    Pattern::builder().memo(memo).compile(&grammar(name)).expect("the grammar compiles")
}

fn bytes_used(pattern: &Pattern, text: &str) -> f64 {
    let usage = pattern.measure(text).expect("no limit is reached");
    (usage.stack_bytes() + usage.memo_bytes()) as f64
}

pub fn run(results: &mut Results) {
    for (workload, name) in &WORKLOADS[..4] {
        let Some(texts) = load(results, "memo", workload) else { continue };
        let modes = [
            ("auto", Memo::Auto),
            ("off", Memo::Off),
            ("packrat", Memo::Packrat),
            ("recent:2", Memo::Recent(2)),
        ];
        results.race(
            "memo",
            workload,
            speed_of(&texts),
            modes.map(|(mode, memo)| recognizer(mode, compile(name, memo), &texts)).into(),
        );
        for (mode, memo) in modes {
            let pattern = compile(name, memo);
            let table: usize = texts
                .iter()
                .map(|text| pattern.measure(text).expect("no limit is reached").memo_bytes())
                .sum();
            results.add(
                "memo table",
                workload,
                mode,
                table as f64 / texts.iter().map(String::len).sum::<usize>() as f64,
                "bytes per byte",
            );
        }
    }
    if let Some(texts) = load(results, "left-recursion", "arithmetic") {
        let [left, loops] = ["arithmetic-left", "arithmetic"].map(grammar);
        for ((engine, left), (_, loops)) in
            patterns(Pattern::builder(), &left).zip(patterns(Pattern::builder(), &loops))
        {
            results.race(
                "left-recursion",
                engine,
                speed_of(&texts),
                vec![
                    recognizer("left-recursive", left, &texts),
                    recognizer("loops", loops, &texts),
                ],
            );
        }
    }
    if let Some(texts) = load(results, "growth", "twitter.json") {
        let [small, large] =
            [1, 10].map(|copies| format!("[{}]", vec![&*texts[0]; copies].join(",")));
        growth(results, "twitter.json", &grammar("json"), [small, large]);
    }
    hard_cases(results);
    if results.wants("check", "java") {
        let pattern = compile("java", Memo::Auto);
        let check = Contender::new("pegma", |_| {
            Some(workbench::check(&pattern, Checks::default().ebnf(Ebnf::Deep)).len())
        });
        results.race("check", "--ebnf on java.peg", Unit::Time(1.0, "s"), vec![check]);
    }
}

/// Prints one sample, for [`growth`].
pub fn run_alone(grammar: &str, path: &str) {
    let pattern = Pattern::compile(grammar).expect("the grammar compiles");
    let texts = [std::fs::read_to_string(path).expect("the input was written")];
    // `measure` starts with no stack, where `matches` would keep that of the short input alone.
    over("pegma", &texts, |text, checks| {
        pattern.measure(text).ok()?;
        Some(usize::from(checks && pattern.matches(text).ok()?.is_some()))
    })
    .print_sample();
}

/// The cost of `texts[1]`, which is ten times as long, as a multiple of that of `texts[0]`.
pub fn growth(results: &mut Results, name: &str, grammar: &str, texts: [String; 2]) {
    let pattern = &Pattern::compile(grammar).expect("the grammar compiles");
    let matcher = |text: &String| {
        let path = derived().join(format!("growth-{}", text.len()));
        std::fs::write(&path, text).expect("the input can be written");
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        // Left alone, glibc would keep the short input's pages from one pass to the next, and
        // only the long one would pay for fresh ones.
        command.args(["--growth", grammar]).arg(path).env("MALLOC_MMAP_THRESHOLD_", "65536");
        Contender::external("pegma", command)
    };
    let seconds: Vec<_> = race(texts.iter().map(matcher).collect())
        .into_iter()
        .map(|(_, sample)| sample.expect("no limit is reached").seconds)
        .collect();
    results.add("growth", name, "time", seconds[1] / seconds[0], "times");
    results.add(
        "growth",
        name,
        "memory",
        bytes_used(pattern, &texts[1]) / bytes_used(pattern, &texts[0]),
        "times",
    );
}

fn hard_cases(results: &mut Results) {
    let file: toml::Table = std::fs::read_to_string(root().join("../tests/cases/hard.toml"))
        .ok()
        .and_then(|text| text.parse().ok())
        .expect("the cases are TOML");
    let text = |value: &toml::Value| value.as_str().expect("it is a string").to_string();
    for case in file["case"].as_array().into_iter().flatten() {
        if results.wants("growth", &text(&case["name"])) {
            let pieces = case["runs"][0]["input"].as_array().expect("the input is in pieces");
            let piece = |piece: &toml::Value, divisor| {
                text(&piece[0]).repeat(
                    (piece[1].as_integer().expect("it is a count") as usize).div_ceil(divisor),
                )
            };
            let texts =
                [10, 1].map(|divisor| pieces.iter().map(|part| piece(part, divisor)).collect());
            growth(results, &text(&case["name"]), &text(&case["grammar"]), texts);
        }
    }
}
