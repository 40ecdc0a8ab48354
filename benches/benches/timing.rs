//! Timings for daily tuning. They need no peer.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pegma::{Engine, Pattern};
use pegma_benches::{GRAMMARS, WORKLOADS, grammar, inputs};

fn matching(criterion: &mut Criterion) {
    for (workload, name) in WORKLOADS {
        let Ok(texts) =
            inputs(workload).inspect_err(|cause| eprintln!("skipping {workload}: {cause}"))
        else {
            continue;
        };
        let mut group = criterion.benchmark_group(workload);
        group
            .throughput(Throughput::Bytes(texts.iter().map(|text| text.len() as u64).sum()))
            .sample_size(20);
        for (label, engine) in [("interpreter", Engine::Interpreter), ("native", Engine::Native)] {
            let Ok(pattern) = Pattern::builder().engine(engine).compile(&grammar(name)) else {
                continue;
            };
            group.bench_function(format!("recognize/{label}"), |timer| {
                timer.iter(|| texts.iter().for_each(|text| pattern.validate(text).unwrap()))
            });
            group.bench_function(format!("tree/{label}"), |timer| {
                timer.iter(|| texts.iter().for_each(|text| drop(pattern.parse(text).unwrap())))
            });
        }
    }
}

fn compiling(criterion: &mut Criterion) {
    for name in GRAMMARS {
        let text = grammar(name);
        criterion.bench_function(&format!("compile/{name}"), |timer| {
            timer.iter(|| Pattern::compile(&text).unwrap().matches("").unwrap().is_some())
        });
    }
}

criterion_group!(benches, matching, compiling);
criterion_main!(benches);
