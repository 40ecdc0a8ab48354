//! Rewrites matches that lie within each other, the innermost first.

use pegma::{Match, Template};

use super::Edits;
use crate::report::Failure;

/// A template that uses a capture twice doubles the text at each level.
const MAX_GROWTH: usize = 256 << 20;

pub struct NestedRewrite<'a> {
    template: &'a Template,
    text: &'a [u8],
    /// The matches that may hold more, from the outermost, each with the edits within it so far.
    open: Vec<(Match<'a, [u8]>, Edits)>,
    outermost: Edits,
}

impl<'a> NestedRewrite<'a> {
    pub fn new(template: &'a Template, text: &'a [u8]) -> Self {
        Self { template, text, open: Vec::new(), outermost: Edits::default() }
    }

    /// The matches come in the order of their starts, and two that overlap are nested.
    pub fn push(&mut self, found: &Match<'a, [u8]>) -> Result<(), Failure> {
        self.close_up_to(found.start())?;
        self.open.push((found.clone(), Edits::default()));
        Ok(())
    }

    /// An edit for each outermost match since the last call.
    pub fn take(&mut self) -> Result<Edits, Failure> {
        self.close_up_to(usize::MAX)?;
        Ok(std::mem::take(&mut self.outermost))
    }

    fn close_up_to(&mut self, offset: usize) -> Result<(), Failure> {
        while let Some((found, inner)) = self.open.pop_if(|(found, _)| found.end() <= offset) {
            let outer = self.open.last_mut().map_or(&mut self.outermost, |(_, edits)| edits);
            let mut len = 0;
            outer.push(found.range(), |out| {
                let start = out.len();
                self.template
                    .expand_with(&found, out, |range, out| inner.write_part(self.text, range, out));
                len = out.len() - start;
            });
            if len > found.range().len() + MAX_GROWTH {
                let limit = MAX_GROWTH >> 20;
                return Err(Failure::message(format!(
                    "under --nested, a match grows by more than {limit} MiB"
                )));
            }
        }
        Ok(())
    }
}
