//! A look-behind as variants of one length each, in which no choice ever needs undoing.

use std::cmp::Reverse;

use regex_syntax::hir::{self, Hir, HirKind};

use crate::grammar::regular::repeated;
use crate::grammar::{MAX_BEHIND, Mode};
use crate::syntax::regex::placeholder::is_extension;

const MAX_VARIANTS: usize = 256;

/// PCRE tries each branch in turn, from its greatest length to its least. The error names what is not
/// supported.
pub(super) fn variants(branches: &[Hir], mode: Mode) -> Result<Vec<Hir>, String> {
    let mut all = Vec::new();
    for branch in branches {
        if length_range(branch, mode).1 > MAX_BEHIND as usize {
            return Err(format!("a look-behind that may be longer than {MAX_BEHIND} characters"));
        }
        let mut variants = split(branch, mode)?;
        variants.sort_by_cached_key(|variant| Reverse(length_range(variant, mode)));
        all.append(&mut variants);
    }
    Ok(all)
}

/// The fewest and the most characters.
fn length_range(hir: &Hir, mode: Mode) -> (usize, usize) {
    grow_stack!(length_range(hir, mode));
    let subs = hir.kind().subs().iter().map(|sub| length_range(sub, mode));
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => (0, 0),
        HirKind::Class(_) => (1, 1),
        HirKind::Literal(text) => {
            let len =
                text.0.iter().filter(|&&byte| mode == Mode::Bytes || byte & 0xC0 != 0x80).count();
            (len, len)
        }
        HirKind::Repetition(repetition) => {
            let (fewest, most) = length_range(&repetition.sub, mode);
            let max = repetition.max.map_or(usize::MAX, |max| max as usize);
            (fewest.saturating_mul(repetition.min as usize), most.saturating_mul(max))
        }
        HirKind::Alternation(_) => {
            subs.fold((usize::MAX, 0), |all, one| (all.0.min(one.0), all.1.max(one.1)))
        }
        HirKind::Concat(_) | HirKind::Capture(_) => {
            subs.fold((0, 0), |all, one| (all.0.saturating_add(one.0), all.1.saturating_add(one.1)))
        }
    }
}

/// They are in the order of preference.
fn split(hir: &Hir, mode: Mode) -> Result<Vec<Hir>, String> {
    grow_stack!(split(hir, mode));
    let is_fixed = |hir| matches!(length_range(hir, mode), (fewest, most) if fewest == most);
    let mut all = Vec::new();
    match hir.kind() {
        _ if is_fixed(hir) => all.push(hir.clone()),
        HirKind::Capture(group) if is_extension(group) => {
            return Err("an atomic part of varying length in a look-behind".into());
        }
        HirKind::Repetition(repetition) if is_fixed(&repetition.sub) => {
            let counts = repetition.min..=repetition.max.unwrap_or(repetition.min);
            all.extend(counts.map(|count| repeated((*repetition.sub).clone(), count, Some(count))));
        }
        HirKind::Repetition(repetition) => {
            let (round, max) = (split(&repetition.sub, mode)?, repetition.max.unwrap_or(0));
            // What may follow so many rounds.
            all = (0..max).try_rfold(vec![Hir::empty()], |later, rounds| {
                let mut ways = product(&round, &later)?;
                if rounds >= repetition.min {
                    ways.insert(if repetition.greedy { ways.len() } else { 0 }, Hir::empty());
                }
                Ok::<_, String>(ways)
            })?;
        }
        HirKind::Concat(items) => {
            all = items
                .iter()
                .try_fold(vec![Hir::empty()], |heads, item| product(&heads, &split(item, mode)?))?;
        }
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => {
            unreachable!("these have one length")
        }
        HirKind::Capture(hir::Capture { index, name, sub }) => {
            let group =
                |sub: Hir| hir::Capture { index: *index, name: name.clone(), sub: sub.into() };
            all.extend(split(sub, mode)?.into_iter().map(group).map(Hir::capture));
        }
        HirKind::Alternation(alternatives) => {
            for sub in alternatives {
                all.extend(split(sub, mode)?);
            }
        }
    }
    Ok(all)
}

fn product(heads: &[Hir], tails: &[Hir]) -> Result<Vec<Hir>, String> {
    if heads.len() * tails.len() > MAX_VARIANTS {
        return Err(format!(
            "a look-behind with more than {MAX_VARIANTS} ways to choose its lengths"
        ));
    }
    let joined = |head: &Hir| {
        tails.iter().map(|tail| Hir::concat(vec![head.clone(), tail.clone()])).collect::<Vec<_>>()
    };
    Ok(heads.iter().flat_map(joined).collect())
}
