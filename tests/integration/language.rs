//! The example language: its size, its typed tree, deep inputs, where its errors stand, and its formatter.

#[path = "../../examples/language/main.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod example;
#[path = "../../examples/formatter.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod formatter;
use example::ast::{Expr, Statement};
use example::{Language, parse};
use fastrand::Rng;

use crate::support;

#[test]
fn the_example_has_at_most_45_lines() {
    let grammar = include_str!("../../examples/language/language.peg");
    let lines =
        grammar.lines().chain(include_str!("../../examples/language/main.rs").lines()).count();
    assert!(lines <= 45, "{lines}");
}

#[test]
fn a_program_becomes_a_typed_tree_with_spans() {
    let text = "// a test\nfn f() { let s = \"a\\\"\"; if s { g(1, -2) } else { 0 } }\nlet x = (1 + 2) * 3 ;";
    let program = parse(text).unwrap();
    let Statement::Function { params, body, .. } = &*program[0] else { panic!("{program:?}") };
    let Statement::Let { value, .. } = &*body.steps[0] else { panic!("{body:?}") };
    assert!(params.is_empty() && matches!(**value, Expr::String { text: "a\\\"" }));
    let Expr::If { then, .. } = &**body.value else { panic!("{body:?}") };
    let Expr::Call { args, .. } = &**then.value else { panic!("{then:?}") };
    assert_eq!(Vec::from_iter(args.iter().map(|arg| &text[arg.span()])), ["1", "-2"]);

    let Statement::Let { name, value } = &*program[1] else { panic!("{program:?}") };
    let Expr::Product { left, op: '*', .. } = &**value else { panic!("{value:?}") };
    assert!(matches!(left.value, Expr::Sum { op: '+', .. }));
    let spans = [name.span(), left.span(), program[1].span()];
    assert_eq!(spans.map(|span| &text[span]), ["x", "1 + 2", "let x = (1 + 2) * 3 ;"]);
}

#[test]
fn a_deep_input_parses_and_is_too_deep_for_a_type() {
    support::on_stack(512 << 10, || {
        let nested = |open: &str, close: &str, depth| {
            format!("{}1{};", open.repeat(depth), close.repeat(depth))
        };
        let forms = [
            ("-", ""),
            ("f(", ")"),
            ("(1+", ")"),
            ("2^", ""),
            ("", "+1"),
            ("if 1 {", "} else {1}"),
        ];
        for (open, close) in forms {
            let text = nested(open, close, 100_000);
            assert!(Language::pattern().parse(&text).unwrap().nodes().count() > 100_000);
            let error = parse(&text).unwrap_err().to_string();
            assert!(error.starts_with("the result nests more than 2000 deep at line 1"), "{error}");
            assert!(parse(&nested(open, close, 900)).is_ok(), "{open}");
        }
        assert!(parse(&nested("(", ")", 100_000)).is_ok());
    });
}

/// The tokens of a random valid program.
struct Writer {
    random: Rng,
    tokens: Vec<&'static str>,
}

impl Writer {
    /// Adds one of `forms`, in which a capital stands for a part. The first `flat` do not nest.
    fn one_of(&mut self, forms: &[&'static str], flat: usize, depth: u32) {
        let form = forms[self.random.usize(..if depth == 0 { flat } else { forms.len() })];
        let depth = depth.saturating_sub(1);
        for token in form.split(' ') {
            match token {
                "S" => self.statement(depth),
                "N" => self.one_of(&["x", "total", "next", "f"], 4, 0),
                "B" => self.one_of(&["{ E }", "{ S E }", "{ S S E }"], 1, depth),
                "O" => self.one_of(&["+", "-", "*", "/", "^", "&&", "||"], 7, 0),
                "E" => {
                    let forms = [
                        "N",
                        "42",
                        "\"text\"",
                        "E O E",
                        "E O E",
                        "( N < N )",
                        "- E",
                        "( E )",
                        "N ( E )",
                        "N ( E , E )",
                        "if E B else B",
                    ];
                    self.one_of(&forms, 3, depth)
                }
                _ => self.tokens.push(token),
            }
        }
    }

    fn statement(&mut self, depth: u32) {
        self.one_of(&["let N = E ;", "N ( E ) ;", "let N = E ;", "fn N ( N , N ) B"], 2, depth);
    }
}

#[test]
fn the_first_error_is_beside_the_damage() {
    let (mut broken, mut near, mut early, mut still_valid) = (0, 0, 0, 0);
    for seed in 0.. {
        let mut writer = Writer { random: Rng::with_seed(seed), tokens: Vec::new() };
        (0..5).for_each(|_| writer.statement(4));
        let Writer { mut random, mut tokens } = writer;
        assert!(Language::pattern().validate(&tokens.join(" ")).is_ok(), "{tokens:?}");

        let at = random.usize(..tokens.len() - 1);
        // The tokens that are new, or that follow the gap.
        let damage = match seed % 3 {
            0 => (tokens.remove(at), at..=at).1,
            1 => (tokens.insert(at, tokens[at]), at..=at + 1).1,
            _ => (tokens.swap(at, at + 1), at..=at + 1).1,
        };
        let text = tokens.join(" ");
        let Err(error) = Language::pattern().validate(&text) else {
            still_valid += 1;
            continue;
        };
        let offset = error.errors()[0].offset();
        let token = text[..offset].matches(' ').count() + usize::from(offset == text.len());
        early += usize::from(token + 1 < *damage.start());
        near += usize::from(token + 1 >= *damage.start() && token <= damage.end() + 1);
        broken += 1;
        if broken == 1000 {
            break;
        }
    }
    println!("{near} of {broken} are near, and {still_valid} other damages left a valid program");
    assert!(near >= 900 && early == 0, "{near} near, {early} early");
}

#[test]
fn the_formatter_has_under_150_lines_and_lays_out_a_program() {
    assert!(include_str!("../../examples/formatter.rs").lines().count() < 150);
    let text = "// a\nlet x=((1+2))*-f(a, //why\nb);//t\n\n\nfn g(a,b){ //h\nlet y=(a);if a<b{1}else{2}\n//end\n}";
    let wanted = "// a\nlet x = ((1 + 2)) * -f(a, //why\n    b); //t\n\nfn g(a, b) { //h\n    let y = (a);\n    \
        if a < b {\n        1\n    } else {\n        2\n    }\n    //end\n}\n";
    for saved in
        [text.into(), format!("\u{FEFF}{}", text.replace('\n', "\r\n")), text.replace('\n', "\r")]
    {
        assert_eq!(formatter::format(&saved).unwrap(), wanted);
    }
    assert!(formatter::format(&format!("{}1;", "-".repeat(250))).is_ok());
    assert!(formatter::format(&format!("{}1;", "-".repeat(100_000))).is_err());
}

#[test]
fn the_formatter_keeps_the_tree_and_the_comments_and_is_done_at_once() {
    let pattern =
        pegma::Pattern::builder().trivia(true).compile(Language::pattern().as_str()).unwrap();
    let meaning = |text: &str| {
        let tree = pattern.parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let nodes = tree.fold(|node, children| match Vec::from_iter(children).join(" ") {
            leaf if leaf.is_empty() => node.text().into(),
            inside => format!("({} {:?} {inside})", node.rule_name(), node.name("op")),
        });
        (nodes, Vec::from_iter(tree.trivia().map(|comment| comment.text().to_owned())))
    };
    for seed in support::seeds(1000) {
        let mut writer = Writer { random: Rng::with_seed(seed), tokens: Vec::new() };
        (0..4).for_each(|_| writer.statement(4));
        let (mut text, mut count) = (String::new(), 0);
        for token in writer.tokens.into_iter().chain([""]) {
            while writer.random.u32(..6) == 0 {
                count += 1;
                text += &format!(
                    "{}// {count} \n",
                    ["", " ", "\n", "\n\n\t"][writer.random.usize(..4)]
                );
            }
            text += &format!("{token}{}", [" ", " ", "  ", "\n", "\n\n"][writer.random.usize(..5)]);
        }
        let (formatted, before) = (formatter::format(&text).unwrap(), meaning(&text));
        assert_eq!(before.1.len(), count);
        assert_eq!(meaning(&formatted), before, "{text}");
        assert_eq!(formatter::format(&formatted).unwrap(), formatted, "{text}");
    }
}
