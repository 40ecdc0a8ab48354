//! Grammars that others wrote, read where `benches/run` has unpacked their packages.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use pegma::Pattern;
use pegma_benches::{read, read_tree, root};

use crate::engines::pack;
use crate::measure::{Contender, SECONDS_PER_SAMPLE};
use crate::parsing::speed_of;
use crate::results::Results;

/// A name, the grammar's path among the packages, and what makes its input.
type Workload = (&'static str, &'static str, fn(&Pattern) -> Result<String, String>);

const JAVASCRIPT: &str = "pegjs/examples/javascript.pegjs";
const WORKLOADS: [Workload; 4] = [
    ("JavaScript on jquery.js", JAVASCRIPT, |_| debian("jquery/jquery.js")),
    ("CSS on bootstrap.css", "pegjs/examples/css.pegjs", |pattern| {
        let sheet = debian("bootstrap/css/bootstrap.css")?;
        Ok(accepted(pattern, sheet.split_inclusive("\n}\n")))
    }),
    ("Solidity on OpenZeppelin", "solparse/solidity.pegjs", |pattern| {
        let files = read_tree(&packages().join("zeppelin-solidity/contracts"))?;
        Ok(accepted(pattern, files.iter().map(String::as_str)))
    }),
    ("Lojban", "camxes-rs/src/camxes/grammar/lojban.peg", |_| Ok(LOJBAN.repeat(30))),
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

fn packages() -> PathBuf {
    root().join("target/packages")
}

fn debian(path: &str) -> Result<String, String> {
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

fn measure(results: &mut Results, (name, path, input): Workload) -> Result<(), String> {
    let path = packages().join(path);
    let pattern = Pattern::builder()
        .ignore_actions(true)
        .compile_file(&path)
        .map_err(|error| error.to_string())?;
    let texts = [input(&pattern)?];
    let text = &texts[0];
    let recognize = |_| pattern.validate(text).ok().map(|()| text.len());
    let mut recognizers = vec![Contender::new("pegma", recognize)];
    if path.extension().is_some_and(|extension| extension == "pegjs") {
        recognizers.extend(peggy(&path, &texts));
    }
    results.race("foreign", name, speed_of(&texts), recognizers);
    let build = |_| pattern.parse(text).ok().map(|tree| tree.end());
    results.race("foreign tree", name, speed_of(&texts), vec![Contender::new("pegma", build)]);
    let table = pattern.measure(text).map_err(|error| error.to_string())?.memo_bytes();
    results.add("memo table", name, "auto", table as f64 / text.len() as f64, "bytes per byte");
    Ok(())
}

pub fn run(results: &mut Results) {
    for workload in WORKLOADS {
        if results.wants("foreign", workload.0)
            && let Err(cause) = measure(results, workload)
        {
            results.skip(format!("foreign/{}", workload.0), &cause);
        }
    }
}
