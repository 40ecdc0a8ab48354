//! Grammars of binary operators, with equal terms shared: the ground for every normal form.

use pegma_compiler::check::{Analysis, Outcomes};
use pegma_compiler::grammar::print::{self, Refusal};
use pegma_compiler::grammar::{Class, ExprId, Grammar, Kind, Mode, Predicate, RuleId, Terminal::*};
use pegma_compiler::{Checked, grow_stack};
use rustc_hash::FxHashMap;

/// Bounds both the output and the depth of recursion over it.
const MAX_TERMS: usize = 400_000;

pegma_vm::index_type! {
    /// One of the [`Terms`].
    Id;
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Empty,
    Fail,
    /// In the notation. It consumes or fails.
    Terminal(String),
    /// The rule with this index.
    Call(usize),
    Sequence(Id, Id),
    Choice(Id, Id),
    Not(Id),
}

#[derive(Default)]
pub(super) struct Terms {
    terms: Vec<Term>,
    /// By term. Those of a rule come from the grammar's own analysis.
    pub(super) outcomes: Vec<Outcomes>,
    ids: FxHashMap<Term, Id>,
    /// Names and bodies.
    pub(super) rules: Vec<(String, Id)>,
}

impl std::ops::Index<Id> for Terms {
    type Output = Term;
    fn index(&self, id: Id) -> &Term {
        &self.terms[id.index()]
    }
}

impl Terms {
    pub(super) const EMPTY: Id = Id(0);
    pub(super) const FAIL: Id = Id(1);

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn check_size(&self) -> Result<(), Refusal> {
        if self.len() < MAX_TERMS {
            Ok(())
        } else {
            Err(format!("it would have more than {MAX_TERMS} terms"))
        }
    }

    pub(super) fn add(&mut self, term: Term) -> Id {
        *self.ids.entry(term).or_insert_with_key(|term| {
            let of = |id: Id| self.outcomes[id.index()];
            let outcomes = match *term {
                Term::Empty => Outcomes::EMPTY,
                Term::Fail => Outcomes::FAILS,
                Term::Terminal(_) | Term::Call(_) => Outcomes::TERMINAL,
                Term::Sequence(first, second) => of(first).then(of(second)),
                Term::Choice(first, second) => of(first).or_else(of(second)),
                Term::Not(body) => of(body).negated(),
            };
            self.outcomes.push(outcomes);
            self.terms.push(term.clone());
            Id::new(self.terms.len() - 1)
        })
    }

    pub(super) fn sequence(&mut self, first: Id, second: Id) -> Id {
        match (first, second) {
            (Self::FAIL, _) | (_, Self::FAIL) => Self::FAIL,
            (Self::EMPTY, only) | (only, Self::EMPTY) => only,
            _ => self.add(Term::Sequence(first, second)),
        }
    }

    pub(super) fn choice(&mut self, first: Id, second: Id) -> Id {
        match (first, second) {
            (Self::FAIL, only) | (only, Self::FAIL) | (only @ Self::EMPTY, _) => only,
            _ => self.add(Term::Choice(first, second)),
        }
    }

    pub(super) fn not(&mut self, body: Id) -> Id {
        self.add(Term::Not(body))
    }

    /// A new rule that fails so far: its index, and a call of it.
    pub(super) fn declare(&mut self, name: &str, outcomes: Outcomes) -> (usize, Id) {
        self.rules.push((name.into(), Self::FAIL));
        let call = self.add(Term::Call(self.rules.len() - 1));
        self.outcomes[call.index()] = outcomes;
        (self.rules.len() - 1, call)
    }

    /// `Loop <- body Loop / ''`
    pub(super) fn star(&mut self, name: &str, body: Id) -> Id {
        let (rule, call) = self.declare(name, self.outcomes[body.index()].star());
        let round = self.sequence(body, call);
        self.rules[rule].1 = self.choice(round, Self::EMPTY);
        call
    }

    /// For a call, that is its rule's body.
    pub(super) fn operands(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> + use<> {
        match self[id] {
            Term::Sequence(first, second) | Term::Choice(first, second) => {
                [Some(first), Some(second)]
            }
            Term::Not(body) => [Some(body), None],
            Term::Call(rule) => [Some(self.rules[rule].1), None],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }

    /// `grammar` without repetition or captures, and a call of its start rule.
    pub(super) fn reduce(checked: &Checked, splits_literals: bool) -> Result<(Self, Id), Refusal> {
        let Checked { grammar, analysis, .. } = checked;
        let mut terms = Self::default();
        terms.add(Term::Empty);
        terms.add(Term::Fail);
        let (calls, pending, name) = Default::default();
        let mut reducer =
            Reducer { grammar, analysis, terms, splits_literals, calls, pending, name };
        let start = reducer.call(grammar.start);
        while let Some((rule, index)) = reducer.pending.pop() {
            reducer.name = reducer.name_of(rule);
            reducer.terms.rules[index].1 = reducer.expr(grammar[rule].body)?;
        }
        Ok((reducer.terms, start))
    }
}

struct Reducer<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    terms: Terms,
    splits_literals: bool,
    calls: FxHashMap<RuleId, Id>,
    pending: Vec<(RuleId, usize)>,
    /// Of the rule in hand.
    name: &'a str,
}

impl<'a> Reducer<'a> {
    fn name_of(&self, rule: RuleId) -> &'a str {
        self.grammar.written_name(rule).unwrap_or("Start")
    }

    fn call(&mut self, rule: RuleId) -> Id {
        let name = self.name_of(rule);
        *self.calls.entry(rule).or_insert_with(|| {
            let (index, call) =
                self.terms.declare(name, self.analysis.outcomes(self.grammar[rule].body));
            self.pending.push((rule, index));
            call
        })
    }

    fn join(&mut self, items: Vec<Id>, unit: Id, join: fn(&mut Terms, Id, Id) -> Id) -> Id {
        items.into_iter().rfold(unit, |rest, item| join(&mut self.terms, item, rest))
    }

    fn class(&mut self, class: &Class) -> Result<Id, Refusal> {
        Ok(self.terms.add(Term::Terminal(print::class(class, self.grammar.mode)?)))
    }

    fn literal(&mut self, bytes: &[u8]) -> Result<Id, Refusal> {
        let mode = self.grammar.mode;
        let starts_unit = |byte: u8| {
            self.splits_literals && (mode == Mode::Bytes || !(0x80..0xC0).contains(&byte))
        };
        let pieces: Result<Vec<_>, _> = bytes
            .chunk_by(|_, &next| !starts_unit(next))
            .map(|piece| print::literal(piece, mode))
            .collect();
        let items =
            pieces?.into_iter().map(|piece| self.terms.add(Term::Terminal(piece))).collect();
        Ok(self.join(items, Terms::EMPTY, Terms::sequence))
    }

    fn expr(&mut self, id: ExprId) -> Result<Id, Refusal> {
        grow_stack!(self.expr(id));
        self.terms.check_size()?;
        let kind = &self.grammar[self.grammar.by_characters(id)].kind;
        let operands =
            kind.operands().map(|operand| self.expr(operand)).collect::<Result<Vec<_>, _>>()?;
        let loop_name = format!("_{}_loop", self.name.trim_start_matches('_'));
        Ok(match kind {
            Kind::Terminal(Literal(bytes)) => self.literal(bytes)?,
            Kind::Terminal(Class(class)) => self.class(class)?,
            Kind::Terminal(Token(body)) => self.expr(*body)?,
            Kind::Sequence(_) | Kind::Capture(..) => {
                self.join(operands, Terms::EMPTY, Terms::sequence)
            }
            Kind::Spaced { token, .. } => {
                let both = self.terms.sequence(operands[0], operands[1]);
                match self.analysis.outcomes(*token) {
                    Outcomes { empty: false, .. } => both,
                    Outcomes { consumes: false, .. } => {
                        let absent = self.terms.not(both);
                        self.terms.not(absent)
                    }
                    _ => {
                        let token = pegma_compiler::spell(self.grammar, id);
                        return Err(format!("the token `{token}` may or may not be empty"));
                    }
                }
            }
            Kind::Choice(_) => self.join(operands, Terms::FAIL, Terms::choice),
            Kind::Call(rule) => self.call(*rule),
            Kind::Predicate(Predicate::Not, _) => self.terms.not(operands[0]),
            Kind::Predicate(Predicate::And, _) => {
                let absent = self.terms.not(operands[0]);
                self.terms.not(absent)
            }
            &Kind::Repeat { min, max, .. } => {
                let mut items = vec![operands[0]; min as usize];
                match max {
                    Some(max) => {
                        items.resize(max as usize, self.terms.choice(operands[0], Terms::EMPTY))
                    }
                    None => items.push(self.terms.star(&loop_name, operands[0])),
                }
                self.join(items, Terms::EMPTY, Terms::sequence)
            }
            Kind::Upto(_, mode) => {
                let (absent, any) = (self.terms.not(operands[0]), self.class(&Class::any(*mode))?);
                let round = self.terms.sequence(absent, any);
                let (passed, found) = (self.terms.star(&loop_name, round), self.terms.not(absent));
                self.terms.sequence(passed, found)
            }

            Kind::Terminal(LineStart | Boundary(_)) | Kind::Predicate(Predicate::Behind(_), _) => {
                return Err(format!("`{}` looks behind", pegma_compiler::spell(self.grammar, id)));
            }
            Kind::Counted(..) => return Err("it takes counts from the input".into()),
            Kind::Kept(_) => operands[0],
            Kind::Host(..) => return Err("it uses the host's predicates".into()),
            Kind::Labelled { .. } => return Err("it uses labels".into()),
            Kind::Terminal(BackReference(_) | Between(..)) => {
                return Err("it uses back-references".into());
            }
            Kind::Push(_) | Kind::Terminal(Stack(_)) => return Err("it uses the text stack".into()),
        })
    }
}
