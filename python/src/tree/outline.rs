//! A tree as indented text, and as HTML that folds with no script. Both have Python's offsets.

use std::ops::Range;

use pegma::{Placement, Visit, Walk};
use pyo3::prelude::*;

use super::objects::RawNode;
use crate::input::Input;
use crate::memory::{check_room, reserved};

/// A deeper line says its depth, so that the text is not quadratic.
const MAX_INDENT: usize = 40;

/// A notebook keeps its outputs, so an outline is bounded, whatever the tree.
const MAX_NODES: usize = 2000;
const MAX_CHILDREN: usize = 100;
const MAX_DEPTH: usize = 60;
/// Deeper nodes begin folded.
const OPEN_DEPTH: usize = 4;

const STYLE: &str = ".pegma-tree { font-family: monospace; text-align: left }
.pegma-tree details > details, .pegma-tree details > div { margin-left: 1.2em }
.pegma-tree summary { cursor: pointer; display: list-item } .pegma-tree div { padding-left: 1.05em }
.pegma-tree small { opacity: 0.7 } .pegma-tree span { white-space: pre }";

pub(super) fn text(py: Python<'_>, input: &Input, walk: Walk<'_, '_, [u8]>) -> PyResult<String> {
    let (mut text, mut depth) = (String::new(), 0);
    let mut add = |depth: usize, name: &str, range: Range<usize>, shows_text: bool| {
        let mut line = "  ".repeat(MAX_INDENT.min(depth));
        if depth > MAX_INDENT {
            line += &format!("({depth}) ");
        }
        let (start, end) = input.span(range.clone());
        line += &format!("{name} {start}..{end}");
        if shows_text {
            line += &format!(" {}", input.excerpt(py, range)?);
        }
        reserved(py, text.try_reserve(line.len() + 1)).map(|()| text.extend([&line, "\n"]))
    };
    for visit in walk {
        let Visit::Enter(node) = visit else {
            depth -= 1;
            continue;
        };
        let is_leaf = node.children().next().is_none();
        add(depth, node.rule_name(), node.range(), is_leaf)?;
        depth += 1;
        for trivia in Placement::ALL.into_iter().flat_map(|placement| node.trivia(placement)) {
            add(
                depth,
                &format!("({}) {}", trivia.placement(), trivia.rule_name()),
                trivia.range(),
                true,
            )?;
        }
    }
    text.pop();
    // Python's copy has up to four bytes for each character.
    check_room(py, text.len() * if text.is_ascii() { 1 } else { 4 }).map(|()| text)
}

pub(super) fn html<'a>(
    py: Python<'_>,
    input: &Input,
    roots: impl IntoIterator<Item = RawNode<'a>>,
) -> PyResult<String> {
    // The last two classes stop a notebook from reading `$…$` as mathematics.
    let mut html =
        format!("<div class=\"pegma-tree tex2jax_ignore mathjax_ignore\"><style>{STYLE}</style>");
    let mut left = MAX_NODES;
    // For each open level, the nodes that remain and how many it has shown.
    let mut levels: Vec<(Box<dyn Iterator<Item = RawNode<'a>>>, usize)> =
        vec![(Box::new(roots.into_iter()), 0)];
    while let depth @ 1.. = levels.len() {
        let (rest, shown) = &mut levels[depth - 1];
        let has_room = left > 0 && *shown < MAX_CHILDREN && depth <= MAX_DEPTH;
        let Some(node) = has_room.then(|| rest.next()).flatten() else {
            if let more @ 1.. = rest.count() {
                html += &format!("<div><small>and {more} more</small></div>");
            }
            html += if depth > 1 { "</details>" } else { "</div>" };
            levels.pop();
            continue;
        };
        (*shown, left) = (*shown + 1, left - 1);
        let (rule, (start, end)) = (escape(node.rule_name()), input.span(node.range()));
        let text = escape(&input.excerpt(py, node.range())?);
        let line = format!("<b>{rule}</b> <small>{start}..{end}</small> <span>{text}</span>");
        if node.children().next().is_none() {
            html += &format!("<div>{line}</div>");
        } else {
            let open = if depth <= OPEN_DEPTH { " open" } else { "" };
            html += &format!("<details{open}><summary>{line}</summary>");
            levels.push((Box::new(node.children()), 0));
        }
    }
    Ok(html)
}

/// For the content of an element.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
