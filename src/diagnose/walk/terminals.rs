//! What the nodes without operands match.

use pegma_compiler::grammar::{Class, Kind, Mode, StackOp, Terminal};
use pegma_compiler::network::{NodeId, Op};
use pegma_vm::{CharSet, Folding, completions, decode, decode_before};

use super::context::List;
use super::{Beyond, Move, Run, Step};

/// Why a terminal has not matched.
enum Miss {
    Differs,
    /// It would have to see beyond the text.
    RunsOut,
}

impl Run<'_, '_> {
    #[inline]
    pub(super) fn terminal(&mut self, id: NodeId) -> Step {
        let (node, at) = (&self.network[id], self.walker.at());
        let rest = &self.text[at..];
        let taken = match (node.op, &self.walker.grammar[node.origin].kind) {
            (Op::Any(Mode::Text), _) => self.character(rest).map(|(_, len)| len),
            (Op::Any(Mode::Bytes), _) => rest.first().map(|_| 1).ok_or(Miss::RunsOut),
            (Op::Terminal, Kind::Terminal(terminal)) => self.take(terminal, rest),
            _ => holds(rest.is_empty() && self.beyond == Beyond::End),
        };
        Ok(match taken {
            Ok(len) if at + len <= self.walker.now.horizon as usize => {
                self.walker.now.at += len as u32;
                Move::Succeed
            }
            Err(Miss::RunsOut) if self.beyond == Beyond::More => return Err(self.wait(id)),
            _ if matches!(node.op, Op::Any(_)) => Move::Fail,
            _ => self.miss(id),
        })
    }

    fn character(&self, rest: &[u8]) -> Result<(u32, usize), Miss> {
        let is_whole = |&(point, _): &(u32, usize)| {
            point != CharSet::INVALID || self.beyond != Beyond::More || completions(rest).is_none()
        };
        decode(rest).filter(is_whole).ok_or(Miss::RunsOut)
    }

    /// How much of `rest` the `terminal` takes.
    #[inline]
    fn take(&mut self, terminal: &Terminal, rest: &[u8]) -> Result<usize, Miss> {
        let before = &self.text[..self.walker.at()];
        let context = &mut self.walker.now.context;
        match terminal {
            Terminal::Literal(text) => same(text, rest),
            Terminal::Class(Class::Bytes(set)) => {
                holds(set.contains(*rest.first().ok_or(Miss::RunsOut)?)).and(Ok(1))
            }
            Terminal::Class(Class::Chars(set)) => self
                .character(rest)
                .and_then(|(point, len)| holds(set.contains(point)).and(Ok(len))),
            Terminal::LineStart => holds(before.last().is_none_or(|&byte| byte == b'\n')),
            Terminal::Boundary(word) => {
                let next = match self.character(rest) {
                    Err(miss) if self.beyond == Beyond::More => return Err(miss),
                    next => next.ok().map(|(point, _)| point),
                };
                let is_word = |point: Option<u32>| point.is_some_and(|point| word.contains(point));
                holds(is_word(decode_before(before)) != is_word(next))
            }
            Terminal::Stack(StackOp::Drop) => {
                context.texts = self.walker.contexts.drop(context.texts).ok_or(Miss::Differs)?;
                Ok(0)
            }
            Terminal::Stack(StackOp::Clear) => {
                context.texts = List::default();
                Ok(0)
            }
            _ => {
                let parts = self.walker.contexts.parts(*context, terminal).ok_or(Miss::Differs)?;
                self.walker.steps +=
                    parts.iter().map(|part| 1 + part.len() as u64 / 16).sum::<u64>();
                parts.into_iter().try_fold(0, |len, part| match *terminal {
                    Terminal::Between(_, folding, _) => self.alike(folding, &self.text[part], rest),
                    _ => Ok(len + same(&self.text[part], &rest[len..])?),
                })
            }
        }
    }

    fn alike(&self, folding: Folding, mut text: &[u8], rest: &[u8]) -> Result<usize, Miss> {
        let mut len = 0;
        while !text.is_empty() {
            self.character(&rest[len..])?;
            let [wanted, found] = folding.first_units(text, &rest[len..]).ok_or(Miss::Differs)?;
            (text, len) = (&text[wanted..], len + found);
        }
        Ok(len)
    }
}

fn holds(condition: bool) -> Result<usize, Miss> {
    if condition { Ok(0) } else { Err(Miss::Differs) }
}

#[inline]
fn same(text: &[u8], rest: &[u8]) -> Result<usize, Miss> {
    // Most are a few bytes long, which is too short for a call of `memcmp`.
    holds(text.iter().zip(rest).all(|(wanted, found)| wanted == found))?;
    if text.len() <= rest.len() { Ok(text.len()) } else { Err(Miss::RunsOut) }
}
