//! The library's promises: files, limits, depth, threads and memory.

use std::path::Path;

use pegma::workbench::{self, Checks, Ebnf, Form};
use pegma::{Builder, Dialect, Limit, Limits, Memo, ParseError, Pattern};

use crate::support::{self, each_engine};

fn with_files(files: &[(&'static str, &[u8])]) -> Builder {
    let files: Vec<_> = files.iter().map(|&(name, bytes)| (name, bytes.to_vec())).collect();
    Pattern::builder().loader(move |path| {
        files
            .iter()
            .find(|file| Path::new(file.0) == path)
            .map(|file| file.1.clone())
            .ok_or(std::io::ErrorKind::NotFound.into())
    })
}

#[test]
fn a_grammar_reads_alike_however_it_is_saved() {
    let text = "\u{FEFF}# é\r\nS <- 'é' T\r\nT <- [0-9]\r\n";
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    for bytes in [text.into(), utf16(u16::to_le_bytes, text), utf16(u16::to_be_bytes, text)] {
        with_files(&[("g.peg", &bytes)]).compile_file("g.peg").unwrap().validate("é1").unwrap();
    }
    for (bytes, cause) in [
        (&b"S <-\n'\xE9'"[..], "line 2 is not valid UTF-8"),
        (&utf16(u16::to_le_bytes, "a+"), "UTF-16 with no byte-order mark"),
        (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
    ] {
        let error = with_files(&[("g.regex", bytes)]).compile_file("g.regex").unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn line_ends_and_blank_lines_change_no_dialect() {
    for (name, text) in [
        ("g.peg", "# digits\nS <- [0-9]+ # more\n  'x'"),
        ("g.re", "-- digits\nS <- [0-9]+ -- more\n  'x'"),
        ("g.pest", "// digits\nS = { ASCII_DIGIT+ // more\n  ~ \"x\" }"),
        ("g.regex", "[0-9]+x"),
        ("g.regex", "(?x) [0-9]+ # more\n  x"),
    ] {
        for (before, after) in [("", ""), ("", "\n"), ("\n", "\n\n"), ("", "\n \n")] {
            for end in ["\n", "\r\n", "\r"] {
                let saved = format!("{before}{text}{after}").replace('\n', end);
                let pattern = with_files(&[(name, saved.as_bytes())]).compile_file(name).unwrap();
                assert_eq!(pattern.find("a12x").unwrap().unwrap().text(), "12x", "{saved:?}");
            }
        }
    }
}

#[test]
fn a_string_is_taken_as_it_is() {
    use pegma::Dialect::*;
    for (dialect, text, found) in [
        (Regex, "[^\r\n]+", "a"),
        (Pcre, "[^\r\n]+", "a"),
        (Regex, "\r\n", "\r\n"),
        (Regex, "\u{FEFF}", "\u{FEFF}"),
        (Pcre, "\u{FEFF}b", "\u{FEFF}b"),
        (Peg, "\u{FEFF}[^\r\n]+\r\n", "a"),
        (Peg, "\u{FEFF}'a' # one\r\n'\r\n'\r\n", "a\r\n"),
        (Re, "\u{FEFF}'a' -- one\r\n'\r\n'\r\n", "a\r\n"),
        (Pest, "\u{FEFF}s = { \"a\" // one\r\n~ \"\r\n\" }\r\n", "a\r\n"),
        (Peggy, "\u{FEFF}s = 'a\\\r\n\\r' // one\r\n", "a\r"),
    ] {
        let builder = Pattern::builder().dialect(dialect);
        let pattern = builder.compile(text).unwrap();
        for pattern in [builder.compile(pattern.as_str()).unwrap(), pattern] {
            let first = pattern.find("a\r\n\n\u{FEFF}b").unwrap();
            assert_eq!(first.map(|it| it.text()), Some(found), "{text:?}");
        }
    }
    let file = with_files(&[("g.peg", b"'a\r\nb'\r\n")]).compile_file("g.peg").unwrap();
    assert!(file.validate("a\nb").is_ok());
}

#[test]
fn a_file_with_no_pattern_matches_nowhere() {
    let files = with_files(&[
        ("a.peg", b"\xEF\xBB\xBF\r\n# none\n"),
        ("b.peg", b"'b'"),
        ("c.peg", b"'c'"),
        ("a.re", b"-- none\r"),
        ("a.regex", b"\n\n"),
        ("space.regex", b" \n"),
    ]);
    let code =
        |paths: &[&str]| files.compile_files(paths).unwrap_err().problems()[0].code().to_string();
    assert_eq!(["a.peg", "a.re", "a.regex"].map(|path| code(&[path])), ["no-pattern"; 3]);
    assert_eq!(code(&["b.peg", "space.regex"]), "mixed-dialects");
    let any = files.compile_files(["a.peg", "b.peg", "c.peg"]).unwrap();
    assert_eq!(any.replace_all("abc", "-").unwrap(), "a--");
    assert_eq!(files.compile_file("space.regex").unwrap().replace_all("a b", "-").unwrap(), "a-b");
}

#[test]
fn imports() {
    let files = with_files(&[
        ("main.peg", b"%import \"lib/a.peg\" as a\nS <- a::List<'x'>"),
        ("lib/a.peg", b"%import \"../sep.peg\" as s\nA <- ''\nList<X> <- X (s::Comma X)*"),
        ("sep.peg", b"Comma <- ','"),
        ("cycle.peg", b"%import \"./cycle.peg\" as c\nS <- c::S"),
        ("bad.peg", b"S <- 'a'\nT <- [z-a]"),
    ]);
    assert_eq!(
        support::outline(&files.compile_file("main.peg").unwrap().parse("x,x").unwrap()),
        "S:0-3(a::List:0-3(a::s::Comma:1-2))"
    );
    assert!(files.compile_file("cycle.peg").unwrap_err().to_string().contains("cycle"));
    let error = files.compile("%import \"bad.peg\" as b  b::T").unwrap_err();
    assert_eq!((error.problems()[0].file(), error.problems()[0].line()), (Some("bad.peg"), 2));
    assert!(
        Pattern::compile("%import \"grammars/json.peg\" as j  j::value")
            .unwrap_err()
            .to_string()
            .contains("reads no files")
    );
}

#[test]
#[cfg(unix)]
fn an_import_goes_up_from_where_a_link_leads() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("linked-imports");
    let _ = std::fs::remove_dir_all(&root);
    std::fs::create_dir_all(root.join("real/g")).unwrap();
    for (link, target) in [("link", "real/g"), ("here", "."), ("also", ".")] {
        std::os::unix::fs::symlink(target, root.join(link)).unwrap();
    }
    for (name, text) in [
        ("t.peg", "T <- 'wrong'"),
        ("real/t.peg", "T <- 'right'"),
        ("real/g/m.peg", "%import '../t.peg' as t  S <- t::T"),
        ("through.peg", "%import 'link/../t.peg' as t  S <- t::T"),
        ("real/g/cycle.peg", "%import '../g/cycle.peg' as c  S <- c::S"),
        ("own.peg", "%import 'here/own.peg' as a  %import 'also/own.peg' as b  S <- 'x'"),
    ] {
        std::fs::write(root.join(name), text).unwrap();
    }
    for builder in [Pattern::builder(), Pattern::builder().loader(|path| std::fs::read(path))] {
        for name in ["link/m.peg", "link/../g/m.peg", "through.peg"] {
            let pattern = builder.compile_file(root.join(name)).unwrap();
            assert!(pattern.validate("right").is_ok(), "{name}");
        }
        for name in ["link/cycle.peg", "own.peg"] {
            let cycle = builder.compile_file(root.join(name)).unwrap_err();
            assert!(cycle.to_string().contains("import cycle"), "{cycle}");
        }
    }

    // A loader's own files are not on the disk, whatever is.
    let own = Pattern::builder().loader(|path| match path.ends_with("linked-imports/t.peg") {
        true => Ok("T <- 'own'".into()),
        false => Ok("%import '../t.peg' as t  S <- t::T".into()),
    });
    assert!(own.compile_file(root.join("link/virtual.peg")).unwrap().validate("own").is_ok());
}

#[test]
fn a_million_levels_on_a_small_stack() {
    const DEPTH: usize = 1_000_000;
    let input = "[".repeat(DEPTH) + &"]".repeat(DEPTH);
    for builder in each_engine() {
        support::on_stack(64 << 10, || {
            let pattern = builder.compile("N <- '[' N? ']'").unwrap();
            let tree = pattern.parse(&input).unwrap();
            assert_eq!(tree.root().unwrap().fold(|_, children| 1 + children.sum::<usize>()), DEPTH);
            assert_eq!(
                std::iter::successors(tree.nodes().last(), |node| node.parent()).count(),
                DEPTH
            );
            assert_eq!(tree.to_string().lines().count(), DEPTH);
            assert_eq!(pattern.validate(&input[..DEPTH]).unwrap_err().errors()[0].offset(), DEPTH);
        });
    }
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inside + &close.repeat(depth)
}

#[test]
fn every_tool_takes_a_deep_grammar_on_a_small_stack() {
    let chain = |link: &str| -> String {
        let rule = |n: usize| format!("R{n} <- {}\n", link.replace('#', &format!("R{}", n + 1)));
        (0..3000).map(rule).collect::<String>() + "R3000 <- 'a'"
    };
    for (dialect, text) in [
        (Dialect::Peg, nested("('b' / 'a' ", "'a'", ")?", 990)),
        (Dialect::Peg, nested("x:{", "'a'", "}", 990)),
        (Dialect::Peg, nested("&!!(", "'a'", " .)", 990)),
        (Dialect::Peg, nested("('b' | 'a' ", "'a'", ")", 300)),
        (Dialect::Peg, nested("F<", "'a'", ">", 990) + " F<X> <- X 'b'?"),
        (Dialect::Peg, "'a'".to_string() + &"@L".repeat(990)),
        (Dialect::Peg, "'a'{1,250} [é-ü]{0,99}".into()),
        (Dialect::Peg, "java::file".into()),
        (Dialect::Peg, chain("#")),
        (Dialect::Peg, chain("!'b' # / 'c'")),
        (Dialect::Re, nested("{ 'b' / ", "'a'", "}", 490)),
        (Dialect::Pest, format!("a = {{ {} }}", nested("(", "ANY", "{1}{1}{1})", 990))),
        (Dialect::Regex, nested("(a", "b", ")?", 80)),
        (Dialect::Regex, nested("(", "a|ab", ")", 240) + "c?"),
    ] {
        support::on_stack(64 << 10, || {
            for builder in each_engine() {
                let pattern = builder.dialect(dialect).compile(&text).unwrap();
                assert_eq!(pattern.validate("a").is_ok(), pattern.parse("a").is_ok());
                assert!(pattern.find("?a").is_ok() && !pattern.dump().is_empty());
            }
            let pattern = Pattern::builder().dialect(dialect).compile(&text).unwrap();
            let problems = workbench::check(&pattern, Checks::default().ebnf(Ebnf::Ll1));
            assert!(problems.iter().all(|problem| !problem.is_error()));
            assert!(!workbench::rules(&pattern).is_empty());
            for input in workbench::generate(&pattern, 1, 0) {
                pattern.validate(&input).unwrap();
            }
            let forms = [Form::Peg, Form::NoPredicate, Form::Gtdpl];
            assert!(forms.map(|form| workbench::convert(&pattern, form))[0].is_ok());
        });
    }
}

#[test]
fn deep_or_huge_grammars_work_or_are_refused() {
    support::on_stack(64 << 10, || {
        Pattern::compile(&nested("('a' ", "'b'", ")?", 900))
            .unwrap()
            .validate(&("a".repeat(900) + "b"))
            .unwrap();
        let chain: String =
            (0..20_000).map(|rule| format!("R{rule} <- 'a' R{} / 'b'\n", rule + 1)).collect();
        Pattern::compile(&(chain + "R20000 <- 'c'")).unwrap().validate("aaab").unwrap();
        for (dialect, text, code) in [
            (Dialect::Peg, nested("(", "'a'", ")", 100_000), "too-deep"),
            (Dialect::Peg, nested("!", "'a'", "", 100_000), "too-deep"),
            (Dialect::Peg, "'a'{99999}{99999}".into(), "too-large"),
            (Dialect::Peg, "S <- G<'a'>  G<X> <- X / G<(X X)>".into(), "too-large"),
            (Dialect::Re, nested("(", "'a'", ")", 100_000), "too-deep"),
            (Dialect::Re, "A <- ".repeat(100_000), "too-deep"),
            (Dialect::Re, "'a'".to_string() + &"^1".repeat(100_000), "too-deep"),
            (Dialect::Pest, format!("a = {{ {} }}", nested("(", "ANY", ")", 100_000)), "too-deep"),
            (
                Dialect::Pest,
                format!("a = {{ {} }}", nested("(", "ANY", ")?????????", 990)),
                "too-deep",
            ),
            (Dialect::Regex, nested("(", "a", ")", 100_000), "syntax"),
            (Dialect::Regex, "(?:a|ab){4000000000}b".into(), "too-large"),
        ] {
            let error = Pattern::builder().dialect(dialect).compile(&text).unwrap_err();
            assert!(
                error.problems().iter().any(|problem| problem.code() == code),
                "{dialect:?}: {error}"
            );
        }
    });
}

/// Inlined whole, each link would copy the rest of its chain: work that is quadratic.
#[test]
fn a_long_chain_of_rules_is_inlined_in_pieces() {
    for body in ["'a' NEXT", "NEXT 'a'", "'b#' / NEXT"] {
        let link = |n: usize| {
            format!("R# <- {body}\n")
                .replace('#', &n.to_string())
                .replace("NEXT", &format!("R{}", n + 1))
        };
        let chain = Pattern::compile(&((0..2000).map(link).collect::<String>() + "R2000 <- 'a'"));
        let (chain, input) = (chain.unwrap(), "a".repeat(2001));
        assert!(chain.matches(&input).unwrap().is_some());
        let pieces = chain.dump().matches(" <- ").count();
        assert!((10..100).contains(&pieces), "{pieces} pieces of {}", link(0));
    }
    let regex = Pattern::builder().dialect(Dialect::Regex).compile("(?:a|b|){9999}").unwrap();
    assert_eq!(regex.find("abbac").unwrap().map(|found| found.range()), Some(0..4));
}

#[test]
fn a_look_behind_takes_code_in_proportion_to_its_text() {
    let by_rules: String =
        (0..30).map(|n| format!("B{n} <- text::behind<B{} .{{0,9}}>\n", n + 1)).collect();
    for (text, most) in [
        (nested("text::behind<", "'a'", " .{0,60}>", 3) + " 'x'", 10_000),
        (nested("text::behind<", "'a'", " 'b'?>", 40) + " 'x'", 2_000),
        (format!("B0 'x'\n{by_rules} B30 <- 'a'"), 10_000),
    ] {
        for builder in each_engine() {
            let pattern = builder.compile(&text).unwrap();
            assert!(pattern.dump().lines().count() < most, "{text}");
            let input = format!("{}x ax", "b".repeat(70));
            assert_eq!(pattern.find(&input).unwrap().map(|found| found.start()), Some(73));
        }
    }
}

#[test]
fn rules_are_memoized_inside_a_look_behind() {
    let rules: String =
        (0..60).map(|n| format!("A{n} <- 'a'? A{0} 'x' / 'b'? A{0}\n", n + 1)).collect();
    for builder in each_engine() {
        let builder = builder.limits(Limits::default().steps(10_000_000));
        let pattern =
            builder.compile(&format!("text::behind<A0> '!'\n{rules} A60 <- 'c'")).unwrap();
        assert_eq!(pattern.find("ab! cx!").unwrap().map(|found| found.start()), Some(6));
    }
}

#[test]
fn each_limit_is_an_error_that_names_it() {
    let (deep, default) = ("<".repeat(100_000), Limits::default());
    let exponential = "E <- &T T '?' / U  T <- '<' E '>' / 'k'  U <- '<' E '>' / 'k'";
    for builder in each_engine() {
        for (limit, builder, text, flag) in [
            (
                Limit::Stack,
                builder.clone().limits(default.stack(1 << 16)),
                "N <- '<' N? '>'",
                "`Limits::stack`",
            ),
            (
                Limit::Results,
                builder.clone().limits(default.results(1 << 16)),
                "S <- C*  C <- .",
                "`Limits::results`",
            ),
            (
                Limit::Memo,
                builder.clone().limits(default.memo(1 << 12)),
                exponential,
                "`Limits::memo`",
            ),
            (
                Limit::Steps,
                builder.clone().limits(default.steps(1 << 20)).memo(Memo::Off),
                exponential,
                "`Limits::steps`",
            ),
            (Limit::Steps, builder.clone().memo(Memo::Recent(0)), exponential, "`Limits::steps`"),
        ] {
            let Err(ParseError::Limit(error)) = builder.compile(text).unwrap().parse(&deep) else {
                panic!("{limit:?} was not reached")
            };
            assert!(error.limit() == limit && error.to_string().contains(flag), "{error}");
        }
    }
}

#[test]
fn limits_belong_to_a_pattern() {
    let (roomy, deep) = (Pattern::compile("N <- '<' N? '>'").unwrap(), "<".repeat(100_000));
    let tight = roomy.with_limits(Limits::default().stack(1 << 16));
    assert_eq!(
        [&roomy, &tight, &roomy].map(|pattern| pattern.matches(&deep).is_ok()),
        [true, false, true]
    );
}

#[test]
fn threads_share_a_pattern() {
    let pattern = Pattern::compile("json::document").unwrap();
    std::thread::scope(|scope| {
        for items in 1..=8 {
            let (pattern, text) = (&pattern, format!("[{}0]", "0,".repeat(items * 500)));
            scope.spawn(move || {
                (0..100).for_each(|_| {
                    assert_eq!(pattern.parse(&text).unwrap().nodes().count(), 5 + items * 1000)
                })
            });
        }
    });
}

#[test]
fn a_warm_match_allocates_nothing_and_a_huge_one_leaves_nothing() {
    let (small, huge) = (r#"{"a": [1, "b"]}"#, "[".repeat(1_000_000));
    for builder in each_engine() {
        let pattern = builder.compile("json::document").unwrap();
        pattern.matches(small).unwrap();
        assert_eq!(
            allocation_counter::measure(|| assert!(pattern.matches(small).unwrap().is_some()))
                .count_total,
            0
        );
        let used = allocation_counter::measure(|| {
            assert!(pattern.measure(&huge).unwrap().stack_bytes() > 4 << 20)
        });
        assert!(used.bytes_current < 1 << 20, "{used:?}");
    }
}

#[test]
fn ordinary_input_needs_no_memo_table_and_no_more_memory_for_more() {
    let pattern = Pattern::compile("json::document").unwrap();
    let [small, large] = [10_000, 100_000].map(|items| {
        pattern.measure(&format!("[{}0]", r#"{"a": [1.5]}, "#.repeat(items))).unwrap()
    });
    assert_eq!((large.memo_bytes(), large.stack_bytes()), (0, small.stack_bytes()));
}

#[test]
fn what_was_found_is_shown_whole() {
    let pattern = Pattern::compile("'x'").unwrap();
    for (input, found) in [
        (&b""[..], "end of input"),
        (b" ", "' '"),
        (b"'", "\"'\""),
        (b"\xFF", r"'\xFF'"),
        ("😀".as_bytes(), "'😀'"),
        ("\u{FEFF}".as_bytes(), r"'\u{feff}'"),
    ] {
        assert_eq!(pattern.validate(input).unwrap_err().errors()[0].found(), found);
    }
}

#[test]
fn a_snippet_stays_short_and_safe() {
    let input = format!("[{}\u{1b}[2J{}]", "1,".repeat(500_000), "1,".repeat(500_000));
    let message =
        Pattern::compile("json::document").unwrap().validate(&input).unwrap_err().to_string();
    assert!(
        message.len() < 500
            && message.contains(r"\u{1b}")
            && !message.contains('\u{1b}')
            && message.contains(":1:1000002"),
        "{message}"
    );
}

#[test]
fn an_expansion_that_ends_is_accepted_however_long() {
    let chain = |head: &str, call: &str| -> String {
        (0..300).map(|n| format!("L{n}<{head}> <- L{}<{call}>\n", n + 1)).collect()
    };
    let growing = format!("S <- L0<'a'>  {} L300<X> <- X", chain("X", "(X 'b')"));
    Pattern::compile(&growing).unwrap().validate(&format!("a{}", "b".repeat(300))).unwrap();
    let flags = "S <- L0<Y, Y>  Y <- ''  N <- !''
        L300<A, B> <- '.' / A 'a' L0<N, B> / B 'b' L0<A, N> / '-' L0<B, A>";
    let flags = Pattern::compile(&format!("{flags}\n{}", chain("A, B", "A, B"))).unwrap();
    assert_eq!(["a-a.", "a-b."].map(|input| flags.validate(input).is_ok()), [true, false]);
    let circle = format!("S <- L0<'a'>  {} L300<X> <- X L0<{{X}}>?", chain("X", "X"));
    assert_eq!(Pattern::compile(&circle).unwrap_err().problems()[0].code(), "endless-expansion");
}

#[test]
fn an_error_has_no_label_from_an_earlier_parse() {
    let recovering = Pattern::compile("'a'@\"first\" 'b'@\"second\" .*").unwrap();
    let never_recovering = Pattern::compile("S <- . E@S 'a'  E <- ''").unwrap();
    for _ in 0..2 {
        assert_eq!(recovering.validate("x").unwrap_err().errors().len(), 2);
        let error = never_recovering.validate("x").unwrap_err();
        assert_eq!(Vec::from_iter(error.errors().iter().map(|it| it.message())), ["expected 'a'"]);
    }
}
