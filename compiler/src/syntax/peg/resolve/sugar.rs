//! The sugar that concerns a whole rule.

use rustc_hash::FxHashMap;

use super::super::modules::ModuleId;
use super::{Instance, Resolver};
use crate::desugar::{operators, spacing};
use crate::grammar::unicode::Shorthand;
use crate::grammar::{ExprId, RuleId, Spacing};
use crate::syntax::tree;

/// A rule that is spaced.
pub(super) struct Sugared {
    rule: RuleId,
    module: ModuleId,
    /// Its file's `%skip` and `%word`.
    directives: [Option<RuleId>; 2],
}

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn note_sugar(&mut self, rule: RuleId, instance: &Instance<'a>) {
        let (module, mut rows) = (instance.module, Vec::new());
        for &tree::Row { fixity, name, ref expr, span } in instance.rule.rows {
            let name = format!("{}{}", self.modules[module].prefix, name.text);
            rows.push(operators::Row { fixity, name, expr: self.expr(expr, instance), span });
        }
        let first_part = self.draft.grammar.rules.len();
        if !rows.is_empty() {
            operators::expand(self.draft.grammar, rule, &rows);
        }
        let parts = (first_part..self.draft.grammar.rules.len()).map(RuleId::new);
        if instance.rule.is_spaced {
            let directives = [self.modules[module].skip, self.modules[module].word]
                .map(|written| Some(self.instance(module, written?, Vec::new())));
            let spaced = |rule| Sugared { rule, module, directives };
            self.sugared.extend([rule].into_iter().chain(parts).map(spaced));
        }
    }

    pub(super) fn expand_sugar(&mut self) {
        let (mut spacings, mut skips) = (FxHashMap::default(), FxHashMap::default());
        let mut spaced = Vec::new();
        for sugared in std::mem::take(&mut self.sugared) {
            let spacing = spacings
                .entry(sugared.module)
                .or_insert_with(|| self.spacing(&sugared, &mut skips));
            self.draft.grammar.rules[sugared.rule.index()].spacing = Some(spacing.clone());
            spaced.push((sugared.rule, self.modules[sugared.module].mode));
        }
        if !spaced.is_empty() {
            spacing::space(self.draft.grammar, &spaced);
        }
    }

    /// `skips` has the call of each `%skip` so far, so that files share the default.
    fn spacing(
        &mut self,
        &Sugared { module, directives: [skip, word], .. }: &Sugared,
        skips: &mut FxHashMap<Option<RuleId>, ExprId>,
    ) -> Spacing {
        let (grammar, mode) = (&mut *self.draft.grammar, self.modules[module].mode);
        let skip = *skips.entry(skip).or_insert_with(|| {
            let rule = skip.unwrap_or_else(|| spacing::default_skip(grammar));
            spacing::skip_call(grammar, rule)
        });
        let chars = word.and_then(|word| spacing::word_chars(grammar, grammar[word].body, mode));
        if let (Some(word), None) = (word, &chars) {
            let (span, message) = (grammar[word].span, "`%word` must match one character".into());
            self.report("spacing", span, message, "write a class, such as [A-Za-z0-9_-]");
        }
        Spacing { skip, word: chars.unwrap_or_else(|| Shorthand::Word.chars(mode)) }
    }
}
