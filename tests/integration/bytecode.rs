//! Each pass fires, and `isa.md` tells the truth.

use pegma::{Limits, Memo, Pattern};
use pegma_vm::isa::{SPECS, Spec};

use crate::support;

#[test]
fn each_pass_fires() {
    let words = "'ab' / 'ac' / 'ad' / 'ba' / 'bc' / 'bd' / 'ca' / 'cb' / 'cd' / 'da' / 'db' / 'dc'";
    // A pass, a grammar, and what its dump has only with the pass or, after `!`, only without.
    let cases = [
        ("left-loops", "E <- E '-' [0-9] / [0-9]", "!seed"),
        ("seeds", "E <- Sub / [0-9]  Sub <- E '-' [0-9]", "!seed 1"),
        ("spacing", "<~ '[' [0-9] (',' [0-9])* ']'", "!choice"),
        ("counts", "%bytes n:[0-9] .{n}", "take"),
        ("milestones", "S <- (N ';')*  N <- '(' N? ')'", "milestone"),
        ("factor", "S <- N 'a' / N 'b'  N <- '(' N? ')'", "N [ab]"),
        ("inline", "S <- A 'x'  A <- [ab]", "!call"),
        ("sets", "'a' / [0-9]", "[0-9a]"),
        ("unfold", "S <- N 'a' / M  M <- N 'b' / 'm' M  N <- '(' N? ')'", "N [ab]"),
        ("scans", "(!'*/' .)*", "scan '*/'"),
        ("spans", "[a-z]*", "span [a-z]"),
        ("utf8", r"\w", "class<"),
        ("literals", "'abc'", "literal 'abc'"),
        ("tries", words, "words<"),
        ("predict", "'a' [0-9] / 'b' [0-9]", "!choice"),
        ("follow", "S <- L ';' L ';'  L <- 'x' ('(' L ')')?", "!choice"),
        ("second-byte", "(' '* '+')* ' '* ';'", "test-second ' '"),
        ("dispatch", "'a' [0-9] / 'b' [0-9] / 'c' [0-9] / 'd' [0-9]", "dispatch"),
        ("tail-calls", "A <- 'a' A / 'b'", "jump A"),
        ("thread-jumps", "A <- 'a' A 'x' / 'b'", "!jump"),
        ("fuse", "[a-z] [0-9]*", "set-span"),
    ];
    for (pass, text, sign) in cases {
        let [with, without] = [Pattern::builder(), Pattern::builder().skip_pass(pass)]
            .map(|builder| builder.compile(text).unwrap().dump());
        let (has, lacks) =
            if sign.starts_with('!') { (&without, &with) } else { (&with, &without) };
        let sign = sign.trim_start_matches('!');
        assert!(has.contains(sign) && !lacks.contains(sign), "{pass}\n{with}\n{without}");
    }
    // The last two leave the bytecode as it is. The tests of searching switch them off.
    let names: Vec<_> = pegma_compiler::Pass::ALL.iter().map(|pass| pass.name()).collect();
    assert_eq!(
        names,
        cases.iter().map(|case| case.0).chain(["search", "automata"]).collect::<Vec<_>>()
    );
    assert_eq!(names, support::PASSES);
    let architecture = include_str!("../../docs/architecture.md");
    assert!(names.iter().all(|name| architecture.contains(&format!("| `{name}` |"))));
}

#[test]
fn without_optimizing_only_core_instructions_remain() {
    let dump = Pattern::builder().optimize(false).compile("json::document").unwrap().dump();
    let mnemonics = dump
        .split_once("# bytecode")
        .unwrap()
        .1
        .lines()
        .filter_map(|line| line.split_whitespace().nth(1));
    let is_core =
        |mnemonic| SPECS.iter().any(|spec| spec.mnemonic == mnemonic && spec.section == "core");
    assert!(mnemonics.filter(|&mnemonic| is_core(mnemonic) || panic!("{mnemonic}")).count() > 100);
}

#[test]
fn nodes_and_captures_stop_neither_factoring_nor_spans() {
    let dump = |grammar| Pattern::compile(grammar).unwrap().dump_tree();
    for grammar in
        ["S <- a:N 'p' / b:N 'q'  N <- '(' S? ')'", "S <- A / N 'q'  A <- N 'p'  N <- '(' S? ')'"]
    {
        let nested = "(".repeat(40) + ")q".repeat(40).as_str();
        let without_memo =
            Pattern::builder().memo(Memo::Off).limits(Limits::default().steps(10_000));
        assert!(without_memo.compile(grammar).unwrap().parse(&nested).is_ok(), "{}", dump(grammar));
    }
    assert!(
        dump("Word <- Letter*  Letter <- Lower / Digit  Lower <- [a-z]  Digit <- [0-9]")
            .contains("span [0-9a-z]")
    );
}

#[test]
fn many_choices_do_not_each_copy_the_levels_of_operators() {
    let levels =
        String::from_iter((0..15).map(|at| format!("L{at} <- L{0} ('o{at}' S L{0})*\n", at + 1)));
    let primary = "L15 <- [a-z]+ / '(' S ')' / '[' (S (',' S)*)? ']' / '<' (L15 ':' S)* '>'";
    let instructions = |count| {
        let starts = Vec::from_iter((0..count).map(|at| format!("'k{at};' A{at}"))).join(" / ");
        let rules =
            String::from_iter((0..count).map(|at| format!("A{at} <- L15 '={at}' A{at} / L0\n")));
        let grammar = format!("S <- {starts}\n{rules}{levels}{primary}");
        Pattern::compile(&grammar).unwrap().dump_tree().lines().count()
    };
    assert!(instructions(400) - instructions(200) < 200 * 60);
}

#[test]
fn the_specification_lists_the_instruction_table() {
    let specification = include_str!("../../isa.md");
    let tables = specification.split("| Instruction |").skip(1);
    let rows =
        tables.flat_map(|table| table.lines().skip(2).take_while(|row| row.starts_with('|')));
    let mut documented = Vec::from_iter(rows.filter_map(|row| row.split('`').nth(1)));
    let form = |spec: &Spec| [&[spec.mnemonic], spec.operands].concat().join(" ");
    let core = Vec::from_iter(SPECS.iter().filter(|spec| spec.section == "core").map(form));
    assert_eq!(documented[..16], core);
    let mut defined = Vec::from_iter(SPECS.iter().map(form));
    defined.sort();
    documented.sort();
    assert_eq!(documented, defined);
    assert!(SPECS.len() <= 56, "merge an instruction for each that is added");

    let (grammar, rest) =
        specification.split_once("```peg\n").unwrap().1.split_once("```").unwrap();
    for optimizes in [false, true] {
        let dump = Pattern::builder().optimize(optimizes).compile(grammar).unwrap().dump();
        let listing = dump.split_once("# bytecode\n").unwrap().1;
        assert!(rest.contains(listing), "the worked example should have\n{listing}");
    }
}
