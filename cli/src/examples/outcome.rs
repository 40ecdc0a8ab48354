//! What an example gives or expects: lines of errors, and a tree as an S-expression.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use pegma::{Capture, Node};
use serde_json::Value;

use crate::parsed::Parsed;

/// Or the text of a deep tree would be quadratic in size.
const MAX_INDENT: usize = 40;

#[derive(PartialEq)]
enum Token {
    Error(String),
    Open,
    Close,
    Word(String),
    /// A field's name.
    Label(String),
    /// As JSON writes it.
    Text(String),
}

/// White space is no part of it.
pub struct Outcome(Vec<Token>);

/// What is still to be written of a tree.
enum Step<'a, 't> {
    Node(Node<'a, 't>),
    Token(Token),
}

fn text(text: &str) -> Token {
    Token::Text(Value::from(text).to_string())
}

/// The `children` with the names of their fields, and the captures of mere text, last first.
fn contents<'a, 't>(
    parent: Option<Node<'a, 't>>,
    children: impl Iterator<Item = Node<'a, 't>>,
    captures: &[Capture<'_, 't>],
) -> impl Iterator<Item = Step<'a, 't>> {
    let names = captures.iter().filter_map(Capture::name).chain(["left", "right", "operand"]);
    let (mut labels, mut fields) = (HashMap::new(), BTreeSet::new());
    for name in BTreeSet::from_iter(names) {
        for child in parent.iter().flat_map(|parent| parent.fields(name)) {
            labels.entry(child).or_insert(name);
            fields.insert((Some(name), child.start(), child.end()));
        }
    }
    let covers_a_child = |capture: &Capture<'_, '_>| {
        let (name, start, end) = (capture.name(), capture.start(), capture.end());
        fields.range((name, start, start)..=(name, end, end)).any(|field| field.2 <= end)
    };
    let texts =
        captures.iter().filter(|it| !it.text().is_empty() && !covers_a_child(it)).map(|capture| {
            let label =
                capture.name().map(String::from).or(capture.index().map(|it| it.to_string()));
            (capture.start(), label, Step::Token(text(capture.text())))
        });
    let nodes = children.map(|child| {
        (child.start(), labels.get(&child).map(|name| name.to_string()), Step::Node(child))
    });
    let mut items = Vec::from_iter(texts.chain(nodes));
    items.sort_by_key(|item| item.0);
    let steps = |(_, label, step): (_, Option<_>, _)| {
        [step].into_iter().chain(label.map(Token::Label).map(Step::Token))
    };
    items.into_iter().rev().flat_map(steps)
}

impl Outcome {
    pub fn of((tree, errors): &Parsed<'_, str>) -> Self {
        let errors = errors.iter().map(|error| {
            let line = format!("error {}:{}: {}", error.line(), error.column(), error.message());
            Token::Error(crate::report::printable(line.trim_end()))
        });
        let (mut tokens, mut steps) = (Vec::from_iter(errors), Vec::new());
        if let Some(tree) = tree {
            // Nodes show their own, and those between them are rare.
            let captures =
                if tree.root().is_none() { tree.captures().collect() } else { Vec::new() };
            steps.extend(contents(None, tree.roots(), &captures));
        }
        while let Some(step) = steps.pop() {
            match step {
                Step::Token(token) => tokens.push(token),
                Step::Node(node) => {
                    tokens.extend([Token::Open, Token::Word(node.rule_name().into())]);
                    steps.push(Step::Token(Token::Close));
                    let before = steps.len();
                    let captures = Vec::from_iter(node.captures());
                    steps.extend(contents(Some(node), node.children(), &captures));
                    tokens.extend((steps.len() == before).then(|| text(node.text())));
                }
            }
        }
        Self(tokens)
    }

    /// Any text can be read. What is malformed just equals no result.
    pub fn read(text: &str) -> Self {
        let mut tokens = Vec::new();
        for mut rest in text.lines().map(str::trim) {
            if rest == "error" || rest.starts_with("error ") {
                tokens.push(Token::Error(rest.into()));
                continue;
            }
            while !rest.is_empty() {
                let (token, len) = first_token(rest);
                tokens.push(token);
                rest = rest[len..].trim_start();
            }
        }
        Self(tokens)
    }

    /// Whether this is what is expected of `actual`. Texts and fields count only if it has some.
    pub fn allows(&self, actual: &Self) -> bool {
        if self.0 == [Token::Error("error".into())] {
            return matches!(actual.0.first(), Some(Token::Error(_)));
        }
        let has = |is_wanted: fn(&Token) -> bool| self.0.iter().any(is_wanted);
        // An empty one is waiting for an update.
        let is_outline = has(|token| *token == Token::Open);
        let has_texts = !is_outline || has(|token| matches!(token, Token::Text(_)));
        let has_labels = !is_outline || has(|token| matches!(token, Token::Label(_)));
        let is_text = |at: usize| matches!(actual.0.get(at), Some(Token::Text(_)));
        let counts = |&(at, token): &(usize, &Token)| match token {
            Token::Label(_) => has_labels && (has_texts || !is_text(at + 1)),
            Token::Text(_) => has_texts,
            _ => true,
        };
        actual.0.iter().enumerate().filter(counts).map(|(_, token)| token).eq(&self.0)
    }
}

/// With its length. `rest` is not empty, and begins with no white space.
fn first_token(rest: &str) -> (Token, usize) {
    let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
    match rest.as_bytes()[0] {
        b'(' => (Token::Open, 1),
        b')' => (Token::Close, 1),
        b'"' => match strings.next() {
            Some(Ok(string)) => (text(&string), strings.byte_offset()),
            _ => (Token::Word(rest.into()), rest.len()),
        },
        _ => {
            let is_end = |c: char| c.is_whitespace() || "()\"".contains(c);
            let word = rest.split(is_end).next().unwrap_or(rest);
            let label = word.strip_suffix(':').map(|name| Token::Label(name.into()));
            (label.unwrap_or_else(|| Token::Word(word.into())), word.len())
        }
    }
}

/// A line for each error, node and capture, with a line break before each.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut depth, mut previous) = (0usize, &Token::Close);
        for token in &self.0 {
            match (previous, token) {
                (Token::Open, _) | (_, Token::Close) => {}
                (Token::Label(_), _) | (Token::Word(_), Token::Text(_)) => f.write_str(" ")?,
                _ => write!(f, "\n{:1$}", "", 2 * depth.min(MAX_INDENT))?,
            }
            match token {
                Token::Open => write!(f, "(").map(|()| depth += 1)?,
                Token::Close => write!(f, ")").map(|()| depth = depth.saturating_sub(1))?,
                Token::Label(name) => write!(f, "{name}:")?,
                Token::Error(text) | Token::Word(text) | Token::Text(text) => f.write_str(text)?,
            }
            previous = token;
        }
        Ok(())
    }
}
