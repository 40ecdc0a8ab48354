//! Instruction counts, which noise does not move. The inputs are made here, so they need no corpus.
//! `check` compares them with those in `counts.txt`.

use std::hint::black_box;

use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use pegma::Engine::{Interpreter, Native};
use pegma::{Engine, Pattern};
use pegma_benches::{arithmetic, grammar};

const DATE: &str = r"year:\d{4} '-' month:\d{2}";

fn json_text() -> String {
    let item = r#"{"id": 1234, "name": "a name with \"quotes\"", "tags": [true, null, -0.5e3]}"#;
    format!("[{}]", [item; 1000].join(",\n  "))
}

fn java_text() -> String {
    let method = "/** Sums. */ public int sum(List<Integer> all) { int n = 0; for (int x : all) { n += x * 2; } return n; }\n";
    format!("class A {{\n{}}}", method.repeat(500))
}

fn prose() -> String {
    "Host 10.0.0.1 was down from 2026-11 to 2026-12, though nobody had noticed it.\n".repeat(1000)
}

fn backtracking() -> String {
    format!("{}k{}", "<".repeat(2000), ">".repeat(2000))
}

/// A pattern, its input, and what to do with them.
type Job = (Pattern, String, fn(&Pattern, &str));

fn validate(pattern: &Pattern, text: &str) {
    black_box(pattern.validate(text)).unwrap();
}

fn parse(pattern: &Pattern, text: &str) {
    black_box(pattern.parse(text)).unwrap();
}

fn explain(pattern: &Pattern, text: &str) {
    black_box(pattern.validate(&text[..text.len() - 1])).unwrap_err();
}

fn match_often(pattern: &Pattern, text: &str) {
    (0..1000).for_each(|_| assert!(black_box(pattern.matches(black_box(text))).unwrap().is_some()));
}

fn find_often(pattern: &Pattern, text: &str) {
    (0..1000).for_each(|_| assert!(black_box(pattern.find(black_box(text))).unwrap().is_some()));
}

fn find_all(pattern: &Pattern, text: &str) {
    assert!(pattern.find_iter(text).filter(|found| black_box(found).is_ok()).count() >= 1000);
}

/// A job that has been done once, so that its programs are built.
fn warm(engine: Engine, grammar: &str, text: String, work: fn(&Pattern, &str)) -> Job {
    let pattern = Pattern::builder().engine(engine).compile(grammar).unwrap();
    work(&pattern, &text);
    (pattern, text, work)
}

#[library_benchmark(setup = warm)]
#[bench::recognize_json(Native, &grammar("json"), json_text(), validate)]
#[bench::recognize_java(Native, &grammar("java"), java_text(), validate)]
#[bench::recognize_memoized(Native, &grammar("exponential"), backtracking(), validate)]
#[bench::interpret_json(Interpreter, &grammar("json"), json_text(), validate)]
#[bench::interpret_java(Interpreter, &grammar("java"), java_text(), validate)]
#[bench::interpret_sums(Interpreter, &grammar("arithmetic"), arithmetic(100_000), validate)]
#[bench::interpret_json_tree(Interpreter, &grammar("json"), json_text(), parse)]
#[bench::tree_json(Native, &grammar("json"), json_text(), parse)]
#[bench::tree_java(Native, &grammar("java"), java_text(), parse)]
#[bench::error_json(Native, &grammar("json"), json_text(), explain)]
#[bench::short_match(Native, "[0-9]+", "2026-12".into(), match_often)]
#[bench::short_match_captures(Native, DATE, "2026-12".into(), match_often)]
#[bench::short_search(Native, DATE, "due by 2026-12".into(), find_often)]
#[bench::search_captures(Native, DATE, prose(), find_all)]
#[bench::search_addresses(Native, "net::ipv4", prose(), find_all)]
#[bench::search_words(Native, "[a-z]+", prose(), find_all)]
fn run(job: Job) -> Job {
    job.2(&job.0, &job.1);
    job
}

#[library_benchmark]
#[bench::compile_json("json")]
#[bench::compile_java("java")]
fn compile(name: &str) -> bool {
    black_box(Pattern::compile(&grammar(name))).unwrap().matches("").unwrap().is_some()
}

library_benchmark_group!(name = counts; benchmarks = run, compile);
main!(library_benchmark_groups = counts);
