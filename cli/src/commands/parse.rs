//! `pegma parse`: what its flags ask for.

use super::{each, matching};
use crate::args::ParseArgs;
use crate::report::Status;
use crate::trees::Extras;

pub fn run(ParseArgs { details, tokens, matching: mut args }: ParseArgs) -> Status {
    let extras = Extras { details, trivia: args.grammar.trivia, tokens };
    args.json |= details && !args.each;
    if args.each {
        args.grammar.needs_tokens = tokens;
        each::run(args, Some(extras))
    } else {
        matching::run_parse(args, extras)
    }
}
