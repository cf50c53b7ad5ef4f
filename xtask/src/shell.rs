//! Running programs, and keeping track of what was skipped.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex};

use serde_json::Value;

pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

static SKIPS: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// Cargo's target folder, wherever its configuration or the environment has put it.
pub(crate) fn target() -> &'static Path {
    static TARGET: LazyLock<PathBuf> = LazyLock::new(|| {
        let output = cargo("metadata --no-deps --format-version 1").output().expect("Cargo runs");
        let metadata: Value = serde_json::from_slice(&output.stdout).expect("Cargo prints JSON");
        metadata["target_directory"].as_str().expect("Cargo names its target folder").into()
    });
    &TARGET
}

/// Runs `cargo build`, and gives the folder in which Cargo says that it has put this file.
pub(crate) fn build(args: &str, file: &str) -> Result<PathBuf> {
    let messages =
        read(&mut cargo(&format!("build {args} --message-format json-render-diagnostics")))?;
    let messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let files = messages.filter_map(|message| message["filenames"].as_array().cloned()).flatten();
    let mut paths = files.filter_map(|path| path.as_str().map(PathBuf::from));
    let found = paths.find(|path| path.ends_with(file)).ok_or(format!("Cargo built no {file}"))?;
    Ok(found.with_file_name(""))
}

pub(crate) fn built_command(profile_folder: &str) -> PathBuf {
    target().join(profile_folder).join(format!("invcomp{}", std::env::consts::EXE_SUFFIX))
}

/// An empty folder.
pub(crate) fn fresh_folder(path: &Path) -> Result<PathBuf> {
    if path.exists() {
        std::fs::remove_dir_all(path)?;
    }
    std::fs::create_dir_all(path)?;
    Ok(path.into())
}

/// A program with blank-separated arguments, to run at the root of the workspace.
pub(crate) fn command(program: impl AsRef<OsStr>, args: &str) -> Command {
    let mut command = Command::new(program);
    command.args(args.split_whitespace()).current_dir(root());
    // Cargo describes xtask itself in these. Build scripts that watch them would run again.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

pub(crate) fn cargo(args: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()), args)
}

pub(crate) fn describe(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    std::iter::once(program)
        .chain(command.get_args())
        .map(OsStr::to_string_lossy)
        .collect::<Vec<_>>()
        .join(" ")
}

pub(crate) fn run(command: &mut Command) -> Result {
    eprintln!("$ {}", describe(command));
    if command.status()?.success() {
        Ok(())
    } else {
        Err(format!("`{}` failed", describe(command)).into())
    }
}

/// Its standard output.
pub(crate) fn read(command: &mut Command) -> Result<String> {
    eprintln!("$ {}", describe(command));
    let output = command.stderr(Stdio::inherit()).output()?;
    if output.status.success() {
        Ok(String::from_utf8(output.stdout)?)
    } else {
        Err(format!("`{}` failed", describe(command)).into())
    }
}

/// The soundness sweep. A debug build also shows an integer that overflows, and an entry that a kernel skips.
pub(crate) fn sweep() -> Command {
    cargo("run --package soundness --")
}

pub(crate) fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

/// Notes what is left out and how to get it. In CI that is a failure.
pub(crate) fn skip(what: &str) -> Result {
    if std::env::var("CI").is_ok_and(|value| !["", "0", "false"].contains(&&*value)) {
        return Err(format!("CI may not skip {what}").into());
    }
    SKIPS.lock()?.push(what.into());
    Ok(())
}

/// Whether a program runs. If not, what needs it counts as a skip.
pub(crate) fn has_tool(program: &str, needed_for: &str, packages: &str) -> Result<bool> {
    let found = succeeds(&mut command(program, "--version"));
    if !found {
        skip(&format!("{needed_for}: there is no {program}. On Debian: apt install {packages}"))?;
    }
    Ok(found)
}

pub(crate) fn print_skips() {
    SKIPS.lock().iter().flat_map(|skips| skips.iter()).for_each(|what| eprintln!("SKIPPED {what}"));
}

/// Whether OpenBLAS can be linked. If not, that counts as a skip, unless it was not wanted.
pub(crate) fn has_openblas() -> Result<bool> {
    if std::env::var("INVCOMP_OPENBLAS").is_ok_and(|value| value == "no") {
        return Ok(false);
    }
    let found = succeeds(&mut command("pkg-config", "--exists openblas"));
    if !found {
        skip(
            "the lapack and ndarray-linalg backends: pkg-config finds no OpenBLAS. Install it with \
             `apt install libopenblas-dev pkg-config`, or `brew install openblas pkgconf` \
             and add it to PKG_CONFIG_PATH.",
        )?;
    }
    Ok(found)
}

/// The flags that select the packages and features that this machine can build.
pub(crate) struct Selection {
    pub(crate) openblas: bool,
    binding: bool,
}

impl Selection {
    pub(crate) fn of_this_machine(binding: bool) -> Result<Self> {
        Ok(Self { openblas: has_openblas()?, binding })
    }

    /// Cargo on this selection. Its environment is the same for each task, or PyO3 would be built anew.
    pub(crate) fn cargo(&self, task: &str, rest: &str) -> Command {
        let mut cargo = cargo(&format!("{task} {self} {rest}"));
        cargo.env("PYO3_BUILD_EXTENSION_MODULE", "1");
        cargo
    }
}

impl std::fmt::Display for Selection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("--workspace --features invcomp/ndarray,invcomp-cli/nalgebra")?;
        f.write_str(match self.openblas {
            true => ",invcomp-cli/lapack,invcomp-cli/ndarray-linalg,benches/openblas",
            false => " --exclude invcomp-lapack",
        })?;
        f.write_str(if self.binding { "" } else { " --exclude invcomp-py" })
    }
}
