//! Instruction counts, which noise does not move. The inputs are made here, so they need no corpus.

use std::hint::black_box;

use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use pegma::{Engine, Pattern};
use pegma_benches::{arithmetic, grammar};

fn json_text() -> String {
    let item = r#"{"id": 1234, "name": "a name with \"quotes\"", "tags": [true, null, -0.5e3]}"#;
    format!("[{}]", [item; 1000].join(",\n  "))
}

fn java_text() -> String {
    let method = "/** Sums. */ public int sum(List<Integer> all) { int n = 0; for (int x : all) { n += x * 2; } return n; }\n";
    format!("class A {{\n{}}}", method.repeat(500))
}

/// A pattern whose programs are built already.
fn warm(name: &str, text: String) -> (Pattern, String) {
    let pattern = Pattern::builder().engine(Engine::Interpreter).compile(&grammar(name)).unwrap();
    assert!(pattern.validate(&text).is_ok() && pattern.parse(&text).is_ok());
    (pattern, text)
}

#[library_benchmark(setup = warm)]
#[bench::json("json", json_text())]
#[bench::java("java", java_text())]
#[bench::sums("arithmetic", arithmetic(100_000))]
fn recognize((pattern, text): (Pattern, String)) -> (Pattern, String) {
    black_box(pattern.validate(&text)).unwrap();
    (pattern, text)
}

#[library_benchmark(setup = warm)]
#[bench::json("json", json_text())]
fn tree((pattern, text): (Pattern, String)) -> (Pattern, String) {
    black_box(pattern.parse(&text)).unwrap();
    (pattern, text)
}

#[library_benchmark]
#[bench::json("json")]
#[bench::java("java")]
fn compile(name: &str) -> bool {
    black_box(Pattern::compile(&grammar(name))).unwrap().matches("").unwrap().is_some()
}

library_benchmark_group!(name = counts; benchmarks = recognize, tree, compile);
main!(library_benchmark_groups = counts);
