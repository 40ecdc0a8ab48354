//! `-S`: whether a pattern spells out some text, and no capital letter.

use std::convert::Infallible;
use std::str::Chars;

use regex_syntax::ast::{self, Ast, ClassSetItem};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Plain,
    Regex,
    /// Text stands in quotes and brackets. Names do not count.
    Grammar,
}

pub(super) fn is_lower_case(patterns: &[String], notation: Notation) -> bool {
    let spelled = |pattern: &String| match notation {
        Notation::Plain => pattern.clone(),
        Notation::Regex => text_of_regex(pattern),
        Notation::Grammar => text_of_grammar(pattern.chars()),
    };
    let text: String = patterns.iter().map(spelled).collect();
    !text.is_empty() && !text.contains(char::is_uppercase)
}

fn text_of_regex(regex: &str) -> String {
    let Ok(tree) = ast::parse::Parser::new().parse(regex) else {
        // What only PCRE can read is judged as in ripgrep: by all that no backslash comes before.
        let parts = regex.split(r"\\").flat_map(|part| part.split('\\').enumerate());
        return parts.flat_map(|(index, part)| part.chars().skip(index.min(1))).collect();
    };
    let Ok(text) = ast::visit(&tree, Literals(String::new()));
    text
}

struct Literals(String);

impl ast::Visitor for Literals {
    type Output = String;
    type Err = Infallible;

    fn finish(self) -> Result<String, Infallible> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Infallible> {
        if let Ast::Literal(literal) = tree {
            self.0.push(literal.c);
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Literal(literal) => self.0.push(literal.c),
            ClassSetItem::Range(range) => self.0.extend([range.start.c, range.end.c]),
            _ => {}
        }
        Ok(())
    }
}

fn text_of_grammar(mut rest: Chars<'_>) -> String {
    let (mut text, mut closer) = (String::new(), None);
    while let Some(c) = rest.next() {
        match (c, closer) {
            ('\\', _) => text.extend(escaped(&mut rest)),
            ('\'' | '"', None) => closer = Some(c),
            ('[', None) => closer = Some(']'),
            _ if Some(c) == closer => closer = None,
            (_, Some(_)) => text.push(c),
            (_, None) => {}
        }
    }
    text
}

/// Takes what follows a backslash, and returns the character if it spells one.
fn escaped(rest: &mut Chars<'_>) -> Option<char> {
    let letter = rest.next()?;
    let width = match letter {
        'p' | 'P' => 1,
        'x' => 2,
        'u' => 4,
        'U' => 8,
        _ => return Some(letter).filter(|c| !c.is_alphanumeric()),
    };
    let operand: String = match rest.as_str().starts_with('{') {
        true => rest.skip(1).take_while(|&c| c != '}').collect(),
        false => rest.take(width).collect(),
    };
    u32::from_str_radix(&operand, 16).ok().filter(|_| width > 1).and_then(char::from_u32)
}
