//! On random grammars, no answer about a stream depends on where a read ends.

use std::cell::Cell;
use std::ops::Range;

use fastrand::Rng;
use pegma::{Partial, Pattern, Record, StreamError, SyntaxError};

use crate::support;
use crate::support::agreement::{builders, compile};
use crate::support::pieces::Pieces;
use crate::support::property::{Case, for_all};
use crate::support::random::{Level, nth_piece};
use crate::support::reference::{Outline, Verdict, evaluate};

/// Up to this length, an input is cut in every way. A longer one is cut at each single place, at all
/// places, and in some ways at random.
const EXHAUSTED_LEN: usize = 7;

type Answers = (Vec<Record<'static>>, Result<Vec<SyntaxError>, String>);

fn answers(pattern: &Pattern, input: &[u8], cuts: &[usize], has_trees: bool) -> Answers {
    let given = Cell::new(0);
    let records = pattern.records(Pieces::new(input, cuts.iter().copied(), &given));
    let mut answers = (Vec::new(), Ok(Vec::new()));
    for item in if has_trees { records.with_trees() } else { records } {
        match item {
            Ok(record) => answers.0.push(record),
            Err(StreamError::Syntax(errors)) => answers.1 = Ok(errors),
            Err(other) => answers.1 = Err(other.to_string()),
        }
    }
    answers
}

fn ways_to_cut(len: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    if len <= EXHAUSTED_LEN {
        let way = |bits: usize| (1..len).filter(|at| bits >> (at - 1) & 1 == 1).collect();
        return (0..1 << len.saturating_sub(1)).map(way).collect();
    }
    let mut ways = Vec::from_iter((1..len).step_by(len / 64 + 1).map(|at| vec![at]));
    ways.extend([1, 2, 5, 40].map(|odds| (1..len).filter(|_| rng.u32(..odds) == 0).collect()));
    ways
}

/// One stream of each input, and one of them all.
fn streams(case: &Case) -> impl Iterator<Item = Vec<u8>> {
    case.inputs.iter().cloned().chain([case.inputs.concat()]).filter(|input| input.len() < 1_500)
}

fn patterns(Case { grammar, seed, .. }: &Case) -> Vec<Pattern> {
    let compiled = builders(Rng::with_seed(*seed), grammar).into_iter();
    compiled.map_while(|builder| compile(&builder, &grammar.text())).collect()
}

/// The range, captures and outline of each record, and the offset of any plain failure after them.
type Meaning = (Vec<(Range<u64>, Vec<Range<u64>>, String)>, Option<Option<usize>>);

/// By the reference evaluator, on the whole. `None` if that takes too long.
fn meaning(case: &Case, input: &[u8]) -> Option<Meaning> {
    let (mut records, mut at) = (Vec::new(), 0);
    let wide = |range: &Range<usize>| range.start as u64..range.end as u64;
    while at < input.len() {
        let evaluation = evaluate(&case.grammar, input, at)?;
        match evaluation.verdict {
            Verdict::Matched { end, results } if end > at && results.labels.is_empty() => {
                let captures = results.captures.iter().map(|capture| wide(&capture.1)).collect();
                let range = wide(&(results.first_token.unwrap_or(at)..end));
                records.push((range, captures, Outline(&results.nodes).to_string()));
                at = end;
            }
            _ if evaluation.first_token == input.len() => break,
            Verdict::Failed if !evaluation.depends_on_seeds => {
                return Some((records, Some(Some(evaluation.farthest.notes().at.max(at)))));
            }
            _ => return Some((records, Some(None))),
        }
    }
    Some((records, None))
}

fn check_meaning((records, errors): &Answers, (wanted, failure): &Meaning) {
    let describe = |record: &Record| {
        let captures = record.captures().map(|it| record.locate(it.range())).collect();
        let outline =
            support::outline_from(&record.tree().unwrap(), record.locate(0..0).start as usize);
        (record.range(), captures, outline)
    };
    assert_eq!(&Vec::from_iter(records.iter().map(describe)), wanted);
    let last = errors.as_ref().unwrap().last().map(SyntaxError::offset);
    assert_eq!(last.is_some(), failure.is_some());
    assert!(
        failure.flatten().is_none_or(|offset| last == Some(offset)),
        "{last:?}, not {failure:?}"
    );
}

#[test]
fn records_are_the_same_wherever_the_reads_end() {
    let (mut ways, mut long_streams) = (0, 0);
    let test = |case: &Case| {
        let (patterns, mut rng) = (patterns(case), Rng::with_seed(case.seed));
        for input in streams(case).filter(|_| !patterns.is_empty()) {
            let Some(meaning) = meaning(case, &input) else { continue };
            let whole =
                [false, true].map(|has_trees| answers(&patterns[0], &input, &[], has_trees));
            check_meaning(&whole[1], &meaning);
            long_streams += usize::from(whole[0].0.len() > 2);
            // The patterns take turns, and each has the reads of one byte.
            let every_byte = Vec::from_iter(1..input.len());
            let turns = ways_to_cut(input.len(), &mut rng).into_iter().zip(patterns.iter().cycle());
            for (cuts, pattern) in turns.chain(patterns.iter().map(|it| (every_byte.clone(), it))) {
                let has_trees = rng.bool();
                let found = answers(pattern, &input, &cuts, has_trees);
                assert_eq!(
                    found,
                    whole[usize::from(has_trees)],
                    "cut at {cuts:?}\n{}",
                    pattern.dump()
                );
                ways += 1;
            }
        }
    };
    support::on_stack(256 << 20, || {
        for_all(130, |seed| Case::new(seed, Level::of_seed(seed), 4), test)
    });
    assert!(ways > 10_000 && long_streams > 30, "too little was compared: {ways}, {long_streams}");
}

#[test]
fn no_continuation_changes_a_partial_answer() {
    let mut counts = [0; 3];
    let test = |case: &Case| {
        let mut rng = Rng::with_seed(case.seed);
        for (pattern, input) in
            patterns(case).iter().flat_map(|it| case.inputs.iter().map(move |input| (it, input)))
        {
            let mut was_answered = false;
            for len in 0..=input.len().min(48) {
                let Ok(answer) = pattern.matches_partial(&input[..len]) else { break };
                let (kind, answer) = match answer {
                    Partial::NeedMore => (0, None),
                    Partial::NoMatch => (1, None),
                    Partial::Match(found) => (2, Some(found)),
                };
                assert!(kind > 0 || !was_answered, "{len} bytes need more, but fewer did not");
                counts[kind] += 1;
                if kind == 0 || std::mem::replace(&mut was_answered, true) {
                    continue;
                }
                let random = (0..8).map(|_| {
                    (0..rng.u8(1..4)).flat_map(|_| nth_piece(rng.u8(..))).copied().collect()
                });
                for rest in
                    [Vec::new(), input[len..].into()].into_iter().chain(Vec::from_iter(random))
                {
                    let longer = [&input[..len], &rest].concat();
                    if let Ok(found) = pattern.matches(&longer) {
                        assert_eq!(found, answer, "{len} bytes of {}", longer.escape_ascii());
                    }
                }
            }
        }
    };
    for_all(300, |seed| Case::new(seed, Level::of_seed(seed), 6), test);
    assert!(counts.iter().all(|&count| count > 10_000), "too little was compared: {counts:?}");
}

#[test]
fn more_is_needed_only_where_the_grammar_looks_at_the_end() {
    let mut answered = 0;
    let test = |case: &Case| {
        let patterns = patterns(case);
        for input in case.inputs.iter().filter(|_| !patterns.is_empty()) {
            let is_certain = |len: &usize| {
                evaluate(&case.grammar, &input[..*len], 0).is_some_and(|it| !it.sees_the_end)
            };
            let Some(len) = (0..=input.len().min(48)).find(is_certain) else { continue };
            for pattern in &patterns {
                assert_ne!(
                    pattern.matches_partial(&input[..len]),
                    Ok(Partial::NeedMore),
                    "{len}\n{}",
                    pattern.dump()
                );
                answered += 1;
            }
        }
    };
    support::on_stack(256 << 20, || {
        for_all(300, |seed| Case::new(seed, Level::of_seed(seed), 6), test)
    });
    assert!(answered > 5_000, "too little was compared: {answered}");
}
