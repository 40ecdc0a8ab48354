//! Lines of JSON from a reader, against the same bytes in memory and against `serde_json`.

use std::io::BufReader;

use pegma::Pattern;
use serde::de::IgnoredAny;
use serde_json::{Deserializer, Value};

use super::{patterns, sum_of_records};
use crate::measure::Contender;
use crate::results::{Results, Unit};

const RECORD: &str = r"json::value '\n'";
const LEN: usize = 4 << 20;

/// The array in `value` that has the most text in at least 100 items.
fn largest_array(value: &Value) -> Option<&Vec<Value>> {
    let inner: Vec<_> = match value {
        Value::Array(items) if items.len() >= 100 => return Some(items),
        Value::Array(items) => items.iter().collect(),
        Value::Object(fields) => fields.values().collect(),
        _ => return None,
    };
    let len = |items: &&Vec<Value>| items.iter().map(|item| item.to_string().len()).sum::<usize>();
    inner.into_iter().filter_map(largest_array).max_by_key(len)
}

/// The items of a JSON corpus, or the fields of each line of the log.
fn records(corpus: &str) -> Result<Vec<Value>, String> {
    let text = pegma_benches::corpus(corpus)?;
    if corpus.ends_with(".json") {
        let whole = serde_json::from_str(&text).map_err(|error| error.to_string())?;
        return largest_array(&whole).cloned().ok_or("it has no long array".into());
    }
    let line = Pattern::compile("log::combined").map_err(|error| error.to_string())?;
    let fields = |found: pegma::Match<'_>| {
        found.captures().filter_map(|it| Some((it.name()?, it.text()))).collect()
    };
    Ok(text.lines().filter_map(|text| line.matches(text).ok()?).map(fields).collect())
}

fn contenders(text: &[u8], count: usize) -> Vec<Contender<'_>> {
    let streamed = patterns(RECORD, None).map(|(engine, pattern)| {
        Contender::new(engine, move |_| sum_of_records(&pattern, text, |_| 1).ok())
    });
    let [(_, one), _] = patterns(RECORD, None);
    let [(_, all), _] = patterns(&format!("({RECORD})*"), None);
    let others = [
        Contender::new("with copies", move |_| {
            one.records(text).try_fold(0, |count, it| it.ok().and(Some(count + 1)))
        }),
        Contender::new("in memory", move |_| all.validate(text).ok().and(Some(count))),
        Contender::new("serde_json", move |_| {
            let values = Deserializer::from_reader(BufReader::with_capacity(64 << 10, text));
            values.into_iter::<IgnoredAny>().try_fold(0, |count, it| it.ok().and(Some(count + 1)))
        }),
        Contender::new("serde_json in memory", move |_| {
            let values = Deserializer::from_slice(text);
            values.into_iter::<IgnoredAny>().try_fold(0, |count, it| it.ok().and(Some(count + 1)))
        }),
    ];
    streamed.into_iter().chain(others).collect()
}

pub fn run(results: &mut Results) {
    for corpus in ["twitter.json", "citm_catalog.json", "canada.json", "access.log"] {
        if !results.wants("records", corpus) {
            continue;
        }
        match records(corpus) {
            Ok(records) => {
                let lines: String = records.iter().map(|record| format!("{record}\n")).collect();
                let copies = LEN.div_ceil(lines.len());
                let text = lines.repeat(copies);
                let contenders = contenders(text.as_bytes(), copies * records.len());
                results.race("records", corpus, Unit::Speed(text.len()), contenders);
            }
            Err(cause) => results.skip(format!("records/{corpus}"), &cause),
        }
    }
}
