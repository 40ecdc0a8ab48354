//! Which of the edits for one error does best: the one after which the parse goes farthest.
//!
//! Most edits fail within a token or two, and cost about a microsecond. Of those that survive, most soon
//! stand just as an earlier one did. Only the few others are followed to the next error.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::offers::Offers;
use crate::diagnose::draft::{Draft, Edit};
use crate::diagnose::lexer::Lexer;
use crate::diagnose::verdict::{Attempt, attempt};
use crate::diagnose::walk::{Halt, Leaps, Patience, Supplied};
use crate::diagnose::{Extent, Trail};
use crate::error::LimitError;
use crate::exec::Matcher;

/// An edit is *sound* if so many tokens then match, from the error on.
const SOUND_TOKENS: usize = 3;
/// An error so many bytes later is taken for another mistake, rather than for a token that should be a bracket.
const FAR: usize = 512;
/// Walks are compared at the next multiples of these offsets.
const MEETINGS: [usize; 2] = [32, 128];
/// For one error: the most edits that are followed to the next, and the most bytes that the others are shown.
const MOST_FOLLOWED: usize = 8;
const MOST_SHOWN: usize = 1 << 21;
/// The machine may read the input so often, and so many times what the edits that are followed must cover.
const FREE_RUNS: usize = 6;
const MACHINE_SPEEDUP: usize = 8;
/// How far beyond a failure the machine may have come, as a rule.
const OVERSHOOT: usize = 64;

/// The reach of an edit after which the input matches.
pub(super) const DONE: usize = usize::MAX;

pub(super) type Tried = Result<(), LimitError>;

pub(super) struct Candidate {
    pub(super) edit: Edit,
    /// Where the input then fails.
    pub(super) reach: usize,
    pub(super) is_sound: bool,
    /// What the machine has found on the edited text, if that was run.
    pub(super) attempt: Option<Attempt>,
}

pub(super) struct Judge<'a> {
    pub(super) matcher: &'a Matcher,
    pub(super) draft: Draft<'a>,
    pub(super) lexer: Lexer<'a>,
    /// To come so far is as good as a match.
    pub(super) goal: usize,
    /// The bytes that the machine may still read.
    allowance: usize,
    pub(super) error: usize,
    /// The next error must be beyond this too.
    reported: usize,
    pub(super) best: Option<Candidate>,
    /// Other edits that go as far, and leave something else open there.
    pub(super) rivals: Vec<Edit>,
    /// By the end of an edit: how far it must reach to be sound.
    bars: FxHashMap<usize, usize>,
    /// Each place where a walk has waited, with its shape.
    met: FxHashSet<(usize, u64)>,
    followed: usize,
    shown: usize,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        matcher: &'a Matcher,
        input: &'a [u8],
        goal: usize,
    ) -> Result<Self, LimitError> {
        let (_, network) = matcher.programs.network()?;
        let (draft, lexer) =
            (Draft::new(matcher, (network.whole, 0), input)?, Lexer::new(matcher, input)?);
        let (allowance, (error, reported, best, rivals, bars, met, followed, shown)) =
            (FREE_RUNS * input.len(), Default::default());
        Ok(Self {
            matcher,
            draft,
            lexer,
            goal,
            allowance,
            error,
            reported,
            best,
            rivals,
            bars,
            met,
            followed,
            shown,
        })
    }

    /// Begins on the `error` at this offset, which is said to be at `reported`.
    pub(super) fn open(&mut self, error: usize, reported: usize) {
        (self.error, self.reported, self.best, self.followed, self.shown) =
            (error, reported, None, 0, 0);
        self.rivals.clear();
        self.bars.clear();
        self.met.clear();
    }

    pub(super) fn reach(&self) -> usize {
        self.best.as_ref().map_or(0, |best| best.reach)
    }

    pub(super) fn is_done(&self) -> bool {
        self.reach() == DONE
    }

    pub(super) fn has_sound(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.is_sound)
    }

    /// Whether more edits are worth trying, other than as a last resort.
    pub(super) fn wants_more(&self) -> bool {
        !self.is_done() && self.followed < MOST_FOLLOWED && self.shown < MOST_SHOWN
    }

    /// The end of the token that must match after an edit that ends at `end`. With none left, all must.
    fn bar(&mut self, end: usize) -> Result<usize, LimitError> {
        let from = end.max(self.error);
        if let Some(&bar) = self.bars.get(&from) {
            return Ok(bar);
        }
        let mut bar = None;
        for _ in 0..SOUND_TOKENS {
            bar = self.lexer.next_token(bar.unwrap_or(from))?.map(|token| token.end).or(bar);
        }
        Ok(*self.bars.entry(from).or_insert(bar.unwrap_or(DONE)))
    }

    pub(super) fn offers(&mut self, at: usize) -> Result<Offers, LimitError> {
        Offers::after(&mut self.draft, &Edit::none(at))
    }

    /// Considers an edit that supplies some of `offers`, if more are wanted.
    pub(super) fn try_edit(
        &mut self,
        passed: Range<usize>,
        supplied: &[Supplied],
        offers: &Offers,
    ) -> Tried {
        if self.is_done() || self.has_sound() && !self.wants_more() {
            return Ok(());
        }
        self.consider(self.draft.edit(passed, supplied.into()), offers.retreats)
    }

    /// Keeps `edit` if it is the best so far. At first it may fall back only to so many `retreats`.
    pub(super) fn consider(&mut self, edit: Edit, retreats: u32) -> Result<(), LimitError> {
        // That place has had its repair.
        if edit.passed == (self.draft.floor..self.draft.floor) && self.draft.is_edited {
            return Ok(());
        }
        let (bar, met) = (self.bar(edit.passed.end)?, self.met.len());
        let Some((mut reach, attempt)) = self.try_out(&edit, bar, retreats)? else { return Ok(()) };
        // To run to the end inside a string is no progress.
        if reach == self.draft.input.len() && reach < self.goal {
            self.draft.begin(&edit)?;
            reach = self.draft.text_loop_at(reach)?.unwrap_or(reach);
        }
        let reach = if reach >= self.goal { DONE } else { self.lexer.char_start(reach) };
        let candidate = Candidate { is_sound: reach >= bar, edit, reach, attempt };
        let is_progress = reach > self.error.max(self.reported).max(candidate.edit.passed.end)
            && (bar != DONE || candidate.is_sound);
        if !is_progress {
            return Ok(());
        }
        let is_tie = reach == self.reach();
        let loser = match &self.best {
            Some(best) if !self.beats(&candidate, best) => Some(candidate),
            _ if is_tie => self.best.replace(candidate),
            _ => {
                (self.best, self.rivals) = (Some(candidate), Vec::new());
                None
            }
        };
        let is_rival = |edit: &Edit| is_tie && self.met.len() > met && !self.invents_bracket(edit);
        let rival = loser.map(|it| it.edit).filter(is_rival);
        self.rivals.extend(rival);
        Ok(())
    }

    /// To take some other token for a bracket is too easy a way to cancel a later mistake.
    fn invents_bracket(&self, edit: &Edit) -> bool {
        let passed = &self.draft.input[edit.passed.clone()];
        has_bracket(&edit.text) && !passed.is_empty() && !has_bracket(passed)
    }

    fn beats(&self, one: &Candidate, other: &Candidate) -> bool {
        let is_plausible = |it: &Candidate| {
            it.reach == DONE || it.reach >= self.error + FAR && !self.invents_bracket(&it.edit)
        };
        let merit = |it: &Candidate| {
            (it.is_sound, is_plausible(it), it.reach, Reverse(it.edit.passed.len()))
        };
        // To pass over text is no progress.
        let gain = |it: &Candidate| it.reach.saturating_sub(it.edit.passed.len());
        if one.is_sound || other.is_sound {
            merit(one) > merit(other)
        } else {
            gain(one) > gain(other)
        }
    }

    /// Keeps `edit` if it does no worse than the best.
    pub(super) fn prefer(&mut self, edit: Edit) -> Result<bool, LimitError> {
        let (old, mut rivals) = (self.best.take(), std::mem::take(&mut self.rivals));
        self.met.clear();
        self.followed = self.followed.min(MOST_FOLLOWED - 1);
        self.consider(edit, u32::MAX)?;
        let is_kept = self.has_sound() && old.as_ref().is_none_or(|old| old.reach <= self.reach());
        if !is_kept {
            self.best = old;
        } else if let Some(old) = old.filter(|old| old.reach == self.reach()) {
            rivals.push(old.edit);
        }
        self.rivals = rivals;
        Ok(is_kept)
    }

    /// How far the input matches after `edit`, unless that is of no interest.
    fn try_out(
        &mut self,
        edit: &Edit,
        bar: usize,
        retreats: u32,
    ) -> Result<Option<(usize, Option<Attempt>)>, LimitError> {
        let (usual, draft) = (self.draft.patience, &mut self.draft);
        draft.begin(edit)?;
        let anchor = draft.place(edit.passed.start) as u32;
        draft.walker.regain_patience(Patience { retreats: retreats.min(usual.retreats), anchor });
        let mut window = bar.min(draft.input.len());
        if hides_text(draft, edit)? {
            return Ok(None);
        }
        for meeting in MEETINGS {
            window = (window + meeting / 2).next_multiple_of(meeting);
            // A look-ahead may be long, and shows nothing of how the edit fares.
            let halt = loop {
                match draft.show(window)? {
                    Halt::Waits if draft.reach() < Some(bar) && self.shown < MOST_SHOWN => {
                        window += window - edit.passed.end
                    }
                    halt => break halt,
                }
            };
            self.shown += draft.text().len() - anchor as usize;
            match halt {
                Halt::Matched => return Ok(Some((DONE, None))),
                Halt::Waits
                    if draft.reach() >= Some(bar)
                        && self.met.insert((window, draft.walker.shape())) => {}
                Halt::Waits => return Ok(None),
                Halt::Failed | Halt::Stopped(_) => {
                    return Ok(draft.reach().map(|reach| (reach, None)));
                }
            }
            draft.walker.patience = usual;
        }
        self.followed += 1;
        self.follow(edit).map(Some)
    }

    /// Where the input fails after `edit`. The machine finds that far sooner than a walk, but must begin at the
    /// start. So it runs only as often as keeps the time linear.
    pub(super) fn follow(&mut self, edit: &Edit) -> Result<(usize, Option<Attempt>), LimitError> {
        let draft = &mut self.draft;
        let (mut found, mut leaps) = (None, None);
        if let Some(left) = self.allowance.checked_sub(draft.input.len()) {
            draft.begin(edit)?;
            self.allowance = left;
            let text = draft.whole_text()?;
            let attempt = found.insert(attempt(self.matcher, text, Extent::Whole)?);
            if attempt.is_whole(self.matcher, text)? {
                return Ok((DONE, found));
            }
            leaps = attempt.leaps();
        }
        let reach = loop {
            draft.begin(edit)?;
            draft.walker.leaps = leaps.clone();
            let bound = leaps.as_ref().map_or(0, |it| it.valid_to);
            match (draft.finish(draft.offset_in_trial(bound))?, &mut leaps) {
                (Halt::Matched, _) => break DONE,
                // It may have leapt over the failure.
                (_, Some(leaps)) if draft.walker.farthest() < bound => {
                    leaps.valid_to = draft.walker.farthest()
                }
                _ => break draft.reach().unwrap_or(0),
            }
        };
        let covered = reach.min(draft.input.len()).saturating_sub(edit.passed.start);
        self.allowance = self.allowance.saturating_add(covered.saturating_mul(MACHINE_SPEEDUP));
        Ok((reach, found))
    }
}

/// Whether the trial of `edit`, which has just begun, opens a string of several lines. Any mistake would vanish in that.
fn hides_text(draft: &mut Draft<'_>, edit: &Edit) -> Result<bool, LimitError> {
    let (end, may_open) =
        (edit.passed.end, edit.text.last().is_some_and(|last| b"[<?!*".contains(last)));
    let rest = &draft.input[end..draft.input.len().min(end + MEETINGS[1])];
    let Some(len) = may_open.then(|| memchr::memchr(b'\n', rest)).flatten() else {
        return Ok(false);
    };
    Ok(draft.text_loop_at(end + len + 1)?.is_some_and(|start| start <= end + 2))
}

pub(super) fn has_bracket(text: &[u8]) -> bool {
    text.iter().any(|byte| b"()[]{}".contains(byte))
}

impl Attempt {
    /// Whether it has a tree of all of `text`, if only thanks to labels.
    pub(super) fn is_whole(&self, matcher: &Matcher, text: &[u8]) -> Result<bool, LimitError> {
        match (&self.log, &self.trail) {
            (Some((_, end)), Some(_)) => Extent::Whole.accepts(matcher, text, *end),
            (log, _) => Ok(log.is_some()),
        }
    }

    pub(in crate::diagnose) fn leaps(&self) -> Option<Leaps> {
        let Trail { reached, milestones } = self.trail.as_ref()?;
        Some(Leaps {
            milestones: Arc::clone(milestones.as_ref()?),
            valid_to: reached.saturating_sub(OVERSHOOT),
        })
    }
}
