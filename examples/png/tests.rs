use std::path::{Path, PathBuf};
use std::process::Command;

use super::*;

fn file(chunks: &[(&str, &[u8])]) -> Vec<u8> {
    let chunk = |(name, data): &(&str, &[u8])| {
        let covered = [name.as_bytes(), data].concat();
        let [size, crc] = [data.len() as u32, crc32fast::hash(&covered)].map(u32::to_be_bytes);
        [&size[..], &covered, &crc].concat()
    };
    [b"\x89PNG\r\n\x1A\n".to_vec()].into_iter().chain(chunks.iter().map(chunk)).flatten().collect()
}

#[test]
fn chunks_are_listed_and_each_bit_is_checked() {
    let good = file(&[("IHDR", &[1; 13]), ("tEXt", b"IEND"), ("IDAT", &[7; 300]), ("IEND", b"")]);
    let (png, sizes) = (png(), [("IHDR", 13), ("tEXt", 4), ("IDAT", 300), ("IEND", 0)]);
    assert_eq!(chunks(&png, &good).unwrap(), sizes.map(|(r#type, size)| Chunk { r#type, size }));
    for bit in 0..8 * good.len() {
        let mut bad = good.clone();
        bad[bit / 8] ^= 1 << (bit % 8);
        assert!(chunks(&png, &bad).is_err(), "{bit}");
    }
    assert!(chunks(&png, &file(&[("IHDR", b""), ("IEND", b"")])).is_err(), "it has no image");
}

/// The type and size of each chunk, unless `pngcheck` finds an error.
fn by_pngcheck(path: &Path) -> Option<Vec<(String, u32)>> {
    let output = Command::new("pngcheck").arg("-v").arg(path).output().expect("pngcheck runs");
    let line =
        Pattern::compile(r"^ '  chunk ' {.{4}} ' at offset ' \w+ ', length ' {\d+}").unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let chunks = line.find_iter(&text).flatten().map(|it| (it[1].into(), it[2].parse().unwrap()));
    output.status.success().then(|| chunks.collect())
}

#[test]
#[ignore = "needs Debian's pngcheck and adwaita-icon-theme"]
fn it_agrees_with_pngcheck_on_icons_and_on_damaged_copies() {
    let listed = Command::new("dpkg").args(["-L", "adwaita-icon-theme"]).output().unwrap().stdout;
    let listed = String::from_utf8(listed).unwrap();
    let paths = Vec::from_iter(listed.lines().filter(|path| path.ends_with(".png")));
    let copy = std::env::temp_dir().join(format!("pegma-{}.png", std::process::id()));
    let (png, mut rng) = (png(), fastrand::Rng::with_seed(1));
    let agree = |path: &Path| {
        let file = std::fs::read(path).unwrap();
        let own = chunks(&png, &file).ok();
        let own = own.map(|all| Vec::from_iter(all.iter().map(|it| (it.r#type.into(), it.size))));
        assert_eq!(own, by_pngcheck(path), "{}", path.display());
        own.is_some()
    };
    for path in paths.iter().map(PathBuf::from) {
        assert!(agree(&path));
        let mut damaged = std::fs::read(&path).unwrap();
        let at = rng.usize(..damaged.len());
        if rng.bool() {
            damaged[at] ^= 1 << rng.u8(..8)
        } else {
            damaged.truncate(at)
        }
        std::fs::write(&copy, damaged).unwrap();
        assert!(!agree(&copy), "a copy of {}", path.display());
    }
    std::fs::remove_file(copy).unwrap();
    println!("{} icons agree with pngcheck, and a damaged copy of each", paths.len());
    assert!(paths.len() > 1_000);
}
