//! The comparison with other engines. `benches/run` builds what it needs and starts it.

mod cliffs;
mod engines;
mod foreign;
mod guarantees;
mod languages;
mod measure;
mod parsing;
mod process;
mod ratios;
mod repair;
mod results;
mod scripts;
mod searches;
mod sql;
mod streams;
mod tools;

use results::Results;

fn main() -> std::io::Result<()> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    match &args[..] {
        [flag, job @ ..] if flag == "--alone" => {
            parsing::run_alone(job.try_into().expect("--alone takes four arguments"))
        }
        [flag, grammar, path] if flag == "--growth" => guarantees::run_alone(grammar, path),
        [flag, case, size] if flag == "--repair" => repair::run_alone(case, size),
        filters => compare(filters)?,
    }
    Ok(())
}

fn compare(filters: &[String]) -> std::io::Result<()> {
    let mut results = Results { filter: filters.join(","), ..Results::default() };
    parsing::run(&mut results);
    languages::run(&mut results);
    foreign::run(&mut results);
    sql::run(&mut results);
    cliffs::run(&mut results);
    repair::run(&mut results);
    guarantees::run(&mut results);
    streams::run(&mut results);
    tools::run(&mut results);
    scripts::run(&mut results);

    let skipped: String =
        results.skipped.iter().map(|line| format!("\n- No result for {line}")).collect();
    let inputs = match pegma_benches::corpora() {
        Some(_) => "The data and text are the corpora of `--data`.",
        None => "There was no `--data`, so the data and text are generated stand-ins.",
    };
    let sources = "Java is from Debian's openjdk-17-source, jQuery and Bootstrap are from its libjs \
        packages, and the foreign grammars and OpenZeppelin are from npm and crates.io. \
        The SQL is that of cpp-peglib's benchmark.";
    let report =
        format!("{inputs} {sources}\n\n{}{}{skipped}\n", ratios::table(&results), results.tables());
    let directory = pegma_benches::root().join("target/results");
    std::fs::create_dir_all(&directory)?;
    for (name, text) in [
        ("results.md", &report),
        ("results.csv", &results.csv()),
        ("results.svg", &results.chart(&["recognize", "tree", "captures"])),
        ("recognition.svg", &results.chart(&["recognize"])),
    ] {
        std::fs::write(directory.join(name), text)?;
    }
    println!("{report}\nThe table, a CSV file and charts are in {}", directory.display());
    Ok(())
}
