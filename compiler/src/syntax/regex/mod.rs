//! The front end for regexes. A PEG never returns to a choice that has succeeded, so each part of
//! a regex is translated together with its continuation, which then fails inside that choice.

mod direct;
mod follow;

use regex_syntax::hir::{self, Hir, HirKind, Look};
use rustc_hash::FxHashMap;

use super::Options;
use super::cursor::{Cursor, Parsed};
use super::draft::Draft;
use crate::desugar::Operator;
use crate::diagnostic::Diagnostic;
use crate::grammar::regular::{Regular, any_line_end, rewritten};
use crate::grammar::{CaptureId, Class, ExprId, Grammar, Kind, Mode, Predicate, RuleId};
use crate::source::Span;
use follow::{Follow, may_be_empty};

/// The parsed form of a regex keeps no places.
const NOWHERE: Span = Span::START;

pub(super) fn read(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    let Draft { grammar, options, regexes, .. } = draft;
    let mut parser = regex_syntax::ParserBuilder::new();
    parser.utf8(false).unicode(options.mode == Mode::Text).case_insensitive(options.ignores_case);
    parser.multi_line(options.is_multi_line);
    let hir = parser.build().parse(cursor.text).map_err(|error| {
        let (message, place) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), Some(error.span())),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), Some(error.span())),
            _ => (error.to_string(), None),
        };
        let span = Span::new(
            cursor.source,
            place.map_or(0..0, |place| place.start.offset..place.end.offset),
        );
        Diagnostic::syntax(span, message, "regexes have the syntax of the `regex` crate")
    })?;
    regexes.push(regular(&hir, options));
    let hir = options.boundary.around(hir, options.mode);

    grammar.conventions.has_generated_rules = true;
    let start = grammar.declare("", false, NOWHERE);
    let empty = grammar.sequence(&[], NOWHERE);
    let mut translator = Translator {
        grammar,
        groups: FxHashMap::default(),
        is_multi_line: options.is_multi_line,
        captures: true,
        done: FxHashMap::default(),
    };
    translator.number_groups(&hir);
    let accept = Continuation { full: empty, plain: empty };
    let body =
        translator.translate(&hir, Next::always(accept), &Follow::accept(options.is_multi_line));
    let body = translator.on_a_line(&hir, body.full);
    grammar.define(start, body);
    Ok(start)
}

/// Whether `hir` matches what the PEG that looks like it does. May say no where it does.
pub(crate) fn never_backtracks(hir: &Hir) -> bool {
    Follow::accept(false).lets_commit(hir)
}

fn regular(hir: &Hir, options: &Options<'_>) -> Regular {
    let is_exact = !(options.is_multi_line && hir.properties().look_set().contains_anchor_line());
    let core = rewritten(hir, &mut |part| match is_exact {
        true => Some(part.clone()),
        false => (*part.kind() == HirKind::Look(Look::EndLF)).then(any_line_end),
    });
    Regular { boundary: options.boundary, ..Regular::new(core, is_exact) }
}

/// The rest of a regex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Continuation {
    full: ExprId,
    /// The same without captures, for looking ahead.
    plain: ExprId,
}

const REJECT: Continuation =
    Continuation { full: Grammar::PLACEHOLDER, plain: Grammar::PLACEHOLDER };

/// How to go on. The two differ inside a loop whose round has consumed nothing so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Next {
    consumed: Continuation,
    empty: Continuation,
}

impl Next {
    fn plain(consumed: ExprId, empty: ExprId) -> Self {
        let [consumed, empty] = [consumed, empty].map(|plain| Continuation { full: plain, plain });
        Self { consumed, empty }
    }

    fn always(then: Continuation) -> Self {
        Self { consumed: then, empty: then }
    }
}

struct Translator<'a> {
    grammar: &'a mut Grammar,
    groups: FxHashMap<u32, CaptureId>,
    /// Whether `$` matches before CRLF too.
    is_multi_line: bool,
    /// False while only the plain form is wanted.
    captures: bool,
    done: FxHashMap<(*const Hir, Next, bool), Continuation>,
}

impl Translator<'_> {
    fn add(&mut self, kind: impl Into<Kind>) -> ExprId {
        self.grammar.add(kind, NOWHERE)
    }

    fn has_groups(&self, hir: &Hir) -> bool {
        self.captures && hir.properties().explicit_captures_len() > 0
    }

    /// `hir` without captures, given the plain forms of how to go on.
    fn plain(&mut self, hir: &Hir, consumed: ExprId, empty: ExprId, follow: &Follow) -> ExprId {
        let captures = std::mem::replace(&mut self.captures, false);
        let plain = self.translate(hir, Next::plain(consumed, empty), follow).plain;
        self.captures = captures;
        plain
    }

    fn number_groups(&mut self, hir: &Hir) {
        grow_stack!(self.number_groups(hir));
        if let HirKind::Capture(group) = hir.kind() {
            self.groups.insert(
                group.index,
                self.grammar.add_capture(Some(group.index), group.name.as_deref()),
            );
        }
        hir.kind().subs().iter().for_each(|sub| self.number_groups(sub));
    }

    /// Joins `parts` in both forms, or once if they have no captures.
    fn combine(
        &mut self,
        parts: &[Continuation],
        join: fn(&mut Grammar, &[ExprId], Span) -> ExprId,
    ) -> Continuation {
        let (full, plain): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (part.full, part.plain)).unzip();
        let joined = join(self.grammar, &plain, NOWHERE);
        Continuation {
            full: if full == plain { joined } else { join(self.grammar, &full, NOWHERE) },
            plain: joined,
        }
    }

    fn sequence(&mut self, first: Continuation, rest: Continuation) -> Continuation {
        if rest == REJECT { REJECT } else { self.combine(&[first, rest], Grammar::sequence) }
    }

    fn choice(&mut self, alternatives: &[Continuation]) -> Continuation {
        let possible: Vec<_> =
            alternatives.iter().copied().filter(|&then| then != REJECT).collect();
        self.combine(&possible, Grammar::choice)
    }

    /// Calls of new rules, which `body` defines, given those calls.
    fn rule(
        &mut self,
        captures: bool,
        body: impl FnOnce(&mut Self, Continuation) -> Continuation,
    ) -> Continuation {
        let mut declare = || {
            let rule = self.grammar.declare("_rest", false, NOWHERE);
            (rule, self.grammar.add(Kind::Call(rule), NOWHERE))
        };
        let plain = declare();
        let full = if captures { declare() } else { plain };
        let calls = Continuation { full: full.1, plain: plain.1 };
        let body = body(self, calls);
        self.grammar.define(plain.0, body.plain);
        if captures {
            self.grammar.define(full.0, body.full);
        }
        calls
    }

    /// `then` in a form that is cheap to repeat, which keeps the size linear.
    fn shared(&mut self, then: Continuation) -> Continuation {
        let is_small = |id| self.grammar.walk(id).nth(3).is_none();
        if is_small(then.full) && is_small(then.plain) {
            then
        } else {
            self.rule(then.full != then.plain, |_, _| then)
        }
    }

    /// Applies `change` to each way to go on, given that way as the rest of a [`Next`].
    fn each(
        &mut self,
        next: Next,
        mut change: impl FnMut(&mut Self, Next) -> Continuation,
    ) -> Next {
        if next.consumed == next.empty {
            return Next::always(change(self, next));
        }
        let next = self.all_shared(next);
        Next { consumed: change(self, Next::always(next.consumed)), empty: change(self, next) }
    }

    fn all_shared(&mut self, next: Next) -> Next {
        let consumed = self.shared(next.consumed);
        Next {
            consumed,
            empty: if next.empty == next.consumed { consumed } else { self.shared(next.empty) },
        }
    }

    fn translate(&mut self, hir: &Hir, next: Next, follow: &Follow) -> Continuation {
        grow_stack!(self.translate(hir, next, follow));
        let next = match hir.properties().maximum_len() {
            _ if self.grammar.excess().is_some() => return REJECT,
            Some(0) => Next::always(next.empty),
            _ if !may_be_empty(hir) => Next::always(next.consumed),
            _ => next,
        };
        if let Some(&done) = self.done.get(&(hir, next, self.captures)) {
            return done;
        }
        let then = match hir.kind() {
            kind if kind.subs().is_empty()
                || next.consumed == next.empty && follow.lets_commit(hir) =>
            {
                let plain = self.direct(hir, false);
                let full = if self.has_groups(hir) { self.direct(hir, true) } else { plain };
                self.sequence(Continuation { full, plain }, next.consumed)
            }
            HirKind::Concat(items) => {
                let (mut next, mut follow) = (next, follow.clone());
                for item in items[1..].iter().rev() {
                    next = self.each(next, |this, next| this.translate(item, next, &follow));
                    follow = follow.after(item);
                }
                self.translate(&items[0], next, &follow)
            }
            HirKind::Alternation(items) => {
                let next = self.all_shared(next);
                let alternatives: Vec<_> =
                    items.iter().map(|item| self.translate(item, next, follow)).collect();
                self.choice(&alternatives)
            }
            HirKind::Capture(group) if self.captures => self.group(group, next, follow),
            HirKind::Capture(group) => self.translate(&group.sub, next, follow),
            HirKind::Repetition(repetition) => self.repetition(repetition, next, follow),
            HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => {
                unreachable!("what has no operands is translated directly")
            }
        };
        self.done.insert((hir, next, self.captures), then);
        then
    }

    /// `{ body &rest } rest`: the capture ends where the rest is known to match.
    fn group(&mut self, group: &hir::Capture, next: Next, follow: &Follow) -> Continuation {
        let next = self.all_shared(next);
        let [consumed, empty] =
            [next.consumed, next.empty].map(|then| self.add(Predicate::And.of(then.plain)));
        let is_uniform = next.consumed == next.empty;
        let body = self.translate(
            &group.sub,
            Next::plain(consumed, if is_uniform { consumed } else { empty }),
            follow,
        );
        let mut captured = self.add(Kind::Capture(self.groups[&group.index], body.full));
        let plain = self.plain(&group.sub, next.consumed.plain, next.empty.plain, follow);
        if is_uniform {
            return Continuation {
                full: self.grammar.sequence(&[captured, next.consumed.full], NOWHERE),
                plain,
            };
        }
        // How to go on depends on whether the body matched nothing, which a PEG cannot ask. So a
        // probe follows a body that consumes by `.*`, and then tests for the end of the input.
        captured = self.shared(Continuation { full: captured, plain: captured }).full;
        let any = self.add(Class::any(self.grammar.mode));
        let to_end = [consumed, self.add(Kind::Repeat { body: any, min: 0, max: None })];
        let to_end = self.grammar.sequence(&to_end, NOWHERE);
        let probe = [
            self.plain(&group.sub, to_end, empty, follow),
            Operator::InputEnd.alone(self.grammar, NOWHERE),
        ];
        let probe = self.grammar.sequence(&probe, NOWHERE);
        let consumes = [
            self.add(Predicate::And.of(any)),
            self.add(Predicate::And.of(probe)),
            captured,
            next.consumed.full,
        ];
        let cases = [&consumes[..], &[captured, next.empty.full]]
            .map(|items| self.grammar.sequence(items, NOWHERE));
        Continuation { full: self.grammar.choice(&cases, NOWHERE), plain }
    }

    /// As in the `regex` crate, `x{2,4}` is `x x (x x?)?`, `x{2,}` is `x x+` and `x*` is `(x+)?`.
    /// Only the first round of `x+` may be empty, and then it is the last.
    fn repetition(
        &mut self,
        repetition: &hir::Repetition,
        next: Next,
        follow: &Follow,
    ) -> Continuation {
        let &hir::Repetition { min, max, greedy, sub: ref body } = repetition;
        let exit = self.all_shared(next);
        let or_exit = |this: &mut Self, round, exit| {
            this.choice(&if greedy { [round, exit] } else { [exit, round] })
        };
        let (optional, required) = (follow.in_loop(body, true), follow.in_loop(body, false));
        let mut next = exit;
        let mut rounds = min;
        if let Some(max) = max {
            for _ in min..max {
                if self.grammar.excess().is_some() {
                    return REJECT;
                }
                let later = self.all_shared(next);
                let [consumed, empty] = [Next::always(later.consumed), later]
                    .map(|later| self.translate(body, later, &optional));
                next = Next::always(or_exit(self, consumed, exit.consumed));
                if exit.empty != exit.consumed {
                    next.empty = or_exit(self, empty, exit.empty);
                }
            }
        } else {
            let again = self.rule(
                self.has_groups(body) || exit.consumed.full != exit.consumed.plain,
                |this, again| {
                    if let Some([passed, others]) = follow.split(body) {
                        let passed = this.add(passed);
                        let run = this.add(Kind::Repeat { body: passed, min: 0, max: None });
                        let other = this.add(others);
                        let round =
                            this.sequence(Continuation { full: other, plain: other }, again);
                        let rest = or_exit(this, round, exit.consumed);
                        return this.sequence(Continuation { full: run, plain: run }, rest);
                    }
                    let round =
                        this.translate(body, Next { consumed: again, empty: REJECT }, &optional);
                    or_exit(this, round, exit.consumed)
                },
            );
            if min == 0 && exit.empty == exit.consumed && !may_be_empty(body) {
                return again;
            }
            rounds = min.saturating_sub(1);
            let mut first_round = |exit| {
                let round = self.translate(body, Next { consumed: again, empty: exit }, &optional);
                if min == 0 { or_exit(self, round, exit) } else { round }
            };
            next = Next::always(first_round(exit.empty));
            if rounds > 0 && exit.empty != exit.consumed {
                next.consumed = first_round(exit.consumed);
            }
        }
        for _ in 0..rounds {
            if self.grammar.excess().is_some() {
                return REJECT;
            }
            next = self.each(next, |this, next| this.translate(body, next, &required));
        }
        next.empty
    }
}
