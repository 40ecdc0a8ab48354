//! `--interactive`: shows each edit, and asks whether to make it.

use std::io::{self, BufRead, IsTerminal, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use crate::args::DiffStyle;
use crate::report::{self, Failure};
use crate::rewrite::{self, Contents, Edits};

const HELP: &str = "y - make this change
n - do not make this change
a - make this change and all the rest, in every file
q - quit, and keep the changes made so far";

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Yes,
    No,
    All,
    Quit,
}

#[derive(Default)]
pub struct Review {
    /// `All` or `Quit`, once that has been said.
    last_word: OnceLock<Answer>,
}

impl Review {
    pub fn has_quit(&self) -> bool {
        self.last_word.get() == Some(&Answer::Quit)
    }

    /// Hands each accepted edit to `write` at once, so that an interruption loses none. That gets
    /// the file as it then is, and edits of its bytes.
    pub fn run(
        &self,
        label: &Path,
        mut contents: Contents,
        edits: &Edits,
        mut write: impl FnMut(&Contents, &Edits) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let changes: Vec<_> =
            edits.iter().filter(|(range, new)| contents.text()[range.clone()] != **new).collect();
        let first_len = contents.text().len();
        for index in 0..changes.len() {
            // All edits so far lie before these.
            let moved = |changes: &[(Range<usize>, &[u8])]| {
                let (mut edits, place) =
                    (Edits::default(), |old| old + contents.text().len() - first_len);
                for (range, new) in changes {
                    edits.push(place(range.start)..place(range.end), |out| out.extend(*new));
                }
                edits
            };
            let edit = moved(&changes[index..=index]);
            let answer = match self.last_word.get() {
                Some(&answer) => answer,
                None => {
                    show(label, contents.text(), &edit)?;
                    let (number, count) = (index + 1, changes.len());
                    ask(&format!("({number}/{count}) Make this change [y,n,a,q,?]? "))?
                }
            };
            match answer {
                Answer::No => {}
                Answer::Yes => {
                    let edit = contents.encode(edit)?;
                    write(&contents, &edit)?;
                    let bytes = edit.pieces(&contents.bytes).collect::<Vec<_>>().concat();
                    contents = Contents::new(contents.format, bytes)?;
                }
                Answer::All | Answer::Quit => {
                    self.last_word.get_or_init(|| answer);
                    if answer == Answer::All {
                        write(&contents, &contents.encode(moved(&changes[index..]))?)?;
                    }
                    break;
                }
            }
        }
        Ok(())
    }
}

fn show(label: &Path, text: &[u8], edit: &Edits) -> Result<(), Failure> {
    let (mut diff, mut out) = (Vec::new(), anstream::stdout().lock());
    rewrite::write_diff(&mut diff, DiffStyle::Patch, label, text, edit)?;
    for (index, line) in String::from_utf8_lossy(&diff).lines().enumerate() {
        let style = match line.as_bytes()[0] {
            _ if index < 2 => "1",
            b'@' => "36",
            b'-' => "31",
            b'+' => "32",
            _ => "0",
        };
        let shown: Vec<_> = line.split('\t').map(report::printable).collect();
        writeln!(out, "\x1b[{style}m{}\x1b[0m", shown.join("\t"))?;
    }
    Ok(())
}

/// The end of the input quits.
fn ask(question: &str) -> Result<Answer, Failure> {
    let (mut input, mut out) = (io::stdin().lock(), anstream::stdout().lock());
    loop {
        write!(out, "\x1b[1;34m{question}\x1b[0m")?;
        out.flush()?;
        let mut line = Vec::new();
        let has_ended = !input.read_until(b'\n', &mut line).is_ok_and(|len| len > 0);
        if has_ended || !input.is_terminal() {
            writeln!(out)?;
        }
        return Ok(match &*line.trim_ascii().to_ascii_lowercase() {
            _ if has_ended => Answer::Quit,
            b"y" | b"yes" => Answer::Yes,
            b"n" | b"no" => Answer::No,
            b"a" | b"all" => Answer::All,
            b"q" | b"quit" => Answer::Quit,
            _ => {
                writeln!(out, "{HELP}")?;
                continue;
            }
        });
    }
}
