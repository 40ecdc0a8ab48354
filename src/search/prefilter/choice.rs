//! Which of a pattern's prefilters to use. A guess comes first. If that hits often, all are tried on
//! the text ahead, and if even the best does not pay, there is none for a while.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pegma_compiler::prefilter::Filter;

use super::{Hit, Prefilter};

/// The choice is reviewed after this many hits, at first.
const REVIEW_HITS: usize = 128;
/// With more bytes than this between hits, no other prefilter could be much better.
const AMPLE_GAP: usize = 2 << 10;
/// With fewer, a DFA finds the lines with a match sooner.
const DENSE_GAP: usize = 160;
/// With fewer still, a prefilter costs more than it saves.
const USELESS_GAP: usize = 12;
/// Prefilters are compared on as much text as gave this many hits.
const SAMPLE_HITS: usize = 64;
/// The first pause of a useless prefilter, in bytes for each hit until the next review.
const PAUSE_BYTES_PER_HIT: usize = 2 << 10;
/// Comparisons grow rarer over this many reviews, and then begin anew, as the inputs may have changed.
const REVIEWS_PER_COMPARISON: usize = 1 << 10;

pub(in crate::search) struct Prefilters {
    /// Each is built on first use.
    all: Vec<(Filter, OnceLock<Option<Prefilter>>)>,
    /// The last one that any search chose.
    favourite: AtomicUsize,
    /// The reviews of all searches. Ever fewer of them lead to a comparison.
    reviews: AtomicUsize,
    /// How many bytes before a match their leads begin.
    context_len: usize,
    /// After how many hits a search first reviews its choice.
    first_review: usize,
}

impl Prefilters {
    /// A small `budget` makes reviews come sooner.
    pub(in crate::search) fn new(
        filters: Vec<Filter>,
        context_len: usize,
        budget: Option<u32>,
    ) -> Self {
        let first_review = budget.map_or(REVIEW_HITS, |hits| (hits as usize).clamp(1, REVIEW_HITS));
        let all = filters.into_iter().map(|filter| (filter, OnceLock::new())).collect();
        Self { all, favourite: 0.into(), reviews: 0.into(), context_len, first_review }
    }

    #[inline]
    fn get(&self, index: usize) -> Option<&Prefilter> {
        let (filter, built) = self.all.get(index)?;
        built.get_or_init(|| Prefilter::new(filter)).as_ref()
    }

    /// The one that would cost least on `sample`.
    #[cold]
    fn best_for(&self, sample: &[u8]) -> Option<&Prefilter> {
        let cost = |index: usize| {
            let prefilter = self.get(index)?;
            let next = |hit: &Hit| prefilter.find(sample, hit.latest + 1);
            let hits = std::iter::successors(prefilter.find(sample, 0), next).take(4 * SAMPLE_HITS);
            Some((self.all[index].0.cost(hits.count() as f64 / sample.len() as f64), index))
        };
        let (_, best) = (0..self.all.len()).filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.favourite.store(best, Relaxed);
        self.get(best)
    }
}

/// The hits of one search.
pub(in crate::search) struct Hits<'a> {
    prefilters: &'a Prefilters,
    chosen: Option<&'a Prefilter>,
    /// An offset, and the first hit from there on, if there is one.
    last: Option<(usize, Option<Hit>)>,
    /// Before this offset, every place counts as a hit.
    paused_until: usize,
    dense_until: usize,
    /// Since the last review: the hits, and the bytes that were passed over.
    count: usize,
    passed: usize,
    /// It doubles at each review, so that reviews take an ever smaller share of the time.
    review_at: usize,
}

impl<'a> Hits<'a> {
    /// Unless it `adapts`, the first guess stays, so that earlier inputs make no difference.
    #[inline]
    pub(in crate::search) fn new(prefilters: &'a Prefilters, adapts: bool) -> Self {
        let chosen = prefilters.get(if adapts { prefilters.favourite.load(Relaxed) } else { 0 });
        let paused_until = if chosen.is_some() { 0 } else { usize::MAX };
        let review_at = if adapts { prefilters.first_review } else { usize::MAX };
        Self {
            prefilters,
            chosen,
            last: None,
            paused_until,
            dense_until: paused_until,
            count: 0,
            passed: 0,
            review_at,
        }
    }

    /// Whether a hit leaves it open where its match starts.
    pub(in crate::search) fn has_leads(&self) -> bool {
        self.chosen.is_some_and(|prefilter| prefilter.lead.min < prefilter.lead.max)
    }

    /// Whether hits are thought to come thick and fast after `from`.
    #[inline]
    pub(in crate::search) fn is_dense(&self, from: usize) -> bool {
        from < self.dense_until
    }

    /// Whether the hit for `from` gives one place to start, at which the pattern is best tried.
    #[inline]
    pub(in crate::search) fn finds_starts(&self, from: usize) -> bool {
        from >= self.paused_until && self.chosen.is_some_and(Prefilter::finds_starts)
    }

    /// The first hit of a match that starts at `from` or later, and sees nothing before `floor`.
    #[inline(always)]
    pub(in crate::search) fn next(
        &mut self,
        text: &[u8],
        floor: usize,
        from: usize,
    ) -> Option<Hit> {
        let Some(prefilter) = self.chosen.filter(|_| from >= self.paused_until) else {
            return Some(Hit { at: from, earliest: from, latest: from });
        };
        let context_len = self.prefilters.context_len;
        let from = from.saturating_sub(context_len).max(floor);
        let hit = match self.last {
            Some((since, known)) if since <= from && known.is_none_or(|hit| hit.latest >= from) => {
                known
            }
            _ => {
                let hit = prefilter.find(text, from);
                self.last = Some((from, hit));
                (self.count, self.passed) = (self.count + 1, self.passed + (hit?.at - from));
                if self.count >= self.review_at {
                    self.review(text, from);
                }
                hit
            }
        }?;
        Some(Hit { earliest: hit.earliest + context_len, latest: hit.latest + context_len, ..hit })
    }

    #[cold]
    fn review(&mut self, text: &[u8], from: usize) {
        let gap = std::mem::take(&mut self.passed) / std::mem::take(&mut self.count);
        let (ahead, before) = (&text[from..], self.chosen.map(std::ptr::from_ref));
        let is_due = || {
            let earlier = self.prefilters.reviews.fetch_add(1, Relaxed) % REVIEWS_PER_COMPARISON;
            earlier == 0 || earlier.is_power_of_two()
        };
        if gap < AMPLE_GAP && self.prefilters.all.len() > 1 && is_due() {
            let len = (gap + DENSE_GAP) * SAMPLE_HITS;
            self.chosen = self.prefilters.best_for(&ahead[..ahead.len().min(len)]);
        }
        if gap < DENSE_GAP && self.chosen.map(std::ptr::from_ref) == before {
            self.dense_until =
                from.saturating_add(self.review_at.saturating_mul(PAUSE_BYTES_PER_HIT));
            self.paused_until = if gap < USELESS_GAP { self.dense_until } else { 0 };
        }
        self.review_at = self.review_at.saturating_mul(2);
    }
}
