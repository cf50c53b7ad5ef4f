//! `cargo xtask install-c`, and the tests of what it installs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{self, Result, command, fresh_folder, has_tool, read, root, run, target};
use crate::totals::Totals;

const IS_MACOS: bool = cfg!(target_os = "macos");

/// What the static library needs beside itself.
pub(crate) const SYSTEM_LIBRARIES: &str = if IS_MACOS { "-lm" } else { "-lpthread -ldl -lm" };

pub(crate) const WARNINGS: &str = "-Wall -Wextra -Wpedantic -Werror";

/// Builds the library for release, and gives the folder that it is in.
pub(crate) fn build() -> Result<PathBuf> {
    if !cfg!(unix) {
        return Err("the C library can be installed only on Linux and macOS".into());
    }
    shell::build("--release --package invcomp-c", "libinvcomp_c.a")
}

/// Never writes into a file that is there, which a running program may have mapped.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&Path) -> std::io::Result<()>) -> Result {
    let draft = path.with_extension("draft");
    let done = fs::create_dir_all(path.with_file_name(""))
        .and_then(|()| write(&draft))
        .and_then(|()| fs::rename(&draft, path));
    done.map_err(|error| format!("{}: {error}", path.display()).into())
}

pub(crate) fn copy(from: &Path, to: &Path) -> Result {
    replace(to, |draft| fs::copy(from, draft).map(drop))
}

/// The static library as one object that defines only the header's names. As Rust builds it, it has its own
/// `sqrt`, `fmod` and others, which a program would get in place of libm's.
pub(crate) fn sealed(built: &Path) -> Result<PathBuf> {
    let folder = fresh_folder(&target().join("sealed"))?;
    let header = fs::read_to_string(root().join("crates/invcomp-c/include/invcomp.h"))?;
    let words = header.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    let names =
        words.filter(|word| word.starts_with("invcomp_")).filter_map(|word| word.strip_suffix('('));
    let mut link = command("cc", "-r -nostdlib -o invcomp.o");
    if IS_MACOS {
        link.args(names.map(|name| format!("-Wl,-u,_{name},-exported_symbol,_{name}")));
    } else {
        link.args(names.map(|name| format!("-Wl,-u,{name}")));
        link.arg("-Wl,--gc-sections,--force-group-allocation");
    }
    run(link.arg(built.join("libinvcomp_c.a")).current_dir(&folder))?;
    if !IS_MACOS {
        let hide = "--wildcard --keep-global-symbol=invcomp_* --strip-unneeded -R .llvmbc -R .llvmcmd invcomp.o";
        run(command("objcopy", hide).current_dir(&folder))?;
    }
    run(command("ar", "crs libinvcomp.a invcomp.o").current_dir(&folder))?;
    Ok(folder.join("libinvcomp.a"))
}

pub(crate) fn install(built: &Path, prefix: &Path) -> Result {
    // The programs that it runs start in another folder than the user's.
    let prefix = &std::path::absolute(prefix)?;
    let source = root().join("crates/invcomp-c");
    let lib = prefix.join("lib");
    let (extension, shared) =
        if IS_MACOS { ("dylib", "libinvcomp.1.dylib") } else { ("so", "libinvcomp.so.1") };
    copy(&source.join("include/invcomp.h"), &prefix.join("include/invcomp.h"))?;
    copy(&sealed(built)?, &lib.join("libinvcomp.a"))?;
    copy(&built.join("libinvcomp_c").with_extension(extension), &lib.join(shared))?;
    run(command("ln", "-sf").arg(shared).arg(lib.join("libinvcomp").with_extension(extension)))?;
    for (folder, name) in [
        ("pkgconfig", "invcomp.pc"),
        ("cmake/invcomp", "invcomp-config.cmake"),
        ("cmake/invcomp", "invcomp-config-version.cmake"),
    ] {
        let text = fs::read_to_string(source.join("install").join(name))?
            .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
            .replace("@SHARED@", shared)
            .replace("@SYSTEM_LIBRARIES@", SYSTEM_LIBRARIES);
        replace(&lib.join(folder).join(name), |draft| fs::write(draft, text))?;
    }
    eprintln!("Installed libinvcomp in {}", prefix.display());
    Ok(())
}

/// For a library that was built with the whole workspace, whose other backends it holds but never calls.
pub(crate) const DROP_UNUSED: &str = if IS_MACOS { "-Wl,-dead_strip" } else { "-Wl,--gc-sections" };

/// Builds and runs programs against an installation.
pub(crate) fn test(prefix: &Path, link_flags: &str, totals: &mut Totals) -> Result {
    if !(has_tool("cc", "the C tests", "gcc")?
        && has_tool("pkg-config", "the C tests", "pkg-config")?)
    {
        return Ok(());
    }
    let lib = prefix.join("lib");
    let folder = fresh_folder(&prefix.join("programs"))?;
    let compile = |compiler: &str, flags: &str, source: &str, link: &str| -> Result<PathBuf> {
        let program = folder.join(format!("{compiler}-{}", folder.read_dir()?.count()));
        let mut ask = command("pkg-config", &format!("--cflags --libs {link} invcomp"));
        // Relative paths hold no blanks.
        let found = read(ask.env("PKG_CONFIG_PATH", "../lib/pkgconfig").current_dir(&folder))?;
        let mut compile = command(compiler, &format!("{WARNINGS} {flags} {link_flags}"));
        compile.current_dir(&folder).arg(root().join(source)).args(found.split_whitespace());
        run(compile.args(["-pthread", "-lm", "-o"]).arg(&program))?;
        Ok(program)
    };
    let linked = |program: &Path| {
        let mut program = Command::new(program);
        program.env("LD_LIBRARY_PATH", &lib).env("DYLD_LIBRARY_PATH", &lib);
        program
    };

    let source = "crates/invcomp-c/tests/suite.c";
    let suite = compile("cc", "-std=c99", source, "")?;
    totals.run(&mut linked(&suite))?;
    if !IS_MACOS {
        totals.run(&mut Command::new(compile("cc", "-std=c99 -static", source, "--static")?))?;
    }
    if has_tool("c++", "the header as C++", "g++")? {
        totals.run(&mut linked(&compile("c++", "-std=c++11 -x c++", source, "")?))?;
    }
    // The pool's threads still run at exit, and what they hold counts as "possibly" lost.
    let checks = "--quiet --error-exitcode=9 --leak-check=full --show-leak-kinds=definite,indirect \
                  --errors-for-leak-kinds=definite,indirect";
    let has_valgrind = !IS_MACOS && has_tool("valgrind", "the memory check", "valgrind")?;
    if has_valgrind {
        totals.run(linked("valgrind".as_ref()).args(checks.split_whitespace()).arg(suite))?;
    }
    if has_tool("gfortran", "the Fortran example", "gfortran")? {
        prints(
            &mut linked(&compile("gfortran", "-std=f2008 -O2", "examples/c/compound.f90", "")?),
            "-3.0 -6.0 -3.0",
        )?;
    }
    if has_tool("cmake", "the CMake package", "cmake make")? {
        let mut configure = command("cmake", "-S examples/c -B");
        configure.arg(&folder).env("CMAKE_PREFIX_PATH", prefix);
        read(configure.env("CFLAGS", WARNINGS).env("LDFLAGS", link_flags))?;
        read(command("cmake", "--build").arg(&folder))?;
        for program in ["invert", "invert_static"].map(|name| folder.join(name)) {
            let mut program = if has_valgrind {
                let mut checked = command("valgrind", checks);
                checked.arg(program);
                checked
            } else {
                Command::new(program)
            };
            prints(&mut program, "3  -1  -6  -4")?;
        }
    }
    Ok(())
}

fn prints(program: &mut Command, start: &str) -> Result {
    let printed = read(program)?;
    if printed.trim_start().starts_with(start) {
        Ok(())
    } else {
        Err(format!("it printed {printed}").into())
    }
}
