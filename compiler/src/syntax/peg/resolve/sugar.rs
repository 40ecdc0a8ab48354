//! The sugar that concerns a whole rule.

use rustc_hash::FxHashMap;

use super::super::modules::ModuleId;
use super::{Instance, Resolver};
use crate::desugar::spacing;
use crate::grammar::unicode::Shorthand;
use crate::grammar::{ExprId, RuleId, Spacing};

/// A rule that is spaced.
pub(super) struct Sugared {
    rule: RuleId,
    module: ModuleId,
    /// Its file's `%skip` and `%word`.
    directives: [Option<RuleId>; 2],
}

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn note_sugar(&mut self, rule: RuleId, instance: &Instance<'a>) {
        if instance.rule.is_spaced {
            let module = instance.module;
            let directives = [self.modules[module].skip, self.modules[module].word]
                .map(|written| Some(self.instance(module, written?, Vec::new())));
            self.sugared.push(Sugared { rule, module, directives });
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
