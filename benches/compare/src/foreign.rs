//! Grammars that others wrote, read where `benches/run` has unpacked their packages.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use pegma::{Builder, Pattern};
use pegma_benches::{read, read_tree, root};

use crate::cliffs::failing;
use crate::engines::{over, pack, recognizer, walk};
use crate::measure::{Contender, SECONDS_PER_SAMPLE};
use crate::parsing::speed_of;
use crate::results::Results;

struct Workload {
    name: &'static str,
    /// Its path among the packages.
    grammar: &'static str,
    /// The nodes that an outline or a linter would want.
    kept: &'static [&'static str],
    input: fn(&Pattern) -> Result<String, String>,
}

const JAVASCRIPT: &str = "pegjs/examples/javascript.pegjs";
const CODE: &[&str] = &["Statement", "FunctionDeclaration", "FunctionExpression", "CallExpression"];
const WORKLOADS: [Workload; 5] = [
    Workload {
        name: "JavaScript on jquery.js",
        grammar: JAVASCRIPT,
        kept: CODE,
        input: |_| debian("jquery/jquery.js"),
    },
    Workload {
        name: "JavaScript on jquery.min.js",
        grammar: JAVASCRIPT,
        kept: CODE,
        input: |_| debian("jquery/jquery.min.js"),
    },
    Workload {
        name: "CSS on bootstrap.css",
        grammar: "pegjs/examples/css.pegjs",
        kept: &["ruleset", "declaration"],
        input: |pattern| {
            let sheet = debian("bootstrap/css/bootstrap.css")?;
            Ok(accepted(pattern, sheet.split_inclusive("\n}\n")))
        },
    },
    Workload {
        name: "Solidity on OpenZeppelin",
        grammar: "solparse/solidity.pegjs",
        kept: &["Statement", "FunctionDeclaration", "CallExpression"],
        input: |pattern| {
            let files = read_tree(&packages().join("zeppelin-solidity/contracts"))?;
            Ok(accepted(pattern, files.iter().map(String::as_str)))
        },
    },
    Workload {
        name: "Lojban",
        grammar: "camxes-rs/src/camxes/grammar/lojban.peg",
        kept: &["sentence"],
        input: |_| Ok(LOJBAN.repeat(30)),
    },
];

const LOJBAN: &str = ".i mi klama le zarci .i lo nanmu poi tavla do cu prami lo ninmu noi melbi \
    .i xu do djica lo nu mi citka lo plise .i le gerku cu batci le mlatu ca lo nu le verba cu kelci \
    .i mi pu na djuno lo du'u do ba cliva le tcadu .i ko dunda lo cukta mi ";

/// It takes what the programs in `harness/` take. The parser has no actions, as pegma runs none.
const PEGGY: &str = "
    const [cache, grammar, inputs, seconds] = process.argv.slice(1), fs = require('fs');
    const bare = node => {
      if (node.expression) node.expression = bare(node.expression);
      for (const key of ['rules', 'alternatives', 'elements']) if (node[key]) node[key] = node[key].map(bare);
      return ['action', 'labeled'].includes(node.type) ? node.expression : node;
    };
    const plugins = [{ use: config => config.passes.check.unshift(ast => { ast.initializer = null; bare(ast); }) }];
    const options = { cache: cache === 'true', plugins, reservedWords: [] };
    const parser = require('peggy').generate(fs.readFileSync(grammar, 'utf8'), options);
    const text = fs.readFileSync(inputs, 'utf8').slice(0, -1), now = () => performance.now() / 1000;
    const time = wanted => {
      const start = now();
      for (let passes = 1; ; passes++) {
        parser.parse(text);
        if (now() - start >= wanted) return (now() - start) / passes;
      }
    };
    time(0.5);
    console.log(Buffer.byteLength(text), time(seconds), 0);";

pub fn packages() -> PathBuf {
    root().join("target/packages")
}

pub fn debian(path: &str) -> Result<String, String> {
    read(&Path::new("/usr/share/javascript").join(path))
}

/// The `parts` that the grammar accepts, joined. The others use a later version of its language.
fn accepted<'a>(pattern: &Pattern, parts: impl Iterator<Item = &'a str>) -> String {
    parts.filter(|part| pattern.validate(*part).is_ok()).collect()
}

fn peggy(grammar: &Path, texts: &[String]) -> [Contender<'static>; 2] {
    [("Peggy with its cache", true), ("Peggy", false)].map(|(engine, has_cache)| {
        let mut command = Command::new("node");
        command.env("NODE_PATH", packages().join("node_modules"));
        command.args(["-e", PEGGY, &has_cache.to_string()]).arg(grammar).arg(pack("peggy", texts));
        command.arg(SECONDS_PER_SAMPLE.to_string());
        Contender::with_time_out(engine, command, Duration::from_secs(20))
    })
}

pub fn compile(builder: Builder, grammar: &Path) -> Result<Pattern, String> {
    builder.ignore_actions(true).compile_file(grammar).map_err(|error| error.to_string())
}

/// The whole tree, and that of the `kept` nodes, against recognition. Each tree is walked once.
pub fn trees(
    results: &mut Results,
    name: &str,
    grammar: &Path,
    texts: &[String],
    kept: &[&str],
) -> Result<(), String> {
    let whole = compile(Pattern::builder(), grammar)?;
    let chosen = compile(Pattern::builder().keep(kept.iter().copied()), grammar)?;
    let builder = |engine, pattern: Pattern| {
        over(engine, texts, move |text, _| {
            (walk(&pattern.parse(text).ok()?) > 0).then_some(text.len())
        })
    };
    let recognizer = recognizer("recognition", whole.clone(), texts);
    let contenders = vec![recognizer, builder("whole tree", whole), builder("kept nodes", chosen)];
    results.race("foreign tree", name, speed_of(texts), contenders);
    Ok(())
}

fn measure(results: &mut Results, workload: &Workload) -> Result<(), String> {
    let Workload { name, grammar, kept, input } = *workload;
    let path = packages().join(grammar);
    let pattern = compile(Pattern::builder(), &path)?;
    let texts = [input(&pattern)?];
    let text = &texts[0];
    let recognize = |_| pattern.validate(text).ok().map(|()| text.len());
    let mut recognizers = vec![Contender::new("pegma", recognize)];
    if path.extension().is_some_and(|extension| extension == "pegjs") {
        recognizers.extend(peggy(&path, &texts));
    }
    results.race("foreign", name, speed_of(&texts), recognizers);
    trees(results, name, &path, &texts, kept)?;
    // The last `return` lies inside the function that is around all of jQuery.
    if let Some((before, after)) = text.rsplit_once("return").filter(|_| grammar == JAVASCRIPT) {
        failing(
            results,
            name,
            &pattern,
            ["", " ) "].map(|it| format!("{before}return{it}{after}")),
        );
    }
    let table = pattern.measure(text).map_err(|error| error.to_string())?.memo_bytes();
    results.add("memo table", name, "auto", table as f64 / text.len() as f64, "bytes per byte");
    Ok(())
}

pub fn run(results: &mut Results) {
    for workload in &WORKLOADS {
        if results.wants("foreign", workload.name)
            && let Err(cause) = measure(results, workload)
        {
            results.skip(format!("foreign/{}", workload.name), &cause);
        }
    }
}
