//! Compares the product with the reference evaluator.

use fastrand::Rng;
use pegma::{Builder, Memo, ParseError, Pattern, SyntaxError};

use super::property::Case;
use super::reference::{Evaluation, Farthest, Label, Notes, Outline, Verdict, evaluate};
use super::syntax::Grammar;
use super::{Hurry, PASSES, engines, outline};

/// How much a check really covered.
#[derive(Default, Debug)]
pub struct Coverage {
    pub grammars: usize,
    pub matches: usize,
    pub failures: usize,
    pub memoized: usize,
}

pub fn builders(mut rng: Rng, grammar: &Grammar) -> Vec<Builder> {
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
            base.clone().hurry(rng.u32(..8)),
            some_passes.hurry(rng.u32(..4)),
            base.clone().memo(Memo::Packrat).hurry(rng.u32(..16)),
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
            || ["nothing is captured", "begins with a spaced"]
                .iter()
                .any(|it| problem.message().contains(it))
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
        let start = *seed as usize % (input.len() + 1);
        if let Some(evaluation) = evaluate(grammar, input, start) {
            for (pattern, builder) in &patterns {
                check_at(pattern, input, start, &evaluation, builder);
            }
        }
        let switches = |at: usize| patterns[at].0.measure(input).unwrap().memo_bytes() > 0;
        coverage.memoized += usize::from(switches(2) || switches(3));
    }
}

/// Checks patterns that switch to native code at a random moment: in their first run or in a later
/// one, and after they have remembered results or before. Returns how many inputs were stopped.
pub fn check_switch(Case { grammar, inputs, seed }: &Case) -> usize {
    let (text, mut rng) = (grammar.text(), Rng::with_seed(*seed));
    if compile(&grammar.builder(), &text).is_none() {
        return 0;
    }
    let evaluated = |input| Some((input, evaluate(grammar, input, 0)?));
    let mut runs = Vec::from_iter(inputs.iter().map(Vec::as_slice).filter_map(evaluated));
    for earlier in [0, 0, 1, 3] {
        rng.shuffle(&mut runs);
        let runs = &runs[..runs.len().min(earlier + 2)];
        // A run costs its length and 16 bytes, and each step 16 more.
        let work: usize = runs.iter().take(earlier + 1).map(|run| run.0.len() + 16).sum();
        let memo = [Memo::Auto, Memo::Packrat, Memo::Packrat, Memo::Recent(2)][rng.usize(..4)];
        let builder = grammar.builder().memo(memo).hurry(rng.u32(..8));
        let builder = builder.optimize(rng.bool()).native_after(work + 16 * rng.usize(..12));
        let pattern = builder.compile(&text).unwrap();
        for (input, evaluation) in runs {
            check(&pattern, input, evaluation, &|| format!("{builder:?}"));
        }
    }
    runs.iter().filter(|run| matches!(run.1.verdict, Verdict::Stopped(_))).count()
}

fn check_at(pattern: &Pattern, input: &[u8], start: usize, wanted: &Evaluation, builder: &Builder) {
    let found = pattern.matches_at(input, start).unwrap().map(|found| {
        let captures = Vec::from_iter(found.captures().map(capture));
        (found.range(), captures, pattern.reaches_end(&found).unwrap())
    });
    let wanted = match &wanted.verdict {
        Verdict::Matched { end, results } if results.labels.is_empty() => Some((
            results.first_token.unwrap_or(start)..*end,
            results.captures.clone(),
            wanted.last_skip.span.end == input.len(),
        )),
        _ => None,
    };
    assert_eq!(found, wanted, "at {start}, with {builder:?}");
}

fn check_node_at(tree: &pegma::Tree<'_, [u8]>) {
    for offset in (0..=tree.end()).take(8) {
        let innermost = tree.nodes().filter(|node| node.range().contains(&offset)).last();
        assert_eq!(tree.node_at(offset), innermost, "at {offset} in\n{tree}");
    }
}

fn capture(capture: pegma::Capture<[u8]>) -> (String, std::ops::Range<usize>) {
    (capture.name().unwrap_or("").to_string(), capture.range())
}

/// An error, as far as the reference says what it must be.
#[derive(Clone, Debug, PartialEq, PartialOrd, Eq, Ord)]
struct Error {
    offset: usize,
    /// A label or a message, with its range.
    label: Option<(String, usize, usize)>,
    /// Left empty for a label at its start, and so is `unexpected`.
    expected: Vec<String>,
    unexpected: usize,
}

impl Error {
    fn of(error: &SyntaxError) -> Self {
        assert!(!error.range().is_empty() || ["end of input", ""].contains(&error.found()));
        let (offset, range) = (error.offset(), error.label_range());
        let label = error.label().or(error.custom_message());
        let is_noted = label.is_none() || offset > range.start;
        Self {
            offset,
            label: label.map(|name| (name.into(), range.start, range.end)),
            expected: error.expected().iter().filter(|_| is_noted).cloned().collect(),
            unexpected: match (error.unexpected(), label) {
                (None, _) => 0,
                (Some(_), None) => range.end,
                (Some(_), Some(_)) => 1,
            },
        }
    }

    fn of_notes(notes: Notes) -> Self {
        let Notes { at, expected, unexpected, .. } = notes;
        Self { offset: at, label: None, expected: expected.into_iter().collect(), unexpected }
    }

    fn of_label(Label { name, first_token, end, inside, .. }: &Label) -> Self {
        let noted = Self::of_notes(
            inside.clone().unwrap_or(Notes { at: *first_token, ..Notes::default() }),
        );
        let label = Some((name.clone(), *first_token, end.unwrap_or(0).max(noted.offset)));
        Self { label, unexpected: noted.unexpected.min(1), ..noted }
    }
}

/// Those of the `labels` of a parse, and of the `farthest` failure if it was stopped by that.
fn errors_of(labels: &[Label], farthest: Option<Notes>) -> Vec<Error> {
    let is_new = |label: &&Label| labels.iter().all(|known| known.key != label.key);
    let on_the_way = farthest.iter().flat_map(|notes| {
        notes.on_the_way.iter().filter(|label| label.first_token < notes.at).filter(is_new)
    });
    let mut errors = Vec::from_iter(labels.iter().chain(on_the_way).map(Error::of_label));
    errors.sort_by_key(|error| error.offset);
    errors.extend(farthest.map(Error::of_notes));
    errors
}

/// The farthest failure of a match that stops short of the input's end, at `end`.
fn short_of_the_end(farthest: Farthest, end: usize) -> Notes {
    let at_the_end = farthest.counted.clone().filter(|notes| notes.at == end);
    let mut notes = farthest.notes();
    if notes.at <= end {
        notes = at_the_end.unwrap_or(Notes { at: end, ..Notes::default() });
        notes.expected.insert("end of input".into());
    }
    notes
}

fn check(pattern: &Pattern, input: &[u8], evaluation: &Evaluation, context: &dyn Fn() -> String) {
    let check_errors = |result: Result<(), ParseError>, wanted: Vec<Error>| {
        assert_eq!(result.is_ok(), wanted.is_empty(), "{}", context());
        if let Err(error) = result
            && !evaluation.depends_on_seeds
        {
            assert_eq!(
                Vec::from_iter(error.errors().iter().map(Error::of)),
                wanted,
                "{}",
                context()
            );
        }
    };
    let (matched, errors) = match &evaluation.verdict {
        Verdict::Matched { end, results } => {
            (Some((*end, results)), errors_of(&results.labels, None))
        }
        Verdict::Stopped(labels) => (None, errors_of(labels, None)),
        Verdict::Failed => (None, errors_of(&[], Some(evaluation.farthest.clone().notes()))),
    };
    let clean = matched.filter(|_| errors.is_empty());

    let found = pattern
        .matches(input)
        .unwrap()
        .map(|found| (found.range(), found.captures().map(capture).collect()));
    let wanted = clean
        .map(|(end, results)| (results.first_token.unwrap_or(0)..end, results.captures.clone()));
    assert_eq!(found, wanted, "{}", context());

    let validated = pattern.validate_prefix(input);
    assert_eq!(validated.as_ref().ok(), clean.as_ref().map(|(end, _)| end), "{}", context());
    check_errors(validated.map(drop), errors);

    let recovery = pattern.recover_prefix(input).unwrap();
    assert_eq!(recovery.is_match(), clean.is_some(), "{}", context());
    recovery.tree().inspect(|tree| check_node_at(tree));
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

    if let Some((_, results)) = matched {
        let end = Some(evaluation.last_skip.span.end).filter(|&end| end < input.len());
        let farthest = end.map(|end| short_of_the_end(evaluation.farthest.clone(), end));
        check_errors(pattern.validate(input), errors_of(&results.labels, farthest));
    }
}
