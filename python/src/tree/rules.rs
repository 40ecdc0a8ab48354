//! The names by which a caller means rules.

use pegma::RuleId;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::unknown;

/// The rule of that name, or else each imported rule that has it after its `::`.
pub fn named(pattern: &pegma::Pattern, name: &str) -> PyResult<Vec<RuleId>> {
    let all = [&pattern.node_names()[..], &["%error", "%missing"]].concat();
    let has_own = all.contains(&name);
    let meant =
        all.iter().filter(|known| if has_own { **known == name } else { last_part(known) == name });
    let rules: Vec<_> = meant.filter_map(|known| pattern.rule(known)).collect();
    if !rules.is_empty() {
        return Ok(rules);
    }
    Err(PyValueError::new_err(match pattern.rule(name) {
        Some(_) => format!("the rule '{name}' makes no nodes"),
        None => unknown("rule", name, all.iter().flat_map(|known| [known, last_part(known)])),
    }))
}

fn last_part(name: &str) -> &str {
    name.rsplit("::").next().unwrap_or(name)
}
