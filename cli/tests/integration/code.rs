//! Searching and rewriting source code: `lang::`, `--in` and `--nested`.

use crate::support::{Sandbox, utf16};

const SWAP: [&str; 2] = ["<~ 'f' '(' x:lang::argument ',' y:lang::argument ')'", "f($y, $x)"];

#[test]
fn each_zone() {
    let sandbox = Sandbox::new(&[
        ("a.py", b"x1 = f'x2 {x3!x} {{x4}}'  # x5\n"),
        ("b.JS", b"x6(`x7 ${x8 /* x9 */}`, /x0/)\n"),
    ]);
    let find = |zones: &[&str]| {
        sandbox.run(&[&["find", "-oI", "--sort=path", r"'x' \d", "."], zones].concat())
    };
    find(&["--in", "code"]).prints(0, "x1\nx3\nx6\nx8\n");
    find(&["--in", "strings"]).prints(0, "x2\nx4\nx7\nx0\n");
    find(&["--in", "comments", "--in", "code", "--skip", "'x6'"]).prints(0, "x1\nx3\nx5\nx8\nx9\n");
    sandbox
        .run(&["replace", "--in", "comments", "$", "!", "a.py"])
        .prints(1, "x1 = f'x2 {x3!x} {{x4}}'  # x5\n");
}

#[test]
fn in_code_a_word_is_a_whole_name() {
    let sandbox = Sandbox::new(&[("a.js", b"a$ = a + $a + a$b + $.a")]);
    for pattern in
        [&["-F", "-ea", "-ea$"][..], &["--regex", r"a|a\$"], &["-P", r"a\$??"], &["'a' / 'a$'"]]
    {
        let args = [&["replace", "--in", "code", "-w"], pattern, &["x", "a.js"]].concat();
        sandbox.run(&args).prints(0, "x = x + $a + a$b + $.x");
    }
}

#[test]
fn a_file_of_no_known_language_is_left_alone_and_counted() {
    let sandbox =
        Sandbox::new(&[("a.go", b"f(1, 2)\n"), ("b.txt", b"f(1, 2)\n"), ("c", b"f(1, 2)\n")]);
    let run = sandbox.run(&["replace", "--write", SWAP[0], SWAP[1], "."]);
    assert_eq!(
        run.says(0, "left alone 2 files of no known language").stderr.matches("note").count(),
        1
    );
    assert_eq!([sandbox.read("a.go"), sandbox.read("b.txt")], [b"f(2, 1)\n", b"f(1, 2)\n"]);
    sandbox.run(&["replace", SWAP[0], SWAP[1], "c"]).prints(1, "f(1, 2)\n").says(1, "--lang");
    sandbox.run(&["replace", "--lang", "C++", SWAP[0], SWAP[1], "c"]).prints(0, "f(2, 1)\n");
    sandbox.run(&["find", SWAP[0], "missing"]).says(2, "missing: ");
    sandbox.run(&["find", "--lang", "cobol", SWAP[0]]).says(2, "expected c, go, java");
    sandbox.run(&["match", "lang::source", "a.go"]).says(0, "");
    sandbox.run(&["match", "lang::source", "c"]).says(2, "--lang");
}

#[test]
fn a_file_that_cannot_be_read_is_left_whole_and_named() {
    const BROKEN: &str = "f(1, 2);\nf(3, \"4);\n";
    let sandbox = Sandbox::new(&[("A.java", BROKEN.as_bytes()), ("B.java", b"f(1, 2);\n")]);
    let words = "A.java: left alone: read as java, it has a string or comment that never ends, at line 2, column 6";
    sandbox.run(&["replace", SWAP[0], SWAP[1], "A.java"]).prints(2, BROKEN).says(2, words);
    sandbox.run(&["find", "'g' java::balanced", "A.java"]).prints(2, "").says(2, words);
    sandbox.run(&["find", "--in", "code", "-F", "f", "A.java"]).prints(2, "").says(2, words);
    sandbox.run(&["replace", "--write", SWAP[0], SWAP[1], "."]).says(2, words);
    assert_eq!(
        [sandbox.read("A.java"), sandbox.read("B.java")],
        [BROKEN.as_bytes(), b"f(2, 1);\n"]
    );
    sandbox.run(&["find", "-c", "'f' text::balanced", "A.java"]).prints(0, "2\n");
    std::fs::write(sandbox.path("own.peg"), "string <- 'f'").unwrap();
    sandbox
        .run(&["find", "-c", "%import 'own.peg' as java  java::string", "A.java"])
        .prints(0, "2\n");
}

#[test]
fn a_call_over_several_lines_is_never_missed_in_silence() {
    let text = "\u{FEFF}f(1, // one\r\n  2 // two\r\n);\r\n";
    let sandbox = Sandbox::new(&[("a.c", &utf16(text))]);
    sandbox.run(&["find", SWAP[0], "a.c"]).prints(1, "").says(1, "add -U");
    sandbox
        .run(&["replace", "--no-multiline", "--write", SWAP[0], SWAP[1], "a.c"])
        .says(1, "made 0");
    let run = sandbox.run(&["replace", "--write", SWAP[0], SWAP[1], "a.c"]);
    assert_eq!(run.stderr, "made 1 replacement in 1 file\n");
    assert_eq!(sandbox.read("a.c"), utf16("\u{FEFF}f(// one\r\n  2 // two\r\n, 1);\r\n"));
}

#[test]
fn spanning_lines_unasked_takes_no_more_than_each_line_did() {
    let sandbox = Sandbox::new(&[("a.c", b"f(1,\r\n 2); x\r\ny\r\n")]);
    for rest in [".*", "[^#]*", r"(\W / 'x')* !.", "(!'#' .)*"] {
        let pattern = format!("'f' lang::balanced {rest}");
        sandbox.run(&["replace", &pattern, "g", "a.c"]).prints(0, "g\r\ny\r\n");
    }
    sandbox.run(&["replace", "-U", "'f' lang::balanced .*", "g", "a.c"]).prints(0, "g");
}

#[cfg(target_os = "linux")]
#[test]
fn a_grammar_from_a_pipe_serves_every_language() {
    let sandbox = Sandbox::new(&[("a.py", b"# a\n"), ("b.rs", b"// b\n")]);
    sandbox
        .shell("echo lang::comment | pegma find -I -f /dev/stdin a.py b.rs")
        .prints(0, "# a\n// b\n");
}

#[test]
fn nested_matches() {
    let sandbox = Sandbox::new(&[("a.c", b"f(f(1, 2), \"f(3, 4)\" + f(5, f(6, 7))); f(8, 9)\n")]);
    let run = |command, flags: &[&str]| {
        sandbox.run(&[&[command, "--nested", "--in", "code", SWAP[0]], flags, &["a.c"]].concat())
    };
    let swapped = "f(\"f(3, 4)\" + f(f(7, 6), 5), f(2, 1)); f(9, 8)\n";
    run("replace", &[SWAP[1]]).prints(0, swapped);
    run("find", &["-r", SWAP[1]]).prints(0, swapped);
    run("find", &["-o", "-r", "$x"]).prints(0, "f(1, 2)\n1\n5\n6\n8\n");
    run("find", &["-n", "-o", "-r", "$x"]).prints(0, "1:f(1, 2)\n1:1\n1:5\n1:6\n1:8\n");
    run("find", &["--count-matches"]).prints(0, "5\n");
    run("replace", &["--first", "<${0|upper}>"])
        .prints(0, "<F(<F(1, 2)>, \"F(3, 4)\" + <F(5, <F(6, 7)>)>)>; f(8, 9)\n");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn only_what_lies_within_a_capture_is_nested() {
    let sandbox = Sandbox::new(&[]);
    for (text, pattern, wanted) in [
        ("abc de", r"x:\w+", "<abc> <de>"),
        ("((a)(b))", "x:text::balanced", "<(<(a)><(b)>)>"),
        ("[[a]|[b]]", "'[' x:text::balanced? [a-z]? ('|' text::balanced)? ']'", "<[<[a]>|[b]]>"),
        ("ab", "x:'a'?", "<a>b<>"),
        ("--é", "'-' x:.+", "<-<-é>>"),
    ] {
        let script = format!("echo '{text}' | pegma replace --nested \"{pattern}\" '<$0>'");
        sandbox.shell(&script).prints(0, &format!("{wanted}\n"));
    }
}

#[test]
fn deep_nesting_and_runaway_growth() {
    let depth = 20_000;
    let text = format!("{}0{}\n", "f(".repeat(depth), ", 1)".repeat(depth));
    let sandbox = Sandbox::new(&[("a.c", text.as_bytes())]);
    let swapped = format!("{}0{}\n", "f(1, ".repeat(depth), ")".repeat(depth));
    sandbox.run(&["replace", "--nested", SWAP[0], SWAP[1], "a.c"]).prints(0, &swapped);
    sandbox
        .run(&["replace", "--nested", SWAP[0], "$x$x", "--write", "a.c"])
        .says(2, "grows by more than 256 MiB");
    sandbox.run(&["replace", "--nested", SWAP[0], "${0|trim}", "a.c"]).says(2, "nest so deeply");
    assert_eq!(sandbox.read("a.c"), text.as_bytes());
}
