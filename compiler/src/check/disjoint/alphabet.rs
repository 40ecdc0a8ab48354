//! A grammar's own alphabet: characters that no terminal tells apart are one symbol.

use std::collections::BTreeMap;

use pegma_vm::{ByteSet, CharSet};
use rustc_hash::FxHashMap;

use crate::grammar::{ExprId, Grammar, Kind, Mode, Terminal, print};

/// A set of symbols, and perhaps the end of input.
pub type Symbols = ByteSet;

/// Bounds the work of telling characters apart.
const MAX_WORK: usize = 20_000_000;

/// The symbols of one grammar.
pub struct Alphabet {
    mode: Mode,
    /// By symbol: its ranges of characters, or bytes.
    members: Vec<Vec<(u32, u32)>>,
    /// By expression: a set for each character of a terminal. `None` for all else.
    terminals: Vec<Option<Vec<Symbols>>>,
    /// Every symbol, and the end.
    pub all: Symbols,
    /// False if a symbol had to stand for characters that differ. Then a set may hold too much.
    pub is_exact: bool,
}

/// A set for each character of a terminal, unless it mixes bytes and characters.
fn units(grammar: &Grammar, kind: &Kind) -> Option<Vec<CharSet>> {
    let Kind::Terminal(terminal) = kind else { return None };
    let members = |kind: &Kind| print::members(kind.class()?, grammar.mode);
    match terminal {
        Terminal::Literal(bytes) if grammar.mode == Mode::Bytes => {
            Some(bytes.iter().map(|&byte| CharSet::of(byte.into())).collect())
        }
        Terminal::Literal(bytes) => {
            Some(str::from_utf8(bytes).ok()?.chars().map(|c| CharSet::of(c.into())).collect())
        }
        Terminal::Class(_) => Some(vec![members(kind)?]),
        Terminal::Token(body) => {
            grammar.items(body).iter().map(|&id| members(&grammar[id].kind)).collect()
        }
        Terminal::LineStart | Terminal::Boundary(_) => None,
        Terminal::BackReference(_) | Terminal::Between(..) | Terminal::Stack(_) => None,
    }
}

impl Alphabet {
    /// Splits the characters by the terminals that hold them.
    pub fn new(grammar: &Grammar) -> Self {
        let mode = grammar.mode;
        let kinds = (0..grammar.exprs.len())
            .map(|id| &grammar[grammar.by_characters(ExprId::new(id))].kind);
        let terminals: Vec<_> = kinds.map(|kind| units(grammar, kind)).collect();
        let mut sets: Vec<_> = terminals.iter().flatten().flatten().collect();
        sets.sort_by_key(|set| set.ranges());
        sets.dedup();

        let fixed: &[u32] = if mode == Mode::Bytes {
            &[0, 0x100]
        } else {
            &[0, 0xD800, 0xE000, CharSet::INVALID, CharSet::INVALID + 1]
        };
        let edges =
            sets.iter().flat_map(|set| set.ranges()).flat_map(|range| [range.0, range.1 + 1]);
        let mut cuts: Vec<_> = edges.chain(fixed.iter().copied()).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let pieces = cuts
            .windows(2)
            .map(|pair| (pair[0], pair[1] - 1))
            .filter(|piece| !(0xD800..0xE000).contains(&piece.0));
        let is_affordable = cuts.len() * sets.len() <= MAX_WORK;
        let mut groups = BTreeMap::<Vec<usize>, Vec<_>>::new();
        for piece in pieces {
            let holders = (0..sets.len())
                .take_while(|_| is_affordable)
                .filter(|&index| sets[index].contains(piece.0));
            groups.entry(holders.collect()).or_default().push(piece);
        }

        let mut members = vec![Vec::new(); groups.len().min(256)];
        let mut symbols =
            vec![if is_affordable { Symbols::EMPTY } else { Symbols::of(0) }; sets.len()];
        let is_exact = is_affordable && groups.len() <= 256;
        for (number, (holders, pieces)) in groups.into_iter().enumerate() {
            members[number % 256].extend(pieces);
            holders.into_iter().for_each(|index| symbols[index] |= Symbols::of(number as u8));
        }
        let symbols: FxHashMap<_, _> = sets.into_iter().zip(symbols).collect();
        let numbered = |sets: &[CharSet]| sets.iter().map(|set| symbols[set]).collect();
        Self {
            mode,
            all: Symbols::range(0, (members.len() - 1) as u8) | Symbols::END,
            terminals: terminals.iter().map(|sets| sets.as_deref().map(numbered)).collect(),
            members,
            is_exact,
        }
    }

    /// A set for each character of `id`, if it is a literal or a class.
    pub fn terminal(&self, id: ExprId) -> Option<&[Symbols]> {
        self.terminals[id.index()].as_deref()
    }

    /// The characters that `symbols` stand for.
    pub fn chars(&self, symbols: Symbols) -> CharSet {
        let members = |symbol: u8| self.members[usize::from(symbol)].iter().copied();
        CharSet::new((symbols & self.all).bytes().flat_map(members))
    }

    /// A class in the notation, cut short if it is long.
    pub fn describe(&self, symbols: Symbols) -> String {
        const MAX_CHARS: usize = 60;
        let text = print::set(&self.chars(symbols), self.mode);
        text.char_indices()
            .nth(MAX_CHARS)
            .map_or(text.clone(), |(cut, _)| format!("{}…]", &text[..cut]))
    }

    /// Appends a character, or a byte.
    pub fn encode(&self, point: u32, out: &mut Vec<u8>) {
        match char::from_u32(point).filter(|_| self.mode == Mode::Text) {
            Some(c) => out.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            None => out.push(point.min(0xFF) as u8),
        }
    }

    /// The member of `symbols` that reads best in a message, and its symbol.
    pub fn example(&self, symbols: Symbols) -> Option<(u32, Symbols)> {
        let ranges = (symbols & self.all).bytes().flat_map(|symbol| {
            self.members[usize::from(symbol)].iter().map(move |range| (range, symbol))
        });
        let candidates = ranges.flat_map(|(&(first, last), symbol)| {
            [b'a', b'0', b' '].map(|liked| (u32::from(liked).clamp(first, last), symbol))
        });
        let rank = |point: u32| match u8::try_from(point) {
            Ok(b'a'..=b'z') => 0,
            Ok(b'0'..=b'9') => 1,
            Ok(b' '..=b'~') => 2,
            _ => 3,
        };
        candidates
            .min_by_key(|&(point, _)| (rank(point), point))
            .map(|(point, symbol)| (point, Symbols::of(symbol)))
    }

    /// A text that fits `sets`, as far as they lead.
    pub fn text(&self, sets: &[Symbols]) -> Vec<u8> {
        let mut text = Vec::new();
        sets.iter()
            .map_while(|&set| self.example(set))
            .for_each(|(point, _)| self.encode(point, &mut text));
        text
    }
}
