//! A parse of the whole input.

use std::collections::BTreeMap;
use std::ops::Range;

use pegma::{LimitError, Node, Pattern, Token, TokenKind, TriviaIter, Visit};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::grammar::Settings;
use crate::text::{Capture, Diagnostic, Text, captures};

/// The page shows no more.
const MAX_NODES: usize = 500_000;

#[derive(Serialize)]
pub struct Parse {
    matched: bool,
    /// Whether the tree took more than the grammar's own labels.
    repaired: bool,
    errors: Vec<Diagnostic>,
    tree: Tree,
}

/// An array for each property of the rows, which are in preorder. The name of one that is no node
/// begins with a bracket.
#[derive(Default, Serialize)]
struct Tree {
    names: Vec<String>,
    /// An index into `names`.
    rules: Vec<usize>,
    depths: Vec<u32>,
    starts: Vec<u32>,
    ends: Vec<u32>,
    captures: BTreeMap<usize, Vec<Capture>>,
    /// With those that are left out.
    count: usize,
}

pub fn parse(
    pattern: &Pattern,
    input: &Text<'_>,
    settings: &Settings,
) -> Result<Parse, LimitError> {
    let result = pattern.repair(input.content)?;
    let (errors, tree) = (input.errors(result.errors()), flatten(result.tree(), input, settings)?);
    let repaired = result.errors().iter().any(|error| error.repair().is_some());
    Ok(Parse { matched: result.is_match(), repaired, errors, tree })
}

fn flatten(
    tree: &pegma::Tree<'_>,
    input: &Text<'_>,
    settings: &Settings,
) -> Result<Tree, LimitError> {
    let tokens = settings.tokens.then(|| tree.find_tokens().map(|()| tree.tokens())).transpose()?;
    // A leaf shows its one token already, and trivia may have rows beside their owners.
    let is_new = |token: &Token<'_, '_>| match token.kind() {
        TokenKind::Trivia => !settings.trivia,
        _ => token.node().is_none_or(|node| node.range() != token.range()),
    };
    let mut tokens = tokens.into_iter().flatten().filter(is_new).peekable();
    let mut add_tokens = |rows: &mut Rows<'_>, end: usize| {
        while let Some(token) = tokens.next_if(|token| token.end() <= end) {
            let name = token.rule_name().map_or_else(|| token.kind().to_string(), String::from);
            rows.add(&format!("({name})"), token.range());
        }
    };
    let mut rows = Rows { flat: Tree::default(), numbers: FxHashMap::default(), depth: 0, input };
    for visit in tree.walk() {
        match visit {
            Visit::Enter(node) => {
                add_tokens(&mut rows, node.start());
                rows.add_trivia(node.leading());
                rows.add_node(node);
                rows.depth += 1;
            }
            Visit::Leave(node) => {
                add_tokens(&mut rows, node.end());
                rows.add_trivia(node.dangling());
                rows.depth -= 1;
                rows.add_trivia(node.trailing());
            }
        }
    }
    add_tokens(&mut rows, usize::MAX);
    Ok(rows.flat)
}

struct Rows<'a> {
    flat: Tree,
    /// The index of each of its names.
    numbers: FxHashMap<String, usize>,
    depth: u32,
    input: &'a Text<'a>,
}

impl Rows<'_> {
    fn add(&mut self, name: &str, range: Range<usize>) {
        let Self { flat, numbers, depth, input } = self;
        flat.count += 1;
        if flat.count > MAX_NODES {
            return;
        }
        if !numbers.contains_key(name) {
            numbers.insert(name.into(), flat.names.len());
            flat.names.push(name.into());
        }
        flat.rules.push(numbers[name]);
        flat.depths.push(*depth);
        flat.starts.push(input.offset(range.start));
        flat.ends.push(input.offset(range.end));
    }

    fn add_node(&mut self, node: Node<'_, '_>) {
        if self.flat.count < MAX_NODES {
            let own = captures(self.input, node.captures());
            self.flat.captures.extend((!own.is_empty()).then_some((self.flat.count, own)));
        }
        self.add(node.rule_name(), node.range());
    }

    fn add_trivia(&mut self, trivia: TriviaIter<'_, '_>) {
        trivia.for_each(|it| {
            self.add(&format!("({}) {}", it.placement(), it.rule_name()), it.range())
        });
    }
}
