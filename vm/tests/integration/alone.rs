//! Gives a test a process of its own, for those that count or change what all threads share.
#![cfg(native)]

use std::path::Path;
use std::process::Command;

const MARK: &str = "PEGMA_TEST_IS_ALONE";

/// Starts this program again for the calling test, which there runs `test`.
pub fn alone(test: impl FnOnce()) {
    if std::env::var_os(MARK).is_some() {
        return test();
    }
    // Under qemu, a program needs the runner that cargo started it with. Wine starts it itself.
    let is_runner = |name: &str| name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER");
    let runner = std::env::vars().find(|(name, _)| is_runner(name)).unwrap_or_default().1;
    let program = std::env::current_exe().unwrap();
    let runner = runner.split_whitespace().filter(|_| cfg!(unix)).map(Path::new);
    let mut words = runner.chain([&*program]);
    let output = Command::new(words.next().unwrap())
        .args(words)
        .args(["--exact", std::thread::current().name().unwrap()])
        .env(MARK, "1")
        .output()
        .unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success() && stdout.contains(" 1 passed"), "{stdout}{stderr}");
}
