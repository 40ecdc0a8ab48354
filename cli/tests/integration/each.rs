//! `match --each` and `parse --each`.

use crate::support::{self, Sandbox, utf16};

const PAIR: &str = r"Pair <~ key:[a-zé] '=' [0-9]";

fn line(start: u64, end: u64, line: u64, key: &str) -> String {
    let capture = format!(
        r#"{{"index":1,"name":"key","start":{start},"end":{},"text":"{key}"}}"#,
        start + key.len() as u64
    );
    format!(
        r#"{{"path":"a","matched":true,"start":{start},"end":{end},"line":{line},"captures":[{capture}]"#
    )
}

#[test]
fn each_record_is_a_line_of_json_with_its_place_in_the_file() {
    let sandbox = Sandbox::new(&[("a", "a = 1\n\n é=2\n".as_bytes())]);
    let [first, second] = [line(0, 5, 1, "a"), line(8, 12, 3, "é")];
    sandbox.run(&["match", "--each", PAIR, "a"]).prints(0, &format!("{first}}}\n{second}}}\n"));
    let node = |start, end| {
        format!(r#","nodes":[{{"rule":"Pair","start":{start},"end":{end},"children":[]}}]}}"#)
    };
    let trees = format!("{first}{}\n{second}{}\n", node(0, 5), node(8, 12));
    sandbox.run(&["parse", "--each", PAIR, "a"]).prints(0, &trees);
}

#[test]
fn files_are_decoded_as_by_the_other_commands() {
    let text = "é=1\n".repeat(40_000);
    let marked = format!("\u{FEFF}{text}");
    let run = |bytes: &[u8]| Sandbox::new(&[("a", bytes)]).run(&["match", "--each", PAIR, "a"]);
    let clean = run(text.as_bytes());
    assert_eq!((clean.stdout.lines().count(), &*clean.stderr), (40_000, ""));
    for saved in [marked.clone().into_bytes(), utf16(&marked)] {
        run(&saved).prints(0, &clean.stdout);
    }
    run(b"a=1 \xE9=2").says(1, "--encoding");
}

#[test]
fn a_binary_number_is_no_byte_order_mark() {
    let input = [&b"\xFF\xFE"[..], &[0; 0xFEFF]].concat();
    let sandbox = Sandbox::new(&[("a", &input)]);
    sandbox.run(&["match", "%bytes n:bin::u16le .{n}", "a"]).prints(0, "a: matched\n");
}

#[test]
fn the_first_bad_record_ends_its_file_alone() {
    let sandbox = Sandbox::new(&[("a", b"a=1\nb=x\nc=3\n"), ("b", b"d=4")]);
    let run = sandbox.run(&["match", "--each", PAIR, "a", "b"]);
    let lines = Vec::from_iter(run.says(1, "--> a:2:3").stdout.lines());
    let failure = r#"{"path":"a","matched":false,"errors":[{"offset":6,"line":2,"column":3,"expected":["[0-9]"]}]}"#;
    assert_eq!((lines.len(), lines[1]), (3, failure));
    assert_eq!(sandbox.run(&["match", "--each", "--json", PAIR, "a"]).stderr, "");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_limit_or_an_unreadable_file_is_an_error() {
    let sandbox = Sandbox::new(&[("a", b"ab;abcdefgh;")]);
    let run = sandbox.run(&["match", "--each", "--max-record", "5", "[a-z]+ ';'", "a"]);
    assert_eq!(run.says(2, "--max-record").stdout.lines().count(), 1);
    sandbox.run(&["match", "--each", "--bytes", ".", "none"]).says(2, "error: none:");
    sandbox.shell("pegma match --each . a >> a").says(2, "also the output");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_closed_pipe_is_a_quiet_end() {
    let run = Sandbox::new(&[]).shell("yes | pegma match --each '. .' | head -n 1 | wc -l");
    assert_eq!((run.stdout.trim(), &*run.stderr), ("1", ""));
}

#[test]
#[cfg(unix)]
fn a_large_file_shows_its_progress_on_a_terminal() {
    use std::io::Read;

    let line = "x".repeat(999) + "\n";
    let sandbox =
        Sandbox::new(&[("large", line.repeat(10_000).as_bytes()), ("small", line.as_bytes())]);
    let shown = |file| {
        let pair = nix::pty::openpty(None, None).unwrap();
        let mut command = sandbox.command(support::PEGMA);
        command.args(["match", "--each", r"'x'+ '\n'", file]).env("TERM", "xterm");
        let mut child =
            command.stdout(std::process::Stdio::null()).stderr(pair.slave).spawn().unwrap();
        drop(command);
        // Reading fails once the terminal has been closed.
        let mut shown = Vec::new();
        let _ = std::fs::File::from(pair.master).read_to_end(&mut shown);
        assert!(child.wait().unwrap().success());
        String::from_utf8(shown).unwrap()
    };
    assert!(shown("large").contains("% of 9.54 MiB"));
    assert_eq!(shown("small"), "");
}
