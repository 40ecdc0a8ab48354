//! Characters and their classes: Unicode's in text mode, as under PCRE2's `UCP`, and else ASCII's.

use std::sync::LazyLock;

use pegma_vm::CharSet;
use regex_syntax::hir::Hir;

use super::Parser;
use crate::grammar::Mode;
use crate::grammar::unicode::{self, Shorthand, byte_class_regex, char_class_regex};
use crate::syntax::cursor::Parsed;

const FULL_WIDTH_HEX: [(u32, u32); 3] = [(0xFF10, 0xFF19), (0xFF21, 0xFF26), (0xFF41, 0xFF46)];

enum Member {
    One(u32),
    Many(CharSet),
}

pub(super) fn vertical_space() -> CharSet {
    CharSet::new([(0x0A, 0x0D), (0x85, 0x85), (0x2028, 0x2029)])
}

fn horizontal_space() -> CharSet {
    categories(&["Zs"]).union(&CharSet::new([(0x09, 0x09), (0x180E, 0x180E)]))
}

pub(crate) fn space(mode: Mode) -> CharSet {
    let usual = Shorthand::Space.chars(mode);
    if mode == Mode::Text { usual.union(&horizontal_space()) } else { usual }
}

pub(crate) fn word(mode: Mode) -> CharSet {
    static WIDE: LazyLock<CharSet> = LazyLock::new(|| categories(&["L", "N", "Mn", "Pc"]));
    if mode == Mode::Text { WIDE.clone() } else { Shorthand::Word.chars(mode) }
}

/// What leaves a mark, and the controls of format that are not about direction nor in `but`.
fn visible(but: &[(u32, u32)]) -> CharSet {
    let directions = CharSet::new([(0x061C, 0x061C), (0x2066, 0x2069)]);
    let invisible = directions.union(&CharSet::new(but.iter().copied()));
    categories(&["L", "M", "N", "P", "S", "Cf"]).difference(&invisible)
}

fn categories(names: &[&str]) -> CharSet {
    names
        .iter()
        .filter_map(|name| unicode::property(name))
        .fold(CharSet::new([]), |all, one| all.union(&one))
}

fn ascii(is_member: fn(&u8) -> bool) -> CharSet {
    CharSet::new((0..0x80).filter(is_member).map(|byte| (byte.into(), byte.into())))
}

fn negated_if(is_negated: bool, set: CharSet) -> CharSet {
    if is_negated { CharSet::any().difference(&set) } else { set }
}

impl Parser<'_> {
    pub(super) fn members(&self, set: &CharSet) -> Hir {
        match self.mode {
            Mode::Text => char_class_regex(set),
            Mode::Bytes => byte_class_regex(set.low_bytes()),
        }
    }

    pub(super) fn in_any_case(&self, set: CharSet) -> CharSet {
        if self.flags.ignores_case { unicode::fold_case(&set, self.mode) } else { set }
    }

    pub(super) fn within_line(&self) -> Hir {
        self.members(&negated_if(true, CharSet::of(b'\n'.into())))
    }

    pub(super) fn character(&self, c: char) -> Hir {
        if self.flags.ignores_case && (c.is_ascii() || self.mode == Mode::Text) {
            self.members(&self.in_any_case(CharSet::of(c.into())))
        } else {
            Hir::literal(c.to_string().into_bytes())
        }
    }

    /// `c` as a member of a class.
    pub(super) fn unit(&self, start: usize, c: char) -> Parsed<u32> {
        match self.mode {
            Mode::Bytes if !c.is_ascii() => {
                Err(self.mistake(start, "in byte mode, a character here must be one byte"))
            }
            Mode::Bytes | Mode::Text => Ok(c.into()),
        }
    }

    /// What follows the `[` at `start`.
    pub(super) fn class(&mut self, start: usize) -> Parsed<Hir> {
        if self.posix_name().is_some() {
            return Err(
                self.mistake(start, "a POSIX class must stand inside a class, as `[[:alpha:]]`")
            );
        }
        self.skip_quote_marks();
        let is_negated = !self.is_quoting && self.cursor.eat("^");
        self.skip_quote_marks();
        let (mut ranges, mut named, first) = (Vec::new(), CharSet::new([]), self.cursor.at);
        loop {
            let item = self.cursor.at;
            if !self.is_quoting && item > first && self.cursor.eat("]") {
                let all = self.in_any_case(CharSet::new(ranges)).union(&named);
                return Ok(self.members(&negated_if(is_negated, all)));
            }
            let low = self.member(start)?;
            let is_range = self.range_dash();
            match (low, is_range.then(|| self.member(start)).transpose()?) {
                (Member::Many(set), None) => named = named.union(&set),
                (Member::One(point), None) => ranges.push((point, point)),
                (Member::One(low), Some(Member::One(high))) if low <= high => {
                    ranges.push((low, high))
                }
                (_, Some(_)) => {
                    return Err(self.mistake(item, "a range needs two characters, the lower first"));
                }
            }
        }
    }

    /// Takes a dash, unless that is a member.
    fn range_dash(&mut self) -> bool {
        let before = self.cursor;
        if self.is_quoting || !self.cursor.eat("-") {
            return false;
        }
        self.skip_quote_marks();
        let is_last = !self.is_quoting && self.cursor.rest().starts_with(']');
        self.cursor = if is_last { before } else { self.cursor };
        !is_last
    }

    fn member(&mut self, class_start: usize) -> Parsed<Member> {
        let start = self.cursor.at;
        let c = self.cursor.next().ok_or_else(|| self.mistake(class_start, "unclosed class"))?;
        let member = if !self.is_quoting && c == '\\' {
            match self.class_escape(start)? {
                Some(set) => Member::Many(set),
                None if self.cursor.eat("g") => Member::One('g'.into()),
                None => Member::One(self.escaped_point(start)?),
            }
        } else if let Some(name) =
            (!self.is_quoting && c == '[').then(|| self.posix_name()).flatten()
        {
            let set = self.posix_class(name.trim_start_matches('^'));
            let set = set.ok_or_else(|| self.mistake(start, "unknown POSIX class"))?;
            Member::Many(negated_if(name.starts_with('^'), set))
        } else {
            Member::One(self.unit(start, c)?)
        };
        self.skip_quote_marks();
        Ok(member)
    }

    /// Takes `:name:]`.
    fn posix_name(&mut self) -> Option<String> {
        let mut ahead = self.cursor;
        let name = ahead
            .eat(":")
            .then(|| ahead.take_while(|c| c.is_ascii_alphabetic() || "^<>".contains(c)))?;
        ahead.eat(":]").then(|| {
            self.cursor = ahead;
            name.into()
        })
    }

    fn posix_class(&self, name: &str) -> Option<CharSet> {
        let set = match name {
            // PCRE2 folds these only where they are ASCII's.
            "lower" | "upper" if self.flags.ignores_case && self.mode == Mode::Bytes => {
                categories(&["LC"])
            }
            "lower" => categories(&["Ll"]),
            "upper" => categories(&["Lu"]),
            "alpha" => categories(&["L"]),
            "alnum" => categories(&["L", "N"]),
            "cntrl" => categories(&["Cc"]),
            "graph" => visible(&[(0x180E, 0x180E)]),
            "print" => visible(&[]).union(&categories(&["Zs"])),
            "punct" => categories(&["P"]).union(&ascii(u8::is_ascii_punctuation)),
            "blank" => horizontal_space(),
            "digit" => Shorthand::Digit.chars(self.mode),
            "space" => space(self.mode),
            "word" => word(self.mode),
            "xdigit" => ascii(u8::is_ascii_hexdigit).union(&CharSet::new(FULL_WIDTH_HEX)),
            "ascii" => ascii(u8::is_ascii),
            _ => return None,
        };
        Some(if self.mode == Mode::Bytes { set.intersection(&ascii(u8::is_ascii)) } else { set })
    }

    /// Takes what follows the backslash at `start`, if it names a class.
    pub(super) fn class_escape(&mut self, start: usize) -> Parsed<Option<CharSet>> {
        let before = self.cursor;
        let Some(letter) = self.cursor.next() else { return Ok(None) };
        let set = match letter.to_ascii_lowercase() {
            'd' => Shorthand::Digit.chars(self.mode),
            's' => space(self.mode),
            'w' => word(self.mode),
            'h' => horizontal_space(),
            'v' => vertical_space(),
            'p' => self.property(start)?,
            _ => {
                self.cursor = before;
                return Ok(None);
            }
        };
        Ok(Some(negated_if(letter.is_ascii_uppercase(), set)))
    }

    /// What follows `\p`.
    fn property(&mut self, start: usize) -> Parsed<CharSet> {
        let has_braces = self.cursor.eat("{");
        let is_negated = has_braces && self.cursor.eat("^");
        let name = match has_braces {
            true => self.cursor.take_while(|c| c != '}').to_owned(),
            false => self.cursor.next().into_iter().collect(),
        };
        if has_braces {
            self.cursor.expect("}")?;
        }
        let set = self.named_property(&name);
        let set = set.ok_or_else(|| self.refusal(start, &format!("the property `{name}`")))?;
        Ok(negated_if(is_negated, set))
    }

    fn named_property(&self, name: &str) -> Option<CharSet> {
        let name = name.to_lowercase().replace([' ', '\t', '-', '_'], "").replace(':', "=");
        // A script takes in what is used with it. Two of them stand for being used with several.
        let script = |name: &str| {
            let (own, shared) = (format!("sc={name}"), format!("scx={name}"));
            Some(unicode::property(&own)?.union(&unicode::property(&shared)?))
        };
        match (&*name, name.split_once('=')) {
            ("l&", _) => unicode::property("LC"),
            ("lu" | "ll" | "lt", _) if self.flags.ignores_case => unicode::property("LC"),
            ("xan", _) => Some(categories(&["L", "N"])),
            ("xsp" | "xps", _) => Some(space(Mode::Text)),
            ("xwd", _) => Some(word(Mode::Text)),
            (_, Some(("scx" | "scriptextensions", name))) => script(name),
            _ => script(&name).or_else(|| unicode::property(&name)),
        }
    }
}
