//! Sets `cfg(native)` where the native tier is both wanted and possible.

fn main() {
    let target = |name| std::env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let is_unix = target("FAMILY").split(',').any(|family| family == "unix");
    let has_emitter = match target("ARCH").as_str() {
        "x86_64" => is_unix,
        "aarch64" => {
            matches!(target("OS").as_str(), "linux" | "macos")
                && target("FEATURE").split(',').any(|feature| feature == "neon")
        }
        _ => false,
    };
    // Under arm64e, a pointer to code has a signature.
    let has_plain_words = target("POINTER_WIDTH") == "64"
        && target("ENDIAN") == "little"
        && !std::env::var("TARGET").is_ok_and(|name| name.starts_with("arm64e"));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    if cfg!(feature = "native") && has_emitter && has_plain_words {
        println!("cargo::rustc-cfg=native");
    }
}
