//! A tree as an indented outline. Lines are gathered in a buffer, since each use of a formatter
//! costs more than building a node did.

use std::fmt;
use std::ops::Range;

use pegma_compiler::printable::push_printable;

use super::{Node, Nodes, OwnedTree, Tree};
use crate::text::Text;

/// Deeper levels are numbered, or the outline of a deep tree would be quadratic in size.
const MAX_INDENT: usize = 40;
const MAX_TEXT: usize = 60;
const BUFFER_BYTES: usize = 64 << 10;

impl<T: Text + ?Sized> fmt::Display for Tree<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().write_outline(f)
    }
}

impl<T: Text + ?Sized> fmt::Display for OwnedTree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().write_outline(f)
    }
}

/// The outline of the node and all inside it.
impl<T: Text + ?Sized> fmt::Display for Node<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().write_outline(f)
    }
}

impl<T: Text + ?Sized> Nodes<'_, '_, T> {
    fn write_outline(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = " ".repeat(2 * MAX_INDENT);
        let mut out = Outline {
            text: String::new(),
            input: self.tree.input.raw(),
            digits: itoa::Buffer::new(),
        };
        // Where the records of each open node end.
        let mut open: Vec<usize> = Vec::new();
        for node in self {
            while open.pop_if(|end| *end <= node.index()).is_some() {}
            out.text.push_str(&indent[..2 * open.len().min(MAX_INDENT)]);
            if open.len() > MAX_INDENT {
                out.number("(", open.len());
                out.text.push_str(") ");
            }
            out.node(node);
            open.push(node.inside().end);
            if out.text.len() >= BUFFER_BYTES {
                f.write_str(&out.text)?;
                out.text.clear();
            }
        }
        f.write_str(&out.text)
    }
}

struct Outline<'t> {
    text: String,
    input: &'t [u8],
    digits: itoa::Buffer,
}

impl Outline<'_> {
    #[inline(always)]
    fn number(&mut self, before: &str, number: usize) {
        self.text.push_str(before);
        self.text.push_str(self.digits.format(number as u32));
    }

    fn quoted(&mut self, range: Range<usize>) {
        let end = (range.start + MAX_TEXT..range.end)
            .find(|&at| pegma_vm::is_char_start(self.input, at))
            .unwrap_or(range.end);
        self.text.push('"');
        push_printable(&mut self.text, &self.input[range.start..end], "\\t");
        self.text.push('"');
        self.text.extend((end < range.end).then_some('…'));
    }

    fn node<T: Text + ?Sized>(&mut self, node: Node<'_, '_, T>) {
        self.text.push_str(node.rule_name());
        self.number(" ", node.start());
        self.number("..", node.end());
        if node.children().next().is_none() {
            self.text.push(' ');
            self.quoted(node.range());
        }
        for capture in node.captures() {
            self.text.push(' ');
            match capture.name() {
                Some(name) => self.text.push_str(name),
                None => self.number("", capture.index().unwrap_or(0)),
            }
            self.text.push(':');
            self.quoted(capture.range());
        }
        self.text.push('\n');
    }
}
