//! `pegma check`.

use std::io::{self, Write};

use pegma::Problem;
use pegma::workbench::{self, Checks, Rule};
use serde_json::Value;

use crate::args::CheckArgs;
use crate::json::{self, members};
use crate::report::{self, Failure, Status};

pub fn run(mut args: CheckArgs) -> Status {
    let compiled = args.grammar.compile_alone();
    let mut out = anstream::stdout().lock();
    let problems = match compiled {
        Ok(pattern) => {
            if args.outcomes {
                write_outcomes(&mut out, &workbench::rules(&pattern), args.json)?;
            }
            let checks = Checks::default().strict(args.strict);
            workbench::check(&pattern, args.ebnf.into_iter().fold(checks, Checks::ebnf))
        }
        Err(Failure::Grammar(error, _)) if args.json => error.problems().to_vec(),
        Err(failure) => return Err(failure),
    };
    for problem in problems.iter().map(|problem| problem.reworded(report::flag)) {
        if problem.is_error() {
            report::note_error();
        }
        if args.json {
            write_json(&mut out, &problem)
        } else {
            writeln!(out, "{}", report::highlighted(problem))
        }?;
    }
    Ok(problems.is_empty())
}

fn write_json(out: &mut impl Write, problem: &Problem) -> io::Result<()> {
    let severity = if problem.is_error() { "error" } else { "warning" };
    let [rule, path] = [problem.rule(), problem.file()].map(Value::from);
    let [code, message, hint] =
        [problem.code(), problem.message(), problem.hint()].map(Value::from);
    let (line, column, range) = (problem.line(), problem.column(), problem.range());
    members!(out, "{", severity = json::string(severity), code, rule, line, column, message)?;
    members!(out, ",", hint, path, start = range.start, end = range.end)?;
    problem.witness().map_or(Ok(()), |input| members!(out, ",", witness = json::string(input)))?;
    writeln!(out, "}}")
}

fn write_outcomes(out: &mut impl Write, rules: &[Rule], as_json: bool) -> io::Result<()> {
    let name = |rule: &Rule| {
        Some(rule.name()).filter(|name| !name.is_empty()).unwrap_or("(pattern)").to_string()
    };
    let width = rules.iter().map(|rule| name(rule).len()).max().unwrap_or(0);
    rules.iter().try_for_each(|rule| {
        let all = [
            ("empty", rule.can_be_empty()),
            ("consumes", rule.can_consume()),
            ("fails", rule.can_fail()),
        ];
        let outcomes: Vec<_> = all
            .into_iter()
            .filter_map(|(outcome, is_possible)| is_possible.then_some(outcome))
            .collect();
        if as_json {
            let [rule, first] = [rule.name(), rule.first()].map(json::string);
            members!(out, "{", rule, outcomes = Value::from(outcomes), first)?;
            writeln!(out, "}}")
        } else {
            writeln!(out, "{:width$}  {:20}  {}", name(rule), outcomes.join(" "), rule.first())
        }
    })
}
