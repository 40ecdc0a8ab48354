//! A unified diff. The edits say where the changes are, so no search for them is needed.

use std::collections::TryReserveError;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use memchr::{memchr, memrchr};

use super::Edits;
use crate::args::DiffStyle;
use crate::report::Failure;

const CONTEXT_LINES: usize = 3;

/// Whole lines of the old text, and the whole lines that replace them.
struct Change {
    old: Range<usize>,
    /// In a text that all changes share.
    new: Range<usize>,
}

fn lines(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

fn append(to: &mut Vec<u8>, bytes: &[u8]) -> Result<(), TryReserveError> {
    to.try_reserve(bytes.len()).map(|()| to.extend_from_slice(bytes))
}

/// The changes, and their new lines.
fn changes(text: &[u8], edits: &Edits) -> Result<(Vec<Change>, Vec<u8>), TryReserveError> {
    let (mut changes, mut added) = (Vec::<Change>::new(), Vec::new());
    let mut edits = edits.iter().peekable();
    while let Some((first, _)) = edits.peek() {
        let start = memrchr(b'\n', &text[..first.start]).map_or(0, |at| at + 1);
        let (mut end, mut copied, new_start) = (start, start, added.len());
        while let Some((range, replacement)) =
            edits.next_if(|(range, _)| end == start || range.start <= end)
        {
            append(&mut added, &text[copied..range.start])?;
            append(&mut added, replacement)?;
            copied = range.end;
            if copied >= end {
                end = memchr(b'\n', &text[copied..]).map_or(text.len(), |len| copied + len + 1);
            }
        }
        append(&mut added, &text[copied..end])?;
        // An edit that ends a line has taken in the next one too.
        let same = lines(&text[start..end])
            .rev()
            .zip(lines(&added[new_start..]).rev())
            .take_while(|(old, new)| old == new)
            .map(|(line, _)| line.len())
            .sum::<usize>();
        added.truncate(added.len() - same);
        let (old, new) = (start..end - same, new_start..added.len());
        changes.try_reserve(1)?;
        match changes.last_mut() {
            _ if old.is_empty() && new.is_empty() => {}
            Some(last) if last.old.end == start => {
                (last.old.end, last.new.end) = (old.end, new.end)
            }
            _ => changes.push(Change { old, new }),
        }
    }
    Ok((changes, added))
}

fn write_lines(out: &mut impl Write, sign: u8, text: &[u8]) -> io::Result<()> {
    lines(text).try_for_each(|line| {
        let remark = if line.ends_with(b"\n") { "" } else { "\n\\ No newline at end of file\n" };
        [&[sign], line, remark.as_bytes()].iter().try_for_each(|piece| out.write_all(piece))
    })
}

/// Writes nothing if the edits change nothing.
pub fn write_diff(
    out: &mut impl Write,
    style: DiffStyle,
    path: &Path,
    text: &[u8],
    edits: &Edits,
) -> Result<(), Failure> {
    let (changes, added) = changes(text, edits)?;
    if changes.is_empty() {
        return Ok(());
    }
    let [old, new] = match style {
        DiffStyle::Patch => [path; 2].map(quoted),
        DiffStyle::Git => {
            let path = for_git(path);
            ["a", "b"].map(|side| quoted(&Path::new(side).join(&path)))
        }
    };
    out.write_all(&[b"--- ", &old[..], b"\n+++ ", &new, b"\n"].concat())?;
    let are_near = |a: &Change, b: &Change| {
        lines(&text[a.old.end..b.old.start]).nth(2 * CONTEXT_LINES).is_none()
    };
    let (mut counted, mut old_line, mut new_line) = (0, 0, 0);
    for hunk in changes.chunk_by(are_near) {
        let (first, last) = (hunk[0].old.start, hunk[hunk.len() - 1].old.end);
        let start =
            first - lines(&text[..first]).rev().take(CONTEXT_LINES).map(<[u8]>::len).sum::<usize>();
        let end = last + lines(&text[last..]).take(CONTEXT_LINES).map(<[u8]>::len).sum::<usize>();
        let old_len = lines(&text[start..end]).count();
        let new_len = hunk.iter().fold(old_len, |len, Change { old, new }| {
            len - lines(&text[old.clone()]).count() + lines(&added[new.clone()]).count()
        });
        let passed = lines(&text[std::mem::replace(&mut counted, end)..start]).count();
        // An empty range is named by the line before it.
        let range =
            |before: usize, len: usize| format!("{},{len}", before + passed + usize::from(len > 0));
        writeln!(out, "@@ -{} +{} @@", range(old_line, old_len), range(new_line, new_len))?;
        let mut at = start;
        for Change { old, new } in hunk {
            write_lines(out, b' ', &text[at..old.start])?;
            write_lines(out, b'-', &text[old.clone()])?;
            write_lines(out, b'+', &added[new.clone()])?;
            at = old.end;
        }
        write_lines(out, b' ', &text[at..end])?;
        (old_line, new_line) = (old_line + passed + old_len, new_line + passed + new_len);
    }
    Ok(())
}

/// `git apply` takes no `.`, `..` or symbolic link. It reads a path from the current directory,
/// since no `diff --git` line says otherwise.
fn for_git(path: &Path) -> PathBuf {
    let within = || {
        let (file, here) = (path.canonicalize().ok()?, Path::new(".").canonicalize().ok()?);
        Some(file.strip_prefix(here).ok()?.into())
    };
    let is_step =
        |part: &Component<'_>| matches!(part, Component::Normal(_) | Component::ParentDir);
    within().unwrap_or_else(|| path.components().filter(is_step).collect())
}

/// A path as `patch` and git read it.
fn quoted(path: &Path) -> Vec<u8> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let is_special = |byte: u8| byte < b' ' || byte == b'"' || byte == b'\\';
    if !bytes.iter().any(|&byte| is_special(byte) || byte == b' ') {
        return bytes.into();
    }
    let escaped = bytes.iter().flat_map(|&byte| {
        if is_special(byte) { format!("\\{byte:03o}").into_bytes() } else { vec![byte] }
    });
    [b'"'].into_iter().chain(escaped).chain([b'"']).collect()
}
