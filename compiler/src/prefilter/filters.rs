//! The filters that a regex offers: each part of its sequence may begin a needle.

use pegma_vm::ByteSet;
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Hir, HirKind};

use super::bytes::{alphabet, chance, coarse};
use super::fixed_offsets::{self, Offsets};
use crate::grammar::regular::{Regular, repeated};

/// How many parts of a sequence may begin a needle, and how many one needle may cover.
const SURVEYED_PARTS: usize = 48;
const NEEDLE_PARTS: usize = 16;
const MOST_FILTERS: usize = 6;
/// A needle that text has by chance more often than this is not worth the search.
const FALSE_ALARMS: f64 = 0.3;
/// A search for several words first compares this many bytes of each.
const FINGERPRINT: usize = 4;

/// Something that is quicker to search for than the pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Needle {
    /// Any of these.
    Words(Vec<Vec<u8>>),
    /// At each of these offsets, a byte of that set.
    FixedOffsets(Offsets),
    /// So many of these bytes in a row, up to 32.
    Run(ByteSet, usize),
}

/// What can come before a needle, in a match and its context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lead {
    /// All are among these.
    pub bytes: ByteSet,
    /// The fewest bytes.
    pub min: usize,
    /// The most, or `usize::MAX`.
    pub max: usize,
}

/// Every match, with the context around it, has this needle after this lead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the types say it")]
pub struct Filter {
    pub needle: Needle,
    pub lead: Lead,
}

impl Needle {
    /// A guess at how often text has it.
    fn chance(&self) -> f64 {
        let of_word = |word: &[u8]| chance(word.iter().map(|&byte| ByteSet::of(byte)));
        match self {
            Self::Words(words) if words.len() == 1 => of_word(&words[0]),
            Self::Words(words) => {
                words.iter().map(|word| of_word(&word[..word.len().min(FINGERPRINT)])).sum()
            }
            Self::FixedOffsets(offsets) => {
                let others = offsets[1..].iter().take_while(|&later| *later != offsets[0]);
                chance(offsets[..1].iter().chain(others).map(|&(_, set)| set))
            }
            Self::Run(bytes, len) => chance(vec![*bytes; *len]),
        }
    }
}

impl Lead {
    const NONE: Self = Self { bytes: ByteSet::EMPTY, min: 0, max: 0 };

    fn then(self, part: &Hir) -> Self {
        let (min, max) = (part.properties().minimum_len(), part.properties().maximum_len());
        Self {
            bytes: self.bytes | alphabet(part),
            min: self.min.saturating_add(min.unwrap_or(0)),
            max: self.max.saturating_add(max.unwrap_or(usize::MAX)),
        }
    }
}

impl Filter {
    /// About how many nanoseconds a search takes for each byte, if so many bytes are hits.
    pub fn cost(&self, hit_rate: f64) -> f64 {
        let scanning = match &self.needle {
            Needle::Words(words) if words.len() == 1 => 0.03,
            Needle::FixedOffsets(offsets) if fixed_offsets::masked(offsets).is_some() => 0.05,
            Needle::FixedOffsets(_) => 0.13,
            Needle::Run(..) => 0.1,
            Needle::Words(words) if words.len() <= 64 => 0.1 + 0.004 * words.len() as f64,
            Needle::Words(_) => 1.5,
        };
        // Real text repeats itself, so no needle is as rare as chance would make it.
        scanning + (hit_rate + 1e-5) * if self.lead.min == self.lead.max { 40.0 } else { 60.0 }
    }

    fn guessed_cost(&self) -> f64 {
        // The same goes for the bytes of one needle, which come together more than apart.
        self.cost(self.needle.chance().powf(0.75))
    }
}

/// The filters that are worth a search, the most promising first.
pub fn filters(regular: &Regular) -> Vec<Filter> {
    let [before, after] = &regular.context;
    let hir = Hir::concat([before, &regular.core, after].map(coarse).into());
    let mut filters = of_sequence(&hir, true);
    let len = hir.properties().minimum_len().unwrap_or(0).min(32);
    if len > fixed_offsets::OFFSETS {
        filters.push(Filter { needle: Needle::Run(alphabet(&hir), len), lead: Lead::NONE });
    }
    let mut costed: Vec<_> = filters
        .into_iter()
        .filter(|filter| filter.needle.chance() < FALSE_ALARMS)
        .map(|filter| (filter.guessed_cost(), filter))
        .collect();
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = Vec::<Filter>::new();
    for (_, filter) in costed {
        if best.len() < MOST_FILTERS && best.iter().all(|other| other.needle != filter.needle) {
            best.push(filter);
        }
    }
    best
}

/// Appends the parts that each match of `hir` has in turn.
fn flatten(hir: &Hir, parts: &mut Vec<Hir>) {
    if let HirKind::Concat(_) | HirKind::Capture(_) = hir.kind() {
        hir.kind().subs().iter().for_each(|item| flatten(item, parts));
    } else if let HirKind::Repetition(repetition) = hir.kind()
        && repetition.min > 0
        && matches!(repetition.sub.kind(), HirKind::Concat(_))
    {
        flatten(&repetition.sub, parts);
        let fewer = repetition.max.map(|max| max - 1);
        parts.push(repeated((*repetition.sub).clone(), repetition.min - 1, fewer));
    } else if let HirKind::Repetition(repetition) = hir.kind()
        && repetition.min > 0
        && repetition.max != Some(repetition.min)
    {
        // The needle may then begin with the rounds that must be there.
        let (sub, more) = (&repetition.sub, repetition.max.map(|max| max - repetition.min));
        parts.push(repeated((**sub).clone(), 0, more));
        parts.push(repeated((**sub).clone(), repetition.min, Some(repetition.min)));
    } else {
        parts.push(hir.clone());
    }
}

fn of_sequence(hir: &Hir, enters_alternatives: bool) -> Vec<Filter> {
    let (mut parts, mut filters, mut lead) = (Vec::new(), Vec::new(), Lead::NONE);
    flatten(hir, &mut parts);
    // Neighbouring parts would only offer the same needle, less its start.
    let mut follows_words = false;
    for (index, part) in parts.iter().enumerate().take(SURVEYED_PARTS) {
        let rest = &parts[index..parts.len().min(index + NEEDLE_PARTS)];
        let words = (!follows_words).then(|| prefixes(rest)).flatten();
        follows_words = part.properties().is_literal() && words.is_some();
        if words.is_none() && enters_alternatives {
            filters.extend(of_alternatives(part, lead));
        }
        let len = part.properties().minimum_len().unwrap_or(0).min(32);
        let is_run = matches!(part.kind(), HirKind::Repetition(_)) && len > fixed_offsets::OFFSETS;
        let is_one_word =
            words.as_ref().is_some_and(|words| words.len() == 1 && words[0].len() > 3);
        let is_shifted = index > 0 && {
            let before = parts[index - 1].properties();
            before.minimum_len() == before.maximum_len()
        };
        let needles = [
            words.map(Needle::Words),
            (!is_one_word && !is_shifted)
                .then(|| fixed_offsets::rarest(rest))
                .flatten()
                .map(Needle::FixedOffsets),
            is_run.then(|| Needle::Run(alphabet(part), len)),
        ];
        filters.extend(needles.into_iter().flatten().map(|needle| Filter { needle, lead }));
        lead = lead.then(part);
    }
    filters
}

/// The best words of each alternative together, if `hir` is a choice and each has some.
fn of_alternatives(hir: &Hir, lead: Lead) -> Option<Filter> {
    let HirKind::Alternation(alternatives) = hir.kind() else { return None };
    let (mut all, mut widest) = (Vec::new(), lead);
    for alternative in alternatives {
        let with_words = of_sequence(alternative, false).into_iter().filter_map(|filter| {
            let cost = filter.guessed_cost();
            let Needle::Words(words) = filter.needle else { return None };
            Some((cost, words, filter.lead))
        });
        let (_, words, inner) = with_words.min_by(|a, b| a.0.total_cmp(&b.0))?;
        all.extend(words);
        widest.bytes |= inner.bytes;
        widest.max = widest.max.max(lead.max.saturating_add(inner.max));
    }
    Some(Filter { needle: Needle::Words(all), lead: widest })
}

/// Words with one of which every match of `parts` begins.
fn prefixes(parts: &[Hir]) -> Option<Vec<Vec<u8>>> {
    let extractor = Extractor::new();
    let mut words = extractor.extract(parts.first()?);
    if words.literals()?.iter().any(|word| word.is_exact()) {
        words = extractor.extract(&Hir::concat(parts.to_vec()));
    }
    words.make_inexact();
    words.optimize_for_prefix_by_preference();
    let words: Vec<_> = words.literals()?.iter().map(|word| word.as_bytes().to_vec()).collect();
    Some(words).filter(|words| !words.is_empty() && words.iter().all(|word| !word.is_empty()))
}
