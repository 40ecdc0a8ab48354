//! Runs the files in `cases/`, whose README gives their format.

use pegma::{Builder, Memo, Pattern};
use toml::Value;

use crate::support;

fn builders(memos: &[Memo]) -> Vec<Builder> {
    let mut builders = Vec::new();
    for (engine, &memo) in support::engines()
        .into_iter()
        .flat_map(|engine| memos.iter().map(move |memo| (engine, memo)))
    {
        builders.extend(
            [true, false]
                .map(|optimize| Pattern::builder().engine(engine).memo(memo).optimize(optimize)),
        );
    }
    builders
}

fn cases(name: &str) -> Vec<Value> {
    let file: toml::Table =
        std::fs::read_to_string(format!("tests/cases/{name}.toml")).unwrap().parse().unwrap();
    file["case"].as_array().unwrap().clone()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn number(value: &Value) -> usize {
    value.as_integer().unwrap() as usize
}

/// Large counts are divided by `divisor`.
fn input(run: &Value, divisor: usize) -> String {
    let piece = |piece: &Value| text(&piece[0]).repeat(number(&piece[1]).div_ceil(divisor));
    run["input"]
        .as_str()
        .map_or_else(|| list(&run["input"]).iter().map(piece).collect(), String::from)
}

fn check_run(pattern: &Pattern, run: &Value, context: &str) {
    let input = input(run, 1);
    let (found, recovery) =
        (pattern.matches(&input).expect(context), pattern.recover_prefix(&input).expect(context));
    for (key, wanted) in run.as_table().unwrap() {
        match key.as_str() {
            "input" => {}
            "end" => {
                let wanted = wanted.as_integer().map(|end| end as usize);
                assert_eq!(found.as_ref().map(|found| found.end()), wanted, "{context}");
                assert_eq!(
                    recovery.tree().filter(|_| recovery.is_match()).map(|tree| tree.end()),
                    wanted,
                    "{context}"
                );
            }
            "captures" => {
                let captures: Vec<_> = found
                    .as_ref()
                    .expect(context)
                    .captures()
                    .map(|capture| (capture.name().unwrap_or(""), capture.range()))
                    .collect();
                let wanted: Vec<_> = list(wanted)
                    .iter()
                    .map(|capture| (text(&capture[0]), number(&capture[1])..number(&capture[2])))
                    .collect();
                assert_eq!(captures, wanted, "{context}");
            }
            "tree" => assert_eq!(
                support::outline(recovery.tree().expect(context)),
                text(wanted),
                "{context}"
            ),
            "error" => assert_eq!(recovery.errors()[0].offset(), number(wanted), "{context}"),
            "expected" => {
                let mut wanted: Vec<_> = list(wanted).iter().map(text).collect();
                wanted.sort();
                assert_eq!(recovery.errors()[0].expected(), wanted, "{context}");
            }
            "labels" => {
                let labels: Vec<_> = recovery
                    .errors()
                    .iter()
                    .map(|error| (error.label().unwrap_or(""), error.offset()))
                    .collect();
                assert_eq!(
                    labels,
                    list(wanted)
                        .iter()
                        .map(|label| (text(&label[0]), number(&label[1])))
                        .collect::<Vec<_>>(),
                    "{context}"
                );
            }
            _ => panic!("unknown key `{key}` in {context}"),
        }
    }
}

fn check_file(name: &str, builders: &[Builder]) {
    for (case, builder) in
        cases(name).iter().flat_map(|case| builders.iter().map(move |builder| (case, builder)))
    {
        let context = format!("{}, with {builder:?}", case["name"]);
        let compiled =
            builder.clone().bytes(case.get("bytes").is_some()).compile(text(&case["grammar"]));
        match case.get("rejected") {
            Some(wanted) => {
                let message = compiled.expect_err(&context).to_string();
                assert!(message.contains(text(wanted)), "{context}\n{message}");
            }
            None => {
                let pattern = compiled.unwrap_or_else(|error| panic!("{context}\n{error}"));
                list(&case["runs"]).iter().for_each(|run| check_run(&pattern, run, &context));
            }
        }
    }
}

/// Otherwise every suite would pass on the interpreter alone. Only the process may stand in the way.
#[test]
#[cfg(any(
    all(target_arch = "x86_64", any(target_os = "linux", target_os = "macos", windows)),
    all(target_arch = "aarch64", any(target_os = "linux", target_os = "macos"))
))]
fn this_platform_has_a_native_tier() {
    let native = Pattern::builder().engine(pegma::Engine::Native).compile("''");
    let excuses = ["this process has", "memory is refused", "without its `native` feature"];
    if let Err(error) = native {
        assert!(excuses.iter().any(|excuse| error.to_string().contains(excuse)), "{error}");
    }
}

#[test]
fn small_cases_in_every_mode() {
    let builders = builders(&[Memo::Auto, Memo::Off, Memo::Packrat, Memo::Recent(2)]);
    for name in [
        "core",
        "notation",
        "languages",
        "results",
        "left-recursion",
        "mistakes",
        "corners",
        "counts",
    ] {
        check_file(name, &builders);
    }
}

#[test]
fn hard_cases_with_default_settings_on_a_small_stack() {
    let builders: Vec<_> =
        support::engines().into_iter().map(|engine| Pattern::builder().engine(engine)).collect();
    support::on_stack(256 << 10, || check_file("hard", &builders));
}

#[test]
fn hard_cases_take_steps_in_proportion_to_their_input() {
    for (case, builder) in cases("hard").iter().flat_map(|case| {
        builders(&[Memo::Auto, Memo::Packrat]).into_iter().map(move |builder| (case, builder))
    }) {
        let pattern = builder.compile(text(&case["grammar"])).unwrap();
        for run in list(&case["runs"]) {
            let [small, large] =
                [200, 20].map(|divisor| pattern.measure(&input(run, divisor)).unwrap().steps());
            assert!(
                large <= small.max(20_000) * 12,
                "{}: {small} steps, then {large}, with {builder:?}",
                case["name"]
            );
        }
    }
}
