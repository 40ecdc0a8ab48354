//! The layout of a file of examples, which `docs/workbench.md` describes.

use std::ops::Range;

pub struct Example<'a> {
    pub name: &'a str,
    /// That of its name, from 1.
    pub line: usize,
    pub start_rule: Option<&'a str>,
    /// Its lines end with LF, however the file was saved.
    pub input: String,
    /// From the end of the divider to the end of the last line after it that is not blank.
    pub expected: Range<usize>,
    /// LF or CRLF, as after its name.
    pub line_end: &'a str,
}

struct Line<'a> {
    number: usize,
    /// Without its line break.
    text: &'a str,
    line_end: &'a str,
    end: usize,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Whether it is three or more of `sign`, and then `suffix`.
    fn is_bar(&self, sign: char, suffix: &str) -> bool {
        let bar = self.text.trim_end().strip_suffix(suffix);
        bar.is_some_and(|bar| bar.len() >= 3 && bar.chars().all(|c| c == sign))
    }

    fn error(&self, message: impl std::fmt::Display) -> String {
        format!("line {}: {message}", self.number)
    }
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let mut start = 0;
    let line = |(whole, number): (_, usize)| {
        let text = str::trim_end_matches(whole, ['\r', '\n']);
        start += whole.len();
        Line { number, text, line_end: &whole[text.len()..], end: start - whole.len() + text.len() }
    };
    text.split_inclusive('\n').zip(1..).map(line).collect()
}

/// The number of lines in the header with which `lines` begin, if they do.
fn header_len(lines: &[Line<'_>], suffix: &str) -> Option<usize> {
    let [open, name, rest @ ..] = lines else { return None };
    (open.is_bar('=', suffix) && !name.is_blank()).then_some(())?;
    let attributes = rest.iter().take_while(|line| line.text.starts_with(':')).count();
    rest.get(attributes)?.is_bar('=', suffix).then_some(attributes + 3)
}

pub fn read_examples(text: &str) -> Result<Vec<Example<'_>>, String> {
    let lines = lines(text);
    let is_bar = |line: &Line<'_>| line.text.starts_with("===") && !line.line_end.is_empty();
    let mut rest = &lines[lines.iter().position(is_bar).ok_or(NO_EXAMPLE)?..];
    let suffix = rest[0].text.trim_start_matches('=').trim_end();
    let mut examples = Vec::new();
    while let Some(first) = rest.first() {
        let len = header_len(rest, suffix).ok_or_else(|| first.error(BAD_HEADER))?;
        let next = (len..rest.len()).find(|&at| header_len(&rest[at..], suffix).is_some());
        let (own, others) = rest.split_at(next.unwrap_or(rest.len()));
        examples.push(example(&own[1..len - 1], &own[len..], suffix)?);
        rest = others;
    }
    Ok(examples)
}

const NO_EXAMPLE: &str =
    "it has no example, read as UTF-8 with LF or CRLF line ends; see `pegma test --help`";
const BAD_HEADER: &str = "a header is `===`, a line with a name, and `===` again";

fn example<'a>(
    header: &[Line<'a>],
    body: &[Line<'a>],
    suffix: &str,
) -> Result<Example<'a>, String> {
    let (name, mut start_rule) = (&header[0], None);
    for line in &header[1..] {
        let rule = line.text.strip_prefix(":start ").map(str::trim);
        start_rule = Some(rule.ok_or_else(|| line.error("the only attribute is `:start Rule`"))?);
    }
    let dividers = (0..body.len()).filter(|&at| body[at].is_bar('-', suffix));
    let divider = dividers
        .max_by_key(|&at| body[at].text.trim_end().len())
        .ok_or_else(|| name.error("this example has no `---` after its input"))?;
    let (input, result) = body.split_at(divider);
    // It would be lost in an update.
    let is_stray = |line: &&Line<'_>| line.text.starts_with("==") || line.text.starts_with("--");
    if let Some(stray) = result[1..].iter().find(is_stray) {
        return Err(stray.error(format_args!("this is no part of a result; {BAD_HEADER}")));
    }
    let last = result.iter().rfind(|line| !line.is_blank()).unwrap_or(&result[0]);
    Ok(Example {
        name: name.text.trim(),
        line: name.number,
        start_rule,
        input: Vec::from_iter(input.iter().map(|line| line.text)).join("\n"),
        expected: result[0].end..last.end,
        line_end: name.line_end,
    })
}
