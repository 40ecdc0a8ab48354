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
        (r"a = . [^x] !.", &["😀😀"], &["😀"]),
        (r"a = [\x80-\uFFFF]+", &["é😀"], &["e"]),
        (r"a = [\x80-\uFFFF]u / [^\0-\uFFFF]", &["é"], &["😀"]),
        (r"a = '\uD83D\uDE00' [\uD83C-\uD83D] [\uDE00-\uDE01]", &["😀😁"], &["😀😂"]),
        (r"a = '\uD83D' [\uDE00] / [\uD800-\uDBFF]", &["😀"], &["😁"]),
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

/// For each grammar, whether Peggy accepts each input.
const AT_HOME: &str = "
    const accepts = (parser, input) => { try { parser.parse(input); return true; } catch { return false; } };
    console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0, 'utf8')).map(([text, inputs]) => {
      const parser = require('peggy').generate(text);
      return inputs.map(input => accepts(parser, input));
    })));";

#[test]
#[ignore = "needs Node.js, with peggy in NODE_PATH"]
fn random_grammars_accept_what_they_do_in_peggy() {
    let case = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let pieces = ["a", "a", "b", "b", "c", "A", "é", "\n", "-"];
        (foreign::peggy(rng), Vec::from_iter((0..40).map(|_| foreign::text(rng, &pieces, 4))))
    };
    let cases: Vec<_> = support::seeds(400).map(case).collect();
    let mut node = Command::new("node");
    let node = node.args(["-e", AT_HOME]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut node = node.spawn().unwrap();
    node.stdin.take().unwrap().write_all(&serde_json::to_vec(&cases).unwrap()).unwrap();
    let wanted: Vec<Vec<bool>> =
        serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    for ((text, inputs), wanted) in cases.iter().zip(&wanted) {
        for pattern in both(text) {
            let found: Vec<_> =
                inputs.iter().map(|input| pattern.validate(input).is_ok()).collect();
            assert_eq!(&found, wanted, "{text}\non {inputs:?}");
        }
    }
    assert!(wanted.iter().flatten().filter(|&&is_accepted| is_accepted).count() > 500);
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
        let patterns =
            builders.map(|builder| builder.compile_file(examples.join(grammar)).unwrap());
        let patterns: Vec<_> = patterns.collect();
        let trees = patterns.iter().map(|pattern| outline(&pattern.parse_prefix(&input).unwrap()));
        let trees: Vec<_> = trees.collect();
        assert!(trees[0].len() > 1_000 && trees.iter().all(|tree| *tree == trees[0]), "{grammar}");
    }
}
