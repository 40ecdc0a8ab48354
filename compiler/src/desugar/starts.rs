//! The start of a grammar: a choice of one or more texts, each within its match boundary.

use super::match_boundary;
use crate::grammar::{Grammar, Kind, MatchBoundary, RuleId, Start};
use crate::source::Span;

/// Makes `grammar` try each of `rules` in turn.
pub(crate) fn start_from(grammar: &mut Grammar, rules: &[RuleId], boundary: MatchBoundary) {
    let assertions = match_boundary::assertions(boundary, grammar);
    let is_alone = rules.len() == 1 && assertions.is_none();
    grammar.starts.clear();
    for &rule in rules {
        let is_bare = grammar.written_name(rule).is_none();
        // A bare expression that only names a rule starts from that.
        let named = || grammar.skip_before(grammar[rule].body).filter(|_| is_bare);
        let skip = grammar[rule].skip().or_else(named);
        if is_alone && skip.is_none() {
            break;
        }
        let call = (is_alone || !is_bare).then(|| grammar.add(Kind::Call(rule), Span::START));
        let body = call.unwrap_or(grammar[rule].body);
        let expr = assertions.map_or(body, |sides| match_boundary::enclose(grammar, body, sides));
        grammar.starts.push(Start { expr, skip });
    }
    if is_alone {
        return grammar.start = rules[0];
    }
    let alternatives = Vec::from_iter(grammar.starts.iter().map(|start| start.expr));
    grammar.start = grammar.declare("", false, Span::START);
    let body = grammar.choice(&alternatives, Span::START);
    grammar.define(grammar.start, body);
}
