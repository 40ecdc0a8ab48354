//! A whole grammar of any dialect, in pegma's notation.

use pegma_compiler::check::Analysis;
use pegma_compiler::grammar::print::{Binding, LINE_WIDTH, Printer, Refusal, quote};
use pegma_compiler::grammar::{CaptureId, ExprId, Grammar, Kind, Mode, RuleId, Terminal};
use pegma_vm::Effects;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;

/// The rules that the start rule reaches, and that one first.
pub(super) fn write(grammar: &Grammar, analysis: &Analysis) -> Result<String, Refusal> {
    let mut rules: Vec<_> =
        grammar.rule_ids().filter(|rule| analysis.reachable[rule.index()]).collect();
    rules.sort_by_key(|&rule| (rule != grammar.start, grammar[rule].span));
    check_bindings(grammar, analysis, &rules)?;
    let mut printer = Printer::new(grammar);
    let mut names = Names::default();
    // A rule with a parameter gives all its uses one name in trees, or one number as a capture.
    let mut wrappers = Vec::new();
    let mut versions = FxHashMap::<_, u32>::default();
    rules
        .iter()
        .filter(|&&rule| grammar[rule].has_node)
        .for_each(|&rule| *versions.entry(grammar[rule].name).or_default() += 1);
    let is_wrapped = |rule: RuleId| {
        grammar.conventions.has_rule_versions
            && grammar[rule].has_node
            && versions[&grammar[rule].name] > 1
    };
    let mut wrapped = FxHashSet::default();
    for &rule in &rules {
        let name = grammar.rule_name(rule);
        if is_wrapped(rule) && wrapped.insert(name) {
            wrappers.push(format!("{}<Body> <- Body", names.fresh(name)));
        }
        let wanted = match (grammar[rule].has_node && !is_wrapped(rule), name.starts_with('_')) {
            _ if name.is_empty() && rule == grammar.start => String::new(),
            (true, true) => format!("Rule{name}"),
            (false, false) => format!("_{name}"),
            _ => name.into(),
        };
        printer.names.insert(rule, names.fresh(&wanted));
    }
    let in_text = rules.iter().flat_map(|&rule| grammar.walk(grammar[rule].body));
    let capture =
        |id: ExprId| if let Kind::Capture(it, _) = grammar[id].kind { Some(it) } else { None };
    let captures: Vec<_> = in_text.filter_map(capture).collect();
    printer.bound = Some(captures.iter().filter_map(|&capture| grammar[capture].name).collect());
    let is_in_order = captures.iter().map(|capture| capture.index()).eq(0..grammar.captures.len());
    if grammar.conventions.has_generated_rules && !is_in_order {
        printer.wraps_captures = true;
        let wrapper = |index: usize| {
            let body = printer.capture(CaptureId::new(index), "Body".into());
            format!("_group{}<Body> <- {body}", index + 1)
        };
        wrappers.extend((0..grammar.captures.len()).map(wrapper));
    }

    let mut lines = Vec::new();
    lines.extend((grammar.mode == Mode::Bytes).then(|| "%bytes".into()));
    for &rule in &rules {
        lines.push(definition(grammar, &printer, rule, is_wrapped(rule))?);
    }
    Ok(lines.into_iter().chain(wrappers).map(|line| line + "\n").collect())
}

/// In `re` a capture outlives the call of its rule, and in pegma's notation it does not.
fn check_bindings(grammar: &Grammar, analysis: &Analysis, rules: &[RuleId]) -> Result<(), Refusal> {
    let mut homes = FxHashMap::default();
    let mut readers = Vec::new();
    for &rule in rules
        .iter()
        .filter(|_| grammar.conventions.names_outlive_calls && analysis.may(Effects::CONTEXT))
    {
        for id in grammar.walk(grammar[rule].body) {
            match grammar[id].kind {
                Kind::Terminal(Terminal::BackReference(name)) => readers.push((name, rule)),
                Kind::Capture(capture, _) if rule != grammar.start => {
                    homes.extend(grammar[capture].name.map(|name| (name, rule)))
                }
                _ => {}
            }
        }
    }
    let is_inside = |home: RuleId, reader| {
        home == reader || grammar.callees(grammar[home].body).any(|callee| callee == reader)
    };
    match readers
        .into_iter()
        .find(|(name, reader)| homes.get(name).is_some_and(|&home| !is_inside(home, *reader)))
    {
        Some((name, _)) => {
            Err(format!("`={}` may read a capture from a rule that has returned", &grammar[name]))
        }
        None => Ok(()),
    }
}

fn definition(
    grammar: &Grammar,
    printer: &Printer<'_>,
    id: RuleId,
    is_wrapped: bool,
) -> Result<String, Refusal> {
    let rule = &grammar[id];
    let description =
        rule.description.as_ref().map(|text| format!(" {}", quote(text))).unwrap_or_default();
    let head = match &*printer.names[&id] {
        "" => String::new(),
        name => format!("{name}{description} <- "),
    };
    let body = printer.expr(rule.body, Binding::Choice)?;
    Ok(match &grammar[rule.body].kind {
        _ if is_wrapped => format!("{head}{}<{body}>", grammar.rule_name(id)),
        Kind::Choice(alternatives) if head.len() + body.len() > LINE_WIDTH => {
            let separator = format!("\n{:1$}/ ", "", head.len().saturating_sub(2));
            head + &printer.joined(alternatives, &separator, Binding::Sequence)?
        }
        _ => head + &body,
    })
}
