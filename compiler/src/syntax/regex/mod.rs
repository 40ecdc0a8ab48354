//! The front end for regexes. A PEG never returns to a choice that has succeeded, so each part of
//! a regex is translated together with its continuation, which then fails inside that choice.

mod continuation;
mod direct;
mod extensions;
mod follow;
mod pcre;
mod placeholder;
mod reluctant;
mod repetition;

use std::convert::Infallible;

use pegma_vm::CharSet;
use regex_syntax::ast::{self, Ast, GroupKind};
use regex_syntax::hir::{self, Hir, HirKind, Look};
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Parsed};
use super::draft::Draft;
use super::{LineEnds, Options};
use crate::diagnostic::Diagnostic;
use crate::grammar::regular::{Regular, any_line_end, rewritten};
use crate::grammar::unicode::Shorthand;
use crate::grammar::{CaptureId, ExprId, Grammar, Kind, MatchBoundary, Mode, RuleId};
use crate::source::Span;
use crate::target::Demand;
use continuation::{Continuation, Next, REJECT};
use extensions::Extensions;
use follow::{Follow, may_be_empty};
pub(super) use pcre::{space as pcre_space, word as pcre_word};
use placeholder::is_extension;

/// The parsed form of a regex keeps no places.
const NOWHERE: Span = Span::START;

/// The name of each group, from the first. One that can take no part, as under `{0}`, is in no [`Hir`].
type GroupNames = Vec<Option<String>>;

fn parse(cursor: Cursor<'_>, options: &Options<'_>) -> Parsed<(Hir, GroupNames)> {
    let mistake = |place: &ast::Span, message: String| {
        let span = Span::new(cursor.source, place.start.offset..place.end.offset);
        Diagnostic::syntax(span, message, "regexes have the syntax of the `regex` crate")
    };
    let tree = ast::parse::Parser::new().parse(cursor.text);
    let tree = tree.map_err(|error| mistake(error.span(), error.kind().to_string()))?;
    let mut translator = hir::translate::TranslatorBuilder::new();
    translator.utf8(false).unicode(options.mode == Mode::Text);
    translator.case_insensitive(options.ignores_case).multi_line(options.is_multi_line);
    let hir = translator.build().translate(cursor.text, &tree);
    let hir = hir.map_err(|error| mistake(error.span(), error.kind().to_string()))?;
    let Ok(names) = ast::visit(&tree, GroupFinder(Vec::new()));
    Ok((hir, names))
}

struct GroupFinder(GroupNames);

impl ast::Visitor for GroupFinder {
    type Output = GroupNames;
    type Err = Infallible;

    fn finish(self) -> Result<GroupNames, Infallible> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, tree: &Ast) -> Result<(), Infallible> {
        let Ast::Group(group) = tree else { return Ok(()) };
        match &group.kind {
            GroupKind::CaptureIndex(_) => self.0.push(None),
            GroupKind::CaptureName { name, .. } => self.0.push(Some(name.name.clone())),
            GroupKind::NonCapturing(_) => {}
        }
        Ok(())
    }
}

pub(super) fn read(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    translate(cursor, draft, false)
}

pub(super) fn read_pcre(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    translate(cursor, draft, true)
}

fn translate(cursor: Cursor<'_>, draft: &mut Draft<'_>, is_pcre: bool) -> Parsed<RuleId> {
    let Draft { grammar, options, regexes, .. } = draft;
    let ((mut hir, names), mut extensions) = if is_pcre {
        pcre::parse(cursor, options)?
    } else {
        (parse(cursor, options)?, Extensions::default())
    };
    if options.demand == Demand::ToEnd {
        hir = Hir::concat(vec![hir, Hir::look(Look::End)]);
    }
    let mut approximation = regular(&hir, options);
    approximation.is_exact &= !is_pcre || extensions.is_empty() && !has_empty_loop(&hir);
    approximation.is_exact &= options.demand != Demand::NonEmpty;
    approximation.context = extensions.context(&hir);
    approximation.look_arounds = extensions.look_arounds().cloned().collect();
    // What a back-reference takes depends on the way there, so an empty way may come first.
    grammar.conventions.may_prefer_nothing |=
        regexes.last().is_some_and(|it| may_be_empty(&it.core))
            || may_be_empty(&hir) && (reluctant::prefers_nothing(&hir) || !extensions.is_empty());
    regexes.push(approximation);
    if options.boundary == MatchBoundary::Name {
        hir = extensions.between_no(Hir::literal(*b"$"), hir);
    }
    let hir = match (options.boundary, options.line_ends) {
        (MatchBoundary::Line, LineEnds::LfOnly) => {
            Hir::concat(vec![Hir::look(Look::StartLF), hir, Hir::look(Look::EndLF)])
        }
        (boundary, _) => boundary.around(hir, options.mode),
    };

    grammar.conventions.has_generated_rules = true;
    grammar.conventions.backtracks = true;
    grammar.conventions.names_outlive_calls = is_pcre;
    grammar.conventions.seeks_longer_after_empty = is_pcre;
    let start = grammar.declare("", false, NOWHERE);
    let empty = grammar.sequence(&[], NOWHERE);
    let group =
        |(name, index): (&Option<String>, _)| grammar.add_capture(Some(index), name.as_deref());
    let mut translator = Translator {
        groups: names.iter().zip(1..).map(group).collect(),
        marks: extensions.add_marks(grammar),
        grammar,
        word: if is_pcre { pcre_word } else { |mode| Shorthand::Word.chars(mode) },
        extensions: &extensions,
        extended: FxHashMap::default(),
        rest_of_input: None,
        accept: empty,
        ends_loops_when_empty: is_pcre,
        is_multi_line: options.is_multi_line,
        captures: true,
        done: FxHashMap::default(),
        loops: FxHashMap::default(),
        rules: FxHashMap::default(),
        look_aheads: FxHashMap::default(),
    };
    let (accept, is_multi_line) = (Continuation::of(empty), options.is_multi_line);
    let (next, follow) = match options.demand {
        Demand::NonEmpty => {
            (Next { consumed: accept, empty: REJECT }, Follow::unknown(is_multi_line))
        }
        Demand::Any | Demand::ToEnd => (Next::always(accept), Follow::accept(is_multi_line)),
    };
    let body = translator.translate(&hir, next, &follow);
    let body = translator.on_a_line(&hir, body.full);
    grammar.define(start, body);
    Ok(start)
}

/// Whether `hir` matches what the PEG that looks like it does. May say no where it does.
pub(crate) fn never_backtracks(hir: &Hir) -> bool {
    Follow::accept(false).lets_commit(hir)
}

/// Whether some loop may have an empty round, on which the dialects differ.
fn has_empty_loop(hir: &Hir) -> bool {
    grow_stack!(has_empty_loop(hir));
    matches!(hir.kind(), HirKind::Repetition(repetition) if repetition.max.is_none() && may_be_empty(&repetition.sub))
        || hir.kind().subs().iter().any(has_empty_loop)
}

fn regular(hir: &Hir, options: &Options<'_>) -> Regular {
    let is_exact = !(options.is_multi_line && hir.properties().look_set().contains_anchor_line());
    let core = rewritten(hir, &mut |part| match is_exact {
        true => Some(part.clone()),
        false => (*part.kind() == HirKind::Look(Look::EndLF)).then(any_line_end),
    });
    Regular { boundary: options.boundary, ..Regular::new(core, is_exact) }
}

struct Translator<'a> {
    grammar: &'a mut Grammar,
    /// From the first.
    groups: Vec<CaptureId>,
    /// By extension, for those that are marks.
    marks: Vec<Option<CaptureId>>,
    /// The characters of `\w`.
    word: fn(Mode) -> CharSet,
    extensions: &'a Extensions,
    /// The extensions, by number and whether they capture. One inside another is needed several times.
    extended: FxHashMap<(u32, bool), ExprId>,
    rest_of_input: Option<ExprId>,
    /// The empty sequence.
    accept: ExprId,
    /// Whether an empty round ends a loop, as in PCRE. In the `regex` crate it fails, unless it is
    /// the first.
    ends_loops_when_empty: bool,
    /// Whether `$` matches before CRLF too.
    is_multi_line: bool,
    /// False while only the plain form is wanted.
    captures: bool,
    done: FxHashMap<(*const Hir, Next, bool), Continuation>,
    /// The rule of each loop, by its exit. A loop's body is translated for its first round and for the
    /// others, so each loop around this one would double them.
    loops: FxHashMap<(*const hir::Repetition, Continuation, bool), Continuation>,
    /// These two make equal continuations one, so that those tables find them again.
    rules: FxHashMap<Continuation, Continuation>,
    look_aheads: FxHashMap<(ExprId, bool), ExprId>,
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

    fn capture(&self, group: &hir::Capture, body: ExprId) -> Kind {
        Kind::Capture(self.groups[group.index as usize - 1], body)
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
            HirKind::Capture(group) if is_extension(group) => self.extension_in_loop(group, next),
            HirKind::Capture(group) if self.captures && group.index > 0 => {
                self.group(group, next, follow)
            }
            HirKind::Capture(group) => self.translate(&group.sub, next, follow),
            HirKind::Repetition(outer)
                if !self.ends_loops_when_empty && repetition::is_idle(outer) =>
            {
                self.translate(&outer.sub, next, follow)
            }
            HirKind::Repetition(_)
                if !self.ends_loops_when_empty && reluctant::is_reluctant_loop(hir) =>
            {
                self.reluctant_loop(hir, next)
            }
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
            [next.consumed, next.empty].map(|then| self.ahead(then.plain, false));
        let is_uniform = next.consumed == next.empty;
        let after = Next::plain(consumed, if is_uniform { consumed } else { empty });
        let body = self.translate(&group.sub, after, follow);
        let mut captured = self.add(self.capture(group, body.full));
        let plain = self.plain(&group.sub, next.consumed.plain, next.empty.plain, follow);
        if is_uniform {
            return Continuation {
                full: self.grammar.sequence(&[captured, next.consumed.full], NOWHERE),
                plain,
            };
        }
        // How to go on depends on whether the body matched nothing.
        captured = self.shared(Continuation::of(captured)).full;
        let to_end = self.ahead(next.consumed.plain, true);
        let probe = self.plain(&group.sub, to_end, empty, follow);
        let consumes = [self.reaches_end(probe), captured, next.consumed.full];
        let cases = [&consumes[..], &[captured, next.empty.full]]
            .map(|items| self.grammar.sequence(items, NOWHERE));
        Continuation { full: self.grammar.choice(&cases, NOWHERE), plain }
    }
}
