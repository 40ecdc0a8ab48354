//! `pegma find`, end to end.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{self, PEGMA, Sandbox, utf16};

#[test]
fn lines_and_their_forms() {
    let sandbox = Sandbox::new(&[("a", b"one 1\r\ntwo\nthree 3 33\nfour\nfive\nsix 6")]);
    for (flags, wanted) in [
        ("-n", "1:one 1\r\n3:three 3 33\n6:six 6\n"),
        ("-o --column", "1:5:1\n3:7:3\n3:9:33\n6:5:6\n"),
        ("-c", "3\n"),
        ("--count-matches -H", "a:4\n"),
        ("-v -m 2", "two\nfour\n"),
        ("-n -B1", "1:one 1\r\n2-two\n3:three 3 33\n--\n5-five\n6:six 6\n"),
        ("-n -m1 -A2", "1:one 1\r\n2-two\n3:three 3 33\n"),
        ("-m1 -r <$0>", "one <1>\r\n"),
        ("-m1 --color always", "one \x1b[0m\x1b[1m\x1b[31m1\x1b[0m\r\n"),
        ("-l -0", "a\0"),
        ("-q", ""),
        (
            "-m1 --json",
            "{\"path\":\"a\",\"line\":1,\"column\":5,\"start\":4,\"end\":5,\"text\":\"1\",\"captures\":[]}\n",
        ),
    ] {
        sandbox
            .run(&[&["find", "[0-9]+", "a"], &flags.split(' ').collect::<Vec<_>>()[..]].concat())
            .prints(0, wanted);
    }
    sandbox.run(&["find", "-c", "[0-9] !.", "a"]).prints(0, "3\n");
    sandbox.run(&["find", "-x", "-i", "-F", "-e", "TWO", "-e", "one", "a"]).prints(0, "two\n");
    sandbox.run(&["find", "-U", "-n", r"'r\nf'", "a"]).prints(0, "4:four\n5:five\n");
    sandbox.run(&["find", "'seven'", "a"]).prints(1, "");
}

#[test]
fn numbers_and_context_hold_across_reads() {
    let text: String = (1..=100_000)
        .map(|number| {
            format!(
                "{number} {}\n",
                // Long lines, both before and after threads share the file.
                if number % 20_000 == 10_000 { "é".repeat(400_000) } else { " ".repeat(20) }
            )
        })
        .collect();
    let sandbox = Sandbox::new(&[("a", text.as_bytes())]);
    let run = sandbox.run(&["find", "-n", "-B3", "-A2", "'0 '", "a"]);
    let lines: Vec<_> = run
        .stdout
        .lines()
        .filter_map(|line| line.split_once([':', '-']))
        .filter(|(number, _)| !number.is_empty())
        .collect();
    assert!(
        lines.len() == 59_998
            && lines.iter().all(|(number, text)| text.starts_with(&format!("{number} ")))
    );
    let run = sandbox.run(&["find", "--json", "^ n:'99999'", "a"]);
    assert_eq!(
        run.stdout.matches(&format!("\"start\":{}", text.find("99999").unwrap())).count(),
        2,
        "{run:?}"
    );
}

#[test]
fn directories() {
    let files: [(&str, &[u8]); 7] = [
        ("a.rs", b"x"),
        ("d/b.py", b"x"),
        (".hidden", b"x"),
        (".ignore", b"ignored"),
        ("ignored", b"x"),
        ("binary", b"x\0"),
        ("wide", &utf16("\u{FEFF}x")),
    ];
    let sandbox = Sandbox::new(&files);
    let joined = |paths: &str| paths.replace('/', std::path::MAIN_SEPARATOR_STR);
    for (flags, wanted) in [
        ("-j2", "a.rs d/b.py wide"),
        ("--hidden", ".hidden a.rs d/b.py wide"),
        ("--no-ignore", "a.rs d/b.py ignored wide"),
        ("-a", "a.rs binary d/b.py wide"),
        ("-trust", "a.rs"),
        ("-g!d", "a.rs wide"),
    ] {
        let run = sandbox.run(&["find", "-l", flags, "'x'"]);
        let mut paths: Vec<_> = run.stdout.lines().collect();
        paths.sort();
        assert_eq!(paths.join(" "), joined(wanted), "{flags}");
    }
    sandbox.run(&["find", "--sort", "path", "'x'", "wide", "missing", "d", "binary"]).prints(
        2,
        &(joined("wide:x\nd/b.py:x\n")
            + "binary: binary file matches (found \"\\0\" byte around offset 1)\n"),
    );
}

#[test]
fn skip_and_inside_see_the_whole_file() {
    let sandbox = Sandbox::new(&[("a", b"/* f(1)\nf(2) */ f(\"f(3)\")\n")]);
    sandbox
        .run(&["find", "-o", "--skip", "code::comment / code::string", "'f(' .*", "a"])
        .prints(0, "f(\"f(3)\")\n");
    sandbox
        .run(&["find", "-on", "--inside", "code::comment", "'f(' .*", "a"])
        .prints(0, "1:f(1)\n2:f(2) */\n");
}

#[test]
fn a_newcomers_mistakes() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run(&["find", "TODO"]).says(2, "\"'TODO'\", or add -F");
    sandbox.run(&["find", r"fn\s+\w+\("]).says(2, "--regex");
    sandbox.run(&["find", r"'a\nb'"]).says(2, "-U");
}

#[test]
fn a_live_pipe_gets_each_line_at_once_and_a_closed_one_is_quiet() {
    for args in [&["find", "'a'"][..], &["replace", "'b'", "c"]] {
        let sandbox = Sandbox::new(&[]);
        let mut child = sandbox
            .command(PEGMA)
            .args(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut input, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for _ in 0..3 {
            input.write_all(b"a\n").unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), "a");
        }
        drop(lines);
        while input.write_all(b"a\n").is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
#[ignore = "needs PEGMA_DATA and ripgrep"]
fn the_output_is_ripgreps() {
    let corpora = std::path::Path::new(
        &std::env::var_os("PEGMA_DATA").expect("set PEGMA_DATA, as .ci/run does"),
    )
    .join("corpora");
    let pairs = [
        ("'Sherlock Holmes'", "Sherlock Holmes", "sherlock.txt"),
        ("'holmes'", "holmes", "-i -n sherlock.txt"),
        ("'холмс'", "холмс", "-i -n subtitles-ru.txt"),
        ("'the'", "the", "-w -c sherlock.txt subtitles-en.txt"),
        ("'Yes.' / 'No.'", r"Yes\.|No\.", "-x -n subtitles-en.txt"),
        ("[a-z]", "[a-z]", "-v -n subtitles-en.txt"),
        ("Mr.", "Mr.", "-F --column sherlock.txt"),
        (r"\w{12,}", r"\w{12,}", "-o -n subtitles-ru.txt"),
        (r"\w+ \s+ 'Holmes'", r"\w+\s+Holmes", "-o --column sherlock.txt"),
        (r"\p{Han}{4}", r"\p{Han}{4}", "--count-matches subtitles-zh.txt"),
        (
            "'Watson' / 'Adler' / 'Lestrade'",
            "Watson|Adler|Lestrade",
            "-n -C2 sherlock.txt subtitles-en.txt",
        ),
        ("'Moriarty'", "Moriarty", "-A3 -B1 -H --heading -n subtitles-en.txt sherlock.txt"),
        ("'Holmes'", "Holmes", "-m5 -A40 -n sherlock.txt"),
        ("'Holmes'", "Holmes", "-l ."),
        ("'Holmes'", "Holmes", "--files-without-match -0 ."),
        ("'Holmes'", "Holmes", "-c -g *.txt ."),
        ("'null'", "null", "-c -t json ."),
        ("'Irene'", "Irene", "-I -N -C1 ."),
        ("[0-9]{1,3} ('.' [0-9]{1,3}){3}", r"[0-9]{1,3}(\.[0-9]{1,3}){3}", "-o access.log"),
        (r#"^ {[^ ]+} [^"]* '"' {[A-Z]+}"#, r#"^([^ ]+)[^"]*"([A-Z]+)"#, "-o -r $2:$1 access.log"),
        ("{[A-Z] [a-z]+} ' Holmes'", "([A-Z][a-z]+) Holmes", "-n -r [$1] sherlock.txt"),
        ("'Holmes' / 'Watson'", "Holmes|Watson", "--color always -n --column -H sherlock.txt"),
        (r"'Sherlock' \s+ 'Holmes'", r"Sherlock\s+Holmes", "-U -n sherlock.txt"),
        (r"'Sherlock' \s+ 'Holmes'", r"Sherlock\s+Holmes", "-U -c sherlock.txt"),
        (r"\b [A-Z]{2,} \b", r"\b[A-Z]{2,}\b", "-o nfl.csv"),
        ("'holmes'", "holmes", "-S -c sherlock.txt"),
        (r"\W 'the'", r"\Wthe", "-S -c sherlock.txt"),
        ("'the'", "the", "-i -s -c sherlock.txt"),
        (r"'Sherlock' \s+ 'Holmes'", r"Sherlock\s+Holmes", "-U --vimgrep sherlock.txt"),
        (r"'Sherlock' \s+ 'Holmes'", r"Sherlock\s+Holmes", "-U -o -b sherlock.txt"),
    ];
    let layouts = [
        "--vimgrep sherlock.txt",
        "--vimgrep -o -b sherlock.txt",
        "--vimgrep -M60 -C1 sherlock.txt",
        "-b -n -C1 --trim sherlock.txt",
        "-M50 -A1 sherlock.txt",
        "-M50 --column sherlock.txt",
        "-M2 -o sherlock.txt",
        "-p subtitles-en.txt sherlock.txt",
        "--passthru -n subtitles-en.txt sherlock.txt",
        "-o subtitles-en.txt sherlock.txt",
        "--null-data -c sherlock.txt",
        "--null-data -n -o sherlock.txt",
        "-c --sortr path .",
        "-c --iglob *.TXT --max-filesize 600K .",
        "-c --type-add x:s*.txt -t x .",
        "-E none -b sherlock.txt",
        "-E auto -uuu -c .",
        "-S -c .",
        "-M50 --max-columns-preview -A1 sherlock.txt",
        "-M50 --max-columns-preview --color always -n sherlock.txt",
        "-M50 --max-columns-preview --vimgrep sherlock.txt",
        "-C1 --context-separator =\\t\\x41 sherlock.txt subtitles-en.txt",
        "-C1 --no-context-separator sherlock.txt subtitles-en.txt",
        "-p --column --colors match:none --colors column:bg:0x33,2,255 sherlock.txt",
        "-p --colors match:fg:blue --colors match:style:intense --colors line:style:underline .",
        "-c --path-separator \\\\ --no-require-git --no-ignore-parent --no-ignore-global .",
        // As Emacs's consult and deadgrep, Telescope, fzf.vim and Neovim's `grepprg` call it.
        "--null --line-buffered --color=never --max-columns=1000 --path-separator / --smart-case \
         --no-heading --with-filename --line-number --search-zip .",
        "--color=ansi --line-number --no-heading --no-column --with-filename .",
        "--color=never --no-heading --with-filename --line-number --column --smart-case -- .",
        "--column --line-number --no-heading --color=always --smart-case -- .",
        "--vimgrep -uu .",
    ];
    for (peg, regex, flags) in pairs.into_iter().chain(layouts.map(|flags| ("'The'", "The", flags)))
    {
        let output = |program, args: &[&str]| {
            Sandbox::new(&[])
                .command(program)
                .current_dir(&corpora)
                .args(args)
                .args(["--sort", "path"])
                .args(flags.split(' '))
                .output()
                .unwrap()
        };
        let wanted = output("rg", &["--no-config", regex]);
        assert!(!wanted.stdout.is_empty(), "{regex} {flags}");
        for found in [output(PEGMA, &["find", peg]), output(PEGMA, &["find", "--regex", regex])] {
            let same = found.stdout.iter().zip(&wanted.stdout).take_while(|(a, b)| a == b).count();
            let around = |bytes: &[u8]| {
                bytes[same.saturating_sub(80)..bytes.len().min(same + 80)]
                    .escape_ascii()
                    .to_string()
            };
            assert!(
                found.stdout == wanted.stdout && found.status == wanted.status,
                "{peg} {flags}\n{}\n{}",
                around(&found.stdout),
                around(&wanted.stdout)
            );
        }
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn repeated_flags_add_up_and_blank_patterns_add_nothing() {
    let sandbox = Sandbox::new(&[
        ("text", b"a (a) [a]\nb\nc\n"),
        ("list", b"\r\nb\r\n\r\n"),
        ("mac", &support::utf16("\u{FEFF}x\rc\r")),
        ("latin", b"caf\xE9\n"),
        ("none.peg", b"# later\n"),
        ("b.peg", b"'b'"),
        ("c.peg", b"'c'"),
    ]);
    let run = |args: &str| sandbox.shell(&format!("pegma {args} text"));
    run(r#"replace --skip "'(a)'" --skip "'[a]'" -F a x"#).prints(0, "x (a) [a]\nb\nc\n");
    run(r#"replace --inside "'(a)'" --inside "'[a]'" -F a x"#).prints(0, "a (x) [x]\nb\nc\n");
    run("find -F -f list -f mac").prints(0, "b\nc\n");
    run("find -f b.peg -f none.peg -f c.peg").prints(0, "b\nc\n");
    run("find -f none.peg").prints(1, "").says(1, "nothing matches");
    run("match -f none.peg").says(2, "there is no pattern in none.peg");
    run("find -F -f latin").says(2, "latin: it is neither UTF-8");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn exit_statuses_are_ripgreps() {
    let sandbox = Sandbox::new(&[("a.rs", b"foo\n"), ("b.py", b"foo\n"), ("d/.hidden", b"foo\n")]);
    for (args, status, printed) in [
        ("-q missing a.rs", 0, ""),
        ("-l missing a.rs", 2, "a.rs\n"),
        ("-q --files-without-match a.rs", 1, ""),
        ("-qv --files-without-match a.rs", 0, ""),
        ("-m0 missing", 1, ""),
        ("-l -T rust -t rust", 0, "a.rs\n"),
        ("-l -t rust -t py -T rust", 0, "b.py\n"),
        ("-t nope a.rs", 2, ""),
        ("-g '[' a.rs", 2, ""),
        ("-g '*.zzz'", 2, ""),
        ("d", 1, ""),
    ] {
        sandbox.shell(&format!("pegma find -F foo {args}")).prints(status, printed);
    }
    sandbox.shell("cd d; pegma find -F foo").says(2, "no file was searched");
}

#[test]
#[cfg(unix)]
fn the_output_is_not_an_input() {
    for command in
        ["find -I -F a out in", "find -I -F a - in < out", "find -I -F a", "replace -F b c out in"]
    {
        let sandbox = Sandbox::new(&[("in", b"a1\n"), ("out", b"a2\n")]);
        let run = sandbox.shell(&format!("ulimit -f 100; pegma {command} >> out"));
        assert_eq!(run.status, if command.starts_with("find") { 0 } else { 2 }, "{run:?}");
        assert_eq!(sandbox.read("out"), b"a2\na1\n", "{command}");
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_skipped_match_has_no_captures_to_copy() {
    let text = "/* x */".repeat(20_000) + "\nxa xbc\n(xd)";
    let sandbox = Sandbox::new(&[("a", text.as_bytes())]);
    let find = r#"pegma find -o -r '$1' --max-results 10K --skip code::comment "'x' {[^\n]}*" a"#;
    sandbox.shell(find).prints(0, "c\n)\n");
    sandbox.shell(&format!(r#"{find} -U --inside "'x' \w+""#)).prints(0, "a\nc\nd\n");
}
