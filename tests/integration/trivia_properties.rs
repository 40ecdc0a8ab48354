//! On random grammars, every engine and memo mode gives the trivia, owners and tokens that the
//! reference does.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use pegma::{Placement, TokenKind, Tree};

use crate::support;
use crate::support::agreement::{builders, compile};
use crate::support::property::{Case, for_all};
use crate::support::reference::{Node, Outline, Skip, Verdict, evaluate};

/// Nodes go by their places in preorder.
type Comment = (String, Range<usize>, Placement, Option<usize>);
type Piece = (Range<usize>, TokenKind, Option<usize>);

/// What the manual says of a match, with no care for speed.
struct Meaning<'a> {
    input: &'a [u8],
    /// In preorder.
    nodes: Vec<Range<usize>>,
    skips: Vec<Skip>,
    end: usize,
    /// Whether the first node is the start rule's.
    has_root: bool,
}

fn spans(nodes: &[Node]) -> Vec<Range<usize>> {
    nodes
        .iter()
        .flat_map(|node| [node.span.clone()].into_iter().chain(spans(&node.children)))
        .collect()
}

impl Meaning<'_> {
    fn trivia(&self) -> impl Iterator<Item = &(String, Range<usize>)> {
        self.skips.iter().flat_map(|skip| &skip.trivia)
    }

    fn innermost(&self, range: &Range<usize>) -> Option<usize> {
        self.nodes.iter().rposition(|node| node.start <= range.start && range.end <= node.end)
    }

    fn tokens(&self) -> Vec<Piece> {
        let skips = self.skips.iter().map(|skip| &skip.span);
        let all = skips.clone().chain(self.trivia().map(|it| &it.1));
        let all = all.chain(self.nodes.iter().filter(|node| !node.is_empty()));
        let cuts = all.flat_map(|it| [it.start, it.end]).chain([0, self.end, self.input.len()]);
        let cuts = Vec::from_iter(BTreeSet::from_iter(cuts));
        let piece = |range: Range<usize>| {
            let kind = match range.start {
                at if at >= self.end => TokenKind::Unmatched,
                at if self.trivia().any(|it| it.1.contains(&at)) => TokenKind::Trivia,
                at if skips.clone().any(|skip| skip.contains(&at)) => TokenKind::Skipped,
                _ => TokenKind::Text,
            };
            (range.clone(), kind, self.innermost(&range))
        };
        cuts.windows(2).map(|pair| piece(pair[0]..pair[1])).collect()
    }

    fn outermost(&self, fits: impl Fn(&Range<usize>) -> bool) -> Option<usize> {
        let all = Vec::from_iter((0..self.nodes.len()).filter(|&at| fits(&self.nodes[at])));
        all.iter().find(|&&at| at > 0 || !self.has_root).or(all.first()).copied()
    }

    fn comment(&self, (name, range): &(String, Range<usize>), tokens: &[Piece]) -> Comment {
        let words = tokens.iter().filter(|it| it.1 == TokenKind::Text).map(|it| &it.0);
        let before = words.clone().rfind(|token| token.end <= range.start);
        let after = words.clone().find(|token| token.start >= range.end);
        let has = |node: &Range<usize>, token: &Range<usize>| node.contains(&token.start);
        let is_last =
            |node: &Range<usize>, token| words.clone().rfind(|it| has(node, it)) == Some(token);
        let (owner, placement) =
            match before.filter(|token| !self.input[token.end - 1..range.start].contains(&b'\n')) {
                Some(token) => (self.outermost(|node| is_last(node, token)), Placement::Trailing),
                None => {
                    let owner = after.and_then(|token| {
                        self.outermost(|node| has(node, token) && node.start == token.start)
                    });
                    (owner, Placement::Leading)
                }
            };
        let around = || self.innermost(range).or((!self.nodes.is_empty()).then_some(0));
        let placement = owner.map_or(Placement::Dangling, |_| placement);
        (name.clone(), range.clone(), placement, owner.or_else(around))
    }
}

fn place(tree: &Tree<'_, [u8]>, node: Option<pegma::Node<'_, '_, [u8]>>) -> Option<usize> {
    tree.nodes().position(|other| Some(other) == node)
}

fn tokens(tree: &Tree<'_, [u8]>) -> Vec<Piece> {
    for node in tree.nodes() {
        assert_eq!(Vec::from_iter(node.tokens().map(|it| it.text())).concat(), node.text());
    }
    tree.tokens().map(|it| (it.range(), it.kind(), place(tree, it.node()))).collect()
}

fn comments(tree: &Tree<'_, [u8]>) -> Vec<Comment> {
    let owned = |node: pegma::Node<'_, '_, [u8]>| {
        let all = node.leading().chain(node.trailing()).chain(node.dangling());
        Vec::from_iter(all.inspect(|it| assert_eq!(it.owner(), Some(node))).map(|it| it.start()))
    };
    let mut starts = Vec::from_iter(tree.nodes().flat_map(owned));
    starts.sort_unstable();
    assert!(tree.root().is_none() || tree.trivia().map(|it| it.start()).eq(starts));
    let comment = |it: pegma::Trivia<'_, '_, [u8]>| {
        (it.rule_name().into(), it.range(), it.placement(), place(tree, it.owner()))
    };
    tree.trivia().map(comment).collect()
}

/// Returns the placements that were compared.
fn check(Case { grammar, inputs, seed }: &Case) -> Vec<Placement> {
    let (text, mut seen) = (grammar.text(), Vec::new());
    let Some(plain) = compile(&grammar.builder(), &text) else { return seen };
    let builders = builders(Rng::with_seed(*seed), grammar).into_iter().map(|it| it.trivia(true));
    let patterns =
        Vec::from_iter(builders.map(|builder| (builder.compile(&text).unwrap(), builder)));
    for input in inputs {
        let Some(evaluation) = evaluate(grammar, input, 0) else { continue };
        let Verdict::Matched { end, results } = evaluation.verdict else { continue };
        let start = &grammar.rules[0].name;
        let has_root = !start.starts_with('_') && grammar.selection.shows(start);
        let is_whole = evaluation.last_skip.span.end == input.len();
        let skips = results.skips.into_iter().chain(is_whole.then_some(evaluation.last_skip));
        let (nodes, end) = (spans(&results.nodes), if is_whole { input.len() } else { end });
        let meaning = Meaning { input, nodes, skips: skips.collect(), end, has_root };
        let pieces = meaning.tokens();
        let wanted = Vec::from_iter(meaning.trivia().map(|it| meaning.comment(it, &pieces)));
        seen.extend(wanted.iter().map(|it| it.2));

        let parse = |pattern: &pegma::Pattern| {
            let result =
                if is_whole { pattern.recover(input) } else { pattern.recover_prefix(input) };
            result.unwrap().into_parts().0.unwrap()
        };
        let without = parse(&plain);
        assert_eq!((tokens(&without), without.trivia().len()), (pieces.clone(), 0));
        let (streaming, builder) = &patterns[*seed as usize % patterns.len()];
        if let Some(Ok(record)) = streaming.records(&input[..]).with_trees().next() {
            let tree = record.tree().unwrap();
            let own = Vec::from_iter(pieces.iter().filter(|it| it.0.end <= tree.end()).cloned());
            assert_eq!(tokens(&tree), own, "in a stream, with {builder:?}");
        }
        for (pattern, builder) in &patterns {
            let tree = parse(pattern);
            assert_eq!(support::outline(&tree), Outline(&results.nodes).to_string(), "{builder:?}");
            assert_eq!(tree, without, "{builder:?}");
            assert_eq!(tokens(&tree), pieces, "{builder:?}");
            assert_eq!(Vec::from_iter(tree.tokens().map(|it| it.text())).concat(), *input);
            let mut found = comments(&tree);
            // Only the grammar tells whether the first of its nodes is the only one that there can be.
            if !has_root && tree.roots().count() == 1 {
                let is_root = |(_, wanted): &(&mut Comment, &Comment)| wanted.3 == Some(0);
                found.iter_mut().zip(&wanted).filter(is_root).for_each(|(it, _)| it.3 = Some(0));
            }
            assert_eq!(found, wanted, "{builder:?}");
        }
    }
    seen
}

#[test]
fn trivia_owners_and_tokens_are_those_of_the_reference() {
    support::on_stack(256 << 20, || {
        let mut seen = Vec::new();
        let case = |seed| match Case::with_trivia(seed, 10) {
            case if seed % 5 == 0 => case.with_selection(),
            case => case,
        };
        for_all(250, case, |case| seen.extend(check(case)));
        let counts = Placement::ALL.map(|it| seen.iter().filter(|&&other| other == it).count());
        assert!(counts.iter().all(|&count| count > 50), "too little was compared: {counts:?}");
    });
}
