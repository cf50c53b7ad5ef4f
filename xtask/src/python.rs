//! Virtual environments under `target`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{Result, command, fresh_folder, read, root, run, skip, succeeds, target};

pub(crate) struct Environment(PathBuf);

impl Environment {
    /// With the tools for tests and lints. `None`, as a skip, without Python.
    pub(crate) fn for_development() -> Result<Option<Self>> {
        Self::new("venv", "xtask/requirements.txt")
    }

    pub(crate) fn new(name: &str, requirements: &str) -> Result<Option<Self>> {
        let Some(environment) = Self::bare(&target().join(name))? else { return Ok(None) };
        environment.pip(&format!("--requirement {requirements}"), None)?;
        Ok(Some(environment))
    }

    pub(crate) fn bare(folder: &Path) -> Result<Option<Self>> {
        let suitable = "import sys, venv, ensurepip; assert sys.version_info >= (3, 10)";
        let Some(python) = ["python3", "python"]
            .into_iter()
            .find(|python| succeeds(command(python, "-c").arg(suitable)))
        else {
            return skip(
                "Python: it needs version 3.10 or later, with venv (`apt install python3-venv`).",
            )
            .map(|()| None);
        };
        let environment = Self(folder.join(if cfg!(windows) { "Scripts" } else { "bin" }));
        if !succeeds(&mut environment.command("-m pip --version")) {
            run(command(python, "-m venv --clear").arg(folder))?;
        }
        Ok(Some(environment))
    }

    /// This environment's Python.
    pub(crate) fn command(&self, args: &str) -> Command {
        let mut python = command(self.0.join("python"), args);
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        python.envs(
            std::env::join_paths(
                [self.0.clone()].into_iter().chain(std::env::split_paths(&inherited)),
            )
            .map(|path| ("PATH", path)),
        );
        python
    }

    pub(crate) fn pip(&self, args: &str, package: Option<&Path>) -> Result {
        run(self.command(&format!("-m pip install --quiet --no-compile {args}")).args(package))
    }

    /// Runs a maturin command, and returns the one file that it makes.
    pub(crate) fn maturin(&self, args: &str) -> Result<PathBuf> {
        let out = fresh_folder(&target().join("python-package"))?;
        run(self
            .command(&format!(
                "-m maturin {args} --manifest-path crates/invcomp-py/Cargo.toml --out"
            ))
            .arg(&out))?;
        Ok(out.read_dir()?.next().ok_or("maturin made nothing")??.path())
    }

    /// Installs the package round an extension module that Cargo has built already.
    pub(crate) fn install_library(&self, library: &Path) -> Result {
        let packages =
            read(self.command("-c").arg("import sysconfig; print(sysconfig.get_path('platlib'))"))?;
        let package = fresh_folder(&Path::new(packages.trim()).join("invcomp"))?;
        for entry in root().join("crates/invcomp-py/python/invcomp").read_dir()? {
            let entry = entry?;
            if entry.path().is_file() {
                std::fs::copy(entry.path(), package.join(entry.file_name()))?;
            }
        }
        std::fs::copy(library, package.join("_native.abi3.so"))?;
        Ok(())
    }

    /// Builds the package with this Cargo profile, and installs it.
    pub(crate) fn install_package(&self, profile: &str) -> Result {
        let wheel = self.maturin(&format!("build --profile {profile}"))?;
        self.pip("--force-reinstall --no-deps", Some(&wheel))
    }
}
