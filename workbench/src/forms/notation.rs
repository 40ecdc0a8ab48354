//! A whole grammar of any dialect, in pegma's notation.

use pegma_compiler::grammar::print::{Binding, LINE_WIDTH, Printer, Refusal, class, quote};
use pegma_compiler::grammar::{CaptureId, Class, ExprId, Grammar, Kind, Mode, Role, RuleId};
use pegma_compiler::graph::Graph;
use pegma_vm::Numeral;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings;
use super::names::Names;

/// The rules that the start rule reaches, and that one first.
pub(super) fn write(grammar: &Grammar) -> Result<String, Refusal> {
    let numbers = bundled_numbers(grammar);
    let mut calls = Graph::of_calls(grammar);
    numbers.iter().for_each(|rule| calls.0[rule.index()].clear());
    let reached = calls.reachable([grammar.start.index()]);
    let is_copied = |rule: &RuleId| reached[rule.index()] && !numbers.contains(rule);
    let mut rules: Vec<_> = grammar.rule_ids().filter(is_copied).collect();
    rules.sort_by_key(|&rule| (rule != grammar.start, grammar[rule].span));
    bindings::check(grammar, &rules)?;
    let in_text = Vec::from_iter(rules.iter().flat_map(|&rule| grammar.walk(grammar[rule].body)));
    in_text.iter().try_for_each(|&id| check_notation_has(grammar, id))?;
    rules.retain(|&rule| grammar[rule].role == Role::Written);
    let mut printer = Printer::new(grammar);
    printer.names.extend(numbers.iter().map(|&rule| (rule, grammar.rule_name(rule).into())));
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
            let mark = if grammar[rule].is_optional { "?" } else { "" };
            wrappers.push(format!("{}<Body>{mark} <- Body", names.fresh(name)));
        }
        let wanted = match (grammar[rule].has_node && !is_wrapped(rule), name.starts_with('_')) {
            _ if name.is_empty() && rule == grammar.start => String::new(),
            (true, true) => format!("Rule{name}"),
            (false, false) => format!("_{name}"),
            _ => name.into(),
        };
        printer.names.insert(rule, names.fresh(&wanted));
    }
    let capture =
        |id: ExprId| if let Kind::Capture(it, _) = grammar[id].kind { Some(it) } else { None };
    let captures: Vec<_> = in_text.into_iter().filter_map(capture).collect();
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
    // Last, or a bare expression would be read as part of one.
    lines.extend(directives(grammar, &printer, &rules)?);
    Ok(lines.into_iter().chain(wrappers).map(|line| line + "\n").collect())
}

fn check_notation_has(grammar: &Grammar, id: ExprId) -> Result<(), Refusal> {
    match grammar[id].kind {
        Kind::Kept(_) => Err("it captures inside a look-around".into()),
        Kind::Capture(capture, _) if grammar[capture].starts_match => Err(r"it uses `\K`".into()),
        _ => Ok(()),
    }
}

/// The rules that keep their bundled names, since a copy would be decimal to a count.
fn bundled_numbers(grammar: &Grammar) -> Vec<RuleId> {
    let has_counts = grammar.exprs.iter().any(|expr| matches!(expr.kind, Kind::Counted(..)));
    let is_kept = |&rule: &RuleId| match grammar[rule].numeral {
        _ if rule == grammar.start => false,
        Numeral::Hexadecimal => has_counts,
        numeral => numeral.is_binary() && grammar.mode == Mode::Bytes,
    };
    grammar.rule_ids().filter(is_kept).collect()
}

/// `%skip` and `%word`, where those of `rules` are not the default.
fn directives(
    grammar: &Grammar,
    printer: &Printer<'_>,
    rules: &[RuleId],
) -> Result<Vec<String>, Refusal> {
    let mut spacings = rules.iter().filter_map(|&rule| grammar[rule].spacing.as_ref());
    let Some(spacing) = spacings.next() else { return Ok(Vec::new()) };
    if spacings.any(|other| other != spacing) {
        return Err("its files differ in `%skip` or `%word`".into());
    }
    let mut lines = Vec::new();
    if grammar.callee(spacing.skip).is_some_and(|rule| grammar[rule].has_head()) {
        let skipped = printer.expr(grammar.skipped(spacing.skip), Binding::Choice)?;
        lines.push(format!("%skip <- {skipped}"));
    }
    if !spacing.has_default_word(grammar.mode) {
        lines.push(format!(
            "%word <- {}",
            class(&Class::Chars(spacing.word.clone()), grammar.mode)?
        ));
    }
    Ok(lines)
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
    let mark = if rule.is_optional && rule.has_node && !is_wrapped { "?" } else { "" };
    let head = match (&*printer.names[&id], rule.spacing.is_some()) {
        ("", false) => String::new(),
        ("", true) => "<~ ".into(),
        (name, false) => format!("{name}{mark}{description} <- "),
        (name, true) => format!("{name}{mark}{description} <~ "),
    };
    let body = printer.expr(grammar.written_body(id), Binding::Choice)?;
    let mut text = match &grammar[grammar.written_body(id)].kind {
        _ if is_wrapped => format!("{head}{}<{body}>", grammar.rule_name(id)),
        Kind::Choice(alternatives) if head.len() + body.len() > LINE_WIDTH => {
            let separator = format!("\n{:1$}/ ", "", head.len().saturating_sub(2));
            head + &printer.joined(alternatives, &separator, Binding::Sequence)?
        }
        _ => head + &body,
    };
    for &row in rule.table.iter().flat_map(|table| &table.rows) {
        let Some((fixity, expr)) = grammar.row(row) else { continue };
        let name = grammar.rule_name(row).replace("::", "_");
        text += &format!("\n  {fixity}({name}) {}", printer.expr(expr, Binding::Choice)?);
    }
    Ok(text)
}
