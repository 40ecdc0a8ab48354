//! The bundled languages against their own tokenizers, on real sources. `.ci/full` provides both.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use pegma::Pattern;
use ra_ap_rustc_lexer::{LiteralKind, TokenKind};

use crate::support::{self, tokenizers};

/// So many files of each language are compared, times `PEGMA_EFFORT`.
const FILES: u64 = 1000;

/// Whether it is a comment, its start and its end.
type Span = (bool, usize, usize);

fn output(command: &mut Command, input: &str) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()).unwrap());
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success(), "{:?}", command.get_program());
    String::from_utf8(output.stdout).unwrap()
}

fn shell(script: &str) -> String {
    output(Command::new("sh").args(["-c", script]), "").trim().into()
}

/// Files from all over those under `directory`.
fn sample(directory: impl AsRef<Path>, suffix: &str) -> Vec<PathBuf> {
    let mut all = support::files(directory, suffix);
    all.retain(|path| path.is_file() && !path.to_string_lossy().contains("-packages/"));
    fastrand::Rng::with_seed(0).shuffle(&mut all);
    all.truncate(support::seeds(FILES).count());
    all
}

/// What one of the [`tokenizers`] says of each file.
fn ask(command: &mut Command, paths: &[PathBuf]) -> Vec<Option<Vec<Span>>> {
    let list: String = paths.iter().map(|path| format!("{}\n", path.display())).collect();
    let spans = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let span =
            |span: &[&str]| (span[0] == "c", span[1].parse().unwrap(), span[2].parse().unwrap());
        (line != "?").then(|| words.chunks(3).map(span).collect())
    };
    output(command, &list).lines().map(spans).collect()
}

fn saved(name: &str, program: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, program).unwrap();
    path
}

/// Both ways to find them: a plain search, and the tree of `source`, which `--in` uses.
fn compare(language: &str, paths: &[PathBuf], answers: Vec<Option<Vec<Span>>>) {
    assert_eq!(answers.len(), paths.len());
    let search =
        Pattern::compile(&format!("{{{language}::comment}} / {language}::string")).unwrap();
    let source = Pattern::compile(&format!("{language}::source")).unwrap();
    let (mut compared, mut spans, mut differing) = (0, 0, [0, 0]);
    for (path, wanted) in paths.iter().zip(answers).filter_map(|(path, spans)| Some((path, spans?)))
    {
        let text = std::fs::read(path).unwrap();
        let found = search.find_iter(&text).map(Result::unwrap);
        let searched = found.map(|found| (found.get(1).is_some(), found.start(), found.end()));
        let tree = source.parse_prefix(&text).unwrap();
        let nodes = tree.root().unwrap().children();
        let parsed =
            nodes.map(|node| (node.rule_name().ends_with("comment"), node.start(), node.end()));
        let stop = (tree.end() < text.len()).then_some((false, tree.end(), text.len()));
        let ways: [Vec<_>; 2] = [searched.collect(), parsed.chain(stop).collect()];
        for (way, own) in ways.iter().enumerate().filter(|(_, own)| **own != wanted) {
            let first = own.iter().zip(&wanted).take_while(|(a, b)| a == b).count();
            let [own, wanted] = [own, &wanted].map(|spans| {
                let shown = |&(_, start, end): &Span| &text[start..end.min(start + 60)];
                spans.get(first).map(|span| (span.1, String::from_utf8_lossy(shown(span))))
            });
            println!("{}, {}: {own:?}, not {wanted:?}", path.display(), ["search", "tree"][way]);
            differing[way] += 1;
        }
        (compared, spans) = (compared + 1, spans + wanted.len());
    }
    let [searches, trees] = differing;
    println!(
        "{language}: {spans} spans in {compared} files; {searches} searches and {trees} trees differ"
    );
    assert!(compared >= 300 && compared * 100 >= paths.len() * 98 && spans > 10 * compared);
    assert!(searches.max(trees) * 200 <= compared);
}

#[test]
#[ignore = "needs python3"]
fn python() {
    let library = shell("python3 -c 'import sysconfig; print(sysconfig.get_path(\"stdlib\"))'");
    let paths = sample(library, ".py");
    compare(
        "python",
        &paths,
        ask(Command::new("python3").args(["-c", tokenizers::PYTHON]), &paths),
    );
}

#[test]
#[ignore = "needs npm and acorn"]
fn javascript() {
    let npm = shell("dirname \"$(readlink -f \"$(command -v npm)\")\"");
    let paths = sample(Path::new(&npm).parent().unwrap(), ".js");
    compare("js", &paths, ask(Command::new("node").args(["-e", tokenizers::JAVASCRIPT]), &paths));
}

#[test]
#[ignore = "needs a JDK and PEGMA_JAVA_BASE"]
fn java() {
    let paths = sample(std::env::var("PEGMA_JAVA_BASE").unwrap(), ".java");
    let export =
        |package| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{package}=ALL-UNNAMED");
    let mut java = Command::new("java");
    java.args(["file", "parser", "util"].map(export)).arg(saved("Spans.java", tokenizers::JAVA));
    compare("java", &paths, ask(&mut java, &paths));
}

#[test]
#[ignore = "needs go"]
fn go() {
    let paths = sample(shell("go env GOROOT") + "/src", ".go");
    let program = saved("spans.go", tokenizers::GO);
    compare("go", &paths, ask(Command::new("go").arg("run").arg(program), &paths));
}

#[test]
#[ignore = "needs clang and python3"]
fn c() {
    let paths = sample("/usr/include", "");
    compare("c", &paths, ask(Command::new("python3").args(["-c", tokenizers::C]), &paths));
}

#[test]
#[ignore = "needs the sources of the dependencies"]
fn rust() {
    let paths = sample(shell("echo \"${CARGO_HOME:-$HOME/.cargo}/registry/src\""), ".rs");
    let spans = |path| {
        let text = std::fs::read_to_string(path).ok()?;
        let (mut spans, mut end) = (Vec::new(), 0);
        for token in ra_ap_rustc_lexer::tokenize(&text) {
            let start = end;
            end += token.len as usize;
            match token.kind {
                TokenKind::LineComment { .. } | TokenKind::BlockComment { .. } => {
                    // The compiler has made each CRLF an LF by then.
                    spans.push((true, start, end - usize::from(text[..end].ends_with('\r'))))
                }
                TokenKind::Literal {
                    kind: LiteralKind::Int { .. } | LiteralKind::Float { .. },
                    ..
                } => {}
                TokenKind::Literal { suffix_start, .. } => {
                    spans.push((false, start, start + suffix_start as usize))
                }
                _ => {}
            }
        }
        Some(spans)
    };
    compare("rust", &paths, paths.iter().map(spans).collect());
}
