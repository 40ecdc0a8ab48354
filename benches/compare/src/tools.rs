//! The `pegma` command against ripgrep and sd, as whole processes.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use pegma_benches::{corpus, derived, java_base, root};

use crate::measure::{Contender, Sample, kibibytes};
use crate::results::{Results, Unit};

const INPUT_BYTES: usize = 100_000_000;
const ENGLISH: &[&str] = &["sherlock.txt", "subtitles-en.txt"];
const RUSSIAN: &[&str] = &["subtitles-ru.txt"];
const LOG: &[&str] = &["access.log"];

/// A name, the corpora of its input or none for the source tree, and the arguments of each tool.
type Job =
    (&'static str, &'static [&'static str], &'static [&'static str], &'static [&'static str]);

const SEARCHES: [Job; 9] = [
    ("a literal", ENGLISH, &["'Sherlock Holmes'"], &["Sherlock Holmes"]),
    ("ignoring case", ENGLISH, &["'Sherlock Holmes'i"], &["-i", "Sherlock Holmes"]),
    ("ignoring case in Russian", RUSSIAN, &["'Шерлок Холмс'i"], &["-i", "Шерлок Холмс"]),
    (
        "five words",
        ENGLISH,
        &["'Sherlock' / 'Watson' / 'Adler' / 'Lestrade' / 'Moriarty'"],
        &["Sherlock|Watson|Adler|Lestrade|Moriarty"],
    ),
    ("a word before Holmes", ENGLISH, &[r"\w+ \s+ 'Holmes'"], &[r"\w+\s+Holmes"]),
    ("long words", ENGLISH, &["-o", r"\w{12,}"], &["-o", r"\w{12,}"]),
    (
        "IPv4 addresses",
        LOG,
        &["-o", r"[0-9]{1,3} ('.' [0-9]{1,3}){3}"],
        &["-o", r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}"],
    ),
    (
        "three log fields",
        LOG,
        &[
            "-o",
            "-r",
            "$1 $2 $3",
            r#"^ {[^ ]+} ' ' [^"]* '"' [A-Z]+ ' ' {[^ ]+} ' ' [^"]* '" ' {[0-9]+}"#,
        ],
        &["-o", "-r", "$1 $2 $3", r#"^([^ ]+) [^"]*"[A-Z]+ ([^ ]+) [^"]*" ([0-9]+)"#],
    ),
    ("a source tree", &[], &["-n", r"'throw new ' \w+ '('"], &["-n", r"throw new \w+\("]),
];

const REPLACEMENTS: [Job; 3] = [
    ("a literal", ENGLISH, &["'Sherlock'", "Mycroft"], &["Sherlock", "Mycroft"]),
    (
        "two words swapped",
        ENGLISH,
        &[r"{\w+} ' and ' {\w+}", "$2 and $1"],
        &[r"(\w+) and (\w+)", "$2 and $1"],
    ),
    (
        "dates in a log",
        LOG,
        &["{[0-9]{2}} '/' {[A-Z] [a-z]{2}} '/' {[0-9]{4}}", "$3-$2-$1"],
        &["([0-9]{2})/([A-Z][a-z]{2})/([0-9]{4})", "$3-$2-$1"],
    ),
];

/// The corpora, repeated to 100 MB.
fn input(names: &[&str]) -> std::io::Result<PathBuf> {
    let Some(first) = names.first() else { return java_base().canonicalize() };
    let path = derived().join(format!("large-{first}"));
    let once: Result<String, _> = names.iter().map(|name| corpus(name)).collect();
    let once = once.map_err(std::io::Error::other)?;
    let once = once.strip_prefix('\u{FEFF}').unwrap_or(&once);
    let copies = INPUT_BYTES.div_ceil(once.len());
    if !path.metadata().is_ok_and(|file| file.len() == (copies * once.len()) as u64) {
        std::fs::write(&path, once.repeat(copies))?;
    }
    Ok(path)
}

fn pegma() -> Command {
    Command::new(root().join("../target/release/pegma"))
}

/// The answer is a hash of the output's lines, in any order. The timed runs read their output
/// through a pipe, and drop it.
fn process(
    engine: &'static str,
    mut command: Command,
    stdin: Option<PathBuf>,
) -> Contender<'static> {
    let mut run = move |keeps: bool| -> std::io::Result<(Vec<u8>, f64)> {
        command.stdin(
            stdin
                .as_ref()
                .map_or(Ok(Stdio::null()), |path| std::fs::File::open(path).map(Stdio::from))?,
        );
        let (start, mut kept) = (Instant::now(), Vec::new());
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let mut output =
            std::io::BufReader::with_capacity(1 << 16, child.stdout.take().expect("it is piped"));
        if keeps {
            std::io::copy(&mut output, &mut kept)
        } else {
            std::io::copy(&mut output, &mut std::io::sink())
        }?;
        assert!(child.wait()?.success(), "{engine} found nothing");
        Ok((kept, start.elapsed().as_secs_f64()))
    };
    let hash = |line: &[u8]| {
        let mut hasher = DefaultHasher::new();
        line.hash(&mut hasher);
        hasher.finish() as usize
    };
    let mut answer = None;
    let mut sample = move || -> std::io::Result<Sample> {
        if answer.is_none() {
            answer = Some(
                run(true)?.0.split(|&byte| byte == b'\n').map(hash).fold(0, usize::wrapping_add),
            );
        }
        Ok(Sample { answer: answer.unwrap_or(0), seconds: run(false)?.1, kibibytes: 0.0 })
    };
    Contender { engine, sample: Box::new(move || sample().map_err(|error| error.to_string())) }
}

pub fn run(results: &mut Results) {
    for (section, jobs, peer, program) in
        [("find", &SEARCHES[..], "ripgrep", "rg"), ("replace", &REPLACEMENTS, "sd", "sd")]
    {
        for (name, names, own_args, peer_args) in jobs {
            let Some(path) = results.wants(section, name).then(|| input(names)) else { continue };
            let Ok(path) =
                path.map_err(|error| results.skip(format!("{section}/{name}"), &error.to_string()))
            else {
                continue;
            };
            let (mut own, mut other) = (pegma(), Command::new(program));
            // One thread each. sd has no more for one text.
            own.args([section, "-j1"]).args(*own_args);
            other.args((section == "find").then_some("-j1")).args(*peer_args);
            // Given a file, sd would change it.
            let stdin = (section == "replace").then(|| path.clone());
            [&mut own, &mut other]
                .into_iter()
                .for_each(|command| _ = command.args(stdin.is_none().then_some(&path)));
            results.race(
                section,
                name,
                Unit::Time(1e3, "ms"),
                vec![process("pegma", own, stdin.clone()), process(peer, other, stdin)],
            );
        }
    }
    let jobs =
        [("a 2 GB pipe", long_pipe as fn() -> _, "MiB"), ("200 MB of [", runaway_nesting, "s")];
    for (name, job, unit) in jobs {
        match results.wants("limits", name).then(job) {
            Some(Ok(value)) => results.add("limits", name, "pegma", value, unit),
            Some(Err(error)) => results.skip(format!("limits/{name}"), &error.to_string()),
            None => {}
        }
    }
}

/// The peak of resident memory.
fn long_pipe() -> std::io::Result<f64> {
    let text = std::fs::read(input(LOG)?)?;
    let mut child = pegma()
        .args(["find", "-o", "net::ipv4"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()?;
    let mut pipe = child.stdin.take().expect("it is piped");
    (0..20).try_for_each(|_| pipe.write_all(&text))?;
    let peak = kibibytes(&child.id().to_string(), "VmHWM:");
    drop(pipe);
    assert!(child.wait()?.success());
    peak.map(|peak| peak / 1024.0).ok_or(std::io::Error::other("/proc is not readable"))
}

/// The time until it is refused, in 2 GB of address space.
fn runaway_nesting() -> std::io::Result<f64> {
    let path: &Path = &derived().join("brackets.json");
    std::fs::write(path, vec![b'['; 2 * INPUT_BYTES])?;
    let start = Instant::now();
    let output = Command::new("sh")
        .args(["-c", r#"ulimit -v 2000000; exec "$0" match json::document "$1""#])
        .arg(pegma().get_program())
        .arg(path)
        .output()?;
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("stack limit"),
        "{output:?}"
    );
    std::fs::remove_file(path).map(|()| seconds)
}
