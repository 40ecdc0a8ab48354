//! What the compiler tells a search of a pattern.

use pegma_compiler::message::Message;
use pegma_compiler::prefilter::{Filter, Hir, Lead, Needle, filters, regular, trimmed, words};
use pegma_compiler::source::Source;
use pegma_compiler::{Dialect, Library, Options};
use pegma_vm::ByteSet;

struct NoLibrary;

impl Library for NoLibrary {
    fn bundled(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    fn import(&self, _: &str, _: Option<&str>) -> Result<Source, Message> {
        Err(String::new().into())
    }
}

fn best_filter(text: &str) -> Option<Filter> {
    let checked = pegma_compiler::read(
        vec![Source::new(None, text)],
        Dialect::Peg,
        Options::default(),
        &NoLibrary,
    );
    filters(&regular(&checked.unwrap().grammar)).into_iter().next()
}

#[test]
fn each_kind_of_filter_is_chosen() {
    let (digits, slash) = (ByteSet::range(b'0', b'9'), ByteSet::of(b'/'));
    let needle = |text| best_filter(text).map(|filter| filter.needle);
    let lead = Lead { bytes: digits, min: 1, max: usize::MAX };
    let word = Needle::Words(vec![b"needle".into()]);
    assert_eq!(best_filter("[0-9]+ 'needle'"), Some(Filter { needle: word.clone(), lead }));
    assert_eq!(needle("'needle' [0-9]+"), Some(word));
    assert_eq!(needle("[a-z]{20,}"), Some(Needle::Run(ByteSet::range(b'a', b'z'), 20)));
    assert_eq!(needle("[a-z]* ."), None);
    assert_eq!(
        needle("[0-9]{2} '/' [a-z]{3} '/' [0-9]+"),
        Some(Needle::FixedOffsets([(2, slash), (6, slash), (0, digits), (1, digits)]))
    );
    assert_eq!(
        needle("[a-z]+ 'Error' / [0-9]+ 'Warning'"),
        Some(Needle::Words(vec![b"Error".into(), b"Warning".into()]))
    );
}

fn parse(regex: &str) -> Hir {
    regex_syntax::parse(regex).unwrap()
}

#[test]
fn what_cannot_decide_a_match_is_trimmed() {
    for (regex, wanted) in [
        (".*(bot|spider).*", "bot|spider"),
        (r"x?\w+y.*z{2,}", r"\wy.*z{2}"),
        ("^.*a+$", "^.*a+$"),
        ("(?:a*b)+c", "bc"),
    ] {
        assert_eq!(trimmed(&parse(regex)), parse(wanted), "{regex}");
    }
}

#[test]
fn words_keep_their_order() {
    let list = |regex| Some(words(&parse(regex))?.list.join(&b' '));
    assert_eq!(list("(in|into)|colou?r").unwrap(), b"in into colour color");
    assert_eq!(list("(?i)Sherlock-1|Watson").unwrap(), b"sherlock-1 watson");
    assert_eq!([list(r"a\b"), list("a+"), list("a|")], [None, None, None]);
}
