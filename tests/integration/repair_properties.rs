//! On random grammars and inputs there is always a tree, the repairs make the input match, and every
//! engine agrees.

use fastrand::Rng;
use pegma::{Limit, Limits, Node, Pattern, Repaired, SyntaxError, TokenKind};

use crate::support;
use crate::support::agreement::{builders, compile};
use crate::support::property::{Case, for_all};
use crate::support::random::Level;
use crate::support::reference::{Verdict, evaluate};
use crate::support::syntax::Grammar;

#[derive(Debug, Default)]
struct Coverage {
    repaired: usize,
    with_several: usize,
    later_errors: usize,
    refused: usize,
}

/// Whether the reference matches all of `input`, if only thanks to labels. `None` if it takes too long.
fn matches(grammar: &Grammar, input: &[u8]) -> Option<bool> {
    let found = evaluate(grammar, input, 0)?;
    Some(
        matches!(found.verdict, Verdict::Matched { .. }) && found.last_skip.span.end == input.len(),
    )
}

fn applied(input: &[u8], errors: &[SyntaxError]) -> Vec<u8> {
    let (mut text, mut at) = (Vec::<u8>::new(), 0);
    for repair in errors.iter().filter_map(SyntaxError::repair) {
        text.extend(&input[at..repair.range().start]);
        text.extend(repair.replacement());
        at = repair.range().end;
    }
    [&text, &input[at..]].concat()
}

fn assert_in_order<'a>(
    nodes: impl Iterator<Item = Node<'a, 'a, [u8]>>,
    within: std::ops::Range<usize>,
) {
    let mut at = within.start;
    // In any tree, an empty node of a spaced rule may lie before the first token of its parent.
    for node in nodes.filter(|node| {
        !node.range().is_empty() || node.is_missing() || node.start() >= within.start
    }) {
        assert!(
            at <= node.start() && node.start() <= node.end() && node.end() <= within.end,
            "{node:?} in {within:?}"
        );
        assert_in_order(node.children(), node.range());
        at = node.end();
    }
}

fn check_tree(repaired: &Repaired<'_, [u8]>, input: &[u8]) {
    let (tree, repairs) =
        (repaired.tree(), Vec::from_iter(repaired.errors().iter().filter_map(SyntaxError::repair)));
    assert_in_order(tree.roots(), 0..tree.end());
    assert!(tree.captures().all(|it| it.start() <= it.end() && it.end() <= input.len()));
    let is_passed = |range: &std::ops::Range<usize>| !range.is_empty();
    let passed = Vec::from_iter(repairs.iter().map(|it| it.range()).filter(is_passed));
    let errors = tree.nodes().filter(|node| node.is_error()).map(|node| node.range());
    assert_eq!(Vec::from_iter(errors.filter(is_passed)), passed);
    let mut places =
        Vec::from_iter(tree.nodes().filter(|node| node.is_missing()).map(|node| node.range()));
    places.dedup();
    let mut supplied = Vec::from_iter(
        repairs
            .iter()
            .filter(|it| !it.inserted().is_empty())
            .map(|it| it.range().end..it.range().end),
    );
    supplied.dedup();
    assert_eq!(places, supplied);

    assert_eq!(Vec::from_iter(tree.tokens().map(|it| it.text())).concat(), input);
    let is_error =
        |at| tree.tokens().any(|it| it.range().contains(&at) && it.kind() == TokenKind::Error);
    assert!(
        (0..input.len()).all(|at| is_error(at) == passed.iter().any(|range| range.contains(&at)))
    );
    assert!(
        tree.trivia()
            .all(|it| it.range().end <= input.len()
                && (it.owner().is_some() || tree.root().is_none()))
    );
    for edge in passed.iter().flat_map(|range| [range.start, range.end]) {
        assert!(
            str::from_utf8(input).is_ok_and(|text| text.is_char_boundary(edge))
                || str::from_utf8(input).is_err()
        );
    }
}

fn check_input(
    case: &Case,
    patterns: &[Pattern],
    input: &[u8],
    has_sentence: bool,
    coverage: &mut Coverage,
) {
    let results = Vec::from_iter(patterns.iter().map(|pattern| pattern.repair(input)));
    // The grammar may be one whose time is not linear.
    if results.iter().any(|it| it.as_ref().is_err_and(|error| error.limit() == Limit::Steps)) {
        return coverage.refused += 1;
    }
    let (repaired, parsed) = (results[0].as_ref().unwrap(), patterns[0].recover(input).unwrap());
    let (errors, shown) =
        (repaired.errors(), || format!("{}{:#?}", repaired.tree(), repaired.errors()));
    check_tree(repaired, input);
    assert!(errors.is_sorted_by(|a, b| a.offset() < b.offset()), "{}", shown());
    let first = |errors: &[SyntaxError]| {
        errors.first().map(|it| (it.offset(), it.expected().to_vec(), it.label().map(String::from)))
    };
    assert_eq!(first(errors), first(parsed.errors()));
    if matches(&case.grammar, input) == Some(true) {
        assert_eq!(Some(repaired.tree()), parsed.tree());
    } else if has_sentence {
        assert_ne!(matches(&case.grammar, &applied(input, errors)), Some(false), "{}", shown());
        coverage.repaired += 1;
        coverage.with_several += usize::from(errors.len() > 1);
    }
    // Each later error is where a parse would put it, once those before are repaired.
    for index in (1..errors.len()).filter(|_| !case.grammar.text().contains('@')) {
        let text = applied(input, &errors[..index]);
        let found = patterns[0].validate(&text).unwrap_err();
        let offset = found.errors().first().map(|error| error.offset() + input.len());
        coverage.later_errors += usize::from(offset == Some(errors[index].offset() + text.len()));
    }
    results[1..].iter().for_each(|other| assert_eq!(other, &results[0]));
    let capped = patterns[0].with_limits(Limits::default().errors(1)).repair(input).unwrap();
    check_tree(&capped, input);
    assert!(capped.errors().iter().filter(|it| it.repair().is_some()).count() <= 2);
}

fn check_each(count: u64, case: impl Fn(u64) -> Case + Send) {
    support::on_stack(256 << 20, || {
        let mut coverage = Coverage::default();
        for_all(count, case, |case| {
            let (rng, text) = (Rng::with_seed(case.seed), case.grammar.text());
            let is_valid =
                |input: &&Vec<u8>| input.len() < 400 && matches(&case.grammar, input).is_some();
            let builders = builders(rng, &case.grammar);
            let patterns =
                builders.into_iter().skip(case.seed as usize % 3).step_by(3).map(|builder| {
                    compile(
                        &builder
                            .trivia(case.seed.is_multiple_of(2))
                            .limits(Limits::default().errors(10)),
                        &text,
                    )
                });
            let Some(patterns) = patterns.collect::<Option<Vec<_>>>() else { return };
            let has_sentence = case.inputs.iter().any(|input| {
                matches(&case.grammar, input) == Some(true) && patterns[0].validate(input).is_ok()
            });
            // If it matches nothing at all, each repair searches in vain.
            let (inputs, patterns) =
                if has_sentence { (usize::MAX, &patterns[..]) } else { (1, &patterns[..2]) };
            for input in case.inputs.iter().filter(is_valid).take(inputs) {
                check_input(case, patterns, input, has_sentence, &mut coverage);
            }
        });
        assert!(
            coverage.repaired > 80.max(50 * coverage.refused)
                && coverage.with_several.min(coverage.later_errors) > 0,
            "too little was compared: {coverage:?}"
        );
    });
}

#[test]
fn every_operator() {
    check_each(250, |seed| Case::new(seed, Level::of_seed(seed), 8));
}

#[test]
fn tables_trivia_and_chosen_nodes() {
    check_each(150, |seed| match seed % 3 {
        0 => Case::for_trees(seed / 3, 8).with_selection(),
        1 => Case::new(seed, Level::Operators, 8).with_selection(),
        _ => Case::with_trivia(seed / 3, 8),
    });
}

#[test]
fn long_lists_with_several_errors() {
    check_each(80, |seed| {
        let mut case = Case::new(seed, Level::of_seed(seed), 12).in_a_list();
        case.inputs.push(case.inputs.join(&b";"[..]));
        case.inputs.extend(case.inputs.clone().iter().filter_map(|input| {
            Some(input[..=input.iter().position(|&byte| byte == b';')?].to_vec())
        }));
        case
    });
}
