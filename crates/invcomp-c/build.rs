//! Gives the shared library the name under which it is installed.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // Its threads outlive a call, so it must never be unloaded.
        Ok("linux") => {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libinvcomp.so.1,-z,nodelete")
        }
        Ok("macos") => {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libinvcomp.1.dylib")
        }
        _ => {}
    }
}
