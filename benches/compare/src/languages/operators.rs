//! A table of 15 levels against rust-peg's `precedence!`.

use pegma::Pattern;

use super::programs::{self, Part};
use crate::engines::{over, patterns, walk};
use crate::parsing::speed_of;
use crate::results::Results;

const TABLE: &str = r"
%skip <- [ \n]
_all  <~ (_expr ';')*
_expr <~ Number / '(' _expr ')'
  %right(Assign)  '='
  %left(Default)  '??'
  %left(Or)       '||'
  %left(And)      '&&'
  %left(BitOr)    '|'
  %left(BitXor)   '^'
  %left(BitAnd)   '&'
  %left(Equal)    '==' / '!='
  %left(Compare)  '<' / '>'
  %left(Shift)    '<<' / '>>'
  %left(Sum)      '+' / '-'
  %left(Product)  '*' / '/'
  %prefix(Unary)  '-' / '~'
  %right(Power)   '**'
  %postfix(Force) '!!'
Number <- [0-9]+
";

/// What the actions of rust-peg's parser make. A number stands for the operator's level.
trait Value: Sized {
    fn number(text: &str) -> Self;
    fn unary(level: u8, operand: Self) -> Self;
    fn binary(level: u8, left: Self, right: Self) -> Self;
}

impl Value for () {
    fn number(_: &str) {}
    fn unary(_: u8, (): ()) {}
    fn binary(_: u8, (): (), (): ()) {}
}

/// A sum that depends on the shape of the tree.
impl Value for usize {
    fn number(text: &str) -> Self {
        text.parse().unwrap_or(0)
    }
    fn unary(_: u8, operand: Self) -> Self {
        operand.wrapping_mul(3)
    }
    fn binary(_: u8, left: Self, right: Self) -> Self {
        left.wrapping_mul(5).wrapping_add(right)
    }
}

#[allow(dead_code, reason = "a real tree would hold them")]
enum Tree {
    Number(usize),
    Unary(u8, Box<Tree>),
    Binary(u8, Box<[Tree; 2]>),
}

impl Value for Tree {
    fn number(text: &str) -> Self {
        Self::Number(text.len())
    }
    fn unary(level: u8, operand: Self) -> Self {
        Self::Unary(level, operand.into())
    }
    fn binary(level: u8, left: Self, right: Self) -> Self {
        Self::Binary(level, [left, right].into())
    }
}

impl Tree {
    fn nodes(&self) -> usize {
        match self {
            Self::Number(_) => 1,
            Self::Unary(_, operand) => 1 + operand.nodes(),
            Self::Binary(_, both) => 1 + both[0].nodes() + both[1].nodes(),
        }
    }
}

// It skips once after each token, which is its quickest form.
peg::parser! {
    grammar table() for str {
        rule _ = quiet! { [' ' | '\n']* }
        pub(super) rule all<V: Value>() -> Vec<V> = _ all:(it:expr::<V>() ";" _ { it })* { all }
        rule expr<V: Value>() -> V = precedence! {
            a:@ "=" _ b:(@) { V::binary(1, a, b) }
            --
            a:(@) "??" _ b:@ { V::binary(2, a, b) }
            --
            a:(@) "||" _ b:@ { V::binary(3, a, b) }
            --
            a:(@) "&&" _ b:@ { V::binary(4, a, b) }
            --
            a:(@) "|" _ b:@ { V::binary(5, a, b) }
            --
            a:(@) "^" _ b:@ { V::binary(6, a, b) }
            --
            a:(@) "&" _ b:@ { V::binary(7, a, b) }
            --
            a:(@) ("==" / "!=") _ b:@ { V::binary(8, a, b) }
            --
            a:(@) ("<" / ">") _ b:@ { V::binary(9, a, b) }
            --
            a:(@) ("<<" / ">>") _ b:@ { V::binary(10, a, b) }
            --
            a:(@) ("+" / "-") _ b:@ { V::binary(11, a, b) }
            --
            a:(@) ("*" / "/") _ b:@ { V::binary(12, a, b) }
            --
            ("-" / "~") _ a:(@) { V::unary(13, a) }
            --
            a:@ "**" _ b:(@) { V::binary(14, a, b) }
            --
            a:(@) "!!" _ { V::unary(15, a) }
            --
            digits:$(['0'..='9']+) _ { V::number(digits) }
            "(" _ inner:expr::<V>() ")" _ { inner }
        }
    }
}

pub fn run(results: &mut Results) {
    let every = [
        "=", "??", "||", "&&", "|", "^", "&", "==", "!=", "<", ">", "<<", ">>", "+", "-", "*", "/",
        "**",
    ];
    for (workload, operators, depth) in
        [("every level", &every[..], 7), ("short sums", &["+", "-", "*"], 2)]
    {
        if results.wants("operators", workload) {
            let parts: [Part<'_>; 4] = [
                ('S', &["E;"], 1),
                ('E', &["N", "E O E", "E O E", "E O E", "E O E", "(E)", "-N", "N!!"], 1),
                ('N', &["1", "7", "42", "100", "65535"], 5),
                ('O', operators, operators.len()),
            ];
            race(results, workload, &[programs::text(&parts, depth)]);
        }
    }
}

fn race(results: &mut Results, workload: &str, texts: &[String]) {
    fn total(values: Vec<usize>) -> usize {
        values.into_iter().fold(0, usize::wrapping_add)
    }
    type Ours = fn(&Pattern, &str) -> Option<usize>;
    type Theirs = fn(&str) -> Option<usize>;
    let jobs: [(_, Ours, Theirs); 3] = [
        (
            "recognising",
            |pattern, text| pattern.validate(text).ok().map(|()| text.len()),
            |text| table::all::<()>(text).ok().map(|_| text.len()),
        ),
        (
            "trees of",
            |pattern, text| pattern.parse(text).ok().map(|tree| walk(&tree)),
            |text| Some(table::all(text).ok()?.iter().map(Tree::nodes).sum()),
        ),
        (
            "values of",
            |pattern, text| {
                Some(total(pattern.parse(text).ok()?.fold(|node, operands| {
                    match *operands.as_slice() {
                        [left, right] => Value::binary(0, left, right),
                        [operand] => Value::unary(0, operand),
                        _ => Value::number(node.text()),
                    }
                })))
            },
            |text| table::all(text).ok().map(total),
        ),
    ];
    for (job, ours, theirs) in jobs {
        let engines = patterns(Pattern::builder(), TABLE)
            .map(|(engine, pattern)| over(engine, texts, move |text, _| ours(&pattern, text)));
        let contenders =
            engines.chain([over("rust-peg", texts, move |text, _| theirs(text))]).collect();
        results.race("operators", &format!("{job} {workload}"), speed_of(texts), contenders);
    }
}
