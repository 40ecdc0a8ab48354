//! The simplest text that would satisfy a [`Note`], and all that was to follow it.

use pegma_compiler::Item;
use pegma_compiler::grammar::{Kind, RuleId, StackOp, Terminal};
use pegma_compiler::network::{Cost, Inside, NodeId, Op, samples};

use super::context::Context;
use super::stack::Frame;
use super::{Note, Walker};

/// How many nodes the text of one thing may take.
const FUEL: usize = 256;

/// One thing that a repair supplies.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::diagnose) struct Supplied {
    /// `None` for a text of the context, which is spelled as it is.
    pub(in crate::diagnose) item: Option<Item>,
    /// The choice among several things that it is one way of making.
    pub(in crate::diagnose) choice: Option<RuleId>,
    pub(in crate::diagnose) text: Vec<u8>,
    /// Whether white space may come before it.
    pub(in crate::diagnose) is_apart: bool,
}

/// Writes the simplest text of some nodes.
struct Writer<'w, 'a> {
    walker: &'w Walker<'a>,
    /// All that has been matched.
    text: &'w [u8],
    context: Context,
    is_apart: bool,
    /// How many more nodes it may go through.
    fuel: usize,
    written: Vec<Supplied>,
}

impl<'a> Walker<'a> {
    /// What would satisfy `note`, if some text would. For a class, there are up to so many `ways`.
    pub(in crate::diagnose) fn supplies(
        &self,
        note: &Note,
        text: &[u8],
        ways: usize,
    ) -> Vec<Supplied> {
        let (node, mut writer) = (&self.network[note.node], self.writer(note, text, FUEL));
        let (item, is_apart) = (self.item(note.node), writer.is_apart);
        let mut whole =
            self.rules_begun(note, text.len()).into_iter().filter(|it| it.1).map(|it| it.0);
        let (innermost, choice) = (whole.clone().next(), whole.find(|&rule| self.is_choice(rule)));
        let class = self.grammar[self.grammar.by_characters(node.origin)].kind.class();
        if let (Op::Terminal | Op::Token(_), Some(class)) = (node.op, class) {
            let choice = choice.or(innermost);
            return samples(class)
                .take(ways)
                .map(|text| Supplied { item, choice, text, is_apart })
                .collect();
        }
        let wanted = if let Op::Until(stop) = node.op { stop } else { note.node };
        let written = writer.write(wanted, 1).map(|()| writer.written).filter(|it| it.len() == 1);
        written.into_iter().flatten().map(|it| Supplied { choice, ..it }).collect()
    }

    /// The simplest things that would satisfy `note` and end the match. It stops short where it runs out of
    /// `fuel`, or cannot tell what a back-reference would be.
    pub(in crate::diagnose) fn completion(
        &self,
        note: &Note,
        text: &[u8],
        fuel: usize,
    ) -> Vec<Supplied> {
        self.writer(note, text, fuel).complete(note, |_| true)
    }

    /// The same, only to the end of the innermost group.
    pub(in crate::diagnose) fn group_from(
        &self,
        note: &Note,
        text: &[u8],
        fuel: usize,
    ) -> Vec<Supplied> {
        let supplied = self
            .writer(note, text, fuel)
            .complete(note, |frame| self.network.group(frame.node).is_none());
        let is_text = self.opening(note).is_some_and(|it| it.group.inside != Inside::Code);
        let choice = self.rules_begun(note, text.len()).first().map(|it| it.0).filter(|_| is_text);
        supplied.into_iter().map(|it| Supplied { choice: choice.or(it.choice), ..it }).collect()
    }

    fn writer<'w>(&'w self, note: &Note, text: &'w [u8], fuel: usize) -> Writer<'w, 'a> {
        Writer {
            walker: self,
            text,
            context: note.context,
            is_apart: note.space_start.is_some(),
            fuel,
            written: Vec::new(),
        }
    }

    /// Whether `id` calls a named rule that is just a string.
    fn is_string(&self, id: NodeId) -> bool {
        let is_text = |rule: RuleId| {
            self.network.group(self.network[rule].body).is_some_and(|it| it.inside == Inside::Text)
        };
        matches!(self.network[id].op, Op::Call(rule) if self.is_named(rule) && is_text(rule))
    }

    fn is_choice(&self, rule: RuleId) -> bool {
        let written = &self.grammar[rule];
        self.is_named(rule)
            && (written.table.is_some()
                || matches!(self.grammar[written.body].kind, Kind::Choice(_)))
    }
}

impl Writer<'_, '_> {
    fn complete(mut self, note: &Note, goes_on: impl Fn(&Frame) -> bool) -> Vec<Supplied> {
        let mut frames =
            self.walker.stack.down_from(note.top).map(|it| it.1).take_while(|frame| goes_on(frame));
        let first = self.walker.supplies(note, self.text, 1).pop();
        _ = self.write(note.node, 1).and_then(|()| frames.try_for_each(|frame| self.finish(frame)));
        self.written.pop_if(|last| last.text.is_empty());
        // The rules around the first are on the stack. A sign says more than their names do.
        if let (Some(own), Some(first)) = (
            self.written.first_mut(),
            first.filter(|it| it.text.iter().all(u8::is_ascii_alphanumeric)),
        ) {
            own.choice = first.choice;
        }
        self.written
    }

    fn finish(&mut self, frame: &Frame) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        match self.walker.network[frame.node].op {
            Op::Scope(_) => self.context.names = frame.context.names,
            Op::Space(_) => self.is_apart = true,
            _ => {}
        }
        self.walker.rest(frame).map_or(Some(()), |(rest, rounds)| self.write(rest, rounds))
    }

    fn write(&mut self, root: NodeId, rounds: u32) -> Option<()> {
        let network = self.walker.network;
        (network.cost(root).times(rounds) < Cost::ENDLESS).then_some(())?;
        // Each with whether it is inside an item, so that its text belongs to that, its choice, and its innermost rule.
        let mut pending = vec![(root, rounds, false, None, None)];
        while let Some((id, rounds, is_inside, mut choice, mut owner)) = pending.pop() {
            let Some(later) = rounds.checked_sub(1) else { continue };
            pending.push((id, later, is_inside, choice, owner));
            self.fuel = self.fuel.checked_sub(1)?;
            let op = network[id].op;
            if let Op::Call(rule) = op
                && self.walker.is_choice(rule)
                && network.cost(id) < Cost::TERMINAL.times(2)
            {
                choice = Some(rule);
            }
            if let (Op::Call(rule), true) = (op, self.walker.is_string(id)) {
                choice = choice.or(Some(rule));
            }
            if let Op::Call(rule) = op
                && self.walker.is_named(rule)
            {
                owner = Some(rule).filter(|_| network.cost(id) < Cost::TERMINAL.times(2));
            }
            let is_item = match op {
                Op::Call(rule) => network[rule].is_described,
                _ => matches!(op, Op::Terminal | Op::Token(_)),
            };
            if is_item && !is_inside {
                let is_class = self.walker.grammar[network[id].origin].kind.class().is_some();
                let choice = choice.or(owner.filter(|_| is_class));
                self.written.pop_if(|last| last.text.is_empty());
                self.written.push(Supplied {
                    item: self.walker.item(id),
                    choice,
                    text: Vec::new(),
                    is_apart: self.is_apart,
                });
            }
            if op == Op::Terminal {
                let text =
                    network.sample(self.walker.grammar, id).or_else(|| self.of_context(id))?;
                self.fuel = self.fuel.checked_sub(text.len() / 16)?;
                let last = self.written.last_mut()?;
                last.is_apart |= last.text.is_empty() && self.is_apart;
                self.is_apart &= text.is_empty();
                last.text.extend(text);
            }
            self.is_apart |= matches!(op, Op::Space(_) | Op::Spaced { .. });
            let parts = network.simplest_parts(id).into_iter().flatten().rev();
            pending.extend(
                parts.map(|(part, rounds)| (part, rounds, is_inside || is_item, choice, owner)),
            );
        }
        self.written.pop_if(|last| last.text.is_empty());
        Some(())
    }

    /// The text of a terminal that is neither a literal nor a class.
    fn of_context(&mut self, id: NodeId) -> Option<Vec<u8>> {
        let Walker { grammar, network, contexts, .. } = self.walker;
        let Kind::Terminal(terminal) = &grammar[network[id].origin].kind else { return None };
        match terminal {
            Terminal::Stack(StackOp::Drop) => {
                self.context.texts = contexts.drop(self.context.texts)?
            }
            Terminal::Stack(StackOp::Clear) => self.context.texts = Default::default(),
            Terminal::LineStart | Terminal::Boundary(_) => {}
            _ => {
                let parts = contexts.parts(self.context, terminal)?;
                return Some(
                    parts.into_iter().flat_map(|part| &self.text[part]).copied().collect(),
                );
            }
        }
        Some(Vec::new())
    }
}
