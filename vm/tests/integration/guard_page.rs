//! No engine reads outside its input, here fenced in by pages that cannot be read.
#![cfg(unix)]

use pegma::{Engine, Memo, Pattern};

/// One readable page between two that are not. It is never unmapped.
fn fenced_page() -> &'static mut [u8] {
    // SAFETY: the middle page of a fresh mapping is made writable, and nothing else refers to it.
    unsafe {
        let size = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let mapping = libc::mmap(
            std::ptr::null_mut(),
            3 * size,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
            -1,
            0,
        );
        assert_ne!(mapping, libc::MAP_FAILED);
        assert_eq!(
            libc::mprotect(mapping.byte_add(size), size, libc::PROT_READ | libc::PROT_WRITE),
            0
        );
        std::slice::from_raw_parts_mut(mapping.byte_add(size).cast(), size)
    }
}

#[test]
fn inputs_that_touch_an_unmapped_page() {
    let page = fenced_page();
    let words =
        "('aa' / 'ab' / 'ac' / 'ad' / 'ae' / 'af' / 'ag' / 'ah' / 'ai' / 'aj' / 'ak' / 'aaa')*";
    let grammars = [
        "[a-z]*",
        "[^;]*",
        r"\w* \b",
        "[ a]* $",
        "'aaaaaaaaaaa'* 'aaa'?",
        "('aaaaa' !\\w / .)*",
        "text::upto<'ab'>",
        "(!text::behind<\\w{2}> . / .)*",
        "{[a-z]{5}} ^?",
        "x:. =x*",
        words,
    ];
    let builders =
        [Engine::Interpreter, Engine::Native].map(|engine| Pattern::builder().engine(engine));
    for text in grammars {
        let plain =
            Pattern::builder().optimize(false).engine(Engine::Interpreter).compile(text).unwrap();
        for pattern in builders
            .iter()
            .chain([&Pattern::builder().memo(Memo::Packrat)])
            .flat_map(|builder| builder.compile(text))
        {
            for (unit, len) in
                ["a", "é", "世"].into_iter().flat_map(|unit| (0..140).map(move |len| (unit, len)))
            {
                let input: Vec<_> = unit.bytes().cycle().take(len).collect();
                let ends = |pattern: &Pattern, input: &[u8]| {
                    pattern.find_iter(input).map(|found| found.unwrap().range()).collect::<Vec<_>>()
                };
                for start in [0, page.len() - len] {
                    page[start..start + len].copy_from_slice(&input);
                    assert_eq!(
                        ends(&pattern, &page[start..start + len]),
                        ends(&plain, &input),
                        "{text}"
                    );
                }
            }
        }
    }
}
