//! `pegma diagram`.

use pegma::workbench;

use crate::args::GrammarArgs;
use crate::report::{self, Status};

/// `text` as text, in HTML or SVG.
pub fn escape(text: &str) -> String {
    report::printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn run(mut args: GrammarArgs) -> Status {
    let diagrams = workbench::diagram(&args.compile_alone()?);
    let name = args.file.first().and_then(|path| path.file_name());
    let title = escape(&name.map_or("Grammar".into(), |name| name.to_string_lossy()));
    super::print(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n\
         <body style=\"font-family: sans-serif; margin: 2em\">\n<h1>{title}</h1>\n{diagrams}</html>\n"
    ))
}
