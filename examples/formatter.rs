//! A formatter for the language in `language/`: `cargo run --example formatter < program`.
//! Typed nodes choose the layout. Tokens are copied, so each comment stays between the same two.

use std::error::Error;
use std::io::{self, Write};

use pegma::{TokenKind, Tokens, TypedNode};
use syntax::{Block, Expr, Program, Statement};

#[derive(pegma::Grammar)]
#[grammar = "examples/language/language.peg"]
#[pegma(nodes = "syntax")]
struct Language;

/// The printer recurses on the tree.
const MAX_DEPTH: usize = 256;

/// What goes before the next token. Of two, the wider wins. `Wrap` is a break inside a statement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    None,
    Space,
    Wrap,
    Line,
}

struct Printer<'a> {
    tokens: std::iter::Peekable<Tokens<'a, 'a>>,
    out: String,
    depth: usize,
    gap: Gap,
    /// The lines that the input has ended since the last token or comment.
    breaks: usize,
}

impl<'a> Printer<'a> {
    fn gap(&mut self, gap: Gap) -> &mut Self {
        self.gap = self.gap.max(gap);
        self
    }

    fn write(&mut self, gap: Gap, text: &str) {
        self.out += &match gap {
            _ if self.out.is_empty() => String::new(),
            Gap::None | Gap::Space => " ".repeat(gap as usize),
            Gap::Wrap => format!("\n{}", "    ".repeat(self.depth + 1)),
            Gap::Line => "\n".repeat(self.breaks.clamp(1, 2)) + &"    ".repeat(self.depth),
        };
        self.out += text;
        self.breaks = 0;
    }

    /// Copies the comments before the next token. One at the end of a line stays there.
    fn comments(&mut self) -> &mut Self {
        while let Some(token) = self.tokens.next_if(|token| token.kind() != TokenKind::Text) {
            self.breaks += token.text().replace("\r\n", "\n").matches(['\n', '\r']).count();
            if token.kind() == TokenKind::Trivia {
                let gap = self.gap(Gap::Wrap).gap;
                self.write(if self.breaks == 0 { Gap::Space } else { gap }, token.text());
            }
        }
        self
    }

    /// Copies a token for each word of `layout`, with its spaces between them.
    fn copy(&mut self, layout: &str) -> &mut Self {
        for (index, word) in layout.split(' ').enumerate() {
            self.gap(if index > 0 { Gap::Space } else { Gap::None }).comments();
            if let Some(token) = self.tokens.next_if(|_| !word.is_empty()) {
                self.write(self.gap, token.text());
                self.gap = Gap::None;
            }
        }
        self
    }

    fn list(&mut self, items: impl Iterator<Item = Expr<'a, 'a>>) -> &mut Self {
        self.copy("(");
        for (index, item) in items.enumerate() {
            self.copy(if index > 0 { ", " } else { "" }).expr(item);
        }
        self.copy(")")
    }

    fn statements(&mut self, statements: impl Iterator<Item = Statement<'a, 'a>>) -> &mut Self {
        for statement in statements {
            let printer = match statement {
                Statement::Let(it) => self.copy("let name = ").expr(it.value()).copy(";"),
                Statement::Function(it) => {
                    self.copy("fn name").list(it.params().map(Expr::Name)).block(it.body())
                }
                Statement::Do(it) => self.expr(it.expr()).copy(";"),
                Statement::Missing(_) => continue,
            };
            printer.gap(Gap::Line);
        }
        self
    }

    fn block(&mut self, block: Block<'a, 'a>) -> &mut Self {
        self.copy(" {").gap(Gap::Line).depth += 1;
        self.statements(block.steps()).expr(block.value()).gap(Gap::Line).comments().depth -= 1;
        self.copy("}")
    }

    fn expr(&mut self, expr: Expr<'a, 'a>) -> &mut Self {
        // The brackets around an operand make no node.
        let mut brackets = 0;
        while self.comments().tokens.peek().is_some_and(|it| it.start() < expr.node().start()) {
            self.copy("(");
            brackets += 1;
        }
        match expr {
            Expr::Number(_) | Expr::String(_) | Expr::Name(_) => self.copy("value"),
            Expr::If(it) => {
                self.copy("if ").expr(it.test()).block(it.then());
                self.copy(" else").block(it.otherwise())
            }
            Expr::Expr(it) => self.copy("(").expr(it.expr()).copy(")"),
            Expr::Or(it) => self.expr(it.left()).copy(" || ").expr(it.right()),
            Expr::And(it) => self.expr(it.left()).copy(" && ").expr(it.right()),
            Expr::Compare(it) => self.expr(it.left()).copy(" op ").expr(it.right()),
            Expr::Sum(it) => self.expr(it.left()).copy(" op ").expr(it.right()),
            Expr::Product(it) => self.expr(it.left()).copy(" op ").expr(it.right()),
            Expr::Power(it) => self.expr(it.left()).copy("^").expr(it.right()),
            Expr::Unary(it) => self.copy("op").expr(it.operand()),
            Expr::Call(it) => self.expr(it.operand()).list(it.args()),
            Expr::Missing(_) => self,
        };
        (0..brackets).fold(self, |this, _| this.copy(")"))
    }
}

pub(crate) fn format(text: &str) -> Result<String, Box<dyn Error>> {
    let tree = Language::pattern().parse(text.trim_start_matches('\u{FEFF}'))?;
    let program: Program = tree.root_as().ok_or("there is no program")?;
    if program.node().fold(|_, depths| 1 + depths.max().unwrap_or(0)) > MAX_DEPTH {
        return Err(format!("the program nests more than {MAX_DEPTH} deep").into());
    }
    let (tokens, out) = (tree.tokens().peekable(), String::new());
    let mut printer = Printer { tokens, out, depth: 0, gap: Gap::Line, breaks: 0 };
    printer.statements(program.children()).comments();
    Ok(printer.out + "\n")
}

fn main() -> std::process::ExitCode {
    let run = || Ok(write!(io::stdout(), "{}", format(&io::read_to_string(io::stdin())?)?)?);
    run().map_err(|error: Box<dyn Error>| eprintln!("{error}")).map_or(1, |()| 0).into()
}
