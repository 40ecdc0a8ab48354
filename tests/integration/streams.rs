//! Streams: what the property tests are too small to reach.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pegma::{Dialect, Limit, Limits, Memo, Partial, Pattern, StreamError, SyntaxError};

use crate::support;
use crate::support::pieces::Pieces;

/// The ends of the records of `input` in pieces of `len` bytes, and any error after them.
fn ends(pattern: &Pattern, input: &[u8], len: usize) -> (Vec<u64>, Option<StreamError>) {
    let (given, mut ends) = (Cell::new(0), Vec::new());
    let mut records = pattern.records(Pieces::new(input, (0..).step_by(len), &given));
    loop {
        match records.next_record() {
            Ok(Some(record)) => ends.push(record.end()),
            other => return (ends, other.err()),
        }
    }
}

#[test]
fn a_record_comes_as_soon_as_it_is_certain() {
    let keywords =
        "'ab' / 'ac' / 'ad' / 'ba' / 'bc' / 'bd' / 'ca' / 'cb' / 'cd' / 'da' / 'db' / 'dc'";
    // A grammar, an input, and how much of that its first record needs.
    for (grammar, input, needed) in [
        ("[0-9]+ ';'", "12;3;", 3),
        ("[0-9]+ ';'?", "12 3", 3),
        ("json::value", "{\"a\":[1]}{}", 9),
        ("'a' 'bcd'?", "abxd", 3),
        (keywords, "dbdb", 2),
        ("'a' [α-ω]?", "a世", 2),
        ("'a' .", "a世.", 4),
        ("text::upto<'*/'> '*/'", "a**/b", 4),
        ("x:[a-z]+ '-' =x?", "abc-axc", 6),
        ("n:[0-9] .{n}", "0x", 1),
        (r"\b '-' 'x' / '-'", "-x", 1),
        ("<~ '-' (!'' 'c')?", "-  c", 1),
        (r"L <- [^\n]* '\n' (text::behind<'\\\n'> L)?", "a\\\nb\nc\n", 5),
    ] {
        for builder in support::each_engine() {
            let (pattern, given) = (builder.compile(grammar).unwrap(), Cell::new(0));
            pattern.records(Pieces::new(input.as_bytes(), 0.., &given)).next().unwrap().unwrap();
            assert_eq!(given.get(), needed, "{grammar}");
            let [short, enough] =
                [needed - 1, needed].map(|len| pattern.matches_partial(&input.as_bytes()[..len]));
            assert!(
                matches!((short, enough), (Ok(Partial::NeedMore), Ok(Partial::Match(_)))),
                "{grammar}"
            );
        }
    }
}

#[test]
fn so_does_an_error() {
    for (grammar, input, needed, found) in [
        ("[0-9]+ ';'", "12é;", 4, "'é'"),
        ("%bytes [0-9]+ ';'", "12é;", 3, r"'\xC3'"),
        ("n:[0-9]+ ':' .{n}", "99999999999999999999:abc", 21, ""),
        ("host::never<'ab'>", "abab", 2, ""),
    ] {
        for builder in support::each_engine() {
            let pattern = builder.predicate("never", |_| false).compile(grammar).unwrap();
            let given = Cell::new(0);
            let error = pattern
                .records(Pieces::new(input.as_bytes(), 0.., &given))
                .next()
                .unwrap()
                .unwrap_err();
            assert_eq!((given.get(), error.errors()[0].found()), (needed, found), "{grammar}");
        }
    }
}

#[test]
fn an_error_is_that_of_the_whole_input_wherever_the_reads_end() {
    // Each fails before it has read the white space that its error lies behind.
    for (grammar, input) in [
        (r#"<~ n:[0-9]+ ':' ([a-z]{n-2})@"bad""#, "1:   a"),
        ("<~ n:[0-9]+ ':' ([a-z]{n-2})@Bad", "1:   a"),
        ("S <~ n:[0-9] ':' Word  Word 'a word' <~ [a-z]{n-2}", "1:   a"),
        ("<~ n:[0-9] ':' !([a-z]{n})", "0:   a"),
        ("S <~ '(' E@Bad  E <~ E '+'", "(   a"),
    ] {
        let essence = |errors: &[SyntaxError]| {
            Vec::from_iter(errors.iter().map(|it| (it.offset(), it.expected().to_vec())))
        };
        let whole = Pattern::compile(grammar).unwrap().validate_prefix(input).unwrap_err();
        let mut all = Vec::new();
        for builder in support::each_engine().flat_map(|it| [it.clone().optimize(false), it]) {
            let pattern = builder.compile(grammar).unwrap();
            let errors = |len| ends(&pattern, input.as_bytes(), len).1.unwrap().errors().to_vec();
            all.extend((1..=input.len()).map(errors));
        }
        all.dedup();
        assert_eq!(
            Vec::from_iter(all.iter().map(|it| essence(it))),
            [essence(whole.errors())],
            "{grammar}"
        );
    }
}

#[test]
fn white_space_may_end_a_stream_even_if_no_record_looks_at_it() {
    for grammar in ["<~ &'a'*", "<~ 'a'{0}", "E <~ E 'a'", "<~ [] 'a'"] {
        for builder in support::each_engine().flat_map(|it| [it.clone().optimize(false), it]) {
            let pattern = builder.compile(grammar).unwrap();
            for len in 1..4 {
                assert!(ends(&pattern, b"   ", len).1.is_none(), "{grammar} with {builder:?}");
                assert!(ends(&pattern, b"  x", len).1.is_some(), "{grammar} with {builder:?}");
            }
        }
    }
}

#[test]
fn back_references_of_regexes_wait_too() {
    for builder in support::each_engine() {
        let pattern = builder.dialect(Dialect::Pcre).compile(r"(?i)(\w+)-\1").unwrap();
        assert_eq!(ends(&pattern, "ké-\u{212A}Éa-A".as_bytes(), 1).0, [9, 12]);
    }
}

/// The predicate counts the rounds of the loop, which stand for time.
#[test]
fn one_huge_record_in_small_pieces_is_read_a_few_times_at_most() {
    static ROUNDS: AtomicUsize = AtomicUsize::new(0);
    let input = "[".repeat(200_000) + &"a".repeat(1_000_000) + &"]".repeat(200_000);
    for builder in support::each_engine() {
        let counting = builder.predicate("seen", |_| ROUNDS.fetch_add(1, Relaxed) < usize::MAX);
        let nest = counting.compile("N <- '[' N ']' / host::seen<'a'>+").unwrap();
        assert_eq!(ends(&nest, input.as_bytes(), 3).0, [input.len() as u64]);
        assert!((1_000_000..3_000_000).contains(&ROUNDS.swap(0, Relaxed)));
    }
}

/// Each would take hours if it began again for every byte.
#[test]
fn so_is_one_long_instruction() {
    let long = "a".repeat(3_000_000);
    for (grammar, input) in [
        ("[a-z]* ';'", format!("{long};")),
        ("text::upto<'*/'> '*/'", format!("{long}*/")),
        ("x:[a-z]+ '-' =x", format!("{long}-{long}")),
        ("%bytes n:[0-9]+ .{n}", format!("{}{long}", long.len())),
    ] {
        for builder in support::each_engine().flat_map(|it| [it.clone().memo(Memo::Packrat), it]) {
            let pattern = builder.compile(grammar).unwrap();
            assert_eq!(ends(&pattern, input.as_bytes(), 1).0, [input.len() as u64], "{grammar}");
        }
    }
}

#[test]
fn looking_far_ahead_from_each_record_stays_linear() {
    static ROUNDS: AtomicUsize = AtomicUsize::new(0);
    let input = "a".repeat(100_000);
    for builder in support::each_engine() {
        let counting = builder.predicate("seen", |_| ROUNDS.fetch_add(1, Relaxed) < usize::MAX);
        let pattern = counting.compile("host::seen<'a'>* 'b' / .").unwrap();
        assert_eq!(ends(&pattern, input.as_bytes(), 1000).0.len(), input.len());
        assert!(ROUNDS.swap(0, Relaxed) < 200 * input.len());
    }
}

#[test]
fn anchors_and_places_are_right_long_after_the_first_buffer() {
    let line = "é".repeat(100) + "a a\n";
    let input = line.repeat(10_000) + &"é".repeat(300_000) + "ax";
    let grammar = r"^ 'é' / !^ 'é' / text::behind<'é'{100}> !\b 'a' / ' ' / \b 'a\n'";
    for builder in support::each_engine() {
        let pattern = builder.compile(grammar).unwrap();
        let errors = [1 << 30, 4099, 61].map(|len| {
            let (ends, error) = ends(&pattern, input.as_bytes(), len);
            assert_eq!(ends.len(), 10_000 * 103 + 300_001);
            error.unwrap().errors().to_vec()
        });
        let error = &errors[0][0];
        assert_eq!(
            (error.offset(), error.line(), error.column()),
            (input.len() - 1, 10_001, 300_002)
        );
        assert!(errors.iter().all(|other| *other == errors[0]));
    }
}

#[test]
fn records_that_were_matched_together_keep_their_own_trees() {
    // The nested one makes memoizing begin in the middle of a run.
    let grammar = r"S <- E '\n'   E <- E '+' T / T   T <- '(' T ')' 'x' / '(' T ')' / n:[0-9]";
    let line = |at: usize| match at % 97 {
        50 => format!("{}1{}\n", "(".repeat(40), ")".repeat(40)),
        _ => format!("{}{}\n", "1+".repeat(at % 4), at % 10),
    };
    let lines = Vec::from_iter((0..500).map(line));
    for builder in support::each_engine() {
        let (pattern, input) = (builder.compile(grammar).unwrap(), lines.concat());
        let mut records = pattern.records(input.as_bytes());
        records.nth(4).unwrap().unwrap();
        let mut records = records.with_trees();
        for (at, line) in lines.iter().enumerate().take(490).skip(5) {
            let record = records.next_record().unwrap().unwrap();
            assert_eq!(record.tree().unwrap(), pattern.parse(line.as_bytes()).unwrap());
            assert!(at % 7 > 0 || record.line() == at as u64 + 1);
        }
        assert_eq!(io::read_to_string(records.into_rest()).unwrap(), lines[490..].concat());
    }
}

#[test]
fn a_record_that_matches_nothing_is_an_error() {
    let (ends, error) = ends(&Pattern::compile("[0-9]*").unwrap(), b"12x", 1);
    let error = error.unwrap().errors()[0].clone();
    assert_eq!((ends, error.offset()), (vec![2], 2));
    assert_eq!(error.message(), "the record matches nothing: expected [0-9] or end of input");
    assert!(Pattern::compile("''").unwrap().records(io::empty()).next().is_none());
}

#[test]
fn the_limit_on_a_record_is_exact() {
    for (builder, len) in
        support::each_engine().flat_map(|it| [1, 7, 1 << 30].map(|len| (it.clone(), len)))
    {
        for limit in [5, 20_000] {
            let pattern = builder
                .clone()
                .limits(Limits::default().record(limit))
                .compile("[a-z]* ';'?")
                .unwrap();
            let fits = "a".repeat(limit - 1) + ";";
            let (found, error) = ends(&pattern, format!("{fits}{fits}a{fits}").as_bytes(), len);
            assert_eq!(found.len(), 2);
            assert!(matches!(error, Some(StreamError::Limit(it)) if it.limit() == Limit::Record));
            let (found, error) = ends(&pattern, "a".repeat(limit).as_bytes(), len);
            assert!(
                found.len() == 1 && error.is_none(),
                "the end of the stream is within the limit"
            );
        }
    }
}

#[test]
fn a_limit_on_steps_holds_for_each_record() {
    let pattern = Pattern::compile("[a-z]+ '!' / [a-z]* 'q'? [a-z]* ';'").unwrap();
    let pattern = pattern.with_limits(Limits::default().steps(100));
    let (found, error) =
        ends(&pattern, ("abc;".repeat(1000) + &"a".repeat(500) + ";").as_bytes(), 9);
    assert_eq!(found.len(), 1000);
    assert!(matches!(error, Some(StreamError::Limit(it)) if it.limit() == Limit::Steps));
}

/// Gives each of its results in turn.
struct Script(std::vec::IntoIter<io::Result<&'static str>>);

impl Read for Script {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.next().expect("the script goes on")?.as_bytes().read(buffer)
    }
}

#[test]
fn an_error_in_reading_comes_after_the_records_before_it() {
    for builder in support::each_engine() {
        let script = [
            Ok("1;2"),
            Err(ErrorKind::Interrupted),
            Ok(";3"),
            Err(ErrorKind::TimedOut),
            Ok(";"),
            Ok(""),
        ];
        let reader = Script(Vec::from(script.map(|it| it.map_err(io::Error::from))).into_iter());
        let pattern = builder.compile("[0-9] ';'").unwrap();
        let mut records = pattern.records(reader);
        assert_eq!(records.by_ref().take(2).map(|it| it.unwrap().end()).sum::<u64>(), 6);
        assert!(
            matches!(records.next(), Some(Err(StreamError::Io(it))) if it.kind() == ErrorKind::TimedOut)
        );
        assert!(records.next().is_none());
        assert_eq!(io::read_to_string(records.into_rest()).unwrap(), "3;");
    }
}

#[test]
fn a_panic_in_the_reader_reaches_the_caller() {
    for builder in support::each_engine() {
        let pattern = builder.compile("N <- '(' N? ')'").unwrap();
        let mut records = pattern.records(Script(vec![Ok("(((")].into_iter()));
        assert!(catch_unwind(AssertUnwindSafe(|| records.next())).is_err());
        assert_eq!(pattern.records(&b"(())"[..]).count(), 1);
    }
}

#[test]
fn a_stream_and_its_records_can_change_threads() {
    let mut records = Pattern::compile("x:.").unwrap().records(&b"ab"[..]);
    let first = records.next().unwrap().unwrap();
    let both =
        std::thread::spawn(move || [first, records.next().unwrap().unwrap()]).join().unwrap();
    assert_eq!(both.map(|record| record.name("x").unwrap()[0]), *b"ab");
}
