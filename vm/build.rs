//! Sets `cfg(native)` where the native tier is both wanted and possible.

fn main() {
    let target = |name| std::env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let has = |name, wanted| target(name).split(',').any(|value| value == wanted);
    let has_emitter = match target("ARCH").as_str() {
        // Cygwin is a Unix with the calls of Windows.
        "x86_64" => has("FAMILY", "unix") && !has("OS", "cygwin") || has("OS", "windows"),
        "aarch64" => (has("OS", "linux") || has("OS", "macos")) && has("FEATURE", "neon"),
        _ => false,
    };
    // Under arm64e, a pointer to code has a signature.
    let has_plain_words = has("POINTER_WIDTH", "64")
        && has("ENDIAN", "little")
        && !std::env::var("TARGET").is_ok_and(|name| name.starts_with("arm64e"));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    if cfg!(feature = "native") && has_emitter && has_plain_words {
        println!("cargo::rustc-cfg=native");
    }
}
