//! What each engine makes of a broken text.

use std::ops::Range;

use super::languages::Language;

pub struct Reading {
    pub errors: usize,
    /// Each with its kind.
    pub nodes: Vec<(Range<usize>, u64)>,
}

pub type Engine<'a> = Box<dyn FnMut(&str) -> Reading + 'a>;

pub fn engines(language: &Language) -> [(&'static str, Engine<'_>); 2] {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&language.peer).expect("the versions agree");
    let hasher = std::hash::RandomState::new();
    let own = move |text: &str| {
        let repaired = language.pattern.repair(text).expect("no limit is reached");
        let nodes = repaired
            .tree()
            .nodes()
            .map(|node| (node.range(), std::hash::BuildHasher::hash_one(&hasher, node.rule())));
        Reading { errors: repaired.errors().len(), nodes: nodes.collect() }
    };
    [
        ("pegma", Box::new(own)),
        (
            "tree-sitter",
            Box::new(move |text| read(&parser.parse(text, None).expect("it has a language"))),
        ),
    ]
}

/// Its errors are its missing nodes, and those error nodes that lie in no other. Only named nodes count.
fn read(tree: &tree_sitter::Tree) -> Reading {
    let (mut reading, mut cursor) = (Reading { errors: 0, nodes: Vec::new() }, tree.walk());
    let mut pending = vec![(tree.root_node(), false)];
    while let Some((node, is_in_error)) = pending.pop() {
        reading.errors += usize::from(!is_in_error && (node.is_error() || node.is_missing()));
        reading.nodes.extend(node.is_named().then(|| (node.byte_range(), node.kind_id().into())));
        pending.extend(
            node.children(&mut cursor).map(|child| (child, is_in_error || node.is_error())),
        );
    }
    // A missing token can be hidden.
    reading.errors = reading.errors.max(tree.root_node().has_error().into());
    reading
}
