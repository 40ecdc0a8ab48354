//! Where a mistake may lie that shows only later, by the tokens before the error, their brackets, and the
//! indentation of their lines.

use std::collections::VecDeque;
use std::ops::Range;

use pegma_compiler::network::closer_of;

use crate::diagnose::lexer::Lexer;
use crate::error::LimitError;

/// How many of the last tokens are suspects, and how many of the last oddities.
const NEAR_TOKENS: usize = 12;
const ODDITIES: usize = 3;

/// Where the brackets disagree with the indentation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Oddity {
    /// A line that begins at this offset lies outside a block, which lacks this closer.
    Unclosed(usize, u8),
    /// The closer at this offset is indented as if it were inside its block. An opener may be missing from the
    /// line whose last token ends at the second.
    Unopened(usize, Option<usize>),
}

pub(super) struct Layout {
    /// The last tokens, from the last to the first.
    pub(super) near: Vec<Range<usize>>,
    /// The tokens before those, at which a bracket opens that is still open or closes among them.
    pub(super) far: Vec<Range<usize>>,
    /// From the last to the first.
    pub(super) oddities: Vec<Oddity>,
}

/// An open bracket.
struct Block {
    /// It, and the token before.
    tokens: [Range<usize>; 2],
    closer: u8,
    /// That of the line after it, if it ends its own.
    indent: Option<usize>,
    /// That of the innermost block around it that has one.
    outer_indent: Option<usize>,
    /// Where its last line ends that is indented as its first.
    line_end: Option<usize>,
}

impl Layout {
    /// That of the tokens that begin in `range`.
    pub(super) fn of(
        lexer: &mut Lexer<'_>,
        input: &[u8],
        range: Range<usize>,
    ) -> Result<Self, LimitError> {
        let (mut near, mut oddities, mut blocks) =
            (VecDeque::new(), Vec::new(), Vec::<Block>::new());
        let (mut before, mut line_indent) = (range.start..range.start, None);
        while let Some(token) =
            lexer.next_token(before.end)?.filter(|token| token.start < range.end)
        {
            let (sign, gap) = (
                Some(input[token.start]).filter(|_| token.len() == 1),
                &input[before.end..token.start],
            );
            if let Some(indent) = indent(gap) {
                if let Some(block) = blocks.last_mut() {
                    if block.tokens[0] == before && sign != Some(block.closer) {
                        block.indent = Some(indent);
                    } else if block.indent == line_indent && line_indent < Some(indent) {
                        block.line_end = Some(before.end);
                    }
                }
                oddities.extend(oddity(&mut blocks, token.start, sign, indent));
                line_indent = Some(indent);
            }
            let is_stray =
                matches!(oddities.last(), Some(&Oddity::Unopened(at, _)) if at == token.start);
            let closed = blocks.pop_if(|block| sign == Some(block.closer) && !is_stray);
            if let Some(closer) = sign.filter(|&sign| sign != b'<').and_then(closer_of) {
                let outer_indent =
                    blocks.last().and_then(|outer| outer.indent.or(outer.outer_indent));
                blocks.try_reserve(1).map_err(LimitError::of_memory)?;
                blocks.push(Block {
                    tokens: [token.clone(), before],
                    closer,
                    indent: None,
                    outer_indent,
                    line_end: None,
                });
            }
            if near.len() == NEAR_TOKENS {
                near.pop_back();
            }
            near.push_front((token.clone(), closed.map(|block| block.tokens)));
            before = token;
        }
        let first = near.back().map_or(0, |it| it.0.start);
        let openers = near
            .iter()
            .filter_map(|it| it.1.clone())
            .take(2)
            .chain(blocks.pop().map(|it| it.tokens));
        let mut far = Vec::from_iter(
            openers.flatten().filter(|token| token.start < first && !token.is_empty()),
        );
        far.sort_by_key(|token| std::cmp::Reverse(token.start));
        far.dedup();
        let oddities = oddities.into_iter().rev().take(ODDITIES).collect();
        Ok(Self { near: near.into_iter().map(|it| it.0).collect(), far, oddities })
    }
}

/// The last few lines in `range` whose indentation shows that a block has ended with no `closer`. Each
/// is given by where the token before it ends.
pub(super) fn dedents(
    lexer: &mut Lexer<'_>,
    input: &[u8],
    range: Range<usize>,
    closer: &[u8],
) -> Result<Vec<usize>, LimitError> {
    // Each indentation that is open, with whether a word or `)` led to it. Otherwise it only continues a line.
    let (mut levels, mut found, mut end) = (vec![(0, false)], Vec::new(), range.start);
    while let Some(token) = lexer.next_token(end)?.filter(|token| token.start < range.end) {
        if let Some(indent) = indent(&input[end..token.start]) {
            let closed = std::iter::from_fn(|| levels.pop_if(|level| level.0 > indent))
                .filter(|level| level.1)
                .count();
            found.extend((closed > usize::from(input[token.clone()] == *closer)).then_some(end));
            let opens = lexer.is_word_before(end) || input[..end].ends_with(b")");
            levels.extend(
                levels.last().is_none_or(|level| level.0 < indent).then_some((indent, opens)),
            );
        }
        end = token.end;
    }
    Ok(found.split_off(found.len().saturating_sub(2 * ODDITIES)))
}

/// That of the token after `gap`, if that is the first of its line. A tab counts as 8.
fn indent(gap: &[u8]) -> Option<usize> {
    let line = &gap[gap.iter().rposition(|&byte| byte == b'\n')? + 1..];
    let blanks = line.iter().take_while(|byte| byte.is_ascii_whitespace());
    Some(blanks.map(|&byte| if byte == b'\t' { 8 } else { 1 }).sum())
}

/// What is odd about a line that begins `at` that offset, perhaps with a `sign`. A block that it shows to
/// have ended is closed.
fn oddity(blocks: &mut Vec<Block>, at: usize, sign: Option<u8>, indent: usize) -> Option<Oddity> {
    let block = blocks.last()?;
    let (inner, outer) = (block.indent?, block.outer_indent);
    let is_indented = outer.is_none_or(|outer| outer < inner) && inner > 0;
    if sign == Some(block.closer) && indent >= inner {
        return is_indented.then_some(Oddity::Unopened(at, block.line_end));
    }
    let is_closer = matches!(sign, Some(b')' | b']' | b'}'));
    let has_left = if sign == Some(block.closer) {
        Some(indent) < outer
    } else {
        indent < inner && (is_closer || indent <= outer.unwrap_or(0))
    };
    blocks.pop_if(|_| has_left && is_indented).map(|block| Oddity::Unclosed(at, block.closer))
}
