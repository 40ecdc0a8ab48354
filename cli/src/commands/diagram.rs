//! `pegma diagram`.

use pegma::workbench::{self, Rule, Shape};
use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};

use crate::args::GrammarArgs;
use crate::report::{self, Status};

/// A wider sequence goes on in another row.
const ROW_WIDTH: i64 = 900;
const STYLE: &str =
    "body { font-family: sans-serif; margin: 2em } nav { margin-bottom: 2em; line-height: 1.6 }
h2 { font: bold 1em monospace } :target h2 { background: #fe9 } section { overflow-x: auto }
svg.railroad text { white-space: pre }";

/// `text` as text, in HTML or SVG.
pub fn escape(text: &str) -> String {
    report::printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn run(mut args: GrammarArgs) -> Status {
    let rules = workbench::rules(&args.compile_alone()?);
    let title = escape(
        &args
            .file
            .as_ref()
            .and_then(|path| path.file_name())
            .map_or("Grammar".into(), |name| name.to_string_lossy()),
    );
    let labels = labels(&rules);
    let links: Vec<_> =
        labels.iter().map(|label| format!(r##"<a href="#{0}">{0}</a>"##, escape(label))).collect();
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n"
    );
    page += &format!(
        "<style>{STYLE}\n{}</style>\n<h1>{title}</h1>\n<nav>{}</nav>\n",
        railroad::DEFAULT_CSS,
        links.join(" ·\n")
    );
    for (rule, label) in rules.iter().zip(&labels) {
        let diagram = Diagram::new(Sequence::new(vec![
            Box::new(SimpleStart) as Box<dyn Node>,
            draw(rule.shape(), &labels),
            Box::new(SimpleEnd),
        ]));
        page += &format!(
            "<section id=\"{0}\"><h2>{0}</h2><div style=\"width: {1}px\">{diagram}</div></section>\n",
            escape(label),
            diagram.width()
        );
    }
    super::print(page + "</html>\n")
}

/// A name for each rule. The versions of one rule are numbered.
fn labels(rules: &[Rule]) -> Vec<String> {
    let mut versions = std::collections::HashMap::new();
    let label = |rule: &Rule| {
        let name = if rule.name().is_empty() { "(pattern)" } else { rule.name() };
        match *versions.entry(name.to_string()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.into(),
            version => format!("{name}.{version}"),
        }
    };
    rules.iter().map(label).collect()
}

fn draw(shape: &Shape, labels: &[String]) -> Box<dyn Node> {
    let all = |shapes: &[Shape]| shapes.iter().map(|shape| draw(shape, labels)).collect::<Vec<_>>();
    let noted = |body: &Shape, note: String| {
        Box::new(LabeledBox::new(draw(body, labels), Comment::new(note)))
    };
    match shape {
        Shape::Terminal(text) => Box::new(Terminal::new(report::printable(text))),
        Shape::Call(rule) => Box::new(Link::new(
            NonTerminal::new(labels[*rule].clone()),
            format!("#{}", labels[*rule]),
        )),
        Shape::Sequence(items) if !items.is_empty() => rows(all(items)),
        Shape::Choice(alternatives) => Box::new(Choice::new(all(alternatives))),
        Shape::Repeat(body, 0, Some(1)) => Box::new(Optional::new(draw(body, labels))),
        Shape::Repeat(body, 0, None) => {
            Box::new(Optional::new(Repeat::new(draw(body, labels), Empty)))
        }
        Shape::Repeat(body, 1, None) => Box::new(Repeat::new(draw(body, labels), Empty)),
        Shape::Repeat(body, min, None) => noted(body, format!("{min} times or more")),
        Shape::Repeat(body, min, Some(max)) if min == max => noted(body, format!("{min} times")),
        Shape::Repeat(body, min, Some(max)) => noted(body, format!("{min} to {max} times")),
        Shape::And(body) => noted(body, "before".into()),
        Shape::Not(body) => noted(body, "not before".into()),
        _ => Box::new(Empty),
    }
}

fn rows(items: Vec<Box<dyn Node>>) -> Box<dyn Node> {
    let (mut rows, mut width) = (Vec::<Sequence<Box<dyn Node>>>::new(), 0);
    for item in items {
        width += item.width();
        match rows.last_mut() {
            Some(row) if width <= ROW_WIDTH => _ = row.push(item),
            _ => {
                width = item.width();
                rows.push(Sequence::new(vec![item]));
            }
        }
    }
    if rows.len() == 1 { Box::new(rows.remove(0)) } else { Box::new(Stack::new(rows)) }
}
