//! `pegma diagram`.

use pegma::workbench::{self, Fixity, Operator, Rule, Shape};
use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};

use crate::args::GrammarArgs;
use crate::report::{self, Status};

/// A wider sequence goes on in another row.
const ROW_WIDTH: i64 = 900;
const ARGUMENT_CHARS: usize = 40;
const STYLE: &str =
    "body { font-family: sans-serif; margin: 2em } nav { margin-bottom: 2em; line-height: 1.6 }
h2 { font: bold 1em monospace } h3 { font: 1em monospace; margin: 0 1em } :target h2 { background: #fe9 } section { overflow-x: auto }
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
            .first()
            .and_then(|path| path.file_name())
            .map_or("Grammar".into(), |name| name.to_string_lossy()),
    );
    let labels = labels(&rules);
    let links: Vec<_> = labels
        .iter()
        .filter(|label| label.is_first_version)
        .map(|label| format!(r##"<a href="#{0}">{0}</a>"##, escape(&label.anchor)))
        .collect();
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n"
    );
    page += &format!(
        "<style>{STYLE}\n{}</style>\n<h1>{title}</h1>\n<nav>{}</nav>\n",
        railroad::DEFAULT_CSS,
        links.join(" ·\n")
    );
    for (index, (rule, label)) in rules.iter().zip(&labels).enumerate() {
        let mark = if rule.is_optional() { "?" } else { "" };
        let arrow = if rule.is_spaced() { " <~" } else { "" };
        let (anchor, title) =
            (escape(&label.anchor), escape(&format!("{}{mark}{arrow}", label.title)));
        page +=
            &format!("<section id=\"{anchor}\"><h2>{title}</h2>{}", figure(rule.shape(), &labels));
        for operator in rule.operators() {
            let title = escape(&format!("{}({})", operator.fixity, operator.name));
            page +=
                &format!("<h3>{title}</h3>{}", figure(&with_operands(operator, index), &labels));
        }
        page += "</section>\n";
    }
    super::print(page + "</html>\n")
}

fn figure(shape: &Shape, labels: &[Label]) -> String {
    let parts =
        vec![Box::new(SimpleStart) as Box<dyn Node>, draw(shape, labels), Box::new(SimpleEnd)];
    let diagram = Diagram::new(Sequence::new(parts));
    format!("<div style=\"width: {}px\">{diagram}</div>", diagram.width())
}

/// A row of the table of `rule`, between calls of that.
fn with_operands(operator: &Operator, rule: usize) -> Shape {
    let operand = |unless| (operator.fixity != unless).then_some(Shape::Call(rule));
    let items = [operand(Fixity::Prefix), Some(operator.shape.clone()), operand(Fixity::Postfix)];
    Shape::Sequence(items.into_iter().flatten().collect())
}

struct Label {
    /// The rule's name. Its later versions are numbered.
    anchor: String,
    is_first_version: bool,
    /// An expansion is shown with its arguments.
    title: String,
}

fn labels(rules: &[Rule]) -> Vec<Label> {
    let mut versions = std::collections::HashMap::new();
    let label = |rule: &Rule| {
        let name = if rule.name().is_empty() { "(pattern)" } else { rule.name() };
        let version =
            *versions.entry(name.to_string()).and_modify(|count| *count += 1).or_insert(1);
        let anchor = if version == 1 { name.into() } else { format!("{name}.{version}") };
        let title = match rule.arguments() {
            [] => anchor.clone(),
            arguments => format!("{name}<{}>", shortened(arguments)),
        };
        Label { anchor, is_first_version: version == 1, title }
    };
    rules.iter().map(label).collect()
}

fn shortened(arguments: &[String]) -> String {
    let mut text = report::printable(&arguments.join(", "));
    if let Some((cut, _)) = text.char_indices().nth(ARGUMENT_CHARS) {
        text.replace_range(cut.., "…");
    }
    text
}

fn draw(shape: &Shape, labels: &[Label]) -> Box<dyn Node> {
    let all = |shapes: &[Shape]| shapes.iter().map(|shape| draw(shape, labels)).collect::<Vec<_>>();
    let noted = |body: &Shape, note: String| {
        Box::new(LabeledBox::new(draw(body, labels), Comment::new(note)))
    };
    match shape {
        Shape::Terminal(text) => Box::new(Terminal::new(report::printable(text))),
        Shape::Call(rule) => Box::new(Link::new(
            NonTerminal::new(labels[*rule].title.clone()),
            format!("#{}", labels[*rule].anchor),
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
        Shape::Counted(body, count) => noted(body, format!("{count} times")),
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
