//! Mistakes at random tokens. The tokens are found with no help from the engines that are measured.

use std::ops::Range;

use fastrand::Rng;
use regex::Regex;

/// One token deleted, added or replaced.
#[derive(Clone, Debug)]
pub struct Mistake {
    pub range: Range<usize>,
    pub text: String,
}

pub struct Breaker(Regex);

impl Breaker {
    /// `comment` and `token` are regexes. Any other token is a string, a number, a word or one sign.
    pub fn new(comment: &str, token: &str) -> Self {
        let common = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\d+\.\d+\w*|[\w$]+|\S"#;
        Self(Regex::new(&format!("{comment}|({token}|{common})")).expect("it is a regex"))
    }

    pub fn tokens(&self, text: &str) -> Vec<Range<usize>> {
        self.0.captures_iter(text).filter_map(|found| Some(found.get(1)?.range())).collect()
    }
}

impl Mistake {
    /// At one of the `tokens` whose indexes are `among` these. What it adds is another token of the same text.
    pub fn random(text: &str, tokens: &[Range<usize>], among: Range<usize>, rng: &mut Rng) -> Self {
        let (token, other) =
            (tokens[rng.usize(among)].clone(), &text[tokens[rng.usize(..tokens.len())].clone()]);
        let (range, new) = match rng.u8(..3) {
            0 => (token, ""),
            1 => (token.start..token.start, other),
            _ => (token, other),
        };
        // Its neighbours must stay the tokens that they were.
        let before = text[..range.start].ends_with(|c: char| !c.is_whitespace());
        let after = !new.is_empty() && text[range.end..].starts_with(|c: char| !c.is_whitespace());
        let [before, after] = [before, after].map(|is_needed| if is_needed { " " } else { "" });
        Self { range, text: format!("{before}{new}{after}") }
    }

    pub fn apply(&self, text: &str) -> String {
        [&text[..self.range.start], &self.text, &text[self.range.end..]].concat()
    }

    /// Where a node of `text` lies after it, unless that touches its line.
    pub fn moved(&self, text: &str) -> impl Fn(Range<usize>) -> Option<Range<usize>> + use<> {
        let start = text[..self.range.start].rfind('\n').map_or(0, |at| at + 1);
        let end = text[self.range.end..].find('\n').map_or(text.len(), |len| self.range.end + len);
        let (removed, added) = (self.range.len(), self.text.len());
        move |node| match node {
            _ if node.end < start => Some(node),
            _ if node.start > end => Some(node.start + added - removed..node.end + added - removed),
            _ => None,
        }
    }
}
