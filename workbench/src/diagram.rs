//! Railroad diagrams.

use pegma_compiler::grammar::Fixity;
use pegma_compiler::printable::{escape_controls, shortened};
use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};

use crate::rules::{Operator, Rule, Shape};

/// A wider sequence goes on in another row.
const ROW_WIDTH: i64 = 900;
const ARGUMENT_CHARS: usize = 40;
/// It touches nothing else in the page that holds the diagrams.
const STYLE: &str = ".pegma-diagram nav { margin-bottom: 2em; line-height: 1.6 }
.pegma-diagram h2 { font: bold 1em monospace } .pegma-diagram h3 { font: 1em monospace; margin: 0 1em }
.pegma-diagram :target h2 { background: #fe9; color: black } .pegma-diagram section { overflow-x: auto }
svg.railroad text { white-space: pre }";

/// One HTML element with a diagram of each of `rules`.
pub fn diagram(rules: &[Rule]) -> String {
    let labels = labels(rules);
    let link = |label: &Label| format!(r##"<a href="#{0}">{0}</a>"##, escape(&label.anchor));
    let links = Vec::from_iter(labels.iter().filter(|label| label.is_first_version).map(link));
    let (css, links) = (railroad::DEFAULT_CSS, links.join(" ·\n"));
    let mut html = format!(
        "<div class=\"pegma-diagram\">\n<style>{STYLE}\n{css}</style>\n<nav>{links}</nav>\n"
    );
    for (index, (rule, label)) in rules.iter().zip(&labels).enumerate() {
        let mark = if rule.is_optional() { "?" } else { "" };
        let arrow = if rule.is_spaced() { " <~" } else { "" };
        let (anchor, title) =
            (escape(&label.anchor), escape(&format!("{}{mark}{arrow}", label.title)));
        html +=
            &format!("<section id=\"{anchor}\"><h2>{title}</h2>{}", figure(rule.shape(), &labels));
        for operator in rule.operators() {
            let title = escape(&format!("{}({})", operator.fixity, operator.name));
            html +=
                &format!("<h3>{title}</h3>{}", figure(&with_operands(operator, index), &labels));
        }
        html += "</section>\n";
    }
    html + "</div>\n"
}

fn escape(text: &str) -> String {
    railroad::svg::encode_minimal(text).into()
}

fn figure(shape: &Shape, labels: &[Label]) -> String {
    let parts =
        vec![Box::new(SimpleStart) as Box<dyn Node>, draw(shape, labels), Box::new(SimpleEnd)];
    let diagram = Diagram::new(Sequence::new(parts));
    // White space in a text is kept, so the line end after its tag would push it aside.
    let svg = diagram.to_string().replace("\">\n", "\">");
    format!("<div style=\"width: {}px\">{svg}</div>", width_of(&diagram))
}

/// `Node::width` takes time that is exponential in the nesting.
fn width_of(node: &impl Node) -> i64 {
    node.compute_geometry().width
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
        let arguments = shortened(escape_controls(&rule.arguments().join(", ")), ARGUMENT_CHARS);
        let title = if rule.arguments().is_empty() {
            anchor.clone()
        } else {
            format!("{name}<{arguments}>")
        };
        Label { anchor, is_first_version: version == 1, title }
    };
    rules.iter().map(label).collect()
}

fn draw(shape: &Shape, labels: &[Label]) -> Box<dyn Node> {
    let all = |shapes: &[Shape]| shapes.iter().map(|shape| draw(shape, labels)).collect::<Vec<_>>();
    let noted = |body: &Shape, note: String| {
        Box::new(LabeledBox::new(draw(body, labels), Comment::new(note)))
    };
    match shape {
        Shape::Terminal(text) => Box::new(Terminal::new(escape_controls(text))),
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
        Shape::Sequence(_) => Box::new(Empty),
    }
}

fn rows(items: Vec<Box<dyn Node>>) -> Box<dyn Node> {
    let (mut rows, mut width) = (Vec::<Sequence<Box<dyn Node>>>::new(), 0);
    for item in items {
        let item_width = width_of(&item);
        width += item_width;
        match rows.last_mut() {
            Some(row) if width <= ROW_WIDTH => _ = row.push(item),
            _ => {
                width = item_width;
                rows.push(Sequence::new(vec![item]));
            }
        }
    }
    if rows.len() == 1 { Box::new(rows.remove(0)) } else { Box::new(Stack::new(rows)) }
}
