//! `cargo xtask matlab`, and the tests of the package in Octave.

use std::path::Path;
use std::process::Command;

use crate::c::{SYSTEM_LIBRARIES, WARNINGS, copy};
use crate::shell::{Result, command, fresh_folder, has_tool, root, run, succeeds, target};
use crate::totals::Totals;

/// TeX has a `mex` too.
fn has_matlab() -> bool {
    command("mex", "-help")
        .output()
        .is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("MATLAB"))
}

/// The compiler of the gateway: MATLAB's if there is one.
pub(crate) fn compiler() -> Result<Command> {
    if has_matlab() {
        Ok(command("mex", "-R2018a -output gateway"))
    } else if succeeds(&mut command("mkoctfile", "--version")) {
        Ok(for_octave(""))
    } else {
        Err("this needs MATLAB's mex or Octave's mkoctfile on the PATH. On Debian: apt install octave octave-dev".into())
    }
}

pub(crate) fn for_octave(flags: &str) -> Command {
    // The gateway exports none of Rust's symbols, and stays loaded whatever unlocks it.
    let link = if cfg!(target_os = "linux") {
        "-Wl,--gc-sections,--exclude-libs,ALL,-z,nodelete"
    } else {
        ""
    };
    command("mkoctfile", &format!("--mex -R2018a --output gateway.mex {link} {flags}"))
}

pub(crate) fn package(mut compiler: Command, built: &Path, out: &Path) -> Result {
    // The compilers go through a shell, so they get no path that might hold a blank.
    let folder = fresh_folder(&target().join("gateway"))?;
    let inputs = [
        root().join("matlab/gateway.c"),
        root().join("crates/invcomp-c/include/invcomp.h"),
        built.join("libinvcomp_c.a"),
    ];
    for input in &inputs {
        copy(input, &folder.join(input.file_name().unwrap_or_default()))?;
    }
    compiler.args(["-I.", "gateway.c", "libinvcomp_c.a"]).args(SYSTEM_LIBRARIES.split(' '));
    run(compiler.current_dir(&folder))?;

    let source = root().join("matlab");
    for (from, to, kind) in [
        (source.join("+invcomp"), "+invcomp", "m"),
        (source.join("+invcomp/+internal"), "+invcomp/+internal", "m"),
        (folder, "+invcomp/+internal", "mex"),
    ] {
        for file in from.read_dir()? {
            let file = file?;
            if file
                .path()
                .extension()
                .is_some_and(|extension| extension.to_string_lossy().starts_with(kind))
            {
                copy(&file.path(), &out.join(to).join(file.file_name()))?;
            }
        }
    }
    eprintln!("The package is ready: addpath('{}')", out.display());
    Ok(())
}

pub(crate) fn has_octave() -> Result<bool> {
    Ok(has_tool("octave-cli", "the MATLAB package", "octave")?
        && has_tool("mkoctfile", "the MATLAB package", "octave-dev")?)
}

/// Octave, with the package in this folder and the tests on its path.
pub(crate) fn octave(package: &Path, code: &str) -> Command {
    let mut octave =
        command("octave-cli", "--norc --no-history --quiet --path matlab/tests --path");
    octave.arg(package).args(["--eval", code]);
    octave
}

pub(crate) fn test(built: &Path, totals: &mut Totals) -> Result {
    if !has_octave()? {
        return Ok(());
    }
    let out = fresh_folder(&target().join("matlab"))?;
    package(for_octave(WARNINGS), built, &out)?;
    totals.run(&mut octave(&out, "run_tests"))
}
