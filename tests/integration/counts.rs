//! Counts from the input: what the case file and the property tests do not reach.

use std::ops::ControlFlow;

use pegma::workbench::{self, Action, Form};
use pegma::{Limit, Memo, Pattern};
use serde::Deserialize;

use crate::support;

/// Where the match of `grammar` on `input` ends, which every engine must agree on.
fn end(grammar: &str, input: &[u8]) -> Option<usize> {
    let builders = support::each_engine().flat_map(|it| [it.clone().skip_pass("counts"), it]);
    let mut ends = Vec::from_iter(builders.map(|builder| {
        let pattern = builder.bytes(true).compile(grammar).unwrap();
        pattern.matches(input).unwrap().map(|found| found.end())
    }));
    ends.dedup();
    assert_eq!(ends.len(), 1, "{grammar}: {ends:?}");
    ends[0]
}

#[test]
fn each_number_is_read_its_own_way() {
    for (number, text) in [
        ("bin::u16be", &b"\x01\x02"[..]),
        ("bin::u16le", b"\x02\x01"),
        ("bin::u32be", b"\0\0\x01\x02"),
        ("bin::u32le", b"\x02\x01\0\0"),
        ("bin::u64be", b"\0\0\0\0\0\0\x01\x02"),
        ("bin::u64le", b"\x02\x01\0\0\0\0\0\0"),
        ("bin::varint", b"\x82\x02"),
        ("num::hex", b"0x102"),
        ("num::integer", b"+258"),
        ("[0-9]+", b"0000000000000000000000258"),
    ] {
        let input = [text, &[b'-'; 300]].concat();
        assert_eq!(end(&format!("n:{number} .{{n}}"), &input), Some(text.len() + 258), "{number}");
    }
}

#[test]
fn the_newest_capture_says_how_its_number_is_read() {
    let grammar = "('b' n:bin::u8 / ' ' n:num::hex / 'd' n:[0-9]+)+ ':' .{n}";
    for (head, count) in [("b1:", 49), (" 10:", 16), ("b1d10:", 10), ("d10b1:", 49)] {
        assert_eq!(end(grammar, format!("{head}{:60}", "").as_bytes()), Some(head.len() + count));
    }
}

#[test]
fn a_count_reaches_into_calls_and_arguments() {
    assert_eq!(end("S <- n:[0-9] Rest '.'  Rest <- 'a'{n}", b"2aa."), Some(4));
    assert_eq!(end("S <- Sized<bin::u8> Sized<[0-9]>  Sized<N> <- n:N .{n}", b"\x01a2bc"), Some(5));
    assert_eq!(end("S <- P<'b'>  P<n> <- n:'' 'a'{n}", b"ab"), Some(2), "a parameter is a call");
    assert_eq!(end("w:[0-9] h:[0-9] (.{w}){h + 1}", b"21abcd"), Some(6));
}

#[test]
fn absurd_counts_fail_at_once() {
    for grammar in ["n:bin::u64be .{n}", "n:bin::u64be .{n+9}", "n:bin::u64le 'a'{n-1}"] {
        for count in [u64::MAX, 1 << 63, 1 << 62, (1 << 62) - 1, 1 << 32] {
            assert_eq!(end(grammar, &[&count.to_be_bytes()[..], b"aaa"].concat()), None);
        }
    }
    assert_eq!(end("n:num::integer .{n}", b"-1a"), None);
}

#[test]
fn rounds_that_match_nothing_are_kept_up_to_a_limit() {
    for builder in support::each_engine() {
        let fields = builder.compile("S <- n:[0-9]+ ':' Field{n}  Field <- [a-z]*").unwrap();
        assert_eq!(fields.parse("3:ab").unwrap().nodes().count(), 4);
        assert_eq!(fields.matches("99999999999:ab").unwrap_err().limit(), Limit::EmptyRounds);
        let nested = builder.compile("n:[0-9]+ ''{n}{n}{n}").unwrap();
        assert_eq!(nested.matches("1000000").unwrap_err().limit(), Limit::Steps);
    }
}

#[test]
fn taking_bytes_costs_no_steps_however_many_they_are() {
    for builder in support::each_engine() {
        let pattern =
            builder.memo(Memo::Off).compile("%bytes (n:bin::u16be .{n} 'x' / .)*").unwrap();
        let input = vec![0x40; 100_000];
        assert!(pattern.measure(&input).unwrap().steps() < 4 * input.len() as u64);
    }
}

#[test]
fn a_rule_with_a_count_is_still_memoized() {
    let grammar = "S <- V 'x' / V 'y' / V  V <- '*' n:[0-9] S{n} / 'a'";
    for builder in support::each_engine() {
        for builder in [builder.clone().optimize(false), builder] {
            let input = "*1".repeat(2_000) + "a";
            assert!(builder.compile(grammar).unwrap().measure(&input).unwrap().steps() < 200_000);
        }
    }
}

#[test]
fn mistakes_are_named() {
    for (grammar, code, words) in [
        ("bin::u8", "byte-mode", "needs byte mode"),
        ("size:. .{sise}", "undefined-rule", "nothing is captured as `sise`"),
        ("n:. .{n+99999999999}", "syntax", "malformed"),
        ("n:. text::behind<.{n}>", "unbounded-behind", "at most"),
    ] {
        let error = Pattern::compile(grammar).unwrap_err();
        assert_eq!(error.problems()[0].code(), code, "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn typed_results_read_binary_numbers() {
    #[derive(Deserialize, Debug, PartialEq)]
    struct Header<'a> {
        size: u16,
        name: &'a str,
        items: Vec<u32>,
    }
    let grammar =
        "%bytes size:bin::u16le name:.{size} n:bin::u8 items:Item{n}  Item <- bin::varint";
    let (pattern, input) = (Pattern::compile(grammar).unwrap(), b"\x02\0ab\x021\x82\x02");
    let header = Header { size: 2, name: "ab", items: vec![49, 258] };
    assert_eq!(pattern.parse(input).unwrap().deserialize::<Header>().unwrap(), header);
    assert_eq!(pattern.matches(input).unwrap().unwrap().deserialize::<Header>().unwrap(), header);

    let wide = Pattern::compile("%bytes {bin::u16be}").unwrap();
    assert_eq!(wide.matches(b"12").unwrap().unwrap().deserialize::<u16>().unwrap(), 0x3132);
    let error = wide.parse(b"12").unwrap().deserialize::<u8>().unwrap_err();
    assert!(error.to_string().contains("integer `12594`"), "{error}");
}

const MESSAGE: &str = "%bytes
    S <- a:bin::u32be b:num::hex ';' c:[0-9]{4} d:bin::varint V{a-200} .{b} [a-z]{c+1} .{d} !.
    V <- '*' n:[0-9]+ ':' V{n} / '+'";

#[test]
fn generated_inputs_have_their_counts() {
    let pattern = Pattern::compile(MESSAGE).unwrap();
    let inputs = workbench::generate(&pattern, 20, 1);
    assert!(inputs.iter().all(|input| pattern.validate(input).is_ok()));
    assert_eq!(std::collections::HashSet::<_>::from_iter(inputs).len(), 20);
}

#[test]
fn a_converted_grammar_reads_the_same_counts() {
    let pattern = Pattern::compile(MESSAGE).unwrap();
    let converted = Pattern::compile(&workbench::convert(&pattern, Form::Peg).unwrap()).unwrap();
    assert!(workbench::generate(&pattern, 20, 1).iter().all(|it| converted.validate(it).is_ok()));
}

#[test]
fn a_trace_shows_each_count() {
    let pattern = Pattern::compile("V <- n:[0-9] V{n-1} / 'a'").unwrap();
    let mut counts = Vec::new();
    let end = workbench::trace(&pattern, "3a20", |event| {
        counts.extend((event.action == Action::Count).then_some((
            event.depth,
            event.start,
            event.count,
        )));
        ControlFlow::Continue(())
    });
    assert_eq!((end, counts), (Ok(None), vec![(0, 1, Some(2)), (1, 3, Some(1)), (2, 4, None)]));
}
