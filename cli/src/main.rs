//! The `pegma` command. It reads flags and files, calls the library, and prints.

mod args;
mod commands;
mod examples;
mod grammar;
mod hints;
mod input;
mod json;
mod parsed;
mod polyglot;
mod report;
mod rewrite;
mod search;
mod styles;
mod trees;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};
use report::Failure;

fn main() -> ExitCode {
    // What grows with a file is reserved with care, so that the other files can go on. For any other
    // allocation that fails, Rust says so and aborts, and this makes that an error's status.
    #[cfg(unix)]
    let _ = signal_hook::flag::register_conditional_shutdown(
        signal_hook::consts::SIGABRT,
        2,
        std::sync::Arc::new(true.into()),
    );
    let result = match Cli::parse().command {
        Command::Match(args) if args.each => commands::each::run(args, None),
        Command::Match(args) => commands::matching::run_match(args),
        Command::Parse(args) => commands::parse::run(args),
        Command::Find(args) => commands::find::run(args),
        Command::Replace(args) => commands::replace::run(args),
        Command::List(args) => commands::list::run(args),
        Command::Check(args) => commands::check::run(args),
        Command::Test(args) => commands::test::run(args),
        Command::Trace(args) => commands::trace::run(args),
        Command::Profile(args) => commands::profile::run(args),
        Command::Diagram(args) => commands::diagram::run(args),
        Command::Generate(args) => commands::show::generate(args),
        Command::Convert(args) => commands::show::convert(args),
        Command::Dump(args) => commands::show::dump(args),
        Command::Completions { shell } => commands::show::completions(shell),
        Command::Man => commands::show::man(),
    };
    let is_success = result.unwrap_or_else(|failure| {
        report::failure(&failure);
        matches!(failure, Failure::ClosedPipe)
    });
    ExitCode::from(if report::has_errors() { 2 } else { u8::from(!is_success) })
}
