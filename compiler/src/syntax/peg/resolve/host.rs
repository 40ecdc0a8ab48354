//! What the host program gives a grammar.

use super::super::modules::ModuleId;
use super::{Argument, Instance, Resolver};
use crate::diagnostic::suggest;
use crate::grammar::{ExprId, Kind, RuleId};
use crate::message::{Message, Setting};
use crate::source::Span;

/// Stands for the host's predicates.
pub(super) const HOST: &str = "host";

impl<'a> Resolver<'a, '_, '_> {
    /// The rule for the pattern that the host calls `name`, unless `module` has its own.
    pub(super) fn definition(&mut self, module: ModuleId, name: &str) -> Option<RuleId> {
        let guest = self.draft.library.definition(name)?;
        self.modules[module].rule(name, 0).is_none().then_some(())?;
        let graft = || self.draft.grammar.graft(name, guest);
        Some(*self.definitions.entry(name.into()).or_insert_with(graft))
    }

    /// `host::name<argument>`
    pub(super) fn predicate(
        &mut self,
        name: &str,
        arguments: &[Argument],
        span: Span,
        within: &Instance<'a>,
    ) -> Option<ExprId> {
        let given = self.draft.library.predicates();
        let Some(host) = given.iter().find(|host| host.name == name) else {
            let hint = suggest(name, given.iter().map(|host| &*host.name), self.draft.problems);
            let hint = hint.map_or_else(
                || Message::from("a program defines it").advise(" with ", Setting::Predicate, ""),
                Message::from,
            );
            let message = format!("rule `{HOST}::{name}` is not defined");
            self.report("undefined-rule", span, message, hint);
            return None;
        };
        self.check_arity(name, 1, arguments.len(), span)?;
        Some(self.once(span, vec![arguments[0].expr], within, |this, operands| {
            let host = this.draft.grammar.add_host(host);
            this.draft.grammar.add(Kind::Host(host, operands[0]), span)
        }))
    }
}
