//! This pegma against its first release, each in a process of its own.

use std::process::Command;

use pegma_benches::{WORKLOADS, derived, grammar, root};

use crate::engines::pack;
use crate::measure::{Contender, SECONDS_PER_SAMPLE};
use crate::parsing::{load, speed_of};
use crate::results::Results;

pub const RELEASE: &str = "first release";

/// Both on `job`, each with its text of the grammar.
pub fn both(job: &str, grammars: [&str; 2], texts: &[String]) -> Vec<Contender<'static>> {
    let inputs = pack("timed", texts);
    let programs =
        [("pegma", "target/release/timed"), (RELEASE, "target/first/timed/target/release/timed")];
    let contender = |((engine, program), text): ((&'static str, &str), &str)| {
        let path = derived().join(format!("{engine}.peg"));
        std::fs::write(&path, text).expect("the target directory is writable");
        let mut command = Command::new(root().join(program));
        command.arg(job).args([&path, &inputs]).arg(SECONDS_PER_SAMPLE.to_string());
        Contender::external(engine, command)
    };
    programs.into_iter().zip(grammars).map(contender).collect()
}

pub fn run(results: &mut Results) {
    for (section, job, workloads) in
        [("release", "recognize", &WORKLOADS[..]), ("release packrat", "packrat", &WORKLOADS[..4])]
    {
        for (workload, name) in workloads {
            let Some(texts) = load(results, section, workload) else { continue };
            let now = grammar(name);
            // That release cannot read today's grammars of these.
            let own =
                std::fs::read_to_string(root().join(format!("target/first/grammars/{name}.peg")));
            let then =
                own.ok().filter(|_| matches!(*name, "csv" | "java")).unwrap_or_else(|| now.clone());
            results.race(section, workload, speed_of(&texts), both(job, [&now, &then], &texts));
        }
    }
}
