//! The Peggy dialect matches what Peggy does, and says what it cannot run.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use fastrand::Rng;
use pegma::workbench::{self, Form};
use pegma::{Builder, Dialect, Pattern};

use crate::support::{self, foreign, outline};

fn peggy() -> Builder {
    Pattern::builder().dialect(Dialect::Peggy)
}

/// The grammar, and its conversion to pegma's notation.
fn both(text: &str) -> [Pattern; 2] {
    let pattern = peggy().compile(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let converted = workbench::convert(&pattern, Form::Peg).unwrap();
    [Pattern::compile(&converted).unwrap_or_else(|error| panic!("{converted}\n{error}")), pattern]
}

#[test]
fn each_form_of_the_notation() {
    for (text, accepted, refused) in [
        ("a = 'x'|2..3, ','|", &["x,x", "x,x,x"][..], &["x", "x,x,", "x,x,x,x"][..]),
        ("a = b|.., _ ';' _| b = [0-9]; _ = ' '*", &["", "1 ; 2"], &["1;", ";"]),
        ("a = 'x'|1.., 'y'|2| | b\nb = 'z'", &["xz", "xyyxz"], &["xyxz"]),
        ("a = 'x'|2, b| b|2|\nb = 'y'", &["xyxyy"], &["xyxy"]),
        ("{{ let a = {}; }} { b(); }\na = 'x'i { return {}; } / $[\\]-]+", &["X", "]-"], &["y"]),
        ("import {f} from 'lib';\nimport = @'x' @y:'y' { return f(y); }", &["xy"], &["x"]),
        (r#"a = 'x' { return "}" + '{'; /* } */ } / 'y' { /"/; }"#, &["x", "y"], &[""]),
        (r#"a = 'x' { return '"{'; } } / 'y' { /'/; }"#, &["x", "y"], &[""]),
        (r"a = '\b\t\v\f\0\x41\q\u00e9'", &["\x08\t\x0B\x0C\0Aqé"], &[""]),
        ("größe = b$ b$ = 'x'", &["x"], &[""]),
        (
            "import { 'a-b' as c, d } from 'x';\na = 'x' { return a.error(\"throw\"); }",
            &["x"],
            &[""],
        ),
        (
            "a = error:'x' { try { } catch (expected) { return { error: error, b: expected }; } }",
            &["x"],
            &[""],
        ),
        ("a = 'kσ'i [s]i", &["\u{212A}σS"], &["kΣs", "kσſ"]),
        (r"a = [\x80-\uFFFF]+", &["é😀"], &["e"]),
        (r"a = [\x80-\uFFFF]u / [^\0-\uFFFF]", &["é"], &["😀"]),
        (r"a = '\uD83D\uDE00' [\uD83C-\uD83D] [\uDE00-\uDE01]", &["😀😁"], &["😀😂"]),
        (r"a = '\uD83D' [\uDE00] / [\uD800-\uDBFF]", &["😀"], &["😁"]),
        (r"a = [\uD83D\uDE00]u", &["😀"], &["😁"]),
        (r"a = [\p{Script=Greek}\u{1F600}] [^\P{Nd}]", &["λ1", "😀1"], &["a1", "λa"]),
    ] {
        for pattern in both(text) {
            for input in accepted.iter().chain(refused) {
                let is_accepted = pattern.validate(input).is_ok();
                assert_eq!(is_accepted, accepted.contains(input), "{text} on {input:?}");
            }
        }
    }
}

#[test]
fn labels_are_captures_and_display_names_are_descriptions() {
    for pattern in both("pair = key:word _ '=' value:$word\nword 'a word' = [a-z]+\n_ = ' '*") {
        let found = pattern.matches("k =v").unwrap().unwrap();
        assert_eq!([found.name("key"), found.name("value")], [Some("k"), Some("v")]);
        assert_eq!(outline(&pattern.parse("k =v").unwrap()), "pair:0-4(word:0-1 word:3-4)");
        assert_eq!(pattern.validate("k=1").unwrap_err().errors()[0].expected(), ["a word"]);
    }
}

#[test]
fn what_cannot_be_run_is_named() {
    for (text, code, cause) in [
        ("a = 'x' &{ return ok; }", "unsupported", "semantic predicate"),
        ("a = 'x' { if (big) error ('no'); }", "unsupported", "can reject a match"),
        ("{ function f() { /'/; throw 'x'; } }\na = 'x'", "unsupported", "can reject a match"),
        ("a = 'x' { return `${expected('y')}`; }", "unsupported", "can reject a match"),
        ("a = 'x' { const f = error; f('no'); }", "unsupported", "can reject a match"),
        ("a = 'x' { return [...error?.('no')]; }", "unsupported", "can reject a match"),
        ("{ input = input.trim(); }\na = 'x'", "unsupported", "can change what is read"),
        ("import b from 'b.js';\na = b.c", "unsupported", "imported parser"),
        ("a = 'İ'i", "unsupported", "lower case"),
        ("a = n:[0-9] 'x'|n|", "unsupported", "count needs JavaScript"),
        ("a = 'x'|..{ return 2; }|", "unsupported", "count needs JavaScript"),
        (r"a = 'x\uD83D'", "unsupported", "half a surrogate pair"),
        ("a = 'x'|3..2|", "syntax", "count is empty"),
        ("a = [z-a]", "syntax", "range is empty"),
        ("a = 'x' { {", "syntax", "unclosed block"),
        ("a = 'x\n'", "syntax", "unclosed quote"),
        (r"a = '\u12'", "syntax", "bad escape"),
        ("a = 'x' /\nb = 'y'", "syntax", "expected an expression"),
        ("a = b", "undefined-rule", "`b`"),
        ("a = 'x'; a = 'y'", "duplicate-rule", "`a`"),
        (&format!("a = {}", "(".repeat(100_000)), "too-deep", "nest"),
    ] {
        let error = peggy().compile(text).unwrap_err();
        assert_eq!(error.problems()[0].code(), code, "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_character_beyond_the_first_plane_is_two_units() {
    let two = peggy().compile("a = x:b y:b\nb = .").unwrap();
    assert_eq!(outline(&two.parse("😀").unwrap()), "a:0-4(b:0-4 b:4-4)");
    assert_eq!(two.validate("a😀").unwrap_err().errors()[0].offset(), 1);
    assert!(two.matches_to_end("a😀", 0).unwrap().is_none());
    let found = two.find_iter("a😀b😀").map(|found| found.unwrap().range());
    assert_eq!(Vec::from_iter(found), [0..5, 5..10]);
    let records =
        two.records("a😀b😀".as_bytes()).map(|record| record.unwrap().name("y").unwrap().len());
    assert_eq!(Vec::from_iter(records), [4, 4]);
}

#[test]
fn the_host_stands_in_for_a_semantic_predicate() {
    let text = "byte = n:$[0-9]+ !{ return n > 255; } ';'";
    let is_byte = |digits: &[u8]| str::from_utf8(digits).unwrap().parse::<u8>().is_ok();
    let converted =
        workbench::convert(&peggy().assume_predicates(true).compile(text).unwrap(), Form::Peg);
    assert_eq!(converted.as_deref(), Ok("byte <- host::byte_1<n:[0-9]+> ';'\n"));
    let halves = peggy().predicate("a_1", |text| text == "\u{FFFD}".as_bytes());
    assert!(halves.compile("a = (. &{ return true; })+").unwrap().validate("😀").is_ok());
    for (builder, text) in [(peggy(), text), (Pattern::builder(), &converted.unwrap())] {
        let byte = builder.predicate("byte_1", is_byte).compile(text).unwrap();
        assert!(byte.validate("255;").is_ok() && byte.validate("256;").is_err());
    }
}

/// For each grammar and input, the labels' ranges in Peggy, or null. Each label's action gives its own,
/// so those of the match are the ones in its value. Half a character counts as all of it.
const AT_HOME: &str = r#"
    const size = (input, at) => Buffer.byteLength(input.slice(0, at + /[\uDC00-\uDFFF]/.test(input[at] ?? '')));
    const labels = value => Array.isArray(value) ? value.flatMap(labels) : value?.range ? [value.range, ...labels(value.inner)] : [];
    const ranges = (parser, input) => {
      try { return labels(parser.parse(input)).map(range => range.map(at => size(input, at))); } catch { return null; }
    };
    console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0, 'utf8')).map(([text, inputs]) => {
      const parser = require('peggy').generate(text);
      return inputs.map(input => ranges(parser, input));
    })));"#;

#[test]
#[ignore = "needs Node.js, with peggy in NODE_PATH"]
fn random_grammars_match_as_they_do_in_peggy() {
    let case = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let pieces = [
            "a", "a", "a", "b", "b", "b", "c", "A", "é", "\n", "-", "😀", "😀", "🙁", "𐐀", "ſ",
            "\u{212A}", "Σ",
        ];
        (foreign::peggy(rng), Vec::from_iter((0..60).map(|_| foreign::text(rng, &pieces, 4))))
    };
    let cases: Vec<_> = support::seeds(400).map(case).collect();
    let mut node = Command::new("node");
    let node = node.args(["-e", AT_HOME]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut node = node.spawn().unwrap();
    node.stdin.take().unwrap().write_all(&serde_json::to_vec(&cases).unwrap()).unwrap();
    let wanted: Vec<Vec<Option<Vec<[usize; 2]>>>> =
        serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    for ((text, inputs), wanted) in cases.iter().zip(&wanted) {
        let [converted, pattern] = both(text);
        for (input, wanted) in inputs.iter().zip(wanted) {
            // A converted grammar reads whole characters.
            let is_narrow = input.chars().all(|c| c.len_utf16() == 1);
            for pattern in [&pattern].into_iter().chain(is_narrow.then_some(&converted)) {
                let found = pattern.matches_to_end(input, 0).unwrap();
                let found =
                    found.map(|it| Vec::from_iter(it.captures().map(|it| [it.start(), it.end()])));
                assert_eq!(&found, wanted, "{text}\non {input:?}");
                assert_eq!(pattern.parse(input).is_ok(), wanted.is_some(), "{text}\non {input:?}");
            }
        }
    }
    let matches = Vec::from_iter(wanted.iter().flatten().flatten());
    let captures: usize = matches.iter().map(|labels| labels.len()).sum();
    println!("{} grammars, {} matches, {captures} captures", cases.len(), matches.len());
    assert!(matches.len() > 500 && captures > 100, "{} and {captures}", matches.len());
}

#[test]
#[ignore = "needs pegjs in NODE_PATH, libjs-jquery and libjs-bootstrap"]
fn the_examples_of_peg_js() {
    let examples = Path::new(&std::env::var("NODE_PATH").unwrap()).join("pegjs/examples");
    // The CSS grammar is of level 2.1, and reads only the start of its input.
    for (grammar, input) in [
        ("javascript.pegjs", "jquery/jquery.js"),
        ("css.pegjs", "bootstrap/css/bootstrap-theme.css"),
    ] {
        let input = std::fs::read(Path::new("/usr/share/javascript").join(input)).unwrap();
        let builders = support::each_engine().chain([peggy().memo(pegma::Memo::Packrat)]);
        let patterns = builders.map(|builder| {
            builder.ignore_actions(true).compile_file(examples.join(grammar)).unwrap()
        });
        let patterns: Vec<_> = patterns.collect();
        let trees = patterns.iter().map(|pattern| outline(&pattern.parse_prefix(&input).unwrap()));
        let trees: Vec<_> = trees.collect();
        assert!(trees[0].len() > 1_000 && trees.iter().all(|tree| *tree == trees[0]), "{grammar}");
    }
}
