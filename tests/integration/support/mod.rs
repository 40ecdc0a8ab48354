//! What the test suites share.

pub mod agreement;
pub mod foreign;
pub mod pieces;
pub mod property;
pub mod random;
pub mod reference;
pub mod syntax;
pub mod tokenizers;
pub mod trial;

use std::path::{Path, PathBuf};

use pegma::{Builder, Engine, Pattern, Text, Tree, Visit};

pub trait Hurry {
    /// Brings on, after so many steps, all that only a large input would.
    fn hurry(self, steps: u32) -> Self;
}

impl Hurry for Builder {
    fn hurry(self, steps: u32) -> Self {
        self.memo_quantum(steps).search_budget(steps).probe_margin(steps as usize / 8)
    }
}

pub const PASSES: [&str; 23] = [
    "left-loops",
    "seeds",
    "spacing",
    "counts",
    "milestones",
    "factor",
    "inline",
    "sets",
    "unfold",
    "scans",
    "spans",
    "utf8",
    "literals",
    "tries",
    "predict",
    "follow",
    "second-byte",
    "dispatch",
    "tail-calls",
    "thread-jumps",
    "fuse",
    "search",
    "automata",
];

/// The engines of this build.
pub fn engines() -> Vec<Engine> {
    let has_native = Pattern::builder().engine(Engine::Native).compile("''").is_ok();
    [Engine::Interpreter].into_iter().chain(has_native.then_some(Engine::Native)).collect()
}

pub fn each_engine() -> impl Iterator<Item = Builder> {
    engines().into_iter().map(|engine| Pattern::builder().engine(engine))
}

/// A tree as `Rule:start-end(children)`.
pub fn outline<T: Text + ?Sized>(tree: &Tree<'_, T>) -> String {
    outline_from(tree, 0)
}

/// The same, if its input begins at the offset `base`.
pub fn outline_from<T: Text + ?Sized>(tree: &Tree<'_, T>, base: usize) -> String {
    let mut text = String::new();
    for visit in tree.walk() {
        match visit {
            Visit::Enter(node) => {
                let space = if text.is_empty() || text.ends_with('(') { "" } else { " " };
                text += &format!(
                    "{space}{}:{}-{}(",
                    node.rule_name(),
                    base + node.start(),
                    base + node.end()
                );
            }
            Visit::Leave(_) if text.ends_with('(') => _ = text.pop(),
            Visit::Leave(_) => text.push(')'),
        }
    }
    text
}

/// Every file under `directory` whose name ends with `suffix`, in order.
pub fn files(directory: impl AsRef<Path>, suffix: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(&directory)
        .unwrap_or_else(|error| panic!("{}: {error}", directory.as_ref().display()))
    {
        match entry.unwrap().path() {
            path if path.is_dir() => found.extend(files(path, suffix)),
            path => found.extend(path.to_string_lossy().ends_with(suffix).then_some(path)),
        }
    }
    found.sort();
    found
}

/// Runs `test` on a thread with this much stack.
pub fn on_stack(bytes: usize, test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, test);
        // Only a join waits for its thread-locals to be freed, which a leak check would report.
        thread.unwrap().join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
}

/// How many seeds a property test tries: `default`, times `PEGMA_EFFORT` if that is set.
pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..default
        * std::env::var("PEGMA_EFFORT")
            .map_or(1, |effort| effort.parse().expect("PEGMA_EFFORT is a number"))
}

/// `marked` without its marks, and the parts of it between `«` and `»`.
pub fn unmark(marked: &str) -> (String, Vec<&str>) {
    let parts = marked.split(['«', '»']);
    (parts.clone().collect(), parts.skip(1).step_by(2).collect())
}
