//! A pattern as a regex, which is what prefilters and automata are made from.

use regex_syntax::hir::{self, Hir, HirKind, Look};

use super::Mode;

/// What must surround a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatchBoundary {
    /// Anything.
    #[default]
    None,
    /// No word character, on either side.
    Word,
    /// No word character and no `$`, on either side.
    Name,
    /// The start and the end of a line.
    Line,
}

impl MatchBoundary {
    /// `hir` between the assertions that the `regex` crate has for this. They let a `$` pass.
    pub(crate) fn around(self, hir: Hir, mode: Mode) -> Hir {
        let [before, after] = match (self, mode) {
            (Self::None, _) => return hir,
            (Self::Line, _) => [Look::StartLF, Look::EndCRLF],
            (Self::Word | Self::Name, Mode::Text) => {
                [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode]
            }
            (Self::Word | Self::Name, Mode::Bytes) => {
                [Look::WordStartHalfAscii, Look::WordEndHalfAscii]
            }
        };
        Hir::concat(vec![Hir::look(before), hir, Hir::look(after)])
    }
}

/// A regular approximation: it matches wherever the pattern does, and perhaps elsewhere.
///
/// Dialects differ on a word boundary beside a byte that is not UTF-8, so only the machine may
/// decide one there.
#[derive(Clone, Debug)]
pub struct Regular {
    /// Without the boundary. Its groups mean nothing.
    pub core: Hir,
    /// What must surround that.
    pub boundary: MatchBoundary,
    /// Whether the leftmost-first matches of `core` are those of the pattern.
    pub is_exact: bool,
    /// What comes just before each match, which has one length, and what comes just after it.
    pub(crate) context: [Hir; 2],
    /// The bodies of the look-arounds, which `core` leaves out.
    pub(crate) look_arounds: Vec<Hir>,
}

impl Regular {
    pub(crate) fn new(core: Hir, is_exact: bool) -> Self {
        let (boundary, context) = (MatchBoundary::None, [Hir::empty(), Hir::empty()]);
        Self { core, boundary, is_exact, context, look_arounds: Vec::new() }
    }

    /// One that tries each of `all` in turn. They have the same boundary.
    pub(crate) fn any_of(mut all: Vec<Self>) -> Option<Self> {
        if all.len() < 2 {
            return all.pop();
        }
        let (boundary, is_exact) = (all[0].boundary, all.iter().all(|one| one.is_exact));
        let look_arounds = all.iter_mut().flat_map(|one| one.look_arounds.drain(..)).collect();
        let core = ordered_alternation(all.into_iter().map(|one| one.core).collect());
        Some(Self { boundary, look_arounds, ..Self::new(core, is_exact) })
    }

    /// The whole regex, and whether it is exact.
    pub fn bounded(&self, mode: Mode) -> (Hir, bool) {
        let core = self.core.clone();
        if self.boundary == MatchBoundary::Line {
            // Dialects differ on where a CR ends a line.
            return (Hir::concat(vec![Hir::look(Look::StartLF), core, any_line_end()]), false);
        }
        (self.boundary.around(core, mode), self.is_exact && self.boundary != MatchBoundary::Name)
    }
}

/// Wherever some dialect ends a line.
pub(crate) fn any_line_end() -> Hir {
    Hir::alternation(vec![Hir::look(Look::EndLF), Hir::look(Look::EndCRLF)])
}

pub(crate) fn repeated(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(hir::Repetition { min, max, greedy: true, sub: sub.into() })
}

/// A group that captures nothing, and that `regex-syntax` does not simplify.
pub(crate) fn opaque(sub: Hir) -> Hir {
    Hir::capture(hir::Capture { index: 0, name: None, sub: sub.into() })
}

/// `regex-syntax` turns `a*b|a*c` into `a*(?:b|c)`, which prefers other matches. This does not.
pub(crate) fn ordered_alternation(mut alternatives: Vec<Hir>) -> Hir {
    if let [.., _, last] = &mut alternatives[..]
        && matches!(last.kind(), HirKind::Concat(_))
    {
        *last = opaque(std::mem::replace(last, Hir::empty()));
    }
    Hir::alternation(alternatives)
}

/// `hir`, with each part for which `change` has something else replaced, from the outside in.
pub(crate) fn rewritten(hir: &Hir, change: &mut impl FnMut(&Hir) -> Option<Hir>) -> Hir {
    grow_stack!(rewritten(hir, change));
    if let Some(changed) = change(hir) {
        return changed;
    }
    let mut all = |items: &[Hir]| items.iter().map(|item| rewritten(item, change)).collect();
    match hir.kind() {
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => hir.clone(),
        HirKind::Concat(items) => Hir::concat(all(items)),
        HirKind::Alternation(items) => ordered_alternation(all(items)),
        HirKind::Repetition(repetition) => {
            Hir::repetition(repetition.with(rewritten(&repetition.sub, change)))
        }
        HirKind::Capture(hir::Capture { index, name, sub }) => {
            let sub = rewritten(sub, change).into();
            Hir::capture(hir::Capture { index: *index, name: name.clone(), sub })
        }
    }
}
