//! A file: its rules and directives.

use super::super::lexer::Token;
use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::grammar::Fixity;
use crate::syntax::tree::{Expr, File, Import, Kind, Name, Row, Rule};

const PLAIN: Token<'_> = Token::Arrow { is_spaced: false };
const SPACED: Token<'_> = Token::Arrow { is_spaced: true };

impl<'a> Parser<'a> {
    /// `Name<Parameters>?` as a rule with no body, and the token after that.
    pub(super) fn signature_at(&self, start: usize) -> Option<(Rule<'a>, usize)> {
        let name = self.name_at(start)?;
        let mut at = start + 1;
        let mut parameters = Vec::new();
        if self.token_at(at).0 == Token::Symbol('<') {
            while parameters.is_empty() || self.token_at(at).0 == Token::Symbol(',') {
                parameters.push(self.name_at(at + 1)?);
                at += 2;
            }
            (self.token_at(at).0 == Token::Symbol('>')).then(|| at += 1)?;
        }
        let is_optional = self.token_at(at).0 == Token::Symbol('?');
        let parameters = self.arena.alloc_slice_copy(&parameters);
        let plain = Rule::new(name, Expr { kind: Kind::Invalid, span: name.span });
        Some((Rule { parameters, is_optional, ..plain }, at + usize::from(is_optional)))
    }

    /// The same with `"description" <-` after it.
    pub(super) fn head_at(&self, start: usize) -> Option<(Rule<'a>, usize)> {
        let (rule, mut at) = self.signature_at(start)?;
        let is_described = matches!(self.token_at(at + 1).0, Token::Arrow { .. });
        let description = is_described.then(|| self.text_at(at)).flatten().map(|name| name.text);
        at += usize::from(description.is_some());
        let Token::Arrow { is_spaced } = self.token_at(at).0 else { return None };
        Some((Rule { description, is_spaced, ..rule }, at + 1))
    }

    pub(super) fn is_at_rule_end(&self) -> bool {
        matches!(self.peek(), Token::End | Token::Directive(_) | SPACED)
            || self.head_at(self.at).is_some()
    }

    pub(super) fn file(&mut self) -> File<'a> {
        let mut file = File::default();
        while self.peek() != Token::End || file.rules.is_empty() {
            if let Token::Directive(name) = self.peek() {
                self.directive(name, &mut file);
            } else if let Some((head, end)) = self.head_at(self.at) {
                self.at = end;
                file.rules.push(self.rule(head));
            } else {
                let (is_spaced, body) = (self.eat(SPACED), self.body());
                if !file.rules.is_empty() {
                    let hint = "give it a name: `Name <- …`";
                    self.report(body.span, "this expression belongs to no rule", hint);
                    continue;
                }
                let plain = Rule::new(Name { text: "", span: body.span }, body);
                file.rules.push(Rule { is_spaced, rows: self.rows(), ..plain });
            }
        }
        file
    }

    fn rule(&mut self, head: Rule<'a>) -> Rule<'a> {
        self.parameters = head.parameters;
        let rule = Rule { body: self.body(), rows: self.rows(), ..head };
        self.parameters = &[];
        rule
    }

    /// The operator table after a rule's body.
    fn rows(&mut self) -> &'a [Row<'a>] {
        let mut rows = Vec::new();
        while let Token::Directive(word) = self.peek()
            && let Some(fixity) = Fixity::named(word)
        {
            let start = self.span();
            self.at += 1;
            let name = self.row_name();
            if name.is_none_or(|name| name.text.starts_with('_')) {
                let hint = format!("write `%{word}(Name) …`, with no `_` before the name");
                self.report(self.span_from(start), "a row needs a name for its nodes", &hint);
            }
            let expr = self.body();
            rows.extend(name.map(|name| Row { fixity, name, expr, span: self.span_from(start) }));
        }
        self.arena.alloc_slice_copy(&rows)
    }

    /// `(Name)`
    fn row_name(&mut self) -> Option<Name<'a>> {
        let brackets = [self.peek(), self.token_at(self.at + 2).0];
        let name = self.name_at(self.at + 1).filter(|_| brackets == ['(', ')'].map(Token::Symbol));
        name.inspect(|_| self.at += 3)
    }

    fn directive(&mut self, name: &str, file: &mut File<'a>) {
        let span = self.span();
        self.at += 1;
        let hint = match name {
            "bytes" => return file.is_bytes = true,
            "import" if self.import(file).is_some() => return,
            "skip" | "word" if self.eat(PLAIN) => {
                let (text, slot) = if name == "skip" {
                    ("%skip", &mut file.skip)
                } else {
                    ("%word", &mut file.word)
                };
                if slot.replace(Rule::new(Name { text, span }, self.body())).is_some() {
                    let (message, hint) =
                        (format!("`{text}` is defined twice"), "join the two with `/`");
                    self.problems.push(Diagnostic::new("duplicate-rule", span, message, hint));
                }
                return;
            }
            "skip" | "word" => format!("write `%{name} <- …`"),
            _ if Fixity::named(name).is_some() => "put it directly after a rule's body".into(),
            "infix" | "binary" | "none" => "write `%left`, `%right` or `%nonassoc`".into(),
            _ => "write `%bytes`, `%skip <- …`, `%word <- …` or `%import \"file.peg\" as name`"
                .into(),
        };
        self.report(span, "this directive is not understood", &hint);
        self.eat(SPACED);
        while !self.is_at_rule_end() {
            self.at += 1;
        }
    }

    /// What follows `%import`.
    fn import(&mut self, file: &mut File<'a>) -> Option<()> {
        let (path, alias) = (self.text_at(self.at)?, self.name_at(self.at + 2)?);
        (self.token_at(self.at + 1).0 == Token::Name("as")).then(|| {
            self.at += 3;
            file.imports.push(Import { path, alias });
        })
    }
}
