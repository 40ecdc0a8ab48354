//! A tree as an indented outline.

use std::fmt;
use std::ops::Range;

use super::{Tree, Visit};
use crate::Text;
use crate::snippet::printable;

impl<T: Text + ?Sized> fmt::Display for Tree<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Deeper levels are numbered, or the outline of a deep tree would be quadratic in size.
        const MAX_INDENT: usize = 40;
        const MAX_TEXT: usize = 60;
        let quoted = |range: Range<usize>| {
            let text = self.input.raw();
            let end = (range.start + MAX_TEXT..range.end)
                .find(|&at| pegma_vm::is_char_start(text, at))
                .unwrap_or(range.end);
            let more = if end < range.end { "…" } else { "" };
            format!("\"{}\"{more}", printable(&text[range.start..end], "\\t"))
        };
        let mut depth = 0;
        for visit in self.walk() {
            let Visit::Enter(node) = visit else {
                depth -= 1;
                continue;
            };
            write!(f, "{:1$}", "", 2 * depth.min(MAX_INDENT))?;
            if depth > MAX_INDENT {
                write!(f, "({depth}) ")?;
            }
            write!(f, "{} {:?}", node.rule_name(), node.range())?;
            if node.children().next().is_none() {
                write!(f, " {}", quoted(node.range()))?;
            }
            for capture in node.captures() {
                let name = capture
                    .name()
                    .map_or_else(|| capture.index().unwrap_or(0).to_string(), String::from);
                write!(f, " {name}:{}", quoted(capture.range()))?;
            }
            writeln!(f)?;
            depth += 1;
        }
        Ok(())
    }
}
