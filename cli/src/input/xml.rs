//! The encoding that an XML document declares.

use std::sync::LazyLock;

use encoding_rs::Encoding;
use pegma::Pattern;

/// No declaration is sought beyond this.
pub const DECLARATION_BYTES: usize = 512;
const OPENING: &[u8] = b"<?xml";

pub fn is_used_by(pattern: &Pattern) -> bool {
    pattern.node_names().iter().any(|name| name.starts_with("xml::"))
}

/// Whether `head` may end inside a declaration.
pub fn is_undecided(head: &[u8]) -> bool {
    let is_open = head.starts_with(OPENING) && !head.contains(&b'>');
    OPENING.starts_with(head) || is_open && head.len() < DECLARATION_BYTES
}

pub fn declared(text: &[u8]) -> Option<&'static Encoding> {
    static LABEL: LazyLock<Pattern> = LazyLock::new(|| {
        let grammar =
            r#"%bytes '<?xml' \s (!'encoding' [^>])* 'encoding' \s* '=' \s* ["'] {[^"']+}"#;
        Pattern::compile(grammar).expect("the grammar is valid")
    });
    let head = text.starts_with(OPENING).then(|| &text[..text.len().min(DECLARATION_BYTES)])?;
    let label = LABEL.matches(head).ok()??.get(1)?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}
