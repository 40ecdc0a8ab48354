//! The `pegma` command against ripgrep and sd, as whole processes.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use pegma_benches::{corpus, derived, java_base, root};

use crate::measure::kibibytes;
use crate::process::{contender, on_one_core, peak_mebibytes};
use crate::results::{Results, Unit};
use crate::searches::{CAPTURES, ENGLISH, LOG, LONG_LINE, PCRE, REGEXES, REPLACEMENTS, SEARCHES};

const INPUT_BYTES: usize = 100_000_000;
pub const MILLISECONDS: Unit = Unit::Time(1e3, "ms");

/// The corpora, repeated to 100 MB.
pub fn input(names: &[&str]) -> std::io::Result<PathBuf> {
    let Some(first) = names.first() else { return java_base().canonicalize() };
    let path = derived().join(format!("large-{first}"));
    let once: Result<String, _> = match names {
        LONG_LINE => {
            let line = format!("Holmes {}Watson\n", "x ".repeat(30_000_000));
            return std::fs::write(&path, line).map(|()| path);
        }
        _ => names.iter().map(|name| corpus(name)).collect(),
    };
    let once = once.map_err(std::io::Error::other)?;
    let once = once.strip_prefix('\u{FEFF}').unwrap_or(&once);
    let copies = INPUT_BYTES.div_ceil(once.len());
    if !path.metadata().is_ok_and(|file| file.len() == (copies * once.len()) as u64) {
        std::fs::write(&path, once.repeat(copies))?;
    }
    Ok(path)
}

pub fn pegma() -> Command {
    Command::new(root().join("../target/release/pegma"))
}

/// The input of a job, if the job is wanted and its input can be made.
pub fn prepared<T>(
    results: &mut Results,
    section: &str,
    name: &str,
    make: impl FnOnce() -> std::io::Result<T>,
) -> Option<T> {
    let made = results.wants(section, name).then(make)?;
    made.map_err(|error| results.skip(format!("{section}/{name}"), &error.to_string())).ok()
}

/// `pegma find` and ripgrep, each with its own arguments. A tree is walked in order, so that the
/// outputs are equal.
fn searchers(
    start: fn(&str) -> Command,
    [own_args, peer_args]: [&[&str]; 2],
    path: &Path,
) -> [Command; 2] {
    let [mut own, mut peer] = [start(&pegma().get_program().to_string_lossy()), start("rg")];
    own.arg("find").args(own_args);
    peer.arg("--no-config").args(peer_args);
    [own, peer].map(|mut command| {
        command.args(path.is_dir().then_some("--sort=path")).arg(path);
        command
    })
}

fn pinned(program: &str) -> Command {
    on_one_core(program)
}

fn race(results: &mut Results, section: &'static str, name: &str, [own, peer]: [Command; 2]) {
    results.race(
        section,
        name,
        MILLISECONDS,
        vec![contender("pegma", own, None), contender("ripgrep", peer, None)],
    );
}

fn searches(results: &mut Results) {
    for (name, corpora, own_args, peer_args) in SEARCHES {
        let Some(path) = prepared(results, "find", name, || input(corpora)) else { continue };
        race(results, "find", name, searchers(pinned, [own_args, peer_args], &path));
    }
    for (name, corpora, own_args, peer_args) in SEARCHES.into_iter().filter(|job| !job.1.is_empty())
    {
        let Some(path) = prepared(results, "find on all cores", name, || input(corpora)) else {
            continue;
        };
        race(
            results,
            "find on all cores",
            name,
            searchers(|program| Command::new(program), [own_args, peer_args], &path),
        );
    }
    for (section, jobs) in [("find", &REGEXES[..]), ("find", &CAPTURES), ("find -P", &PCRE)] {
        for &(corpora, flags, regex) in jobs {
            let name = format!("{} {regex}", flags.join(" "));
            let Some(path) = prepared(results, section, &name, || input(corpora)) else { continue };
            let peer_args =
                [flags, &["-e", regex], if section == "find" { &[] } else { &["-P"] }].concat();
            let own_args = [&peer_args[..], &["--regex"]].concat();
            race(results, section, &name, searchers(pinned, [&own_args, &peer_args], &path));
        }
    }
}

/// 100,000 different words: the longer ones of the text, and then those with other endings.
fn word_list() -> std::io::Result<PathBuf> {
    let text = corpus("sherlock.txt").map_err(std::io::Error::other)?;
    let stems: BTreeSet<_> =
        text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| word.len() > 6).collect();
    let ending = |round: usize| {
        (0..3)
            .filter(move |_| round > 0)
            .map(move |place| char::from(b'a' + (round / 26usize.pow(place) % 26) as u8))
    };
    let words = (0..17_576).flat_map(|round| {
        stems.iter().map(move |stem| stem.chars().chain(ending(round)).chain(['\n']))
    });
    let path = derived().join("words.txt");
    std::fs::write(&path, words.take(100_000).flatten().collect::<String>()).map(|()| path)
}

fn fixed_words(results: &mut Results) {
    for flags in ["-c", "-o", "-wc"] {
        let name = format!("100,000 words, {flags}");
        let Some((list, path)) =
            prepared(results, "find words", &name, || Ok((word_list()?, input(ENGLISH)?)))
        else {
            continue;
        };
        let args = [flags, "-F", "-f", &list.to_string_lossy()];
        let commands = searchers(pinned, [&args, &args], &path);
        for (engine, command) in ["pegma", "ripgrep"].into_iter().zip(&commands) {
            match peak_mebibytes(command) {
                Ok(peak) => results.add("find words memory", &name, engine, peak, "MiB"),
                Err(error) => results.skip(format!("find words memory/{name}"), &error.to_string()),
            }
        }
        race(results, "find words", &name, commands);
    }
}

fn start_up(results: &mut Results) {
    let small = || {
        let (path, text) =
            (derived().join("small.txt"), corpus("sherlock.txt").map_err(std::io::Error::other)?);
        std::fs::write(&path, text.chars().take(1000).collect::<String>()).map(|()| path)
    };
    for regex in ["Holmes", r"\w+\s+Holmes", r"(?i)[a-z]+ing\b"] {
        let Some(path) = prepared(results, "find start-up", regex, small) else { continue };
        race(
            results,
            "find start-up",
            regex,
            searchers(pinned, [&["--regex", regex], &[regex]], &path),
        );
    }
}

fn replacements(results: &mut Results) {
    for (name, corpora, own_args, peer_args) in REPLACEMENTS {
        let Some(path) = prepared(results, "replace", name, || input(corpora)) else { continue };
        let (mut own, mut peer) = (on_one_core(pegma().get_program()), on_one_core("sd"));
        own.arg("replace").args(own_args);
        peer.args(peer_args);
        // Given a file, sd would change it.
        let contenders =
            vec![contender("pegma", own, Some(path.clone())), contender("sd", peer, Some(path))];
        results.race("replace", name, MILLISECONDS, contenders);
    }
}

pub fn run(results: &mut Results) {
    searches(results);
    fixed_words(results);
    start_up(results);
    replacements(results);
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
