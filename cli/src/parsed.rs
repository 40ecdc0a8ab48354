//! The tree and the errors of one input, with `--repair` or without.

use pegma::{Input, LimitError, Limits, Pattern, SyntaxError, Tree};

use crate::args::RepairArgs;

/// There is no error if the input matched.
pub type Parsed<'t, T> = (Option<Tree<'t, T>>, Vec<SyntaxError>);

impl RepairArgs {
    /// `limits` are those of `pattern`.
    pub fn parse<'t, I: Input + ?Sized>(
        &self,
        pattern: &Pattern,
        limits: Limits,
        input: &'t I,
    ) -> Result<Parsed<'t, I::Text>, LimitError> {
        if !self.is_on {
            return Ok(pattern.recover(input)?.into_parts());
        }
        let limits = self.max_errors.map_or(limits, |errors| limits.errors(errors));
        let (tree, errors) = pattern.with_limits(limits).repair(input)?.into_parts();
        Ok((Some(tree), errors))
    }
}
