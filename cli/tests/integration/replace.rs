//! `pegma replace`, end to end. Nothing may be lost.
#![cfg(unix)]

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::{Output, Stdio};

use crate::support::{self, Sandbox, utf16};

#[test]
fn only_write_changes_files() {
    let sandbox = Sandbox::new(&[("a", b"1 $2\n3\n"), ("b", b"none")]);
    sandbox.run(&["replace", "{[$0-9]+}", "$1px", "a", "b"]).prints(0, "1px $2px\n3px\nnone");
    sandbox.run(&["replace", "-m1", "[0-9]", "x", "a"]).prints(0, "x $x\n3\n");
    sandbox
        .run(&["replace", "--diff", "'3'", "4", "a", "b"])
        .prints(0, "--- a\n+++ a\n@@ -1,2 +1,2 @@\n 1 $2\n-3\n+4\n");
    sandbox.run(&["replace", "--write", "'3'", "$x", "a"]).says(2, "no capture `x`");
    assert_eq!(sandbox.read("a"), b"1 $2\n3\n");
    let untouched = sandbox.path("b").metadata().unwrap().ino();
    sandbox
        .run(&["replace", "--write", "[0-9]", "$0$0", ".", "a"])
        .prints(0, "")
        .says(0, "made 3 replacements in 1 file");
    assert_eq!(
        (sandbox.read("a"), sandbox.path("b").metadata().unwrap().ino()),
        (b"11 $22\n33\n".into(), untouched)
    );
}

#[test]
fn a_template_in_seds_spelling_gets_a_warning() {
    let sandbox = Sandbox::new(&[("a", b"b\n")]);
    sandbox.run(&["replace", "--regex", "(b)", r"\\\1", "a"]).prints(0, "\\\\1\n").says(0, "`$1`");
    sandbox.run(&["find", "--regex", "b", "-r", r"<\0>", "a"]).says(0, "`$0`");
    assert_eq!(sandbox.run(&["replace", "'b'", r"\\1\t2", "a"]).prints(0, "\\1\t2\n").stderr, "");
}

#[test]
fn every_byte_outside_the_matches_stays() {
    let lone_surrogate = |text: &str| [utf16("\u{FEFF}😀"), vec![0, 0xD8], utf16(text)].concat();
    for (before, after, flags) in [
        (
            b"\xEF\xBB\xBFx\r\n\xFF x\n\rx".to_vec(),
            b"\xEF\xBB\xBF\xC3\xA9\r\n\xFF \xC3\xA9\n\r\xC3\xA9".to_vec(),
            &[][..],
        ),
        (lone_surrogate(" x\r\nx"), lone_surrogate(" é\r\né"), &[]),
        (b"\xE0 x".into(), b"\xE0 \xE9".into(), &["--encoding", "latin1"]),
    ] {
        let sandbox = Sandbox::new(&[("a", &before)]);
        let args = [&["replace", "'x'", "é", "a"], flags].concat();
        assert_eq!(sandbox.command(support::PEGMA).args(&args).output().unwrap().stdout, after);
        sandbox.run(&[&args[..], &["--write"]].concat()).says(0, "in 1 file");
        assert_eq!(sandbox.read("a"), after);
    }
}

#[test]
fn what_would_be_corrupted_is_refused_until_a_flag_says_how() {
    let xml = |label: &str, text: &str| {
        format!("<?xml version='1.0' encoding='{label}'?>{text}").into_bytes()
    };
    for (before, template, flag, after) in [
        (utf16("f z\n"), "ab", "-E utf-16le", utf16("f ab\n")),
        (b"\x7FELF\0\0z".into(), "ab", "-a", b"\x7FELF\0\0ab".into()),
        (b"\xE9 z".into(), "ä", "-E latin1", b"\xE9 \xE4".into()),
        (xml("us-ascii", "z"), "ä", "-E utf-8", xml("us-ascii", "ä")),
        (xml("latin1", "z"), "ä", "-E latin1", [xml("latin1", ""), vec![0xE4]].concat()),
        (b"\x83z z".into(), "y", "-E shift_jis", b"\x83z y".into()),
        (b"\x1B$B%z\x1B(B z".into(), "y", "-E iso-2022-jp", b"\x1B$B%z\x1B(B y".into()),
        (b"\xE9z".into(), "y", "-E latin1", b"\xE9y".into()),
        (xml("latin1", "é z"), "ä", "-E utf-8", xml("latin1", "é ä")),
    ] {
        let sandbox = Sandbox::new(&[("a", &before)]);
        let run = |flags: &str| sandbox.shell(&format!("pegma replace -F z {template} a {flags}"));
        run("--diff").prints(2, "").says(2, &flag[..2]);
        run("--write").says(2, "a: left unchanged").says(2, &flag[..2]);
        assert_eq!(sandbox.read("a"), before);
        run(&format!("--write {flag}")).says(0, "in 1 file");
        assert_eq!(sandbox.read("a"), after);
    }
    let sandbox = Sandbox::new(&[("a", b"\xE9 z")]);
    sandbox.run(&["replace", "--write", "-F", "z", "y", "a"]).says(0, "--encoding");
    assert_eq!(sandbox.read("a"), b"\xE9 y");
}

#[test]
fn no_part_of_a_character_is_changed_in_any_output() {
    let sandbox = Sandbox::new(&[("a", b"\x83a a\n\x81\x30\x81\x30\n")]);
    let printed = |args: &[&str]| {
        let output = sandbox.command(support::PEGMA).arg("replace").args(args).arg("a").output();
        output.map(|output| (output.status.code(), output.stdout)).unwrap()
    };
    assert_eq!(printed(&["[a0]", "b"]), (Some(2), b"\x83a b\n\x81\x30\x81\x30\n".into()));
    assert_eq!(printed(&[".+", "${0|upper}"]), (Some(2), sandbox.read("a")));
    assert_eq!(printed(&["--delete-lines", "'0'"]), (Some(2), sandbox.read("a")));
}

#[test]
fn a_walk_never_writes_in_a_repository() {
    let kept = [".git/HEAD", "sub/.git", "sub/.hg/a", "bare/HEAD", "bare/objects/a", "bare/refs/a"];
    let files: Vec<_> = kept.iter().chain(&[".gitx/a"]).map(|&name| (name, &b"x"[..])).collect();
    let sandbox = Sandbox::new(&files);
    std::os::unix::fs::symlink(".git", sandbox.path("link")).unwrap();
    let write = "pegma replace --write --hidden --no-ignore -L -F x y";
    sandbox.shell(&format!("{write} link .git .")).says(0, "version-control").says(0, "in 1 file");
    sandbox.shell(&format!("cd .git; {write} .")).says(1, "in 0 files");
    assert!(kept.iter().all(|name| sandbox.read(name) == b"x"));
    sandbox.shell(&format!("{write} .git/HEAD")).says(0, "in 1 file");
}

#[test]
fn permissions_and_links_stay() {
    let sandbox = Sandbox::new(&[("d/a", b"x")]);
    std::fs::set_permissions(sandbox.path("d/a"), std::fs::Permissions::from_mode(0o751)).unwrap();
    // Only the superuser can do this, and then the owner must stay too.
    let _ = std::os::unix::fs::chown(sandbox.path("d/a"), Some(12), Some(34));
    std::os::unix::fs::symlink("d/a", sandbox.path("link")).unwrap();
    let facts = || {
        sandbox.path("d/a").metadata().map(|file| (file.mode(), file.uid(), file.gid())).unwrap()
    };
    let before = facts();
    sandbox.run(&["replace", "--write", "'x'", "y", "link"]).says(0, "");
    assert!(sandbox.path("link").is_symlink() && sandbox.read("d/a") == b"y" && facts() == before);
}

#[test]
fn hard_links_stay_one_file_and_are_changed_once() {
    let sandbox = Sandbox::new(&[("a", b"x long\n")]);
    std::fs::hard_link(sandbox.path("a"), sandbox.path("b")).unwrap();
    sandbox.run(&["replace", "--write", "'x'", "xx", "."]).says(0, "1 replacement in 1 file");
    sandbox.run(&["replace", "--write", "' long'", "", "a", "b"]).says(0, "in 1 file");
    assert_eq!([sandbox.read("a"), sandbox.read("b")], [b"xx\n"; 2]);
    assert_eq!((sandbox.path("a").metadata().unwrap().nlink(), sandbox.names().len()), (2, 2));
}

#[test]
#[cfg(target_os = "linux")]
fn attributes_stay_and_none_is_inherited() {
    let entries: [(u16, u16, i32); 5] =
        [(1, 6, -1), (2, 6, 1234), (4, 0, -1), (0x10, 6, -1), (0x20, 0, -1)];
    let mut acl = 2u32.to_le_bytes().to_vec();
    for (kind, rights, id) in entries {
        acl.extend([&kind.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    }
    let sandbox = Sandbox::new(&[("listed", b"x"), ("plain", b"x")]);
    for (name, key) in [
        ("listed", "system.posix_acl_access"),
        ("listed", "user.note"),
        ("", "system.posix_acl_default"),
    ] {
        match xattr::set(sandbox.path(name), key, &acl) {
            Err(error) if error.kind() == std::io::ErrorKind::Unsupported => {}
            result => result.unwrap(),
        }
    }
    let facts = |name| {
        let path = sandbox.path(name);
        let pairs = xattr::list(&path).unwrap().map(|key| (xattr::get(&path, &key).unwrap(), key));
        (std::collections::BTreeSet::from_iter(pairs), path.metadata().unwrap().mode())
    };
    let before = ["listed", "plain"].map(facts);
    sandbox.run(&["replace", "--write", "'x'", "y", "."]).says(0, "in 2 files");
    assert_eq!(["listed", "plain"].map(facts), before);
}

#[test]
fn a_file_stays_whole_whatever_goes_wrong() {
    let text = "x(((((\n".repeat(100_000);
    let sandbox = Sandbox::new(&[("a", text.as_bytes())]);
    sandbox
        .run(&["replace", "--write", "--encoding", "latin1", "'x'", "Ж", "a"])
        .says(2, "a: left unchanged");
    sandbox
        .run(&[
            "replace",
            "--write",
            "-U",
            "--max-steps",
            "1000",
            "'x' ('((((((' / '(' .{3} '!')?",
            "y",
            "a",
        ])
        .says(2, "a: steps limit");
    sandbox.shell("ulimit -f 100; pegma replace --write -F x y a").says(2, "a: left unchanged");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    assert!(sandbox.read("a") == text.as_bytes());
}

/// Runs `meanwhile` while a write is stopped with its temporary file half written. It is given the
/// process's number.
fn during_a_write(sandbox: &Sandbox, preamble: &str, meanwhile: impl Fn(u32)) -> Output {
    let (old, names) = (sandbox.read("a"), sandbox.names());
    let script = format!("{preamble} exec pegma replace --write -F x y a");
    for _ in 0..100 {
        let mut child =
            sandbox.command("sh").args(["-c", &script]).stderr(Stdio::piped()).spawn().unwrap();
        let temporary = || sandbox.names().into_iter().find(|name| !names.contains(name));
        while temporary().is_none() && child.try_wait().unwrap().is_none() {}
        let is_running = child.try_wait().unwrap().is_none();
        let signal = |name: &str| {
            is_running && sandbox.shell(&format!("kill -{name} {}", child.id())).status == 0
        };
        let is_caught = signal("STOP")
            && temporary().is_some_and(|name| {
                sandbox
                    .path(&name)
                    .metadata()
                    .is_ok_and(|file| file.len() < old.len() as u64 * 3 / 4)
            });
        if is_caught {
            meanwhile(child.id());
        }
        signal("CONT");
        let output = child.wait_with_output().unwrap();
        if is_caught {
            assert_eq!(sandbox.names(), names);
            return output;
        }
        std::fs::write(sandbox.path("a"), &old).unwrap();
    }
    panic!("no write was caught under way");
}

#[test]
fn an_edit_made_meanwhile_is_kept() {
    let text = "x ".repeat(2_000_000);
    for edit in [
        "echo new >> a",
        "touch -r a t; printf z 1<> a; touch -r t a; rm t",
        "echo new > t; mv t a",
    ] {
        let sandbox = Sandbox::new(&[("a", text.as_bytes())]);
        let output = during_a_write(&sandbox, "", |_| _ = sandbox.shell(edit).prints(0, ""));
        assert_eq!(output.status.code(), Some(2), "{edit}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("changed it meanwhile"));
        assert!(sandbox.read("a") != text.as_bytes() && !sandbox.read("a").contains(&b'y'));
    }
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let text = "x ".repeat(2_000_000);
    for (preamble, name, fatal) in [("", "TERM", Some(15)), ("trap '' HUP;", "HUP", None)] {
        let sandbox = Sandbox::new(&[("a", text.as_bytes())]);
        let output = during_a_write(&sandbox, preamble, |id| {
            _ = sandbox.shell(&format!("kill -{name} {id}"))
        });
        assert_eq!(output.status.signal(), fatal);
        let is_new = sandbox.read("a") == text.replace('x', "y").as_bytes();
        assert!(is_new || fatal.is_some() && sandbox.read("a") == text.as_bytes());
    }
}

#[test]
fn a_write_outlives_its_output() {
    let text = "x\n".repeat(100_000);
    let names: Vec<_> = (0..20).map(|number| number.to_string()).collect();
    let files: Vec<_> = names.iter().map(|name| (&**name, text.as_bytes())).collect();
    for (output, status) in [("| true", 0), ("> /dev/full", 2)] {
        let sandbox = Sandbox::new(&files);
        let script =
            format!("(pegma replace --write --diff -F x y .; echo status $? >&2) {output}");
        sandbox.shell(&script).says(0, &format!("in 20 files\nstatus {status}"));
        assert!(names.iter().all(|name| !sandbox.read(name).contains(&b'x')));
    }
}

#[test]
#[ignore = "needs patch and git"]
fn patch_and_git_apply_the_diff() {
    let texts = [
        "x",
        "x\n",
        "a\nx",
        "x\nx\n\nx\n",
        "\u{FEFF}x\r\n1\r\n2\r\n3\r\n4\r\n5\r\n6\r\n7\r\n8\r\nax\r\n9",
        "1\nx\n2\n3\n4\n5\n6\n7\nx\n8\n9\n10\n11\n",
    ];
    for (pattern, template) in [
        ("'x'", "y"),
        ("'x'", ""),
        ("'x'", r"1\n2\n"),
        (r"'x' \s*", ""),
        (r"'\n'", " "),
        ("$", "!"),
        ("!.", r"\n"),
        (".+", ""),
    ] {
        for text in texts {
            let sandbox = Sandbox::new(&[("a b", text.as_bytes())]);
            let wanted = sandbox.run(&["replace", "-U", pattern, template, "a b"]).stdout;
            let diff = sandbox.run(&["replace", "-U", "--diff", pattern, template, "a b"]).stdout;
            std::fs::write(sandbox.path("diff"), &diff).unwrap();
            sandbox
                .shell("patch --binary --fuzz=0 -p0 < diff")
                .prints(0, if diff.is_empty() { "" } else { "patching file 'a b'\n" });
            assert_eq!(sandbox.read("a b"), wanted.as_bytes(), "{pattern} on {text:?}\n{diff}");

            let sandbox = Sandbox::new(&[("d/é \"b", text.as_bytes())]);
            let script = r#"git init -q; cd d; ln -s é* link
                pegma replace -U --diff=git "$0" "$1" ../d/./link | git apply --allow-empty"#;
            let run = sandbox.program("sh", &["-c", script, pattern, template]);
            assert_eq!(
                sandbox.read("d/é \"b"),
                wanted.as_bytes(),
                "{pattern} on {text:?}: {run:?}"
            );
        }
    }
}

#[test]
fn the_first_match_of_each_line() {
    let sandbox = Sandbox::new(&[("a", b"a a\r\nb\naa")]);
    sandbox.run(&["replace", "--first", "'a'", "x", "a"]).prints(0, "x a\r\nb\nxa");
    sandbox.run(&["replace", "--first", "-U", "-m2", "[ab]", "x", "a"]).prints(0, "x a\r\nx\naa");
    sandbox.run(&["replace", "--first", "''", ">", "a"]).prints(0, ">a a\r\n>b\n>aa");
}

#[test]
fn deleting_lines() {
    let sandbox =
        Sandbox::new(&[("a", "\u{FEFF}a a\r\n\nb(\n)c(\n)\nd\na".as_bytes()), ("mac", b"a\rb\r")]);
    let delete = |args: &[&str]| sandbox.run(&[&["replace", "--delete-lines"], args].concat());
    delete(&["'a'", "a"]).prints(0, "\u{FEFF}\nb(\n)c(\n)\nd\n");
    delete(&["^ $", "a"]).prints(0, "\u{FEFF}a a\r\nb(\n)c(\n)\nd\na");
    delete(&["-U", "text::balanced", "a"]).prints(0, "\u{FEFF}a a\r\n\nd\na");
    delete(&["-U", r"'d\n'", "a"]).prints(0, "\u{FEFF}a a\r\n\nb(\n)c(\n)\na");
    delete(&["--write", "'a'", "", "a"]).says(2, "takes no template");
    delete(&["--write", "'a'", "mac"]).says(2, "CR alone");
    delete(&["--write", "''", "a"]).says(0, "made 7 deletions in 1 file");
    assert_eq!([sandbox.read("a"), sandbox.read("mac")], ["\u{FEFF}".as_bytes(), b"a\rb\r"]);
}

#[test]
fn a_verbatim_template() {
    let (sandbox, text) = (Sandbox::new(&[("a", b"x\n")]), r"C:\new \1 $1 $$ ${x|y} \\");
    let run = sandbox.run(&["replace", "--verbatim", "'x'", text, "a"]);
    assert_eq!(run.prints(0, &format!("{text}\n")).stderr, "");
    sandbox.run(&["find", "--verbatim", "-r", text, "'x'", "a"]).prints(0, &format!("{text}\n"));
}
