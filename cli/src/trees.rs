//! How `parse` prints a tree as JSON, and its tokens.

use std::io::{self, Write};
use std::ops::Range;

use pegma::binding::printable;
use pegma::{Position, TokenKind, Visit};

use crate::json::{self, members};
use crate::report::Failure;

type Tree<'t> = pegma::Tree<'t, [u8]>;
type Node<'a> = pegma::Node<'a, 'a, [u8]>;

/// What is printed beside the nodes.
#[derive(Clone, Copy)]
pub struct Extras {
    pub details: bool,
    pub trivia: bool,
    pub tokens: bool,
}

/// Where the text of a tree begins in its file.
#[derive(Clone, Copy, Default)]
pub struct Base {
    offset: u64,
    /// The whole lines before it, and the characters after those.
    lines: usize,
    characters: usize,
}

impl Base {
    /// That of what follows `text`, which begins here.
    pub fn after(self, text: &[u8]) -> Self {
        let end = Position::of(text, text.len());
        let (line, column) = self.place(end.line(), end.column());
        Self { offset: self.offset + text.len() as u64, lines: line - 1, characters: column - 1 }
    }

    fn place(self, line: usize, column: usize) -> (usize, usize) {
        (self.lines + line, if line == 1 { self.characters + column } else { column })
    }

    /// Writes the start of an object, with a name under `key` that has nothing to escape.
    fn begin(
        self,
        out: &mut impl Write,
        [key, name]: [&str; 2],
        range: Range<usize>,
    ) -> io::Result<()> {
        // A formatter would take several times as long.
        let [start, end] = &mut [itoa::Buffer::new(); 2];
        let start = start.format(self.offset + range.start as u64);
        let end = end.format(self.offset + range.end as u64);
        let parts = [key, name, r#"","start":"#, start, r#","end":"#, end];
        parts.into_iter().try_for_each(|part| out.write_all(part.as_bytes()))
    }

    fn position(self, out: &mut impl Write, line: usize, column: usize) -> io::Result<()> {
        let (line, column) = self.place(line, column);
        members!(out, ",", line, column)
    }

    /// Writes a member that names `node`, which stands in full elsewhere.
    fn reference(self, out: &mut impl Write, key: &str, node: Option<Node<'_>>) -> io::Result<()> {
        write!(out, r#","{key}":"#)?;
        let Some(node) = node else { return out.write_all(b"null") };
        self.begin(out, [RULE, node.rule_name()], node.range())?;
        out.write_all(b"}")
    }
}

const RULE: &str = r#"{"rule":""#;
const KIND: &str = r#"{"kind":""#;

impl Extras {
    /// Does all that could fail before any of `tree` is printed.
    pub fn prepare(self, tree: Option<&Tree<'_>>) -> Result<(), Failure> {
        Ok(tree.filter(|_| self.tokens).map_or(Ok(()), Tree::find_tokens)?)
    }

    /// Writes the members of an object that come from `tree`.
    pub fn write_json(self, out: &mut impl Write, tree: &Tree<'_>, base: Base) -> io::Result<()> {
        self.nodes(out, tree, base)?;
        if self.trivia {
            json::list(out, "trivia", tree.trivia(), |out, trivia| {
                base.begin(out, [RULE, trivia.rule_name()], trivia.range())?;
                if self.details {
                    base.position(out, trivia.line(), trivia.column())?;
                    json::text(out, trivia.text())?;
                    write!(out, r#","placement":"{}""#, trivia.placement())?;
                    base.reference(out, "owner", trivia.owner())?;
                }
                out.write_all(b"}")
            })?;
        }
        if self.tokens {
            json::list(out, "tokens", tree.tokens(), |out, token| {
                base.begin(out, [KIND, &token.kind().to_string()], token.range())?;
                token.rule_name().map_or(Ok(()), |rule| write!(out, r#","rule":"{rule}""#))?;
                if self.details {
                    base.position(out, token.line(), token.column())?;
                }
                json::text(out, token.text())?;
                base.reference(out, "node", token.node())?;
                out.write_all(b"}")
            })?;
        }
        Ok(())
    }

    fn nodes(self, out: &mut impl Write, tree: &Tree<'_>, base: Base) -> io::Result<()> {
        out.write_all(br#","nodes":["#)?;
        let mut is_first = true;
        for visit in tree.walk() {
            match visit {
                Visit::Enter(node) => {
                    out.write_all(if is_first { b"" } else { b"," })?;
                    self.begin_node(out, node, base)?;
                }
                Visit::Leave(_) => out.write_all(b"]}")?,
            }
            is_first = matches!(visit, Visit::Enter(_));
        }
        out.write_all(b"]")
    }

    fn begin_node(self, out: &mut impl Write, node: Node<'_>, base: Base) -> io::Result<()> {
        base.begin(out, [RULE, node.rule_name()], node.range())?;
        if let Some(field) = node.field_name() {
            out.write_all(br#","field":"#)?;
            serde_json::to_writer(&mut *out, field)?;
        }
        if self.details {
            base.position(out, node.line(), node.column())?;
            if node.children().next().is_none() {
                json::text(out, node.text())?;
            }
            json::captures(out, node.captures(), base.offset)?;
        }
        out.write_all(br#","children":["#)
    }

    /// Writes the outline of `tree`, or a line for each of its tokens.
    pub fn write_text(self, out: &mut impl Write, tree: &Tree<'_>) -> io::Result<()> {
        if !self.tokens {
            return write!(out, "{tree}");
        }
        tree.tokens().try_for_each(|token| {
            write!(out, "{:?} \"{}\"", token.range(), printable(token.text(), "\\t"))?;
            match (token.kind(), token.rule_name()) {
                (TokenKind::Text, _) => {}
                (_, Some(rule)) => write!(out, " ({rule})")?,
                (kind, None) => write!(out, " ({kind})")?,
            }
            token.node().map_or(Ok(()), |node| write!(out, " in {}", node.rule_name()))?;
            writeln!(out)
        })
    }
}
