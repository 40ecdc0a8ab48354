//! A tree as an indented outline. Lines are gathered in a buffer, since each use of a formatter
//! costs more than building a node did.

use std::fmt;
use std::ops::Range;

use pegma_compiler::printable::push_printable;

use super::{Node, Nodes, OwnedTree, Placement, Tree, Trivia, View};
use crate::text::Text;

/// Deeper levels are numbered, or the outline of a deep tree would be quadratic in size.
const MAX_INDENT: usize = 40;
const MAX_TEXT: usize = 60;
const BUFFER_BYTES: usize = 64 << 10;

impl<T: Text + ?Sized> fmt::Display for Tree<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().write_outline(f)
    }
}

impl<T: Text + ?Sized> fmt::Display for OwnedTree<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().write_outline(f)
    }
}

/// The outline of the node and all inside it.
impl<T: Text + ?Sized> fmt::Display for Node<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().write_outline(f)
    }
}

impl<T: Text + ?Sized> View<'_, '_, T> {
    fn write_outline(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.roots().next().is_some() {
            return self.nodes().write_outline(f);
        }
        let mut out = Outline::new(self.input.raw());
        self.trivia().try_for_each(|trivia| out.trivia(0, trivia, f))?;
        f.write_str(&out.text)
    }
}

impl<T: Text + ?Sized> Nodes<'_, '_, T> {
    fn write_outline(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = Outline::new(self.tree.input.raw());
        let has_trivia = self.tree.data.matcher.grammar().keeps_trivia;
        // Where the records of each open node end.
        let mut open: Vec<usize> = Vec::new();
        for node in self {
            while open.pop_if(|end| *end <= node.index()).is_some() {}
            out.indent(open.len());
            out.node(node);
            out.end_line(f)?;
            open.push(node.inside().end);
            if has_trivia {
                let mut owned = Placement::ALL.into_iter().flat_map(|it| node.trivia(it));
                owned.try_for_each(|trivia| out.trivia(open.len(), trivia, f))?;
            }
        }
        f.write_str(&out.text)
    }
}

struct Outline<'t> {
    text: String,
    input: &'t [u8],
    spaces: String,
    digits: itoa::Buffer,
}

impl<'t> Outline<'t> {
    fn new(input: &'t [u8]) -> Self {
        let spaces = " ".repeat(2 * MAX_INDENT);
        Self { text: String::new(), input, spaces, digits: itoa::Buffer::new() }
    }

    fn indent(&mut self, depth: usize) {
        self.text.push_str(&self.spaces[..2 * depth.min(MAX_INDENT)]);
        if depth > MAX_INDENT {
            self.number("(", depth);
            self.text.push_str(") ");
        }
    }

    fn end_line(&mut self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.push('\n');
        if self.text.len() >= BUFFER_BYTES {
            f.write_str(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    fn head(&mut self, name: &str, range: Range<usize>) {
        self.text.push_str(name);
        self.number(" ", range.start);
        self.number("..", range.end);
    }

    fn trivia<T: Text + ?Sized>(
        &mut self,
        depth: usize,
        trivia: Trivia<'_, '_, T>,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        self.indent(depth);
        self.head(&format!("({}) {}", trivia.placement(), trivia.rule_name()), trivia.range());
        self.text.push(' ');
        self.quoted(trivia.range());
        self.end_line(f)
    }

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
        self.head(node.rule_name(), node.range());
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
    }
}
