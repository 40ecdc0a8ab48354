//! Each engine, set up for each kind of job.

use std::process::Command;

use pegma::{Builder, Dialect, Engine, Pattern, Tree};
use pegma_benches::{derived, grammar, root};

use crate::measure::{Contender, SECONDS_PER_SAMPLE};

pub const NATIVE: &str = "pegma native";
pub const INTERPRETER: &str = "pegma interpreter";

fn derived_text(name: &str) -> String {
    std::fs::read_to_string(derived().join(name)).expect("`derive` has run")
}

/// Both of pegma's engines, or only the interpreter where there is no other.
pub fn patterns(builder: Builder, text: &str) -> impl Iterator<Item = (&'static str, Pattern)> {
    let interpreted =
        builder.clone().engine(Engine::Interpreter).compile(text).expect("the grammar compiles");
    let native = builder.engine(Engine::Native).compile(text).ok();
    native.map(|native| (NATIVE, native)).into_iter().chain([(INTERPRETER, interpreted)])
}

pub fn over<'a>(
    engine: &'static str,
    texts: &'a [String],
    mut one: impl FnMut(&str, bool) -> Option<usize> + 'a,
) -> Contender<'a> {
    Contender::new(engine, move |checks| texts.iter().map(|text| one(text, checks)).sum())
}

pub fn recognizer<'a>(
    engine: &'static str,
    pattern: Pattern,
    texts: &'a [String],
) -> Contender<'a> {
    over(engine, texts, move |text, _| pattern.validate(text).ok().map(|()| text.len()))
}

/// A file of `texts` for the programs in `harness/`.
pub fn pack(name: &str, texts: &[String]) -> std::path::PathBuf {
    let path = derived().join(format!("{name}.inputs"));
    std::fs::write(&path, texts.join("\0") + "\0").expect("the target directory is writable");
    path
}

pub fn lpeg(mode: &str, name: &str, texts: &[String]) -> Command {
    let mut command = Command::new("lua5.4");
    command
        .arg(root().join("harness/lpeg.lua"))
        .arg(mode)
        .arg(derived().join(format!("{name}.lua")))
        .arg(pack(name, texts))
        .arg(SECONDS_PER_SAMPLE.to_string());
    command
}

pub fn leg(name: &str, texts: &[String]) -> Command {
    let mut command = Command::new(derived().join(format!("{name}-leg")));
    command.arg(pack(name, texts)).arg(SECONDS_PER_SAMPLE.to_string());
    command
}

fn pest_vm(text: &str) -> pest_vm::Vm {
    pest_vm::Vm::new(pest_meta::parse_and_optimize(text).expect("pest reads the grammar").1)
}

fn pcre(name: &str) -> pcre2::bytes::Regex {
    pcre2::bytes::RegexBuilder::new()
        .jit(true)
        .max_jit_stack_size(Some(256 << 20))
        .build(&derived_text(&format!("{name}.pcre")))
        .expect("PCRE2 has its JIT")
}

fn generated(name: &str) -> &'static peers::Generated {
    peers::PEERS
        .iter()
        .find(|peer| peer.grammar == name)
        .expect("every grammar has generated parsers")
}

/// The engines that run in this process. The answer is the number of bytes matched.
pub fn recognizers<'a>(name: &str, texts: &'a [String]) -> Vec<Contender<'a>> {
    let (peer, vm) = (generated(name), pest_vm(&derived_text(&format!("{name}.pest"))));
    let mut all: Vec<_> = patterns(Pattern::builder(), &grammar(name))
        .map(|(engine, pattern)| recognizer(engine, pattern, texts))
        .collect();
    all.push(over("rust-peg", texts, |text, _| (peer.rust_peg)(text)));
    all.push(over("pest", texts, |text, _| (peer.pest)(text)));
    all.push(over("pest_vm", texts, move |text, _| {
        vm.parse("start", text).ok().map(|_| text.len())
    }));
    if ["json", "log", "csv"].contains(&name) {
        let regex = pcre(name);
        all.push(over("PCRE2 JIT", texts, move |text, _| {
            Some(regex.find(text.as_bytes()).ok()??.end())
        }));
    }
    if name == "json" {
        all.push(over("serde_json", texts, |text, _| {
            serde_json::from_str::<serde::de::IgnoredAny>(text).ok().map(|_| text.len())
        }));
        // It parses in place, so it gets a copy. Its buffers are kept from one pass to the next.
        let (mut copy, mut buffers) = (Vec::new(), simd_json::Buffers::default());
        let mut spare = Some(simd_json::Tape::null());
        all.push(over("simd-json", texts, move |text, _| {
            text.as_bytes().clone_into(&mut copy);
            let mut tape = spare.take()?.reset();
            simd_json::fill_tape(&mut copy, &mut buffers, &mut tape).ok()?;
            spare = Some(tape.reset());
            Some(text.len())
        }));
    }
    all
}

/// The two build different trees, so the answer is the number of bytes parsed with no error.
pub fn against_tree_sitter<'a>(name: &str, texts: &'a [String]) -> Option<Vec<Contender<'a>>> {
    let languages = [("json", tree_sitter_json::LANGUAGE), ("java", tree_sitter_java::LANGUAGE)];
    let (_, language) = languages.into_iter().find(|language| language.0 == name)?;
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&language.into()).expect("the versions agree");
    let (engine, pattern) = patterns(Pattern::builder(), &grammar(name)).next()?;
    Some(vec![
        over(engine, texts, move |text, _| pattern.parse(text).ok().map(|_| text.len())),
        over("tree-sitter", texts, move |text, _| {
            parser
                .parse(text, None)
                .filter(|tree| !tree.root_node().has_error())
                .map(|_| text.len())
        }),
    ])
}

/// The answer is the outline's length.
pub fn outline_printer<'a>(name: &str, text: &'a str) -> Contender<'a> {
    struct Counter(usize);
    impl std::fmt::Write for Counter {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0 += std::hint::black_box(text).len();
            Ok(())
        }
    }
    let tree = Pattern::compile(&grammar(name)).ok().and_then(|pattern| pattern.parse(text).ok());
    Contender::new("pegma", move |_| {
        let mut counter = Counter(0);
        std::fmt::write(&mut counter, format_args!("{}", tree.as_ref()?)).ok().map(|()| counter.0)
    })
}

/// Reads the span of every node, so that no work hides in reading a tree. Returns their number.
pub fn walk(tree: &Tree<'_>) -> usize {
    peers::read_spans(tree.nodes().map(|node| node.range()))
}

fn tree_builder<'a>(
    (engine, pattern): (&'static str, Pattern),
    texts: &'a [String],
) -> Contender<'a> {
    over(engine, texts, move |text, _| pattern.parse(text).ok().map(|tree| walk(&tree)))
}

fn pest_builders<'a>(
    text: &str,
    start: &'static str,
    generated: fn(&str) -> Option<usize>,
    texts: &'a [String],
) -> [Contender<'a>; 2] {
    let vm = pest_vm(text);
    [
        over("pest", texts, move |text, _| generated(text)),
        over("pest_vm", texts, move |text, _| peers::walk(vm.parse(start, text))),
    ]
}

/// The answer is the number of nodes.
pub fn tree_builders<'a>(name: &str, texts: &'a [String]) -> Vec<Contender<'a>> {
    let pest = derived_text(&format!("{name}_tree.pest"));
    let mut all: Vec<_> = patterns(Pattern::builder(), &grammar(name))
        .map(|pattern| tree_builder(pattern, texts))
        .collect();
    let from_pest = Pattern::builder()
        .dialect(Dialect::Pest)
        .start("start")
        .compile(&pest)
        .expect("pegma reads the grammar");
    all.push(tree_builder(("pegma on .pest", from_pest), texts));
    all.extend(pest_builders(&pest, "start", generated(name).pest_tree, texts));
    all
}

/// The same, for the JSON grammar that pest publishes, read where cargo has unpacked it.
pub fn published_tree_builders(texts: &[String]) -> Result<Vec<Contender<'_>>, String> {
    let metadata = Command::new("cargo")
        .args(["metadata", "--format-version=1"])
        .current_dir(root())
        .output()
        .map_err(|error| error.to_string())?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)
        .map_err(|error| format!("cargo metadata: {error}"))?;
    let package = metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .find(|package| package["name"] == "pest_grammars");
    let manifest = package
        .and_then(|package| package["manifest_path"].as_str())
        .ok_or("cargo does not know pest_grammars")?;
    let text = std::fs::read_to_string(manifest.replace("Cargo.toml", "src/grammars/json.pest"))
        .map_err(|error| error.to_string())?;
    let pattern = Pattern::builder()
        .dialect(Dialect::Pest)
        .start("json")
        .compile(&text)
        .map_err(|error| error.to_string())?;
    Ok([tree_builder(("pegma on .pest", pattern), texts)]
        .into_iter()
        .chain(pest_builders(&text, "json", peers::published_json, texts))
        .collect())
}

/// One call for each line. The answer is the total length of the captures.
pub fn field_extractors(lines: &[String]) -> Vec<Contender<'_>> {
    let extractor = |(engine, pattern): (_, Pattern)| {
        over(engine, lines, move |line, _| {
            Some(pattern.matches(line).ok()??.captures().map(|capture| capture.text().len()).sum())
        })
    };
    let mut all: Vec<_> = patterns(Pattern::builder(), &grammar("fields")).map(extractor).collect();
    let pcre = pcre("fields");
    let mut groups = pcre.capture_locations();
    all.push(over("PCRE2 JIT", lines, move |line, _| {
        pcre.captures_read(&mut groups, line.as_bytes()).ok()??;
        Some(
            (1..groups.len())
                .filter_map(|index| groups.get(index))
                .map(|(start, end)| end - start)
                .sum(),
        )
    }));
    let regex = regex::bytes::RegexBuilder::new(&derived_text("fields.regex"))
        .unicode(false)
        .build()
        .expect("the regex compiles");
    let mut groups = regex.capture_locations();
    all.push(over("regex", lines, move |line, _| {
        regex.captures_read(&mut groups, line.as_bytes())?;
        Some(
            (1..groups.len())
                .filter_map(|index| groups.get(index))
                .map(|(start, end)| end - start)
                .sum(),
        )
    }));
    all
}

/// From the grammar's text to the end of a first match, of `texts[0]`.
pub fn compilers<'a>(name: &str, texts: &'a [String]) -> Vec<Contender<'a>> {
    let pegma = |(engine, choice)| {
        let text = grammar(name);
        over(engine, texts, move |input, _| {
            Pattern::builder()
                .engine(choice)
                .compile(&text)
                .ok()?
                .validate(input)
                .ok()
                .map(|()| input.len())
        })
    };
    let pest = derived_text(&format!("{name}.pest"));
    let mut all: Vec<_> =
        [(NATIVE, Engine::Native), (INTERPRETER, Engine::Interpreter)].map(pegma).into();
    all.push(over("pest_vm", texts, move |input, _| {
        pest_vm(&pest).parse("start", input).ok().map(|_| input.len())
    }));
    all.push(Contender::external("LPeg", lpeg("compile", name, texts)));
    all
}
