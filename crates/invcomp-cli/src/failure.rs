//! Why the command does not exit with status 0.

use std::io::ErrorKind;
use std::path::Path;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The answer is "no", and has been reported.
    #[error("no")]
    No,
    #[error("{0}")]
    Usage(String),
    #[error("{0}: {1}")]
    File(String, invcomp_io::Error),
    #[error(transparent)]
    Math(#[from] invcomp::Error),
}

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// The name of a file that is read.
pub(crate) fn shown(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

impl Failure {
    /// Names the file in an error that concerns it.
    pub(crate) fn in_file(path: &Path) -> impl Fn(invcomp_io::Error) -> Self {
        move |error| Self::File(shown(path), error)
    }

    pub(crate) fn on_stdout(error: impl Into<invcomp_io::Error>) -> Self {
        Self::File("standard output".into(), error.into())
    }

    pub(crate) fn is_broken_pipe(&self) -> bool {
        matches!(self, Self::File(_, invcomp_io::Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe)
    }

    pub(crate) fn hint(&self) -> &'static str {
        match self {
            Self::Math(invcomp::Error::TooLarge { .. })
            | Self::File(_, invcomp_io::Error::TooLarge { .. }) => "; --max-size sets the limit",
            Self::Math(invcomp::Error::NonFinite { .. }) => {
                "\nIf NaN stands for an entry of M that is missing, use `invcomp nearest --missing`"
            }
            Self::Math(invcomp::Error::Shape { .. }) => {
                "\n`invcomp check FILE` tries every k that fits the shape"
            }
            _ => "",
        }
    }
}
