//! `replace --interactive`, on a pseudo-terminal.
#![cfg(unix)]

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{PEGMA, Sandbox, utf16};

struct Terminal {
    master: File,
    child: Child,
}

impl Terminal {
    fn start(sandbox: &Sandbox) -> Self {
        let pair = nix::pty::openpty(None, None).unwrap();
        let slave = || pair.slave.try_clone().unwrap();
        let mut command = sandbox.command(PEGMA);
        command.args(["replace", "--interactive", "-F", "old", "newer", "."]);
        command.env("TERM", "xterm").env_remove("NO_COLOR");
        let child = command.stdin(slave()).stdout(slave()).stderr(slave()).spawn().unwrap();
        Self { master: pair.master.into(), child }
    }

    /// What is shown, up to and with `end`.
    #[track_caller]
    fn read_until(&mut self, end: &str) -> String {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(end.as_bytes()) {
            let has_more = self.master.read_exact(&mut byte).is_ok();
            assert!(has_more, "{}", String::from_utf8_lossy(&shown));
            shown.extend(byte);
        }
        String::from_utf8(shown).unwrap()
    }

    /// Waits for a question, and returns what led to it.
    #[track_caller]
    fn answer(&mut self, keys: &str) -> String {
        let shown = self.read_until("]? \x1B[0m");
        self.master.write_all(keys.as_bytes()).unwrap();
        shown
    }

    #[track_caller]
    fn ends_with(mut self, words: &str, status: i32) {
        self.read_until(words);
        assert_eq!(self.child.wait().unwrap().code(), Some(status));
    }
}

fn sandbox() -> Sandbox {
    Sandbox::new(&[
        ("a", b"old old\x1B[2J\nold\n"),
        ("b", &utf16("\u{FEFF}old é old\r\n")),
        ("c", b"old"),
    ])
}

#[test]
fn yes_no_and_all() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox);
    let first = terminal.answer("y\n");
    assert!(first.contains("\x1B[31m-old old\\u{1b}[2J\x1B[0m\r\n\x1B[32m+newer old"), "{first:?}");
    assert!(terminal.answer("what\n").contains("+newer newer"));
    assert!(terminal.answer("N\n").contains("q - quit"));
    assert!(terminal.answer("yes\n").contains("(3/3)"));
    assert!(terminal.answer("n\n").contains("-old é old"));
    terminal.answer("a\n");
    terminal.ends_with("made 4 replacements in 3 files", 0);
    assert_eq!(sandbox.read("a"), b"newer old\x1B[2J\nnewer\n");
    assert_eq!(
        [sandbox.read("b"), sandbox.read("c")],
        [utf16("\u{FEFF}old é newer\r\n"), b"newer".into()]
    );
}

#[test]
fn every_way_to_stop_keeps_what_was_accepted() {
    for keys in [Some("q\n"), Some("\x04"), None] {
        let sandbox = sandbox();
        let mut terminal = Terminal::start(&sandbox);
        terminal.answer("y\n");
        terminal.answer(keys.unwrap_or_default());
        if keys.is_some() {
            terminal.ends_with("made 1 replacement in 1 file", 0);
        } else {
            kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGTERM).unwrap();
            assert_eq!(terminal.child.wait().unwrap().code(), None);
        }
        assert_eq!(
            [sandbox.read("a"), sandbox.read("c")],
            [&b"newer old\x1B[2J\nold\n"[..], b"old"]
        );
        assert_eq!(sandbox.names().len(), 3);
    }
}

#[test]
fn an_edit_made_while_it_waits_is_kept() {
    let sandbox = sandbox();
    let mut terminal = Terminal::start(&sandbox);
    terminal.answer("");
    std::fs::write(sandbox.path("a"), "mine").unwrap();
    terminal.master.write_all(b"y\n").unwrap();
    assert!(terminal.answer("q\n").contains("something else changed it"));
    terminal.ends_with("made 0 replacements", 2);
    assert_eq!(sandbox.read("a"), b"mine");
}

#[test]
fn answers_may_come_from_a_pipe_but_the_text_may_not() {
    let sandbox = sandbox();
    let run = sandbox.shell("echo y | pegma replace --interactive -F old new c");
    assert!(run.says(0, "made 1 replacement").stdout.starts_with("--- c\n+++ c\n"));
    sandbox.shell("echo old | pegma replace --interactive -F old new").says(2, "needs files");
}
