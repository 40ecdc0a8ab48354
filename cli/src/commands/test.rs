//! `pegma test`.

use std::io::{self, Write};
use std::time::Duration;

use pegma::Pattern;
use pegma::workbench::Coverage;
use similar::{ChangeTag, TextDiff};

use crate::args::TestArgs;
use crate::examples::{Example, Outcome, read_examples};
use crate::input::{Decoding, NOT_TEXT, Source};
use crate::report::{self, Failure, Status};
use crate::rewrite::{self, Contents, Edits};

const CONTEXT_LINES: usize = 3;
/// After this, a diff settles for being longer than it need be.
const DIFF_TIME: Duration = Duration::from_secs(1);

struct Suite {
    args: TestArgs,
    pattern: Pattern,
    coverage: Coverage,
    passed: usize,
    failed: usize,
    updated: usize,
}

pub fn run(mut args: TestArgs) -> Status {
    let (pattern, operands) = args.grammar.compile()?;
    let sources = match (&operands[..], args.grammar.file.first()) {
        ([], Some(grammar)) => vec![Source::named(grammar.with_extension("test"))],
        ([], None) => return Err(Failure::message("EXAMPLES is missing; see --help")),
        _ => Source::all(operands),
    };
    if args.update {
        rewrite::watch_signals().map_err(Failure::message)?;
    }
    let coverage = Coverage::new(&pattern);
    let mut suite = Suite { args, pattern, coverage, passed: 0, failed: 0, updated: 0 };
    for source in &sources {
        report::for_file(&source.name(), suite.run_file(source))?;
    }
    let Suite { args, coverage, passed, failed, updated, .. } = suite;
    if passed + failed + updated == 0 {
        let filter = args.filter.filter(|_| !report::has_errors());
        filter.inspect(|text| report::error(format_args!("no example's name contains `{text}`")));
        return Ok(false);
    }
    if args.filter.is_none() && !report::has_errors() {
        coverage.unreached().iter().for_each(report::say);
    }
    let updated = if args.update { format!(", {updated} updated") } else { String::new() };
    super::print(format!("{passed} passed, {failed} failed{updated}\n"))?;
    Ok(failed == 0)
}

impl Suite {
    fn run_file(&mut self, source: &Source) -> Status {
        let opened = Decoding::for_list().open(source)?;
        let contents = Contents::read(opened)?;
        let text = str::from_utf8(contents.text()).map_err(|_| Failure::message(NOT_TEXT))?;

        let mut edits = Edits::default();
        for example in read_examples(text).map_err(Failure::Message)? {
            if self.args.filter.as_ref().is_some_and(|filter| !example.name.contains(filter)) {
                continue;
            }
            let place = format!("{}:{}", source.name(), example.line);
            let expected = Outcome::read(&text[example.expected.clone()]);
            match self.outcome(&example) {
                Ok(actual) if expected.allows(&actual) => self.passed += 1,
                Ok(actual) => {
                    let [expected, actual] = [expected, actual].map(|it| it.to_string());
                    show_diff(&format!("{place}: {}", example.name), &expected, &actual)?;
                    let new = actual.replace('\n', example.line_end);
                    edits.push(example.expected, |out| out.extend(new.bytes()));
                    self.failed += 1;
                }
                Err(cause) => {
                    report::error(format_args!("{place}: {cause}"));
                    self.failed += 1;
                }
            }
        }
        if self.args.update && !edits.is_empty() {
            let edits = contents.encode(edits)?;
            let path = source.path.as_ref().ok_or_else(|| io::Error::other("it is no file"));
            path.and_then(|path| path.canonicalize())
                .map_err(Into::into)
                .and_then(|path| rewrite::save(&path, &contents.bytes, &edits))
                .map_err(|error| Failure::Message(error.describe("left unchanged")))?;
            self.failed -= edits.len();
            self.updated += edits.len();
        }
        Ok(true)
    }

    fn outcome(&mut self, example: &Example<'_>) -> Result<Outcome, String> {
        let start = match example.start_rule {
            Some(rule) => self
                .pattern
                .with_start(rule)
                .map_err(|it| it.problems()[0].reworded(report::flag).message().to_owned())?,
            None => self.pattern.clone(),
        };
        let worded = |limit: pegma::LimitError| limit.message().worded(report::flag);
        let parsed = self.args.repair.parse(&start, self.args.grammar.limits(), &example.input);
        let outcome = Outcome::of(&parsed.map_err(worded)?);
        self.coverage.add(&start, &example.input).map_err(worded)?;
        Ok(outcome)
    }
}

fn show_diff(title: &str, expected: &str, actual: &str) -> io::Result<()> {
    let mut out = anstream::stdout().lock();
    writeln!(out, "\x1b[1m{}\x1b[0m", report::printable(title))?;
    let [old, new] = [expected, actual].map(|text| Vec::from_iter(text.lines().skip(1)));
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_slices(&old, &new);
    for (index, group) in diff.grouped_ops(CONTEXT_LINES).iter().enumerate() {
        if index > 0 {
            writeln!(out, "  …")?;
        }
        for change in group.iter().flat_map(|op| diff.iter_changes(op)) {
            let line = report::printable(change.value());
            match change.tag() {
                ChangeTag::Equal => writeln!(out, "  {line}"),
                ChangeTag::Delete => writeln!(out, "\x1b[31m- {line}\x1b[0m"),
                ChangeTag::Insert => writeln!(out, "\x1b[32m+ {line}\x1b[0m"),
            }?;
        }
    }
    writeln!(out)
}
