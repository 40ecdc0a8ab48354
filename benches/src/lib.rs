//! The workloads: grammars, and the inputs that they run on.

mod stand_ins;

use std::path::{Path, PathBuf};

/// The grammars that every engine gets, by name.
pub const GRAMMARS: [&str; 8] =
    ["json", "java", "csv", "xml", "toml", "arithmetic", "log", "exponential"];

/// The one source from which each engine's grammar is derived.
pub fn grammar(name: &str) -> String {
    match name {
        "json" => include_str!("../../grammars/json.peg").into(),
        "java" => up_to("# The lexical forms", include_str!("../../grammars/java.peg")),
        // No peer has the look-behind with which `csv::file` finds the separator.
        "csv" => {
            let rules = ["rfc4180 ", "record ", "field ", "_rows<", "_end "];
            let lines = include_str!("../../grammars/csv.peg").split_inclusive('\n');
            lines.filter(|line| rules.iter().any(|rule| line.starts_with(rule))).collect()
        }
        // The peers would have to call their host languages to compare two names.
        "xml" => include_str!("../../grammars/xml.peg").replace("=tag", "_name"),
        "toml" => up_to("# Version 1.1", include_str!("../../grammars/toml.peg")),
        "arithmetic" => include_str!("../../grammars/classics/arithmetic.peg").into(),
        "arithmetic-left" => include_str!("../../grammars/classics/arithmetic-left.peg").into(),
        "log" => r"file <- (log::combined '\n')* !.".into(),
        "fields" => "log::combined".into(),
        "exponential" => "E <- T '?' E / T '!' / T   T <- '<' E '>' / 'k'".into(),
        _ => panic!("no grammar is called {name}"),
    }
}

/// `text` without the section from `heading` on, which its start rule does not reach.
fn up_to(heading: &str, text: &str) -> String {
    text.split_once(heading).expect("the grammar has that section").0.into()
}

/// Each workload's name and grammar.
pub const WORKLOADS: [(&str, &str); 9] = [
    ("twitter.json", "json"),
    ("citm_catalog.json", "json"),
    ("canada.json", "json"),
    ("java.util", "java"),
    ("nfl.csv", "csv"),
    ("huge.xml", "xml"),
    ("rust-channel-manifest.toml", "toml"),
    ("arithmetic", "arithmetic"),
    ("access.log", "log"),
];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Where `derive` writes the peers' grammars.
pub fn derived() -> PathBuf {
    root().join("target/derived")
}

/// Where `benches/run` unpacks the sources of `java.base`.
pub fn java_base() -> PathBuf {
    root().join("target/jdk/java.base")
}

/// The directory of the corpora: `PEGMA_CORPORA`, which `benches/run --data` sets.
pub fn corpora() -> Option<PathBuf> {
    std::env::var_os("PEGMA_CORPORA").map(PathBuf::from)
}

/// One of the corpora or, without them, a generated text of its format.
pub fn corpus(name: &str) -> Result<String, String> {
    match corpora() {
        Some(directory) => read(&directory.join(name)),
        None => stand_ins::stand_in(name).ok_or_else(|| format!("nothing stands in for {name}")),
    }
}

/// What a report calls a workload. One that is generated must not pass for the corpus.
pub fn label(workload: &str) -> String {
    let is_corpus = |(name, grammar): &(&str, &str)| {
        workload.contains(name) && !["java", "arithmetic"].contains(grammar)
    };
    let is_generated = corpora().is_none() && WORKLOADS.iter().any(is_corpus);
    format!("{}{workload}", if is_generated { "stand-in for " } else { "" })
}

pub fn read(path: &Path) -> Result<String, String> {
    std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
}

pub fn read_tree(directory: &Path) -> Result<Vec<String>, String> {
    let entries = std::fs::read_dir(directory)
        .map_err(|error| format!("{}: {error}", directory.display()))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let texts = paths.iter().map(|path| {
        if path.is_dir() { read_tree(path) } else { read(path).map(|text| vec![text]) }
    });
    Ok(texts.collect::<Result<Vec<_>, _>>()?.concat())
}

/// The texts of a workload, each of which matches as a whole.
pub fn inputs(workload: &str) -> Result<Vec<String>, String> {
    Ok(vec![match workload {
        "java.util" => return read_tree(&java_base().join("java/util")),
        "arithmetic" => arithmetic(1 << 21),
        "exponential" => format!("{}k{}", "<".repeat(30), ">".repeat(30)),
        // One line is cut short.
        "access.log" => {
            corpus(workload)?.split_inclusive('\n').filter(|line| line.ends_with("\"\n")).collect()
        }
        _ => corpus(workload)?,
    }])
}

/// A random expression of at least `len` bytes, always the same one.
pub fn arithmetic(len: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut text, mut depth) = (String::new(), 0);
    loop {
        while depth < 20 && rng.u32(..5) == 0 {
            text.push('(');
            depth += 1;
        }
        let digits = rng.u32(1..6);
        text += &rng.u32(..10u32.pow(digits)).to_string();
        text += if rng.u32(..4) == 0 { ".25" } else { "" };
        while depth > 0 && (rng.u32(..4) == 0 || text.len() >= len) {
            text.push(')');
            depth -= 1;
        }
        if text.len() >= len {
            return text;
        }
        text += [" + ", " - ", " * ", "/", "*"][rng.usize(..5)];
    }
}
