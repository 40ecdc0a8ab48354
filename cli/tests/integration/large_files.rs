//! Threads share a large file, and what is printed stays the same.
#![cfg(unix)]

use crate::support::Sandbox;

fn numbered_lines() -> String {
    let filler = |number| if number % 50_000 == 0 { "é".repeat(300_000) } else { "-".repeat(20) };
    (1..=150_000).map(|number| format!("{number} {}\n", filler(number))).collect::<String>()
        + "end 7"
}

#[test]
fn the_output_is_that_of_one_thread() {
    let text = numbered_lines();
    let binary = format!("{text}\n\0late\n{text}");
    let sandbox = Sandbox::new(&[("text", text.as_bytes()), ("binary", binary.as_bytes())]);
    for (command, status) in [
        ("find -n \"'7'\" text", 0),
        ("find -o --column '[0-9]' text", 0),
        ("find -v -n \"'1'\" text", 0),
        ("find --json \"n:'77'\" text", 0),
        ("find -c \"'7'\" text binary", 0),
        ("find --count-matches \"'7'\" text", 0),
        ("find -l \"'late'\" text binary", 0),
        ("find --files-without-match \"'late'\" text binary", 0),
        ("find -n \"'777'\" binary", 0),
        ("find -a -n \"'777'\" binary", 0),
        ("find -n \"'late'\" text", 1),
        ("find -n --max-steps 1000 \"'77' / '100000 ' ('é' &. / 'x' .)* '!'\" text", 2),
        ("replace '{[0-9]} {[0-9]}' '$2$1' text", 0),
        ("replace \"'end'\" END < text", 0),
    ] {
        let [one, four] =
            [1, 4].map(|threads| sandbox.shell(&format!("pegma {command} -j{threads}")));
        assert_eq!(
            (one.status, four.status, &one.stderr),
            (status, status, &four.stderr),
            "{command}"
        );
        assert!(one.stdout == four.stdout && one.stdout.is_empty() == (status == 1), "{command}");
    }
    sandbox.run(&["find", "-j4", "-n", "'end'", "text"]).prints(0, "150001:end 7\n");
}

#[test]
fn the_threads_stop_when_the_output_is_closed() {
    let sandbox = Sandbox::new(&[("text", numbered_lines().as_bytes())]);
    let run = sandbox.shell("pegma find -j4 --json '[0-9]' text | head -n 400000 | wc -l");
    assert_eq!((run.stdout.trim(), &*run.stderr), ("400000", ""));
}

#[test]
#[cfg(target_os = "linux")]
fn the_matches_of_a_line_are_not_kept() {
    let sandbox = Sandbox::new(&[("a", &[b'x'; 3_000_000])]);
    let find = "ulimit -d 100000; pegma find -j1";
    sandbox.shell(&format!("{find} --count-matches -F x a")).prints(0, "3000000\n");
    sandbox.shell(&format!("{find} --json '{{.}}' a | wc -l")).prints(0, "3000000\n");
    sandbox.shell(&format!("{find} --json '{{.{{2}}}}+' a | wc -l")).prints(0, "1\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_shortage_of_memory_is_an_error() {
    let (list, errors) = (format!("[{}1]", "1,".repeat(500_000)), "x;".repeat(100_000));
    let sandbox = Sandbox::new(&[("list", list.as_bytes()), ("errors", errors.as_bytes())]);
    for command in [
        "parse --json json::document list",
        "parse --each json::document list",
        r#"match --json "(N@Skip ';')*  N <- [0-9]+  Skip <- [^;]+" errors"#,
    ] {
        let run =
            |kib: &usize| sandbox.shell(&format!("ulimit -d {kib}; pegma {command} >/dev/null"));
        let runs = (12_000..200_000).step_by(4_000).map(|kib| run(&kib));
        let refusals = runs.take_while(|run| ![0, 1].contains(&run.status));
        assert!(refusals.inspect(|run| _ = run.says(2, "out of memory")).count() > 0, "{command}");
    }
}
