//! The grammars that the tests make, and their text.

use pegma::{Builder, Dialect, Pattern};

/// A class as it is written, and its test. `None` is a byte that is not a character.
#[derive(Clone, Copy, Debug)]
pub struct Class(pub &'static str, pub fn(Option<char>) -> bool);

/// The host's predicate.
pub fn is_even(text: &[u8]) -> bool {
    text.iter().fold(0, |sum, byte| sum ^ byte) % 2 == 0
}

#[derive(Clone, Debug)]
pub enum Expr {
    Literal(String),
    Caseless(String),
    Class(Class),
    Any,
    LineStart,
    LineEnd,
    Boundary,
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, usize, Option<usize>),
    /// `e{name+offset}`
    Counted(Box<Expr>, &'static str, i32),
    /// `bin::u8`, or `bin::u16le`.
    Binary(usize),
    And(Box<Expr>),
    Not(Box<Expr>),
    Call(usize),
    /// The name is empty for `{ e }`.
    Capture(&'static str, Box<Expr>),
    Same(&'static str),
    /// With the rule that recovers, or else the label `Stop`.
    Labelled(Box<Expr>, Option<usize>),
    /// `e@"Oops"`
    Message(Box<Expr>),
    Upto(Box<Expr>),
    Behind(Box<Expr>),
    Push(Box<Expr>),
    /// `host::even<e>`
    Host(Box<Expr>),
    Pop,
    Peek,
    Drop,
    PeekAll,
    Clear,
    Slice(Option<i32>, Option<i32>),
}

impl Expr {
    pub fn operands_mut(&mut self) -> &mut [Self] {
        use Expr::*;
        match self {
            Sequence(items) | Choice(items) => items,
            Repeat(body, ..) | And(body) | Not(body) | Capture(_, body) | Labelled(body, _) => {
                std::slice::from_mut(body)
            }
            Upto(body) | Behind(body) | Push(body) | Message(body) => std::slice::from_mut(body),
            Counted(body, ..) | Host(body) => std::slice::from_mut(body),
            _ => &mut [],
        }
    }

    pub fn renumber_calls(&mut self, renumber: &dyn Fn(usize) -> usize) {
        if let Self::Call(rule) | Self::Labelled(_, Some(rule)) = self {
            *rule = renumber(*rule);
        }
        self.operands_mut().iter_mut().for_each(|operand| operand.renumber_calls(renumber));
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub description: Option<String>,
    pub is_spaced: bool,
    pub is_optional: bool,
    pub body: Expr,
    /// From the loosest to the tightest.
    pub rows: Vec<Row>,
}

impl Rule {
    pub fn plain(name: String, body: Expr) -> Self {
        Self {
            name,
            description: None,
            is_spaced: false,
            is_optional: false,
            body,
            rows: Vec::new(),
        }
    }

    /// Its body, and the expression of each row.
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        [&mut self.body].into_iter().chain(self.rows.iter_mut().map(|row| &mut row.expr))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fixity {
    Left,
    Right,
    Nonassoc,
    Prefix,
    Postfix,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub fixity: Fixity,
    pub name: String,
    pub expr: Expr,
}

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    pub skip: Option<Expr>,
    pub word: Option<Class>,
    pub is_bytes: bool,
    /// In LPeg's `re`, where a name outlives its rule, but not a capture around it.
    pub is_re: bool,
    pub selection: Selection,
}

/// Names of rules and rows. Those that the grammar lacks mean nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub keep: Option<Vec<String>>,
    pub hide: Vec<String>,
    pub leaf: Vec<String>,
}

impl Selection {
    pub fn is_leaf(&self, name: &str) -> bool {
        self.leaf.iter().any(|leaf| leaf == name)
    }

    pub fn keeps(&self, name: &str) -> bool {
        self.is_leaf(name) || self.keep.as_ref().is_none_or(|all| all.iter().any(|it| it == name))
    }

    pub fn shows(&self, name: &str) -> bool {
        self.keeps(name) && self.hide.iter().all(|hidden| hidden != name)
    }
}

impl Grammar {
    pub fn text(&self) -> String {
        let rule = |rule: &Rule| {
            let description =
                rule.description.as_ref().map(|text| format!(" {text:?}")).unwrap_or_default();
            let mark = if rule.is_optional { "?" } else { "" };
            let arrow = if rule.is_spaced { "<~" } else { "<-" };
            let row = |row: &Row| {
                let directive = format!("{:?}", row.fixity).to_lowercase();
                format!("  %{directive}({}) {}\n", row.name, self.spell(&row.expr))
            };
            let (body, rows) =
                (self.spell(&rule.body), String::from_iter(rule.rows.iter().map(row)));
            format!("{}{mark}{description} {arrow} {body}\n{rows}", rule.name)
        };
        let skip = self.skip.iter().map(|skip| format!("%skip <- {}\n", self.spell(skip)));
        let word = self.word.map(|word| format!("%word <- {}\n", word.0));
        let mode = (self.is_bytes && !self.is_re).then(|| "%bytes\n".into());
        self.rules.iter().map(rule).chain(skip).chain(word).chain(mode).collect()
    }

    /// The options that its text needs.
    pub fn builder(&self) -> Builder {
        let dialect = if self.is_re { Dialect::Re } else { Dialect::Peg };
        let builder = Pattern::builder().dialect(dialect).predicate("even", is_even);
        let among = |names: &[String]| Vec::from_iter(self.names().filter(|it| names.contains(it)));
        let Selection { keep, hide, leaf } = &self.selection;
        let builder = keep.iter().fold(builder, |builder, names| builder.keep(among(names)));
        builder.hide(among(hide)).leaf(among(leaf))
    }

    /// Those of its rules and rows.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let rows = self.rules.iter().flat_map(|rule| &rule.rows).map(|row| &row.name);
        self.rules.iter().map(|rule| &rule.name).chain(rows).cloned()
    }

    pub fn label(&self, rule: Option<usize>) -> &str {
        rule.map_or("Stop", |rule| &self.rules[rule].name)
    }

    pub fn spell(&self, expr: &Expr) -> String {
        let all = |items: &[Expr], between| {
            items.iter().map(|item| self.spell(item)).collect::<Vec<_>>().join(between)
        };
        match expr {
            Expr::Literal(text) => format!("{text:?}"),
            Expr::Caseless(text) => format!("{text:?}i"),
            Expr::Class(class) => class.0.into(),
            Expr::Any => ".".into(),
            Expr::LineStart => "^".into(),
            Expr::LineEnd => "$".into(),
            Expr::Boundary => r"\b".into(),
            Expr::Sequence(items) => format!("({})", all(items, " ")),
            Expr::Choice(items) => format!("({})", all(items, " / ")),
            Expr::Repeat(body, 0, Some(1)) => format!("{}?", self.spell(body)),
            Expr::Repeat(body, 0, None) => format!("{}*", self.spell(body)),
            Expr::Repeat(body, 1, None) => format!("{}+", self.spell(body)),
            Expr::Repeat(body, min, max) => format!(
                "{}{{{min},{}}}",
                self.spell(body),
                max.map(|max| max.to_string()).unwrap_or_default()
            ),
            Expr::Counted(body, name, 0) => format!("{}{{{name}}}", self.spell(body)),
            Expr::Counted(body, name, offset) => {
                format!("{}{{{name}{offset:+}}}", self.spell(body))
            }
            Expr::Binary(1) => "bin::u8".into(),
            Expr::Binary(_) => "bin::u16le".into(),
            Expr::And(body) => format!("(&{})", self.spell(body)),
            Expr::Not(body) => format!("(!{})", self.spell(body)),
            Expr::Call(rule) => self.rules[*rule].name.clone(),
            Expr::Capture("", body) => format!("{{ {} }}", self.spell(body)),
            Expr::Capture(name, body) if self.is_re => {
                format!("{{:{name}: {} :}}", self.spell(body))
            }
            Expr::Capture(name, body) => format!("({name}:{})", self.spell(body)),
            Expr::Same(name) => format!("={name}"),
            Expr::Labelled(body, rule) => format!("{}@{}", self.spell(body), self.label(*rule)),
            Expr::Message(body) => format!("{}@\"Oops\"", self.spell(body)),
            Expr::Upto(body) => format!("text::upto<{}>", self.spell(body)),
            Expr::Behind(body) => format!("text::behind<{}>", self.spell(body)),
            Expr::Push(body) => format!("stack::push<{}>", self.spell(body)),
            Expr::Host(body) => format!("host::even<{}>", self.spell(body)),
            Expr::Pop => "stack::pop".into(),
            Expr::Peek => "stack::peek".into(),
            Expr::Drop => "stack::drop".into(),
            Expr::PeekAll => "stack::peek_all".into(),
            Expr::Clear => "stack::clear".into(),
            Expr::Slice(from, to) => {
                let [from, to] = [from, to].map(|bound| bound.map_or("".into(), |n| n.to_string()));
                format!("stack::slice<'{from}..{to}'>")
            }
        }
    }
}
