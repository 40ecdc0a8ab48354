//! Labels, and what each failure notes in a program that explains one.

use pegma_vm::Effects;
use pegma_vm::isa::Text;

use super::{Lowering, Reporting};
use crate::grammar::{ExprId, Kind, RuleId, Sugar, Terminal};
use crate::ir::{Id, Ir, Node, Note, Wrapper};
use crate::{Event, Item, Marker};

impl Lowering<'_> {
    pub(super) fn or_expect(&mut self, id: Id, note: Note) -> Id {
        if !self.explains() {
            return id;
        }
        let expect = self.ir.add(Node::Expect(note));
        self.ir.choice(&[id, expect])
    }

    pub(super) fn note_of(&self, terminal: ExprId) -> Note {
        let expr = &self.grammar[terminal];
        let text = if let Kind::Terminal(Terminal::BackReference(name)) = expr.kind {
            Some(Text::Named(name.0))
        } else if let Kind::Terminal(Terminal::Stack(operation)) = expr.kind {
            operation.text()
        } else {
            (expr.sugar == Some(Sugar::Pop)).then_some(Text::Top)
        };
        text.map_or(Note::Item(Item::Expr(terminal)), |text| Note::Text(text, terminal))
    }

    /// That call of `%skip`, or nothing.
    pub(super) fn skip_of(&mut self, skip: Option<ExprId>) -> Id {
        skip.map_or(Ir::EMPTY, |skip| self.expr_as(Reporting::Silent, skip))
    }

    /// `&body`. If that fails, `body` is run again for its notes.
    pub(super) fn and(&mut self, body: ExprId) -> Id {
        let test = self.look_ahead(Node::And, body);
        if !self.makes_notes() {
            return test;
        }
        let outer = std::mem::replace(&mut self.ignores_labels, self.analysis.may(Effects::STOPS));
        let again = [self.part(body), self.ir.add(Node::Expect(Note::Item(Item::Nothing)))];
        self.ignores_labels = outer;
        let again = self.ir.sequence(&again);
        self.ir.choice(&[test, again])
    }

    /// `!body`. If that fails, `body` is run again for its text, which begins at its first token.
    pub(super) fn not(&mut self, body: ExprId) -> Id {
        let quiet = self.expr_as(Reporting::Silent, body);
        let skip = self.grammar.skip_before(body);
        let is_past_probe = skip.is_some() && self.reporting == Reporting::Probed;
        if !self.explains() && !is_past_probe {
            return self.ir.add(Node::Not(quiet));
        }
        let quiet = self.shared(quiet);
        let text = self.ir.add(Node::Wrap(Wrapper::Push, quiet));
        // It starts where it did before the skip, or a cycle of left recursion could end otherwise.
        let text = self.ir.add(Node::Spaced([text, Ir::EMPTY]));
        let again = [text, self.skip_of(skip), self.ir.add(Node::Expect(Note::Unexpected))];
        let alternatives = [self.ir.add(Node::Not(quiet)), self.ir.sequence(&again)];
        self.ir.choice(&alternatives)
    }

    /// `call`, or else a note of `item` at the first token of `rule`.
    pub(super) fn or_note_start(&mut self, rule: RuleId, call: Id, item: Item) -> Id {
        let skip = self.skip_of(self.grammar[rule].skip());
        let expect = [skip, self.ir.add(Node::Expect(Note::Item(item)))];
        let expect = self.ir.sequence(&expect);
        self.ir.choice(&[call, expect])
    }

    /// `rule`, which has a description, once the place of the farthest failure is known. What fails
    /// inside counts only if the rule starts before that place, and does not get there. To find that
    /// out takes a second pass, so far from the place it is assumed, and an overrun is noted if wrong.
    ///
    /// ```text
    /// at the place:  quiet / skip expect
    /// near it:       quiet &(skip reached) / &(skip reached) (quiet / skip expect)
    ///                                      / !(skip reached) probed
    /// far from it:   probed (!(skip reached) / skip overrun / '')
    /// ```
    pub(super) fn described(&mut self, rule: RuleId, quiet: Id, probed: Option<Id>) -> Id {
        let at_the_place = self.or_note_start(rule, quiet, Item::Rule(rule));
        let Some(probed) = probed else { return at_the_place };
        let skip = self.skip_of(self.grammar[rule].skip());
        let [(is_there, is_before), (is_near, is_far)] = [false, true].map(|is_loose| {
            let reached = [skip, self.ir.add(Node::Reached { is_loose })];
            let reached = self.ir.sequence(&reached);
            // Without a skip there is nothing to give back, and so no step to pay.
            let test = if skip == Ir::EMPTY { reached } else { self.ir.add(Node::And(reached)) };
            (test, self.ir.add(Node::Not(reached)))
        });
        let ways = [[quiet, is_there], [is_there, at_the_place], [is_before, probed]];
        let ways = ways.map(|items| self.ir.sequence(&items));
        let near = self.ir.choice(&ways);

        let overrun = [skip, self.ir.add(Node::Expect(Note::Item(Item::Overrun)))];
        let check = [is_before, self.ir.sequence(&overrun), Ir::EMPTY];
        let check = self.ir.choice(&check);
        let ways = [self.ir.sequence(&[is_far, probed, check]), self.ir.sequence(&[is_near, near])];
        self.ir.choice(&ways)
    }

    /// `body / mark recovery`, with each of those two as `lower` gives it.
    pub(super) fn labelled(
        &mut self,
        id: ExprId,
        body: ExprId,
        recovery: Option<ExprId>,
        lower: &dyn Fn(&mut Self, ExprId) -> Id,
    ) -> Id {
        if self.reporting.is_silent() || self.ignores_labels {
            return lower(self, body);
        }
        let mut items = vec![self.ir.add(Node::Mark(Event::Error(id).tag()))];
        let takes_notes = self.target.goal.takes_notes();
        if takes_notes {
            items.extend(self.circumstances(body));
        }
        items.push(match recovery {
            Some(call) => lower(self, call),
            None => self.ir.add(Node::Stop),
        });
        items.extend(takes_notes.then(|| self.mark(Marker::Recovered)));
        let alternatives = [lower(self, body), self.ir.sequence(&items)];
        self.ir.choice(&alternatives)
    }

    /// Logs what it takes to run `body` again on its own, and to place its error.
    fn circumstances(&mut self, body: ExprId) -> [Id; 2] {
        let has_context = self.analysis.may(Effects::READS_CONTEXT);
        let context = if has_context { self.ir.add(Node::LogContext) } else { Ir::EMPTY };
        let Some(skip) = self.grammar.skip_before(body) else { return [context, Ir::EMPTY] };
        let operands = [self.skip_of(Some(skip)), self.mark(Marker::FirstToken)];
        [context, self.ir.add(Node::Spaced(operands))]
    }

    fn mark(&mut self, marker: Marker) -> Id {
        self.ir.add(Node::Mark(Event::Marker(marker).tag()))
    }
}
