//! Compares the product with the reference evaluator.

use fastrand::Rng;
use pegma::{Builder, Memo, Pattern, SyntaxError};

use super::property::Case;
use super::reference::{Evaluation, Outline, Results, Verdict, evaluate};
use super::syntax::Grammar;
use super::{PASSES, engines, outline};

/// How much a check really covered.
#[derive(Default, Debug)]
pub struct Coverage {
    pub grammars: usize,
    pub matches: usize,
    pub failures: usize,
    pub memoized: usize,
}

fn builders(mut rng: Rng, grammar: &Grammar) -> Vec<Builder> {
    let mut builders = Vec::new();
    for engine in engines() {
        let base = grammar.builder().engine(engine);
        let some_passes = PASSES
            .iter()
            .filter(|_| rng.u32(..4) == 0)
            .fold(base.clone(), |builder, pass| builder.skip_pass(pass));
        let memo = [Memo::Off, Memo::Packrat, Memo::Recent(1), Memo::Recent(3)][rng.usize(..4)];
        builders.extend([
            base.clone().optimize(false).memo(memo),
            some_passes.clone().memo(memo),
            // Memoizing begins, narrows and begins again at moments that differ with the number.
            base.clone().backtrack_budget(rng.u32(..8)),
            some_passes.backtrack_budget(rng.u32(..4)),
            base.clone().memo(Memo::Packrat).backtrack_budget(rng.u32(..16)),
            base,
        ]);
    }
    builders.extend([Memo::Packrat, Memo::Recent(2)].map(|memo| grammar.builder().memo(memo)));
    builders
}

/// `None` for the mistakes that a random grammar may have.
pub fn compile(builder: &Builder, text: &str) -> Option<Pattern> {
    let is_allowed = |problem: &pegma::Problem| {
        ["empty-loop", "unbounded-behind", "undefined-capture"].contains(&problem.code())
    };
    builder
        .compile(text)
        .map_err(|error| assert!(error.problems().iter().all(is_allowed), "{error}"))
        .ok()
}

/// Checks one random grammar on several inputs, under many options.
pub fn check_case(Case { grammar, inputs, seed }: &Case, coverage: &mut Coverage) {
    let text = grammar.text();
    if compile(&grammar.builder(), &text).is_none() {
        return;
    }
    coverage.grammars += 1;
    let patterns: Vec<_> = builders(Rng::with_seed(*seed), grammar)
        .into_iter()
        .map(|builder| (builder.compile(&text).unwrap(), builder))
        .collect();
    for input in inputs {
        let Some(evaluation) = evaluate(grammar, input, 0) else { continue };
        *if matches!(evaluation.verdict, Verdict::Matched { .. }) {
            &mut coverage.matches
        } else {
            &mut coverage.failures
        } += 1;
        for (pattern, builder) in &patterns {
            let context = || format!("{builder:?}\n{}", pattern.dump());
            check(pattern, input, &evaluation, &context);
        }
        let switches = |at: usize| patterns[at].0.measure(input).unwrap().memo_bytes() > 0;
        coverage.memoized += usize::from(switches(2) || switches(3));
    }
}

/// An error's label and offset, and what the farthest failure expected.
type Error = (Option<String>, usize, Vec<String>);

fn summarize(errors: &[SyntaxError]) -> Vec<Error> {
    let expected = |error: &SyntaxError| {
        if error.label().is_some() { Vec::new() } else { error.expected().to_vec() }
    };
    errors
        .iter()
        .map(|error| (error.label().map(String::from), error.offset(), expected(error)))
        .collect()
}

fn check(pattern: &Pattern, input: &[u8], evaluation: &Evaluation, context: &dyn Fn() -> String) {
    let labelled = |labels: &[(String, usize)]| {
        labels.iter().map(|(label, at)| (Some(label.clone()), *at, Vec::new())).collect()
    };
    let (matched, errors): (Option<(usize, &Results)>, Vec<Error>) = match &evaluation.verdict {
        Verdict::Matched { end, results } => (Some((*end, results)), labelled(&results.labels)),
        Verdict::Stopped(labels) => (None, labelled(labels)),
        Verdict::Failed => {
            (None, vec![(None, evaluation.farthest, evaluation.expected.iter().cloned().collect())])
        }
    };
    let clean = matched.filter(|_| errors.is_empty());
    let capture =
        |capture: pegma::Capture<[u8]>| (capture.name().unwrap_or("").to_string(), capture.range());

    let found = pattern
        .matches(input)
        .unwrap()
        .map(|found| (found.range(), found.captures().map(capture).collect()));
    let wanted = clean
        .map(|(end, results)| (results.first_token.unwrap_or(0)..end, results.captures.clone()));
    assert_eq!(found, wanted, "{}", context());

    let validated = pattern.validate_prefix(input).map_err(|error| summarize(error.errors()));
    assert_eq!(validated, clean.map(|(end, _)| end).ok_or(errors), "{}", context());

    let recovery = pattern.recover_prefix(input).unwrap();
    let tree = recovery
        .tree()
        .map(|tree| (tree.end(), outline(tree), tree.captures().map(capture).collect()));
    assert_eq!(
        tree,
        matched.map(|(end, results)| (
            end,
            Outline(&results.nodes).to_string(),
            results.captures.clone()
        )),
        "{}",
        context()
    );

    let end = evaluation.end_of_skip;
    if clean.is_some() && end == input.len() {
        assert_eq!(pattern.validate(input), Ok(()), "{}", context());
    } else if clean.is_some() {
        let mut expected: Vec<_> =
            evaluation.expected.iter().filter(|_| evaluation.farthest >= end).cloned().collect();
        expected.extend((end >= evaluation.farthest).then(|| "end of input".into()));
        expected.sort();
        expected.dedup();
        let errors = summarize(pattern.validate(input).unwrap_err().errors());
        assert_eq!(errors, [(None, end.max(evaluation.farthest), expected)], "{}", context());
    }
}
