//! A parse of the whole input.

use std::collections::BTreeMap;

use pegma::{LimitError, Pattern, Visit};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::text::{Capture, Diagnostic, Text, captures};

/// The page shows no more.
const MAX_NODES: usize = 500_000;

#[derive(Serialize)]
pub struct Parse {
    matched: bool,
    errors: Vec<Diagnostic>,
    tree: Option<Tree>,
}

/// An array for each property of the nodes, which are in preorder.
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

pub fn parse(pattern: &Pattern, input: &Text<'_>) -> Result<Parse, LimitError> {
    let result = pattern.recover(input.content)?;
    let tree = result.tree().map(|tree| flatten(tree, input));
    Ok(Parse { matched: result.is_match(), errors: input.errors(result.errors()), tree })
}

fn flatten(tree: &pegma::Tree<'_>, input: &Text<'_>) -> Tree {
    let (mut flat, mut numbers, mut depth) = (Tree::default(), FxHashMap::default(), 0);
    for visit in tree.walk() {
        let Visit::Enter(node) = visit else {
            depth -= 1;
            continue;
        };
        if flat.count < MAX_NODES {
            flat.rules.push(*numbers.entry(node.rule()).or_insert_with(|| {
                flat.names.push(node.rule_name().into());
                flat.names.len() - 1
            }));
            flat.depths.push(depth);
            flat.starts.push(input.offset(node.start()));
            flat.ends.push(input.offset(node.end()));
            let own = captures(input, node.captures());
            flat.captures.extend((!own.is_empty()).then_some((flat.count, own)));
        }
        (flat.count, depth) = (flat.count + 1, depth + 1);
    }
    flat
}
