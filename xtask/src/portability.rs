//! `cargo xtask portability`: the oldest Rust that we name, and the kernels on ARM.

use std::path::Path;
use std::process::Command;

use crate::shell::{Result, cargo, command, has_tool, run, target};

const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");
const ARM: &str = "aarch64-unknown-linux-gnu";

/// The Cargo of the toolchain that this variable names the folder of, if it is set.
fn cargo_in(variable: &str, args: &str) -> Option<Command> {
    let bin = Path::new(&std::env::var_os(variable)?).join("bin");
    let mut cargo = command(bin.join("cargo"), args);
    cargo.env("RUSTC", bin.join("rustc")).env("RUSTDOC", bin.join("rustdoc"));
    Some(cargo)
}

fn oldest() -> Result {
    let args = "build --workspace --locked --features invcomp/nalgebra,invcomp/ndarray";
    let mut cargo = match cargo_in("INVCOMP_OLDEST_RUST", args) {
        Some(cargo) => cargo,
        None => {
            run(&mut command("rustup", &format!("toolchain install {OLDEST} --profile minimal")))?;
            command("rustup", &format!("run {OLDEST} cargo {args}"))
        }
    };
    // Only whether it builds is of interest, so nothing is optimised.
    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("PYO3_BUILD_EXTENSION_MODULE", "1");
    run(cargo.env("CARGO_TARGET_DIR", target().join("oldest")))
}

fn arm() -> Result {
    let has_linker =
        has_tool("aarch64-linux-gnu-gcc", "ARM", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross")?;
    if !(has_linker && has_tool("qemu-aarch64", "ARM", "qemu-user")?) {
        return Ok(());
    }
    let args = format!("test --package invcomp-algo --lib --locked --quiet --target {ARM}");
    let mut cargo = match cargo_in("INVCOMP_ARM_RUST", &args) {
        Some(cargo) => cargo,
        None => {
            run(&mut command("rustup", &format!("target add {ARM}")))?;
            cargo(&args)
        }
    };
    let variable = |name| format!("CARGO_TARGET_{}_{name}", ARM.to_uppercase().replace('-', "_"));
    cargo.env(variable("LINKER"), "aarch64-linux-gnu-gcc");
    cargo.env(variable("RUNNER"), "qemu-aarch64 -L /usr/aarch64-linux-gnu");
    run(cargo.env("CARGO_TARGET_DIR", target().join("arm")))
}

pub(crate) fn run_all() -> Result {
    oldest()?;
    arm()
}
