//! Peggy's `.` and classes take one unit of UTF-16, and a character beyond U+FFFF is two of those.
//!
//! Its four bytes of UTF-8 are parted in the middle. The high half takes two and looks at the third,
//! and the low half takes the other two:
//!
//! ```text
//! 11110hhh 10hhhhhh | 10hhllll 10llllll
//! ```

use std::ops::RangeInclusive;

use pegma_vm::{ByteSet, CharSet, Host};

use crate::desugar;
use crate::grammar::{Class, ExprId, Grammar, Kind, Predicate, Sugar};
use crate::source::Span;

pub(super) const HIGH: RangeInclusive<u32> = 0xD800..=0xDBFF;
pub(super) const LOW: RangeInclusive<u32> = 0xDC00..=0xDFFF;

pub(super) fn paired(high: u32, low: u32) -> u32 {
    0x1_0000 + ((high - HIGH.start()) << 10) + (low - LOW.start())
}

pub(super) fn set_of(range: RangeInclusive<u32>) -> CharSet {
    CharSet::new([range.into_inner()])
}

fn has_every_low(set: &CharSet) -> bool {
    set.covers(*LOW.start(), *LOW.end())
}

/// The characters that a high half of `first` and then a low half of `second` make.
fn characters(first: &CharSet, second: &CharSet) -> CharSet {
    let (highs, lows) = (first.intersection(&set_of(HIGH)), second.intersection(&set_of(LOW)));
    let highs = highs.ranges().iter().flat_map(|&(from, to)| from..=to);
    let with =
        |high| lows.ranges().iter().map(move |low| (paired(high, low.0), paired(high, low.1)));
    CharSet::new(highs.flat_map(with))
}

/// The same, if those sets have nothing else.
pub(super) fn pairs(first: &CharSet, second: &CharSet) -> Option<CharSet> {
    let is_within = |set: &CharSet, half| set.difference(&set_of(half)).ranges().is_empty();
    (is_within(first, HIGH) && is_within(second, LOW)).then(|| characters(first, second))
}

/// A class of units, with each character that it takes in two rounds.
pub(super) fn with_whole_characters(units: &CharSet) -> CharSet {
    let units = units.difference(&set_of(0x1_0000..=char::MAX.into()));
    if has_every_low(&units) { units.union(&characters(&units, &units)) } else { units }
}

/// What to put in place of `id` under a predicate, `*` or `+`. There, a class that takes any low half
/// does as well by whole characters, and by stray bytes from the middle of one.
pub(super) fn for_runs(grammar: &Grammar, id: ExprId) -> ExprId {
    let whole = grammar.by_characters(id);
    match grammar[whole].kind.class() {
        Some(Class::Chars(set)) if has_every_low(set) && set.contains(CharSet::INVALID) => whole,
        _ => id,
    }
}

/// `host`, given U+FFFD for half a character.
pub(super) fn with_whole_texts(host: Host) -> Host {
    Host::new(host.name.clone(), move |text| match text {
        [0x80..0xC0, 0x80..0xC0, rest @ ..] => {
            host.accepts(format!("\u{FFFD}{}", String::from_utf8_lossy(rest)).as_bytes())
        }
        _ => host.accepts(String::from_utf8_lossy(text).as_bytes()),
    })
}

/// A terminal that takes a half that is in `set`, or else a whole character.
pub(super) fn class(grammar: &mut Grammar, set: CharSet, span: Span) -> ExprId {
    let (highs, lows) = (set.intersection(&set_of(HIGH)), set.intersection(&set_of(LOW)));
    let takes_stray_bytes = set.contains(CharSet::INVALID);
    let whole = grammar.add(Class::Chars(set), span);
    if highs.ranges().is_empty() && lows.ranges().is_empty() && !takes_stray_bytes {
        return whole;
    }
    let mut halves = Halves { grammar, span };
    let mut ways = halves.low(&lows);
    ways.extend(halves.high(&highs));
    let is_guarded = takes_stray_bytes && !has_every_low(&lows);
    let any_low = if is_guarded { halves.low(&set_of(LOW)) } else { Vec::new() };
    let mut last =
        Vec::from_iter(any_low.iter().map(|&low| grammar.add(Predicate::Not.of(low), span)));
    last.push(whole);
    ways.push(grammar.sequence(&last, span));
    grammar.conventions.splits_characters |= !highs.ranges().is_empty();
    desugar::token(grammar, Sugar::Unit, Kind::Choice(ways), span)
}

struct Halves<'a> {
    grammar: &'a mut Grammar,
    span: Span,
}

impl Halves<'_> {
    fn high(&mut self, highs: &CharSet) -> Vec<ExprId> {
        // Without its last four bits, which the third byte shares with the low half.
        let first_bits = |&(first, last): &(u32, u32)| {
            [paired(first, *LOW.start()), paired(last, *LOW.end())].map(|point| point >> 6)
        };
        let blocks =
            highs.ranges().iter().map(first_bits).flat_map(|[from, to]| digits(from, to, 3));
        let way = |digits: Vec<(u8, u8)>| {
            let [lead, second, third] =
                [(0, 0xF0), (1, 0x80), (2, 0x80)].map(|(at, mark)| self.bytes(digits[at], &[mark]));
            let third = self.grammar.add(Predicate::And.of(third), self.span);
            self.grammar.sequence(&[lead, second, third], self.span)
        };
        blocks.map(way).collect()
    }

    fn low(&mut self, lows: &CharSet) -> Vec<ExprId> {
        let bits = lows.ranges().iter().map(|range| (range.0 - LOW.start(), range.1 - LOW.start()));
        let way = |digits: Vec<(u8, u8)>| {
            let items =
                [self.bytes(digits[0], &[0x80, 0x90, 0xA0, 0xB0]), self.bytes(digits[1], &[0x80])];
            self.grammar.sequence(&items, self.span)
        };
        bits.flat_map(|(from, to)| digits(from, to, 2)).map(way).collect()
    }

    /// A byte with one of `marks` in its upper bits.
    fn bytes(&mut self, (first, last): (u8, u8), marks: &[u8]) -> ExprId {
        let with = |all, mark: &u8| all | ByteSet::range(mark | first, mark | last);
        self.grammar.add(Class::Bytes(marks.iter().fold(ByteSet::EMPTY, with)), self.span)
    }
}

/// The numbers `from..=to` in `len` digits of six bits, as blocks that have a range for each digit.
fn digits(from: u32, to: u32, len: u32) -> Vec<Vec<(u8, u8)>> {
    let Some(rest) = len.checked_sub(1) else { return vec![Vec::new()] };
    let (shift, mask) = (6 * rest, (1 << (6 * rest)) - 1);
    let (first, last) = (from >> shift, to >> shift);
    let cut = match () {
        () if first < last && from & mask != 0 => from | mask,
        () if first < last && to & mask != mask => (to & !mask) - 1,
        () => {
            let mut blocks = digits(from & mask, to & mask, rest);
            blocks.iter_mut().for_each(|block| block.insert(0, (first as u8, last as u8)));
            return blocks;
        }
    };
    [digits(from, cut, len), digits(cut + 1, to, len)].concat()
}
