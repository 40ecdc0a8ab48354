//! A unified diff. The edits say where the changes are, so no search for them is needed.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use memchr::{memchr, memrchr};

use super::Edits;
use crate::args::DiffStyle;

const CONTEXT_LINES: usize = 3;

/// Whole lines of the old text, and the whole lines that replace them.
struct Change {
    old: Range<usize>,
    new: Vec<u8>,
}

fn lines(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

fn changes(text: &[u8], edits: &Edits) -> Vec<Change> {
    let mut changes = Vec::<Change>::new();
    let mut edits = edits.iter().peekable();
    while let Some((first, _)) = edits.peek() {
        let start = memrchr(b'\n', &text[..first.start]).map_or(0, |at| at + 1);
        let (mut end, mut copied, mut new) = (start, start, Vec::new());
        while let Some((range, replacement)) =
            edits.next_if(|(range, _)| end == start || range.start <= end)
        {
            new.extend_from_slice(&text[copied..range.start]);
            new.extend_from_slice(replacement);
            copied = range.end;
            if copied >= end {
                end = memchr(b'\n', &text[copied..]).map_or(text.len(), |len| copied + len + 1);
            }
        }
        new.extend_from_slice(&text[copied..end]);
        // An edit that ends a line has taken in the next one too.
        let same = lines(&text[start..end])
            .rev()
            .zip(lines(&new).rev())
            .take_while(|(old, new)| old == new)
            .map(|(line, _)| line.len())
            .sum::<usize>();
        new.truncate(new.len() - same);
        let old = start..end - same;
        match changes.last_mut() {
            _ if old.is_empty() && new.is_empty() => {}
            Some(last) if last.old.end == start => {
                last.old.end = old.end;
                last.new.append(&mut new);
            }
            _ => changes.push(Change { old, new }),
        }
    }
    changes
}

/// Appends nothing if the edits change nothing.
pub fn write_diff(out: &mut Vec<u8>, style: DiffStyle, path: &Path, text: &[u8], edits: &Edits) {
    let changes = changes(text, edits);
    if changes.is_empty() {
        return;
    }
    let [old, new] = match style {
        DiffStyle::Patch => [path; 2].map(quoted),
        DiffStyle::Git => {
            let path = for_git(path);
            ["a", "b"].map(|side| quoted(&Path::new(side).join(&path)))
        }
    };
    out.extend([b"--- ", &old[..], b"\n+++ ", &new, b"\n"].concat());
    let are_near = |a: &Change, b: &Change| {
        lines(&text[a.old.end..b.old.start]).nth(2 * CONTEXT_LINES).is_none()
    };
    let (mut counted, mut old_line, mut new_line) = (0, 0, 0);
    for hunk in changes.chunk_by(are_near) {
        let (first, last) = (hunk[0].old.start, hunk[hunk.len() - 1].old.end);
        let start =
            first - lines(&text[..first]).rev().take(CONTEXT_LINES).map(<[u8]>::len).sum::<usize>();
        let end = last + lines(&text[last..]).take(CONTEXT_LINES).map(<[u8]>::len).sum::<usize>();
        let (mut body, mut old_len, mut new_len) = (Vec::new(), 0, 0);
        let mut add = |sign: u8, text: &[u8]| {
            for line in lines(text) {
                body.push(sign);
                body.extend_from_slice(line);
                body.extend_from_slice(if line.ends_with(b"\n") {
                    b""
                } else {
                    b"\n\\ No newline at end of file\n"
                });
                (old_len, new_len) =
                    (old_len + usize::from(sign != b'+'), new_len + usize::from(sign != b'-'));
            }
        };
        let mut at = start;
        for Change { old, new } in hunk {
            add(b' ', &text[at..old.start]);
            add(b'-', &text[old.clone()]);
            add(b'+', new);
            at = old.end;
        }
        add(b' ', &text[at..end]);
        let passed = lines(&text[std::mem::replace(&mut counted, end)..start]).count();
        // An empty range is named by the line before it.
        let range =
            |before: usize, len: usize| format!("{},{len}", before + passed + usize::from(len > 0));
        out.extend(
            format!("@@ -{} +{} @@\n", range(old_line, old_len), range(new_line, new_len))
                .bytes()
                .chain(body),
        );
        (old_line, new_line) = (old_line + passed + old_len, new_line + passed + new_len);
    }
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
