//! The places where a PEG commits to one of two ways.

use pegma_compiler::grammar::{ExprId, Grammar, Kind};

/// Two ways on from the choice or loop `site`. The PEG commits to `first` if that succeeds.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub(super) site: ExprId,
    pub(super) first: ExprId,
    /// `None` for leaving a loop or an option.
    pub(super) second: Option<ExprId>,
}

/// Those of `site`: each alternative against the next few hundred, or a round against leaving.
pub(super) fn forks(grammar: &Grammar, site: ExprId) -> impl Iterator<Item = Fork> {
    const MAX_LATER: usize = 500;
    let (alternatives, exit) = match grammar[site].kind {
        Kind::Choice(ref alternatives) => (&alternatives[..], None),
        Kind::Repeat { body, min, max } if max != Some(min) => {
            (&[][..], Some(Fork { site, first: body, second: None }))
        }
        _ => (&[][..], None),
    };
    let pairs = alternatives.iter().enumerate().flat_map(move |(index, &first)| {
        let later = alternatives[index + 1..].iter().take(MAX_LATER);
        later.map(move |&second| Fork { site, first, second: Some(second) })
    });
    pairs.chain(exit)
}
