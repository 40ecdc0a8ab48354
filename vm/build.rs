//! Sets `cfg(native)` where the native tier is both wanted and possible.

fn main() {
    let target = |name| std::env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let is_unix = target("FAMILY").split(',').any(|family| family == "unix");
    let has_emitter = target("ARCH") == "x86_64" && is_unix;
    let has_plain_words = target("POINTER_WIDTH") == "64";
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    if cfg!(feature = "native") && has_emitter && has_plain_words {
        println!("cargo::rustc-cfg=native");
    }
}
