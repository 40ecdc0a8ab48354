//! `pegma list`.

use pegma::workbench::{binary_rules, bundled_rules};
use pegma::{Language, Pattern};

use super::print;
use crate::args::ListArgs;
use crate::report::{self, Failure, Status};

pub fn run(args: ListArgs) -> Status {
    let filter = args.filter.unwrap_or_default().to_lowercase();
    let mut rules = [binary_rules(), bundled_rules()].concat();
    rules.retain(|rule| format!("{} {}", rule.name, rule.summary.to_lowercase()).contains(&filter));
    if rules.is_empty() {
        report::say(format_args!(
            "no bundled rule has `{}` in its name or description",
            report::printable(&filter)
        ));
        return Ok(false);
    }
    let width = rules.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for rule in rules {
        let pattern = Pattern::builder().bytes(true).compile(&rule.name);
        let pattern = pattern.map_err(|error| Failure::Grammar(error, None))?;
        let (name, summary, captures) = (&rule.name, rule.summary, pattern.columns());
        text += &match &captures[..] {
            _ if args.json => {
                let [name, summary, captures]: [serde_json::Value; 3] =
                    [name.as_str().into(), summary.into(), captures.into()];
                format!("{{\"name\":{name},\"description\":{summary},\"captures\":{captures}}}\n")
            }
            [] => format!("{name:width$}  {summary}\n"),
            _ => format!(
                "{name:width$}  {summary}\n{:width$}  captures: {}\n",
                "",
                captures.join(" ")
            ),
        };
    }
    if filter.is_empty() && !args.json {
        text += "\nlang:: stands for a file's language, by --lang or its extension:\n";
        for language in Language::all() {
            text += &format!("{language:width$}  .{}\n", language.extensions().join(" ."));
        }
    }
    print(text)
}
