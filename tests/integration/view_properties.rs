//! On random grammars, every tree fits the types that the derive is made from. The test asks each node
//! all that its view can, by the same calls, since a random grammar cannot be derived.

use fastrand::Rng;
use pegma::Node;
use pegma::binding::Own;
use pegma_compiler::grammar::NameId;
use pegma_compiler::schema::{Count, Member, Origin, Part, Type, Types, Union};
use pegma_compiler::source::Source;
use pegma_compiler::{Dialect, Options};

use crate::support;
use crate::support::agreement::{builders, compile};
use crate::support::property::{Case, for_all};
use crate::support::random::Level;
use crate::support::reference::evaluate;

type Bytes<'a> = Node<'a, 'a, [u8]>;

fn numbers(names: &[NameId]) -> Vec<u32> {
    names.iter().map(|name| name.0).collect()
}

/// The record that `node` is, as a view of the type `of`, and the node of that.
fn view<'a>(types: &Types, of: Type, node: Bytes<'a>) -> Option<(NameId, Bytes<'a>)> {
    let union @ Union { origin, variants, needs_wrapper, .. } = match of {
        Type::Record(name) => return (Own(node).kind() == name.0).then_some((name, node)),
        Type::Union(index) => &types.unions[index],
    };
    if *needs_wrapper && !matches!(origin, Origin::Rule(name) if name.0 == Own(node).kind()) {
        return None;
    }
    let (wrappers, tables) = (numbers(&union.wrappers), numbers(&union.tables));
    let inner = Own(node).inner(&wrappers, &tables);
    assert!(inner.outer(&wrappers, &tables).nodes().any(|it| it == node));
    view(types, variants.iter().find(|it| it.nodes.contains(&NameId(inner.kind())))?.of, inner.0)
}

/// Asks `node` for each member of its record, and goes on with the answers. Returns how many there were.
fn visit(types: &Types, (name, node): (NameId, Bytes<'_>), is_valid: bool) -> usize {
    let (record, own) = (types.records.iter().find(|it| it.name == name).unwrap(), Own(node));
    let mut reached = Vec::new();
    for &Member { part, count, of } in &record.members {
        let (nodes, texts): (Vec<_>, _) = match part {
            Part::Operand(name) => (own.operand(name).collect(), 0),
            Part::Field(name) => (own.field(name.0).collect(), 0),
            Part::Call(name) => (own.called(name.0).collect(), 0),
            Part::Children => (node.children().collect(), 0),
            Part::Text(name) => (Vec::new(), own.texts(name.0).count()),
        };
        let views =
            Vec::from_iter(nodes.iter().filter_map(|&it| Some((it, view(types, of?, it)?))));
        let found = views.len() + texts;
        let fits = count == Count::Many || found == 1 || count == Count::Optional && found == 0;
        assert!(
            !is_valid || fits && views.len() == nodes.len(),
            "{part:?} of {node:?} is {nodes:?}, not {count:?} {of:?}"
        );
        reached.extend(views);
    }
    reached.sort_by_key(|it| it.0.id());
    reached.dedup_by_key(|it| it.0.id());
    assert!(
        !is_valid || reached.iter().map(|it| it.0).eq(node.children()),
        "a child of {node:?} has no method"
    );
    reached.len() + reached.into_iter().map(|it| visit(types, it.1, is_valid)).sum::<usize>()
}

/// Returns how many views were reached in valid trees, and in others.
fn check(Case { grammar, inputs, seed }: &Case) -> [usize; 2] {
    // The derive has no predicates, and the types do not depend on any.
    let (text, mut seen) = (grammar.text(), [0; 2]);
    if compile(&grammar.builder(), &text).is_none() || text.contains("host::") {
        return seen;
    }
    let sources = vec![Source::new(None, &text)];
    let checked =
        pegma_compiler::read(sources, Dialect::Peg, Options::default(), &pegma_files::Files::NONE);
    let types = checked.unwrap().types();
    let inputs =
        Vec::from_iter(inputs.iter().filter(|input| evaluate(grammar, input, 0).is_some()));
    for builder in builders(Rng::with_seed(*seed), grammar) {
        let pattern = builder.trivia(seed % 2 == 0).compile(&text).unwrap();
        for &input in &inputs {
            let result = pattern.recover_prefix(input).unwrap();
            for root in result.tree().into_iter().flat_map(|tree| tree.roots()) {
                let kind = NameId(Own(root).kind());
                let is_own =
                    |union: &Union| matches!(union.origin, Origin::Rule(name) if name == kind);
                let of =
                    types.unions.iter().position(is_own).map_or(Type::Record(kind), Type::Union);
                let view = view(&types, of, root);
                assert!(view.is_some() || !result.is_match(), "{root:?} has no view");
                let count = view.map_or(0, |view| visit(&types, view, result.is_match()));
                seen[usize::from(!result.is_match())] += count;
            }
        }
    }
    seen
}

#[test]
fn every_tree_fits_the_types_of_its_grammar() {
    support::on_stack(256 << 20, || {
        let mut seen = [0; 2];
        let case = |seed| match seed % 4 {
            0 => Case::for_trees(seed / 4, 8),
            1 => Case::new(seed, Level::Operators, 8),
            2 => Case::new(seed, Level::Spaced, 8),
            _ => Case::new(seed, Level::Labels, 8),
        };
        for_all(200, case, |case| {
            seen.iter_mut().zip(check(case)).for_each(|(sum, it)| *sum += it)
        });
        assert!(seen.iter().all(|&count| count > 1_000), "too little was compared: {seen:?}");
    });
}
