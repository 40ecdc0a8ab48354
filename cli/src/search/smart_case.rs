//! `-S`: whether a pattern spells out some text, and no capital letter.

use std::str::Chars;

pub(super) const REGEX_OPERATORS: [char; 14] =
    ['\\', '.', '+', '*', '?', '(', ')', '|', '[', ']', '{', '}', '^', '$'];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Plain,
    Regex,
    /// Text stands in quotes and brackets. Names do not count.
    Grammar,
}

pub(super) fn is_lower_case(patterns: &[String], notation: Notation) -> bool {
    let spelled = |pattern: &String| match notation {
        Notation::Plain => pattern.clone(),
        Notation::Regex => text_of_regex(pattern.chars()),
        Notation::Grammar => text_of_grammar(pattern.chars()),
    };
    let text: String = patterns.iter().map(spelled).collect();
    !text.is_empty() && !text.contains(char::is_uppercase)
}

fn text_of_regex(mut rest: Chars<'_>) -> String {
    let mut text = String::new();
    while let Some(c) = rest.next() {
        let is_look_around =
            || ["?=", "?!", "?<=", "?<!", "?>"].iter().any(|sign| rest.as_str().starts_with(sign));
        match c {
            '\\' => text.extend(escaped(&mut rest)),
            '{' => _ = rest.find(|&c| c == '}'),
            '(' if rest.as_str().starts_with('?') && !is_look_around() => {
                rest.find(|c| [':', '>', ')'].contains(c));
            }
            _ if REGEX_OPERATORS.contains(&c) => {}
            _ => text.push(c),
        }
    }
    text
}

fn text_of_grammar(mut rest: Chars<'_>) -> String {
    let (mut text, mut closer) = (String::new(), None);
    while let Some(c) = rest.next() {
        match (c, closer) {
            ('\\', _) => text.extend(escaped(&mut rest)),
            ('\'' | '"', None) => closer = Some(c),
            ('[', None) => closer = Some(']'),
            _ if Some(c) == closer => closer = None,
            (_, Some(_)) => text.push(c),
            (_, None) => {}
        }
    }
    text
}

/// Takes what follows a backslash, and returns the character if it spells one.
fn escaped(rest: &mut Chars<'_>) -> Option<char> {
    let letter = rest.next()?;
    let width = match letter {
        'p' | 'P' => 1,
        'x' => 2,
        'u' => 4,
        'U' => 8,
        _ => return Some(letter).filter(|c| !c.is_alphanumeric()),
    };
    let operand: String = match rest.as_str().starts_with('{') {
        true => rest.skip(1).take_while(|&c| c != '}').collect(),
        false => rest.take(width).collect(),
    };
    u32::from_str_radix(&operand, 16).ok().filter(|_| width > 1).and_then(char::from_u32)
}
