//! Names for the rules of a grammar that is being written.

use rustc_hash::FxHashMap;

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, u32>);

impl Names {
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        // Other dialects allow more in a name. A leading `_` would cost the rule its node.
        let spell = |c: char| match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => c.to_string(),
            _ => format!("U{:04X}", u32::from(c)),
        };
        let wanted: String = wanted.replace("::", "_").chars().map(spell).collect();
        loop {
            let uses = self.0.entry(wanted.clone()).and_modify(|uses| *uses += 1).or_insert(1);
            if *uses == 1 {
                return wanted;
            }
            let numbered = format!("{wanted}_{uses}");
            if !self.0.contains_key(&numbered) {
                self.0.insert(numbered.clone(), 1);
                return numbered;
            }
        }
    }
}
