//! The time and the memory that inputs with very many errors take, at two sizes.

use pegma::{Limits, Pattern};

use crate::measure::Contender;
use crate::results::Results;

/// Each has a name, a grammar, and its input of a size.
const CASES: [(&str, &str, usize, fn(usize) -> String); 5] = [
    ("noise, in bytes", "java::file", 200_000, |len| {
        let (signs, mut rng) = (b"{}()[];,.=ab1 \"\n", fastrand::Rng::with_seed(1));
        (0..len).map(|_| char::from(signs[rng.usize(..signs.len())])).collect()
    }),
    ("missing `;`", "java::file", 10_000, |count| {
        format!("class A {{ void f() {{\n{}}} }}", "    g(a, b);\n    int c = d\n".repeat(count))
    }),
    ("an error at each level", "json::document", 10_000, |depth| {
        "[1 2, 3, ".repeat(depth) + "4" + &"]".repeat(depth)
    }),
    ("levels left open", "json::document", 100_000, |depth| "[{\"a\": ".repeat(depth / 2)),
    ("errors in a right-recursive list", "List <~ 'a' '=' [0-9] ';' List / ''", 10_000, |count| {
        "a = 1; a 2;\n".repeat(count)
    }),
];

/// In a process of its own, so that the peak of memory is its own.
pub fn run_alone(case: &str, size: &str) {
    let (_, grammar, _, input) = CASES[case.parse::<usize>().expect("it is an index")];
    let pattern = Pattern::compile(grammar)
        .expect("it is valid")
        .with_limits(Limits::default().errors(usize::MAX).results(8 << 30));
    let input = input(size.parse().expect("it is a size"));
    Contender::new("pegma", |_| Some(pattern.repair(&input).ok()?.errors().len())).print_sample();
}

pub fn run(results: &mut Results) {
    for (index, (name, _, size, _)) in CASES.into_iter().enumerate() {
        for size in [size, 10 * size]
            .into_iter()
            .filter(|_| results.wants("repair growth", name))
            .collect::<Vec<_>>()
        {
            let mut command =
                std::process::Command::new(std::env::current_exe().expect("it is running"));
            command.args(["--repair", &index.to_string(), &size.to_string()]);
            let workload = format!("{name}: {size}");
            match (Contender::with_time_out("pegma", command, std::time::Duration::from_secs(300))
                .sample)()
            {
                Ok(sample) => {
                    let columns = [
                        ("errors", sample.answer as f64),
                        ("ms", sample.seconds * 1e3),
                        ("MB", sample.kibibytes / 1024.0),
                    ];
                    columns.into_iter().for_each(|(column, value)| {
                        results.add("repair growth", &workload, column, value, "once")
                    });
                }
                Err(cause) => results.skip(format!("repair growth/{workload}"), &cause),
            }
        }
    }
}
