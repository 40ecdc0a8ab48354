//! The bundled rules that are meant to be called.

/// What begins the line before such a rule, in its file.
const SUMMARY: &str = "## ";

/// From [`bundled_rules`], which has an example.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BundledRule {
    /// As a pattern calls it.
    pub name: String,
    /// One line on what it matches.
    pub summary: &'static str,
}

/// The main rules of each bundled grammar, but for those that need byte mode.
///
/// ```
/// let rules = pegma::workbench::bundled_rules();
/// let uuid = rules.iter().find(|rule| rule.name == "id::uuid").unwrap();
/// assert!(uuid.summary.contains("RFC 9562"));
/// ```
pub fn bundled_rules() -> Vec<BundledRule> {
    listed(false)
}

/// The bundled rules that need byte mode.
///
/// ```
/// assert_eq!(pegma::workbench::binary_rules()[0].name, "bin::u8");
/// ```
pub fn binary_rules() -> Vec<BundledRule> {
    listed(true)
}

fn listed(is_binary: bool) -> Vec<BundledRule> {
    let rules_of = |&(grammar, text): &(&'static str, &'static str)| {
        text.lines().zip(text.lines().skip(1)).filter_map(move |(comment, rule)| {
            let summary = comment.strip_prefix(SUMMARY)?;
            Some(BundledRule { name: format!("{grammar}::{}", rule.split(' ').next()?), summary })
        })
    };
    let mut grammars = pegma_grammars::BUNDLED.to_vec();
    grammars.retain(|(_, text)| text.lines().any(|line| line == "%bytes") == is_binary);
    grammars.sort_by_key(|(name, _)| *name);
    grammars.iter().flat_map(rules_of).collect()
}
