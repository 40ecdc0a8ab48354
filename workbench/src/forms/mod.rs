//! The normal forms of Ford's paper, as text.

mod bindings;
mod names;
mod notation;
mod predicates;
mod terms;

use pegma_compiler::Checked;
use pegma_compiler::grammar::Mode;
use pegma_compiler::grammar::print::{Binding, Refusal};
use rustc_hash::FxHashMap;

use names::Names;
use terms::{Id, Term, Terms};

/// Bounds the depth of recursion over terms.
const MAX_INPUT_TERMS: usize = 30_000;
/// A deeper term gets a rule of its own.
const MAX_NESTING: u32 = 24;

/// A way to write a grammar. All but the first drop its captures, and keep no trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// pegma's notation, with parameters and imports expanded.
    Peg,
    /// Without `?`, `*`, `+` or counts.
    NoRepetition,
    /// Without those, `&` or `!`. It matches the same inputs, but may consume more of them.
    NoPredicate,
    /// Each rule is `''`, a terminal, `!''` or `B C / D`. It too may consume more.
    Tdpl,
    /// Each rule is `''`, a terminal, `!''` or `B C / !B D`.
    Gtdpl,
}

/// The grammar in `form`, start rule first, or why that form cannot express it. `matches_empty`
/// says whether it matches the empty input.
pub fn convert(
    checked: &Checked,
    form: Form,
    matches_empty: &dyn Fn() -> bool,
) -> Result<String, Refusal> {
    pegma_compiler::with_stack(|| {
        let Checked { grammar, analysis, .. } = checked;
        if form == Form::Peg {
            return notation::write(grammar);
        }
        if analysis.has_left_recursion {
            return Err("it is left-recursive".into());
        }
        let (mut terms, mut start) =
            Terms::reduce(checked, matches!(form, Form::Tdpl | Form::Gtdpl))?;
        if terms.len() > MAX_INPUT_TERMS {
            return Err(format!("it has more than {MAX_INPUT_TERMS} terms"));
        }
        if matches!(form, Form::NoPredicate | Form::Tdpl) {
            if matches_empty() {
                let consequence = "without predicates it would then match every input";
                return Err(format!("it matches the empty input, and {consequence}"));
            }
            start = predicates::remove(&mut terms, start)?;
        }
        let directive = if grammar.mode == Mode::Bytes { "%bytes\n" } else { "" };
        Ok(format!("{directive}{}", Writer::new(&terms, form, start).rules(start)))
    })
}

struct Writer<'a> {
    terms: &'a Terms,
    form: Form,
    /// By term: how many others have it as an operand.
    uses: Vec<u32>,
    names: Names,
    named: FxHashMap<Id, String>,
    /// The terms that have a name, in the order in which they got it.
    order: Vec<Id>,
}

impl<'a> Writer<'a> {
    fn new(terms: &'a Terms, form: Form, start: Id) -> Self {
        let mut uses = vec![0; terms.len()];
        let mut pending = vec![start];
        while let Some(id) = pending.pop() {
            uses[id.index()] += 1;
            if uses[id.index()] == 1 {
                pending.extend(terms.operands(id));
            }
        }
        let (names, named, order) = Default::default();
        Self { terms, form, uses, names, named, order }
    }

    fn name(&mut self, id: Id) -> String {
        let name = self.named.entry(id).or_insert_with(|| {
            self.order.push(id);
            self.names.fresh(match self.terms[id] {
                Term::Call(rule) => &self.terms.rules[rule].0,
                _ if self.order.len() == 1 => "Start",
                Term::Empty => "E",
                Term::Fail => "F",
                _ => "_part",
            })
        });
        name.clone()
    }

    fn rules(mut self, start: Id) -> String {
        self.name(start);
        let mut text = String::new();
        let mut written = 0;
        while let Some(&id) = self.order.get(written) {
            let body =
                if let Term::Call(rule) = self.terms[id] { self.terms.rules[rule].1 } else { id };
            let body = match self.form {
                Form::Tdpl | Form::Gtdpl => self.triple(body),
                _ => self.spelled_out(body, Binding::Choice, 0),
            };
            text += &format!("{} <- {body}\n", self.named[&id]);
            written += 1;
        }
        text
    }

    fn triple(&mut self, id: Id) -> String {
        let operands = match self.terms[id] {
            Term::Empty => return "''".into(),
            Term::Fail => return "!''".into(),
            Term::Terminal(ref text) => return text.clone(),
            Term::Call(_) => [id, Terms::EMPTY, Terms::FAIL],
            Term::Sequence(first, second) => [first, second, Terms::FAIL],
            Term::Choice(first, second) => [first, Terms::EMPTY, second],
            Term::Not(body) => [body, Terms::FAIL, Terms::EMPTY],
        };
        let [test, then, otherwise] = operands.map(|operand| self.name(operand));
        if self.form == Form::Tdpl {
            format!("{test} {then} / {otherwise}")
        } else {
            format!("{test} {then} / !{test} {otherwise}")
        }
    }

    fn operand(&mut self, id: Id, context: Binding, depth: u32) -> String {
        let is_compound =
            matches!(self.terms[id], Term::Sequence(..) | Term::Choice(..) | Term::Not(_));
        if is_compound && (self.uses[id.index()] > 1 || depth > MAX_NESTING) {
            self.name(id)
        } else {
            self.spelled_out(id, context, depth + 1)
        }
    }

    fn spelled_out(&mut self, id: Id, context: Binding, depth: u32) -> String {
        let (first, separator, second, binding) = match self.terms[id] {
            Term::Empty => return "''".into(),
            Term::Fail => return "[]".into(),
            Term::Terminal(ref text) => return text.clone(),
            Term::Call(_) => return self.name(id),
            Term::Not(body) => {
                return Binding::Prefix
                    .within(context, format!("!{}", self.operand(body, Binding::Primary, depth)));
            }
            Term::Sequence(first, second) => (first, " ", second, Binding::Sequence),
            Term::Choice(first, second) => (first, " / ", second, Binding::Choice),
        };
        let operands = [first, second].map(|operand| self.operand(operand, binding, depth));
        binding.within(context, operands.join(separator))
    }
}
