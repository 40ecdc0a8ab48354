//! Any text, in any dialect, is refused or works: it runs alike however it is compiled.
//! The first byte picks the dialect, and a NUL ends the grammar and begins the input.
#![no_main]

use pegma::workbench::{self, Checks, Form};
use pegma::{Dialect, Engine, Limits, Pattern};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, rest)) = data.split_first() else { return };
    let (text, input) =
        rest.split_at(rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len()));
    let (text, input) = (String::from_utf8_lossy(text), input.get(1..).unwrap_or_default());
    let dialect = [Dialect::Peg, Dialect::Re, Dialect::Pest, Dialect::Regex, Dialect::Peggy]
        [usize::from(choice % 5)];
    let mut builder = Pattern::builder()
        .dialect(dialect)
        .limits(Limits::default().steps(100_000).results(1 << 20));
    if dialect == Dialect::Pest {
        builder = builder.start("a");
    }
    let pattern = match builder.clone().engine(Engine::Native).compile(&text) {
        Ok(pattern) => pattern,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let ranges = |pattern: &Pattern| {
        pattern
            .find_iter(input)
            .map(|found| found.map(|found| found.range()))
            .collect::<Result<Vec<_>, _>>()
    };
    let other = match workbench::convert(&pattern, Form::Peg)
        .map(|text| builder.clone().dialect(Dialect::Peg).compile(&text))
    {
        Ok(Ok(converted)) if choice & 4 == 0 => converted,
        _ => builder
            .engine(Engine::Interpreter)
            .skip_pass("predict")
            .skip_pass("inline")
            .skip_pass("search")
            .compile(&text)
            .unwrap(),
    };
    if let (Ok(found), Ok(wanted)) = (ranges(&pattern), ranges(&other)) {
        assert_eq!(found, wanted, "{pattern:?}\n{other:?}");
    }
    let _ = pattern.parse(input).map(|tree| tree.to_string()).map_err(|error| error.to_string());
    if choice & 24 == 0 {
        workbench::check(&pattern, Checks::default());
    }
});
