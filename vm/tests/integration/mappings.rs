//! Native code and its stack are mappings, which no allocator counts. This test is alone in its
//! process, so that it can.
#![cfg(all(native, target_os = "linux"))]

use pegma::{Engine, Pattern};

use crate::alone::alone;

/// The size of each mapping that is no file's.
fn mappings() -> Vec<usize> {
    let size = |line: &str| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        Some(usize::from_str_radix(end, 16).ok()? - usize::from_str_radix(start, 16).ok()?)
    };
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    maps.lines().filter(|line| !line.contains('/')).map(|line| size(line).unwrap()).collect()
}

#[test]
fn neither_deep_inputs_nor_many_patterns_use_up_the_mappings() {
    alone(|| {
        let native = Pattern::builder().engine(Engine::Native);
        let Ok(nest) = native.compile("N <- '[' N? ']'") else { return };
        let deep = "[".repeat(4_000_000);
        nest.validate("[]").unwrap();
        let before: usize = mappings().iter().sum();
        assert!(nest.measure(&deep).unwrap().stack_bytes() > 30 << 20);
        assert!(mappings().iter().sum::<usize>() < before + (1 << 20));

        let used = |number: usize| {
            let pattern = native.compile(&format!("'{number}'")).unwrap();
            assert_eq!(pattern.validate_prefix(&number.to_string()), Ok(number.to_string().len()));
            pattern
        };
        // Neighbouring mappings count as one, so each pattern that is kept gets a gap beside it.
        let (kept, gaps): (Vec<_>, Vec<_>) = (0..100_000).map(|n| (used(n), used(n))).unzip();
        drop(gaps);
        assert!(mappings().len() < 10_000, "{} mappings", mappings().len());
        for (number, pattern) in kept.iter().enumerate() {
            assert!(pattern.matches(&number.to_string()).unwrap().is_some());
        }

        // An entry of the interpreter's stack is three times the size of a return address.
        drop(kept);
        let later = native.compile(nest.as_str()).unwrap();
        assert_eq!(later.measure(&deep), nest.measure(&deep), "native code is made again");
    });
}
