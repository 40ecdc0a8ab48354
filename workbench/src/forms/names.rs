//! Names for the rules of a grammar that is being written.

use rustc_hash::FxHashMap;

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, u32>);

impl Names {
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let wanted = wanted.replace("::", "_");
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
