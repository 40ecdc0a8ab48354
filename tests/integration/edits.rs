//! Edits to the text of a tree.

use fastrand::Rng;
use pegma::{EditError, Pattern};

const SUMS: &str = "%skip <- [ \r\n] / C  All <~ E  E? <~ N %left(Add) op:'+'  N <- [0-9é] Tail  Tail <- 'x'*  C <- '#'";

fn sums() -> Pattern {
    Pattern::builder().trivia(true).compile(SUMS).unwrap()
}

#[test]
fn every_other_byte_stays() {
    let tree = sums().parse(" é +\r\n2x #").unwrap();
    assert_eq!(tree.edit().apply().unwrap(), " é +\r\n2x #");
    let mut edits = tree.edit();
    edits.delete(tree.trivia().next().unwrap()).replace(tree.captures().next().unwrap(), "-");
    edits
        .replace(tree.tokens().nth(1).unwrap(), String::from("$0"))
        .insert_after(tree.root().unwrap(), ";");
    assert_eq!(edits.apply().unwrap(), " $0 -\r\n2x; ");
    let bytes = sums().parse(b"1+2").unwrap().into_owned();
    assert_eq!(bytes.edit().replace(1..2, b"\xFF").apply().unwrap(), b"1\xFF2");
}

#[test]
fn insertions_nest_as_their_nodes_do_in_any_order() {
    let tree = sums().parse("1+2x+3").unwrap();
    for seed in 0..50 {
        let (mut nodes, mut edits) = (Vec::from_iter(tree.nodes()), tree.edit());
        Rng::with_seed(seed).shuffle(&mut nodes);
        for node in nodes {
            let name = &node.rule_name()[..node.rule_name().len().min(2)];
            edits.insert_after(node, format!("{name}>")).insert_before(node, format!("<{name}"));
        }
        let wanted = "<Al<Ad<Ad<N1<TaTa>N>+<N2<TaxTa>N>Ad>+<N3<TaTa>N>Ad>Al>";
        assert_eq!(edits.apply().unwrap(), wanted);
    }
    let root = tree.root().unwrap();
    let mut edits = tree.edit();
    edits.insert_after(root, "c").delete(root).insert_before(root, "a").insert_before(root, "b");
    assert_eq!(edits.insert_after(root, "d").apply().unwrap(), "abcd");
}

#[test]
fn edits_that_overlap_are_an_error() {
    let tree = sums().parse("1+2+3").unwrap();
    let overlaps = |add: &dyn Fn(&mut pegma::Edits)| {
        let mut edits = tree.edit();
        add(edits.replace(1..4, "-"));
        matches!(edits.apply(), Err(EditError::Overlap { .. }))
    };
    for range in [1..4, 0..2, 3..5, 0..5, 2..3, 2..2] {
        assert!(overlaps(&|edits| _ = edits.delete(range.clone())), "{range:?}");
    }
    for range in [1..2, 3..4, 2..2] {
        assert!(overlaps(&|edits| _ = edits.insert_before(range.clone(), "(")), "{range:?}");
        assert!(overlaps(&|edits| _ = edits.insert_after(range.clone(), ")")), "{range:?}");
    }
    for range in [0..1, 4..5, 1..1, 4..4] {
        assert!(!overlaps(
            &|edits| _ = edits.delete(range.clone()).insert_after(range.clone(), ")")
        ));
    }
    let (root, empty) = (tree.root().unwrap(), tree.nodes().last().unwrap());
    assert!(tree.edit().delete(root).replace(empty, "x").apply().is_err());
    assert!(!overlaps(&|edits| _ = edits.insert_before(1..5, "(").insert_after(0..4, ")")));
}

#[test]
fn a_target_must_be_a_part_of_the_text() {
    let [one, other] = ["é+1", "2+3"].map(|text| sums().parse(text).unwrap());
    assert_eq!(one.edit().delete(other.root().unwrap()).apply(), Err(EditError::Stray(0..3)));
    for (start, end) in [(0, 1), (3, 5), (3, 2)] {
        assert_eq!(one.edit().delete(start..end).apply(), Err(EditError::Stray(start..end)));
    }
}
