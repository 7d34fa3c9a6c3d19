//! Gives the shared library its versioned name on Linux.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // Programs record the soname, so it never changes. `xtask/src/capi.rs` names the file so.
        // With `nodelete`, `dlclose` cannot unmap the code under threads that are still ending.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libjpak.so.1,-z,nodelete");
    }
}
