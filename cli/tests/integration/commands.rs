//! `match`, `parse` and the workbench, end to end.

use crate::support::{Sandbox, utf16};

#[test]
fn profile_names_the_alternatives_that_repeat_a_rule() {
    let grammar = "E <- 'x' T / A '+' E / B\nA <- T\nB <- T\nT <- '(' E ')' / '1'";
    let input = "(".repeat(40) + "1" + &")".repeat(40);
    let sandbox = Sandbox::new(&[("in", input.as_bytes())]);
    let lines = sandbox.run(&["profile", "--json", grammar, "in"]).stdout;
    let lines: Vec<serde_json::Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    let repeat = &lines.iter().find(|line| line["rule"] == "T").unwrap()["repeats"][0];
    let parts = serde_json::json!([
        { "text": "A '+' E", "line": 1, "column": 14 },
        { "text": "B", "line": 1, "column": 24 },
    ]);
    assert_eq!((&repeat["within"], &repeat["parts"]), (&"E".into(), &parts));
    assert_eq!(["matched", "memoized"].map(|key| &lines[lines.len() - 1][key]), [1, 1]);
}

#[test]
fn match_tries_every_file_and_reports_the_worst() {
    let sandbox = Sandbox::new(&[("good", b"[1]"), ("bad", b"[\n1,x]")]);
    sandbox.run(&["match", "json::document", "good"]).prints(0, "good: matched\n");
    sandbox
        .run(&["match", "json::document", "bad", "good"])
        .prints(1, "good: matched\n")
        .says(1, "bad:2:3");
    let run = sandbox.run(&["match", "json::document", "missing", "good"]);
    run.prints(2, "good: matched\n").says(2, "error: missing: ");
    assert_eq!(run.stderr.lines().count(), 1);
    sandbox.run(&["match", "--prefix", "'['", "good"]).prints(0, "good: matched 1 of 3 bytes\n");
    sandbox.run(&["match", "-f", "missing.peg", "good"]).says(2, "missing.peg");
    sandbox
        .run(&["match", "--max-stack", "8", "--engine", "interpreter", "json::document", "good"])
        .says(2, "--max-stack");
    sandbox.run(&["match", "[\\[1]* '1]'", "good"]).says(1, "hint[starved-follower]");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix's file names")]
fn match_and_parse_walk_directories() {
    let sandbox = Sandbox::new(&[
        ("d/a.json", b"1"),
        ("d/deep/b.json", b"[2]"),
        ("d/.hidden", b"x"),
        ("d/data.bin", b"\0"),
        ("code/a.py", b"# it's\n"),
        ("code/b.c", b"// it's\n"),
        ("code/notes", b"it's"),
    ]);
    let sorted = |args: &[&str]| sandbox.run(&[args, &["--sort", "path"]].concat());
    let both = "d/a.json: matched\nd/deep/b.json: matched\n";
    sorted(&["match", "json::document", "d"]).prints(1, both).says(1, "d/data.bin:1:1");
    sorted(&["match", "json::document", "-g", "*.json", "d"]).prints(0, both);
    sorted(&["parse", "--keep", "number", "json::document", "-t", "json", "d"])
        .prints(0, "d/a.json:\njson::number 0..1 \"1\"\nd/deep/b.json:\njson::number 1..2 \"2\"\n");
    assert_eq!(
        sorted(&["match", "--each", "json::document", "-t", "json", "d"]).stdout.lines().count(),
        2
    );
    sorted(&["match", "json::document", "-g", "*.xml", "d"]).says(2, "no file was read");
    sorted(&["match", "lang::source", "code"])
        .prints(0, "code/a.py: matched\ncode/b.c: matched\n")
        .says(0, "left alone 1 file");
    sorted(&["match", "lang::source", "code/notes"]).says(2, "code/notes: its language");
    let kept = |names| sorted(&["parse", "--keep", names, "lang::source", "code"]);
    let comments = |names| kept(names).stdout.matches("::comment").count();
    assert_eq!(["comment", "lang::comment", "python::comment, embedded,"].map(comments), [2, 2, 1]);
    kept("remark").says(2, "no rule or row `remark`");
}

#[test]
fn the_trees_of_files_do_not_mix() {
    let texts = Vec::from_iter((0..8).map(|at| (format!("d/{at}"), at.to_string().repeat(20_000))));
    let files = Vec::from_iter(texts.iter().map(|(name, text)| (&**name, text.as_bytes())));
    let printed = Sandbox::new(&files).run(&["parse", "--json", "-j4", "N*  N <- .", "d"]).stdout;
    let nodes =
        |line: &str| line.parse::<serde_json::Value>().unwrap()["nodes"].as_array().unwrap().len();
    assert_eq!(Vec::from_iter(printed.lines().map(nodes)), [20_000; 8]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix's file names")]
fn json_has_the_promised_keys() {
    let sandbox = Sandbox::new(&[("a", b"2026-12"), ("b\"", b"1;x;")]);
    sandbox.run(&["match", "--json", "year:[0-9]{4} '-' [0-9]+", "a", "b\""]).prints(
        1,
        r#"{"path":"a","matched":true,"end":7,"captures":[{"index":1,"name":"year","start":0,"end":4,"text":"2026"}]}
{"path":"b\"","matched":false,"errors":[{"offset":1,"line":1,"column":2,"expected":["[0-9]"]}]}
"#,
    );
    sandbox.run(&["parse", "--json", "S <- (N@_skip ';')*  N <- [0-9]  _skip <- [a-z]", "b\""]).prints(
        1,
        r#"{"path":"b\"","matched":false,"errors":[{"offset":2,"line":1,"column":3,"expected":["[0-9]"],"label":"_skip","start":2,"end":3}],"end":4,"captures":[],"nodes":[{"rule":"S","start":0,"end":4,"children":[{"rule":"N","start":0,"end":1,"children":[]}]}]}
"#,
    );
    let run = sandbox.run(&["check", "--json", "--ebnf", "S <- 'a' / 'aa'"]);
    let findings: Vec<serde_json::Value> =
        run.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        (run.status, &findings[0]["witness"], &findings[1]["code"]),
        (1, &"aa".into(), &"hidden-alternative".into())
    );
    assert_eq!((&findings[1]["rule"], &findings[1]["column"]), (&"S".into(), &12.into()));
    assert!(
        sandbox
            .run(&["check", "--json", "S <- T"])
            .says(2, "")
            .stdout
            .starts_with(r#"{"severity":"error","code":"undefined-rule""#)
    );
}

#[test]
fn files_as_people_save_them() {
    let marked = utf16("\u{FEFF}café");
    let sandbox = Sandbox::new(&[
        ("bom", "\u{FEFF}café".as_bytes()),
        ("utf16", &marked),
        ("bare", &marked[2..]),
        ("latin", b"caf\xE9"),
        ("utf32", b"\xFF\xFE\0\0c\0\0\0"),
    ]);
    sandbox.run(&["match", "'café'", "bom", "utf16"]).says(0, "");
    sandbox.run(&["match", "'café'", "bare"]).says(1, "--encoding utf-16le");
    assert_eq!(
        sandbox
            .run(&["match", "'café'", "latin", "latin"])
            .says(1, "")
            .stderr
            .matches("--encoding")
            .count(),
        1
    );
    sandbox.run(&["match", "--encoding", "latin1", "'café'", "latin", "utf16"]).says(0, "");
    sandbox.run(&["match", "--bytes", r"'\xFF\xFE' .{8}", "utf16"]).says(0, "");
    sandbox.run(&["match", "'c'", "utf32"]).says(1, "UTF-32");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_misreading_is_named() {
    let xml = |label: &str, text: &[u8]| {
        [format!("<?xml version='1.0'\n encoding = '{label}'?><a>").as_bytes(), text, b"</a>"]
            .concat()
    };
    let sandbox = Sandbox::new(&[
        ("latin", b"caf\xE9,1\n"),
        ("cut", &utf16("\u{FEFF}ab")[..5]),
        ("latin.xml", &xml("ISO-8859-1", b"caf\xE9")),
        ("wide.xml", &utf16("<?xml version='1.0' encoding='UTF-16'?><a>café</a>")),
        ("narrow.xml", &xml("utf-16", "café".as_bytes())),
    ]);
    let run = |args: &str| sandbox.shell(&format!("pegma {args}"));
    for args in ["match csv::file", r"find '\w+'", "find --regex c.", "find --json -F caf"] {
        run(&format!("{args} latin"))
            .says(0, "not valid UTF-8, having the byte 0xE9; name its encoding with --encoding");
    }
    for args in
        ["find -iF caf", "match --bytes '.*'", "match -E latin1 csv::file", "match '%bytes .*'"]
    {
        assert_eq!(run(&format!("{args} latin")).says(0, "").stderr, "");
    }
    run("match '.*' cut").says(0, "not valid UTF-16LE");
    for name in ["latin.xml", "narrow.xml"] {
        assert_eq!(run(&format!("match xml::document {name}")).says(0, "").stderr, "");
        run(&format!("find -o \"text::behind<'<a>'> xml::text\" < {name}")).prints(0, "café\n");
    }
    run("match xml::document wide.xml").says(1, "--encoding utf-16le");
    run("find -F café latin.xml").says(1, "name its encoding with --encoding");
}

#[test]
fn the_extension_picks_the_dialect() {
    let sandbox = Sandbox::new(&[
        ("g.pest", b"n = { ASCII_DIGIT }  l = { n ~ n }"),
        ("g.re", b"%d^2"),
        ("G.REGEX", b"\\d+2\r\n"),
        ("in", b"12"),
    ]);
    sandbox
        .run(&["parse", "-f", "g.pest", "--start", "l", "in"])
        .prints(0, "l 0..2\n  n 0..1 \"1\"\n  n 1..2 \"2\"\n");
    sandbox.run(&["match", "-f", "g.pest", "in"]).says(2, "likely ones: l");
    ["g.re", "G.REGEX"]
        .iter()
        .for_each(|file| _ = sandbox.run(&["match", "-f", file, "in"]).says(0, ""));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix's file names")]
fn pictures_keep_text_as_text() {
    let sandbox = Sandbox::new(&[("<i>&", b"<b>")]);
    let grammar = "S <- T / '</text><script>'  T <- '<b>'";
    let page = sandbox.run(&["diagram", grammar]).stdout;
    assert!(
        page.contains("href=\"#T\"")
            && page.contains("id=\"T\"")
            && page.contains("&lt;script&gt;")
            && !page.contains("<script"),
        "{page}"
    );
    let page = sandbox.run(&["diagram", "S <- K<'<b>'> K<'if'>  K<Word> <- Word ' '"]).stdout;
    assert!(page.matches("K&lt;").count() == 4 && !page.contains("<b>"), "{page}");
    assert!(
        sandbox
            .run(&["profile", "--svg", "plot.svg", grammar, "<i>&"])
            .stdout
            .contains("1 of 1 files matched; 3 bytes, 2 calls")
    );
    sandbox.run(&["match", "xml::document", "plot.svg"]).says(0, "");
}

#[test]
fn the_other_commands() {
    let sandbox = Sandbox::new(&[("in", b"ab")]);
    sandbox
        .run(&["trace", "--rule", "B", "S <- 'a' B  B <- 'b'", "in"])
        .prints(0, "  call B at 1  \"b\"\n  success B 1..2  \"\"\n");
    assert!(
        sandbox
            .run(&["trace", "--vm", "--no-optimize", "'ax' / 'ab'", "in"])
            .stdout
            .contains("@0 call]")
    );
    sandbox.run(&["generate", "-n", "2", "'a'"]).prints(0, "a\na\n");
    sandbox.run(&["generate", "'a'* 'a'"]).says(1, "found no input");
    sandbox.run(&["convert", "--to", "tdpl", "'a'?"]).says(2, "empty input");
    sandbox
        .run(&["check", "--outcomes", "S <- [ab]* !'c'"])
        .prints(0, "S  empty consumes fails  [ab]\n");
    sandbox.run(&["check", "--strict", "E <- E 'a' / 'b'"]).says(2, "");
    assert!(sandbox.run(&["completions", "bash"]).stdout.contains("--count-matches"));
    assert!(sandbox.run(&["man"]).stdout.contains(r"\-\-inside"));
}

#[test]
fn list_shows_each_bundled_rule() {
    let sandbox = Sandbox::new(&[]);
    let all = sandbox.run(&["list"]).stdout;
    assert!(
        ["go::argument", "net::url", "xml::document", ".tsx"].iter().all(|name| all.contains(name)),
        "{all}"
    );
    let wanted = r#"{"name":"time::date","description":"A date, as 2026-12-21","captures":["year","month","day"]}"#;
    sandbox.run(&["list", "--json", "time::date"]).prints(0, &format!("{wanted}\n"));
    sandbox.run(&["list", "cobol"]).prints(1, "").says(1, "no bundled rule");
}
