//! The suites that need other people's data or programs. `.ci/run` and `.ci/full` provide them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use fastrand::Rng;
use pegma::{Dialect, Pattern, workbench};

use crate::support::{self, foreign};

fn from_environment(variable: &str, path: &str) -> PathBuf {
    Path::new(
        &std::env::var_os(variable).unwrap_or_else(|| panic!("set {variable}, as .ci/run does")),
    )
    .join(path)
}

fn data(path: &str) -> PathBuf {
    from_environment("PEGMA_DATA", path)
}

fn read(path: impl AsRef<Path>) -> Vec<u8> {
    std::fs::read(path).unwrap()
}

fn on_each_engine(text: &str) -> Vec<Pattern> {
    support::engines()
        .into_iter()
        .map(|engine| Pattern::builder().engine(engine).compile(text).unwrap())
        .collect()
}

#[test]
#[ignore = "needs PEGMA_DATA"]
fn json_test_suite() {
    for pattern in on_each_engine("json::document") {
        let mut counts = [0, 0];
        for path in support::files(data("jsontestsuite"), ".json") {
            let Some(kind) = ["n_", "y_"]
                .iter()
                .position(|prefix| path.file_name().unwrap().to_string_lossy().starts_with(prefix))
            else {
                continue;
            };
            assert_eq!(
                pattern.matches(&read(&path)).unwrap().is_some(),
                kind == 1,
                "{}",
                path.display()
            );
            counts[kind] += 1;
        }
        println!("{} rejected, {} accepted", counts[0], counts[1]);
        assert!(counts[0] > 100 && counts[1] > 50);
    }
}

#[test]
#[ignore = "needs PEGMA_DATA"]
fn corpora() {
    for (suffix, rule) in [
        (".json", "json::document"),
        (".csv", "csv::file"),
        (".xml", "xml::document"),
        (".toml", "toml::document"),
    ] {
        let paths = support::files(data("corpora"), suffix);
        assert!(!paths.is_empty());
        for (pattern, path) in on_each_engine(rule)
            .iter()
            .flat_map(|pattern| paths.iter().map(move |path| (pattern, path)))
        {
            pattern
                .validate(&read(path))
                .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        }
    }
    let log = read(data("corpora/access.log"));
    assert_eq!(
        Pattern::compile("^ log::combined $").unwrap().find_iter(&log).by_line().count(),
        9_999
    );
}

#[test]
#[ignore = "needs PEGMA_DATA"]
fn toml_test() {
    let pattern = Pattern::compile("toml::document").unwrap();
    let [valid, invalid] =
        ["valid", "invalid"].map(|kind| support::files(data("toml-test").join(kind), ".toml"));
    valid.iter().for_each(|path| {
        pattern.validate(&read(path)).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    });
    let accepted: Vec<_> =
        invalid.iter().filter(|path| pattern.validate(&read(path)).is_ok()).collect();
    for path in &accepted {
        let fault = std::fs::read_to_string(path)
            .unwrap()
            .parse::<toml::Table>()
            .err()
            .map(|error| error.message().to_string())
            .unwrap_or_default();
        assert!(
            ["duplicate key", "cannot extend"].iter().any(|kind| fault.contains(kind)),
            "{}: {fault}",
            path.display()
        );
    }
    println!(
        "{} valid; of {} invalid, {} define a key twice",
        valid.len(),
        invalid.len(),
        accepted.len()
    );
    assert!(valid.len() > 100 && invalid.len() > 100);
}

#[test]
#[ignore = "needs PEGMA_DATA"]
fn toml_1_1_agrees_with_the_toml_crate() {
    let [old, new] =
        ["toml::document", "toml::document_1_1"].map(|rule| Pattern::compile(rule).unwrap());
    let mut newly_valid = 0;
    for path in support::files(data("toml-test"), ".toml") {
        let Ok(text) = std::fs::read_to_string(&path) else { continue };
        match (old.parse(&text), new.parse(&text)) {
            (Ok(old), Ok(new)) => {
                let nodes = |tree| support::outline(tree).replace("document_1_1", "document");
                assert_eq!(nodes(&old), nodes(&new), "{}", path.display());
            }
            (old, new) => {
                assert!(old.is_err(), "{}", path.display());
                assert_eq!(new.is_ok(), text.parse::<toml::Table>().is_ok(), "{}", path.display());
                newly_valid += usize::from(new.is_ok());
            }
        }
    }
    println!("{newly_valid} files are valid only in 1.1");
    assert!(newly_valid > 0);
}

#[test]
#[ignore = "needs PEGMA_JAVA_BASE"]
fn java_base() {
    let paths = support::files(from_environment("PEGMA_JAVA_BASE", ""), ".java");
    assert!(paths.len() > 3000);
    for pattern in on_each_engine("java::file") {
        for path in &paths {
            let text = read(path);
            pattern.validate(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            if let Some(cut) = text.trim_ascii_end().strip_suffix(b"}") {
                assert!(pattern.matches(cut).unwrap().is_none(), "{}", path.display());
            }
        }
    }
    println!("{} files", paths.len());
}

#[test]
#[ignore = "needs PEGMA_DATA"]
fn regex_testdata() {
    let (mut passed, mut left_out) = (0, Vec::new());
    for path in support::files(data("regex-testdata"), ".toml") {
        let file: toml::Table = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        for case in file["test"].as_array().unwrap() {
            let name = format!(
                "{}/{}",
                path.file_stem().unwrap().display(),
                case["name"].as_str().unwrap()
            );
            let flag =
                |key, default| case.get(key).map_or(default, |value| value.as_bool().unwrap());
            if case.get("bounds").is_some()
                || case.get("match-kind").is_some()
                || case.get("search-kind").is_some()
                || !case["regex"].is_str()
            {
                left_out.push(name);
                continue;
            }
            let regex = format!(
                "{}{}",
                if flag("unicode", true) { "" } else { "(?-u)" },
                case["regex"].as_str().unwrap()
            );
            let builder = Pattern::builder()
                .dialect(Dialect::Regex)
                .ignore_case(flag("case-insensitive", false));
            let pattern = builder
                .bytes(!flag("utf8", true))
                .compile(&if flag("utf8", true) { regex } else { format!("(?u){regex}") })
                .unwrap_or_else(|error| panic!("{name}: {error}"));
            let haystack = case["haystack"].as_str().unwrap();
            let haystack =
                if flag("unescape", false) { unescape(haystack) } else { haystack.into() };
            let mut found: Vec<_> = pattern.find_iter(&haystack).map(Result::unwrap).collect();
            if flag("anchored", false) {
                // An anchored iteration steps one byte past an empty match.
                let adjacent = found
                    .iter()
                    .scan(0, |next, found| {
                        let after = found.end() + usize::from(found.range().is_empty());
                        (std::mem::replace(next, after) == found.start()).then_some(())
                    })
                    .count();
                found.truncate(adjacent);
            }
            found.truncate(
                case.get("match-limit")
                    .map_or(usize::MAX, |limit| limit.as_integer().unwrap() as usize),
            );
            let wanted = case["matches"].as_array().unwrap();
            assert_eq!(found.len(), wanted.len(), "{name}");
            for (found, wanted) in found.iter().zip(wanted) {
                let spans = if wanted[0].is_array() {
                    &wanted.as_array().unwrap()[..]
                } else {
                    std::slice::from_ref(wanted)
                };
                for (index, span) in spans.iter().enumerate() {
                    let span = span.get(0).map(|start| {
                        start.as_integer().unwrap() as usize..span[1].as_integer().unwrap() as usize
                    });
                    let group = found
                        .captures()
                        .rfind(|capture| capture.index() == Some(index))
                        .map(|capture| capture.range());
                    assert_eq!(
                        if index == 0 { Some(found.range()) } else { group },
                        span,
                        "{name}, group {index}"
                    );
                }
            }
            passed += 1;
        }
    }
    println!(
        "{passed} passed; {} left out for their bounds or kind of search: {}",
        left_out.len(),
        left_out.join(" ")
    );
    assert!(passed > 500 && left_out.len() < 10);
}

fn unescape(text: &str) -> Vec<u8> {
    let escape = Pattern::compile(r"'\\' ('x' {[0-9A-Fa-f]{2}} / {[nrt0\\]})").unwrap();
    let byte = |found: &pegma::Match<'_, [u8]>| match (found.get(1), found.get(2)) {
        (Some(digits), _) => [u8::from_str_radix(str::from_utf8(digits).unwrap(), 16).unwrap()],
        (_, letter) => {
            [b"\n\r\t\0\\"[b"nrt0\\".iter().position(|known| letter == Some(&[*known])).unwrap()]]
        }
    };
    escape.replace_all(text.as_bytes(), byte).unwrap().into_owned()
}

#[test]
#[ignore = "needs lua5.4 and lua-lpeg"]
fn random_re_grammars_match_as_they_do_in_lpeg() {
    // The end and, where no capture shapes a value, the length of each text that is captured.
    const SCRIPT: &str = "local re, lpeg = require 're', require 'lpeg'
        local fields = io.read('a'):gmatch('([^\\0]*)\\0')
        for grammar in fields do
          local pattern = re.compile(grammar)
          if grammar:find('{[|~]') or grammar:find('->', 1, true) then pattern = pattern / 0 end
          local values, after = (lpeg.Ct(pattern) * lpeg.Cp()):match(fields())
          local line = after and after - 1 or 'none'
          for _, value in ipairs(values or {}) do
            line = line .. ' ' .. (type(value) == 'string' and #value or 0)
          end
          print(line)
        end";
    let (mut cases, mut refused) = (Vec::new(), 0);
    for mut rng in support::seeds(1000).map(Rng::with_seed) {
        let grammar = foreign::re(&mut rng);
        let pattern = match Pattern::builder().dialect(Dialect::Re).compile(&grammar) {
            Err(error) if error.to_string().contains("a capture inside its group") => {
                refused += 1;
                continue;
            }
            other => other.unwrap_or_else(|error| panic!("{error}")),
        };
        let conversion = workbench::convert(&pattern, workbench::Form::Peg)
            .ok()
            .map(|text| Pattern::compile(&text).unwrap());
        let is_shaped = ["{|", "{~", "->"].iter().any(|sign| grammar.contains(sign));
        for input in (0..8)
            .map(|_| foreign::text(&mut rng, &["a", "a", "b", "b", "c", "é", "\\", "\n", "]"], 8))
        {
            let line = |pattern: &Pattern| {
                let Some(found) = pattern.matches(input.as_bytes()).unwrap() else {
                    return "none".to_owned();
                };
                // `x` may hold a capture, which is then its value alone.
                let mut after_x = 0;
                let is_value = |it: &pegma::Capture<'_, '_, [u8]>| {
                    let is_inside = it.start() < after_x;
                    after_x = if it.name() == Some("x") { it.end() } else { after_x };
                    it.name().is_none() && !is_inside && !is_shaped
                };
                let lengths =
                    found.captures().filter(is_value).map(|it| format!(" {}", it.range().len()));
                found.end().to_string() + &lengths.collect::<String>()
            };
            conversion.iter().for_each(|conversion| {
                assert_eq!(line(conversion), line(&pattern), "{grammar}\n{}", conversion.as_str())
            });
            cases.push((format!("{grammar}\0{input}\0"), line(&pattern)));
        }
    }
    let mut lua = Command::new("lua5.4")
        .args(["-e", SCRIPT])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    lua.stdin
        .take()
        .unwrap()
        .write_all(cases.iter().map(|case| &*case.0).collect::<String>().as_bytes())
        .unwrap();
    let output = String::from_utf8(lua.wait_with_output().unwrap().stdout).unwrap();
    cases
        .iter()
        .zip(output.lines())
        .for_each(|((case, end), wanted)| assert_eq!(end, wanted, "{case:?}"));
    assert_eq!(output.lines().count(), cases.len());
    let matches = cases.iter().filter(|case| case.1 != "none").count();
    let captures: usize = cases.iter().map(|case| case.1.matches(' ').count()).sum();
    println!(
        "{} grammars and {refused} refused, {matches} matches, {captures} captures",
        cases.len() / 8
    );
    assert!(matches > 1000 && captures > 100, "{matches} and {captures}");
}

#[test]
#[ignore = "needs the crates of tests/published"]
fn published_pest_grammars_give_pests_pairs() {
    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--locked"])
        .current_dir("tests/published")
        .output()
        .unwrap();
    let (metadata, manifest) = (
        String::from_utf8(metadata.stdout).unwrap(),
        Pattern::compile(r#"'"manifest_path":"' {text::upto<'Cargo.toml'>}"#).unwrap(),
    );
    let packages: Vec<_> = manifest
        .find_iter(&metadata)
        .map(|found| Path::new(found.unwrap().get(1).unwrap()))
        .collect();
    let file = |package: &str, path: &str| {
        let directory = packages.iter().find(|directory| {
            directory.file_name().unwrap().to_string_lossy().starts_with(&format!("{package}-"))
        });
        std::fs::read_to_string(directory.expect(package).join(path)).unwrap()
    };
    let example = |path| file("pest_grammars", path);
    let cases = [
        (example("src/grammars/json.pest"), "json", example("tests/examples.json")),
        (example("src/grammars/toml.pest"), "toml", example("tests/examples.toml")),
        (example("src/grammars/http.pest"), "http", example("tests/examples.http")),
        (example("src/grammars/sql.pest"), "Command", "select a, count(b) from \"t\" where c in (1, 2) and d = 'x' group by a".into()),
        (file("pest_meta", "src/grammar.pest"), "grammar_rules", file("tera", "src/parser/tera.pest")),
        (file("handlebars", "src/grammar.pest"), "handlebars", "<b>{{#each items as |x|}}{{> row x.name n=(add 1 2)}}{{else}}{{!-- none --}}{{/each}}{{{raw}}}".into()),
        (file("tera", "src/parser/tera.pest"), "template", "{% for x in xs | sort(by=\"a\") %}{{ x.y + 1 }}{# c #}{% if not x %}-{% endif %}{% endfor %}".into()),
        (file("json5", "src/json5.pest"), "text", "// c\n{a: 0x1F, 'é': [+.5, \"s\\n\",], /* d */ c: null}".into()),
    ];
    support::on_stack(256 << 20, || {
        for (grammar, start, real) in cases {
            let vm = foreign::pest_vm(&grammar).unwrap();
            let pattern = Pattern::builder()
                .dialect(Dialect::Pest)
                .start(start)
                .compile(&grammar)
                .unwrap_or_else(|error| panic!("{error}"));
            let conversion =
                Pattern::compile(&workbench::convert(&pattern, workbench::Form::Peg).unwrap())
                    .unwrap();
            assert!(pattern.validate_prefix(&real).is_ok(), "{start}");
            let mut inputs: Vec<_> = workbench::generate(&pattern, 60, 1)
                .into_iter()
                .flat_map(String::from_utf8)
                .chain(vec![real; 20])
                .collect();
            assert!(inputs.len() > 60, "{start}");
            let mut rng = Rng::with_seed(0);
            inputs.extend(
                inputs.iter().map(|input| foreign::damage(&mut rng, input)).collect::<Vec<_>>(),
            );
            for input in inputs {
                let wanted = foreign::pest_outline(&vm, start, &input).unwrap();
                assert_eq!(
                    foreign::prefix_outline(&pattern, &input),
                    wanted,
                    "{start} on {input:?}"
                );
                assert_eq!(
                    foreign::prefix_outline(&conversion, &input)
                        .map(|tree| tree.replace("Rule_", "_")),
                    wanted,
                    "converted {start} on {input:?}"
                );
            }
        }
    });
}
