//! The syntax of PCRE2, as far as its structure: alternatives, repeats and groups.

mod classes;
mod escapes;
mod lengths;
mod references;

use regex_syntax::hir::{self, Hir, Look};

use super::GroupNames;
use super::extensions::{Extension, Extensions, Sense};
use crate::diagnostic::Diagnostic;
use crate::grammar::Mode;
use crate::grammar::regular::{ordered_alternation, repeated};
use crate::syntax::Options;
use crate::syntax::cursor::{Cursor, Parsed};
pub(crate) use classes::{space, word};
use pegma_vm::CharSet;
use references::Groups;

/// PCRE2's own limit.
const MAX_COUNT: u32 = 65535;

/// What follows `(` in the groups that have no translation.
const REFUSED_GROUPS: [(&str, &str); 10] = [
    ("?|", "a branch reset"),
    ("?(", "a conditional group"),
    ("?R", "recursion"),
    ("?&", "a subroutine call"),
    ("?P>", "a subroutine call"),
    ("?C", "a callout"),
    ("?*", "a non-atomic look-around"),
    ("?<*", "a non-atomic look-around"),
    ("?[", "an extended class"),
    ("*", "a verb or setting in `(*…)`"),
];

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    dot_takes_all: bool,
    is_extended: bool,
    names_only: bool,
    is_ungreedy: bool,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    mode: Mode,
    flags: Flags,
    /// Whether it is between `\Q` and `\E`.
    is_quoting: bool,
    /// Whether it is inside a look-around.
    is_looking: bool,
    /// Whether the input is lines, whose anchors are those of every dialect.
    has_lines: bool,
    groups: Groups<'a>,
    extensions: Extensions,
}

pub(super) fn parse(
    cursor: Cursor<'_>,
    options: &Options<'_>,
) -> Parsed<((Hir, GroupNames), Extensions)> {
    let flags = Flags {
        ignores_case: options.ignores_case,
        is_multi_line: options.is_multi_line,
        ..Flags::default()
    };
    let read = |groups| {
        let (mode, has_lines, extensions) =
            (options.mode, options.is_multi_line, Extensions::default());
        let mut parser = Parser {
            cursor,
            mode,
            flags,
            is_quoting: false,
            is_looking: false,
            has_lines,
            groups,
            extensions,
        };
        let hir = parser.alternation()?;
        let start = parser.cursor.at;
        match parser.cursor.next() {
            Some(_) => Err(parser.mistake(start, "unopened group")),
            None => Ok((hir, parser)),
        }
    };
    // A group may be referred to before it is read, so a pattern with references is read twice.
    let (mut hir, mut parser) = read(Groups::default())?;
    if let Some(groups) = parser.second_reading()? {
        (hir, parser) = read(groups)?;
    }
    Ok(((hir, parser.groups.names()), parser.extensions))
}

impl<'a> Parser<'a> {
    fn mistake(&self, start: usize, message: &str) -> Diagnostic {
        let hint = "this dialect has the syntax of PCRE2";
        Diagnostic::syntax(self.cursor.span_from(start), message.to_owned(), hint)
    }

    fn refusal(&self, start: usize, what: &str) -> Diagnostic {
        let hint = "a grammar in pegma's notation can often say the same";
        Diagnostic::syntax(self.cursor.span_from(start), format!("{what} is not supported"), hint)
    }

    fn alternation(&mut self) -> Parsed<Hir> {
        self.alternatives().map(ordered_alternation)
    }

    fn alternatives(&mut self) -> Parsed<Vec<Hir>> {
        grow_stack!(self.alternatives());
        let mut alternatives = vec![self.concatenation()?];
        while self.cursor.eat("|") {
            alternatives.push(self.concatenation()?);
        }
        Ok(alternatives)
    }

    fn concatenation(&mut self) -> Parsed<Hir> {
        let mut items = Vec::new();
        loop {
            self.skip_ignored()?;
            let rest = self.cursor.rest();
            if rest.is_empty() || !self.is_quoting && rest.starts_with(['|', ')']) {
                return Ok(Hir::concat(items));
            }
            if let Some(atom) = self.atom()? {
                self.skip_ignored()?;
                items.push(self.quantified(atom)?);
            }
        }
    }

    /// Takes any `\Q` and `\E` that come next.
    fn skip_quote_marks(&mut self) {
        loop {
            if self.cursor.eat(r"\E") {
                self.is_quoting = false;
            } else if !self.is_quoting && self.cursor.eat(r"\Q") {
                self.is_quoting = true;
            } else {
                return;
            }
        }
    }

    fn skip_ignored(&mut self) -> Parsed<()> {
        loop {
            let start = self.cursor.at;
            self.skip_quote_marks();
            if self.is_quoting {
                return Ok(());
            } else if self.cursor.eat("(?#") {
                self.cursor.take_while(|c| c != ')');
                self.cursor.expect(")")?;
            } else if self.flags.is_extended && self.cursor.eat("#") {
                self.cursor.take_while(|c| c != '\n');
            } else if self.flags.is_extended {
                let is_wide =
                    |c| matches!(c, '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}');
                let is_text = self.mode == Mode::Text;
                self.cursor.take_while(|c| matches!(c, ' ' | '\t'..='\r') || is_text && is_wide(c));
            }
            if self.cursor.at == start {
                return Ok(());
            }
        }
    }

    /// The bounds of a quantifier. Braces that hold no counts are text.
    fn bounds(&mut self) -> Option<(u32, Option<u32>)> {
        let mut ahead = self.cursor;
        let count = |cursor: &mut Cursor<'_>| {
            cursor.take_while(|c| c == ' ' || c == '\t');
            cursor.number().inspect(|_| _ = cursor.take_while(|c| c == ' ' || c == '\t'))
        };
        let bounds = match ahead.next().filter(|_| !self.is_quoting)? {
            '*' => (0, None),
            '+' => (1, None),
            '?' => (0, Some(1)),
            '{' => {
                let min = count(&mut ahead);
                let max = if ahead.eat(",") { count(&mut ahead) } else { min };
                (min.or(max).is_some() && ahead.eat("}")).then_some((min.unwrap_or(0), max))?
            }
            _ => return None,
        };
        self.cursor = ahead;
        Some(bounds)
    }

    fn quantified(&mut self, atom: Hir) -> Parsed<Hir> {
        let start = self.cursor.at;
        let Some((min, max)) = self.bounds() else { return Ok(atom) };
        if max.is_some_and(|max| max < min) {
            return Err(self.mistake(start, "the counts of this repeat are out of order"));
        } else if max.unwrap_or(min) > MAX_COUNT {
            return Err(self.mistake(start, &format!("a count may be {MAX_COUNT} at most")));
        }
        self.skip_ignored()?;
        if !self.is_quoting && self.cursor.eat("+") {
            return Ok(self.extensions.add(Extension::Atomic, repeated(atom, min, max)));
        }
        let greedy = (!self.is_quoting && self.cursor.eat("?")) == self.flags.is_ungreedy;
        Ok(Hir::repetition(hir::Repetition { min, max, greedy, sub: atom.into() }))
    }

    /// `None` for a setting of flags.
    fn atom(&mut self) -> Parsed<Option<Hir>> {
        let start = self.cursor.at;
        if self.bounds().is_some() {
            return Err(self.mistake(start, "there is nothing to repeat"));
        }
        Ok(Some(match self.cursor.next().ok_or_else(|| self.cursor.expected("an expression"))? {
            c if self.is_quoting => self.character(c),
            '(' => return self.group(start),
            '[' if self.cursor.eat("[:<:]]") || self.cursor.eat("[:>:]]") => {
                return Err(self.refusal(start, r"this old spelling of `\b`"));
            }
            '[' => self.class(start)?,
            '\\' => self.escape(start)?,
            '.' if self.flags.dot_takes_all => self.members(&CharSet::any()),
            '.' => self.within_line(),
            '^' => self.line_start(),
            '$' if self.flags.is_multi_line => Hir::look(Look::EndLF),
            '$' => self.final_line_end(),
            c => self.character(c),
        }))
    }

    fn ahead(&mut self, body: Hir) -> Hir {
        self.extensions.add(Extension::Ahead { sense: Sense::Positive, body }, Hir::empty())
    }

    /// No line starts after a final LF.
    fn line_start(&mut self) -> Hir {
        match (self.flags.is_multi_line, self.has_lines) {
            (false, _) => Hir::look(Look::Start),
            (true, true) => Hir::look(Look::StartLF),
            (true, false) => {
                let elsewhere =
                    Hir::alternation(vec![Hir::look(Look::Start), Hir::dot(hir::Dot::AnyByte)]);
                Hir::concat(vec![Hir::look(Look::StartLF), self.ahead(elsewhere)])
            }
        }
    }

    /// The end of the input, or just before an LF that ends it.
    fn final_line_end(&mut self) -> Hir {
        let rest =
            Hir::concat(vec![repeated(Hir::literal(*b"\n"), 0, Some(1)), Hir::look(Look::End)]);
        Hir::concat(vec![Hir::look(Look::EndLF), self.ahead(rest)])
    }

    /// What follows the `(` at `start`.
    fn group(&mut self, start: usize) -> Parsed<Option<Hir>> {
        if let Some((_, what)) = REFUSED_GROUPS.iter().find(|(opener, _)| self.cursor.eat(opener)) {
            return Err(self.refusal(start, what));
        }
        let looks = ["?=", "?!", "?<=", "?<!"];
        let names = [("?<", ">"), ("?P<", ">"), ("?'", "'")];
        Ok(Some(if let Some(sign) = looks.iter().find(|sign| self.cursor.eat(sign)) {
            self.look_around(start, sign.contains('<'), sign.ends_with('='))?
        } else if let Some((_, closer)) = names.iter().find(|(opener, _)| self.cursor.eat(opener)) {
            let name = self.name(closer)?;
            self.capture(start, Some(name))?
        } else if self.cursor.eat("?P=") {
            self.named_reference(start, ")")?
        } else if self.cursor.eat("?>") {
            let body = self.body(start)?;
            self.extensions.add(Extension::Atomic, body)
        } else if self.cursor.eat("?") {
            return self.flagged(start);
        } else if self.flags.names_only {
            self.body(start)?
        } else {
            self.capture(start, None)?
        }))
    }

    fn name(&mut self, closer: &str) -> Parsed<&'a str> {
        let name = self.cursor.name().ok_or_else(|| self.cursor.expected("a name"))?;
        self.cursor.expect(closer).map(|()| name)
    }

    fn body(&mut self, start: usize) -> Parsed<Hir> {
        self.branches(start).map(ordered_alternation)
    }

    /// The rest of a group, to whose end any flags that it sets hold.
    fn branches(&mut self, start: usize) -> Parsed<Vec<Hir>> {
        let flags = self.flags;
        self.cursor.enter()?;
        let branches = self.alternatives()?;
        self.cursor.leave();
        self.flags = flags;
        self.cursor
            .eat(")")
            .then_some(branches)
            .ok_or_else(|| self.mistake(start, "unclosed group"))
    }

    fn look_around(&mut self, start: usize, is_behind: bool, is_positive: bool) -> Parsed<Hir> {
        let earlier_groups = self.groups.count;
        let outer = std::mem::replace(&mut self.is_looking, true);
        let branches = self.branches(start)?;
        self.is_looking = outer;
        let sense =
            if is_positive { self.groups.sense_after(earlier_groups) } else { Sense::Negative };
        let extension = if is_behind {
            let variants = lengths::variants(&branches, self.mode);
            Extension::Behind {
                sense,
                variants: variants.map_err(|what| self.refusal(start, &what))?,
            }
        } else {
            Extension::Ahead { sense, body: ordered_alternation(branches) }
        };
        Ok(self.extensions.add(extension, Hir::empty()))
    }

    /// What follows `(?` in `(?i-s)` and `(?i-s:…)`.
    fn flagged(&mut self, start: usize) -> Parsed<Option<Hir>> {
        let (outer, mut is_set) = (self.flags, true);
        loop {
            let flag = match self.cursor.next() {
                Some(')') => return Ok(None),
                Some(':') => {
                    let body = self.body(start)?;
                    self.flags = outer;
                    return Ok(Some(body));
                }
                Some('-') if is_set => {
                    is_set = false;
                    continue;
                }
                Some('^') => {
                    self.flags = Flags { is_ungreedy: outer.is_ungreedy, ..Flags::default() };
                    continue;
                }
                Some('x') if self.cursor.eat("x") => {
                    return Err(self.refusal(start, "the flag `xx`"));
                }
                Some('i') => &mut self.flags.ignores_case,
                Some('m') => &mut self.flags.is_multi_line,
                Some('s') => &mut self.flags.dot_takes_all,
                Some('x') => &mut self.flags.is_extended,
                Some('n') => &mut self.flags.names_only,
                Some('U') => &mut self.flags.is_ungreedy,
                Some('0'..='9' | '+') => {
                    return Err(self.refusal(start, "recursion or a subroutine call"));
                }
                Some(other) => return Err(self.refusal(start, &format!("the flag `{other}`"))),
                None => return Err(self.mistake(start, "unclosed group")),
            };
            *flag = is_set;
        }
    }
}
