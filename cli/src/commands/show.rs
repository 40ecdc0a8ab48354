//! The commands that print one thing: `dump`, `convert`, `generate`, `completions` and `man`.

use clap::CommandFactory;
use pegma::workbench;

use super::print;
use crate::args::{Cli, ConvertArgs, DumpArgs, GenerateArgs};
use crate::json;
use crate::report::{self, Failure, Status};

pub fn dump(mut args: DumpArgs) -> Status {
    let pattern = args.grammar.compile_alone()?;
    print(if args.tree { pattern.dump_tree() } else { pattern.dump() })
}

pub fn convert(mut args: ConvertArgs) -> Status {
    args.grammar.assumes_predicates = true;
    let pattern = args.grammar.compile_alone()?;
    let converted = workbench::convert(&pattern, args.to).map_err(Failure::message)?;
    if let names @ [_, ..] = &workbench::host_predicates(&pattern)[..] {
        report::note(format_args!(
            "a program must define the semantic predicates that it calls: host::{}",
            names.join(", host::")
        ));
    }
    print(converted)
}

pub fn generate(mut args: GenerateArgs) -> Status {
    let inputs = workbench::generate(&args.grammar.compile_alone()?, args.count, args.seed);
    if inputs.len() < args.count {
        report::say("found no input that matches as a whole; `pegma check` may say why");
        return Ok(false);
    }
    let line = |input: Vec<u8>| match args.json {
        true => format!("{{\"text\":{}}}\n", json::string(input)).into_bytes(),
        false => [input, vec![if args.null { 0 } else { b'\n' }]].concat(),
    };
    print(inputs.into_iter().flat_map(line).collect::<Vec<_>>())
}

pub fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pegma", &mut script);
    print(script)
}

/// One page, with a section for each command.
pub fn man() -> Status {
    let mut page = Vec::new();
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands() {
        let mut options = Vec::new();
        clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut options)?;
        let about = subcommand.get_about().map(ToString::to_string).unwrap_or_default();
        page.extend(
            format!(".SH \"PEGMA {}\"\n{about}\n", subcommand.get_name().to_uppercase()).bytes(),
        );
        page.extend(String::from_utf8_lossy(&options).replace("\n.SH ", "\n.SS ").bytes());
    }
    print(page)
}
