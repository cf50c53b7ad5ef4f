//! The command, run as a user runs it.
#![cfg(feature = "faer")]

mod exact;
mod floats;
mod manual;
mod measured;
mod positivity;
mod process;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

const A: &str = "3,-1,-6,-4\n3,-3,-2,4\n4,3,7,1\n-5,-1,-1,1\n";
const M: &str = include_str!("../../../../examples/paper.csv");

/// A folder to run in.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.put("A.csv", A);
        folder.put("M.csv", M);
        folder
    }

    fn put(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn pipe(&self, input: &str, args: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_invcomp"));
        command.args(args.split(' ')).current_dir(self.0.path());
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The command may exit without reading.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    fn run(&self, args: &str) -> Outcome {
        self.pipe("", args)
    }
}

impl Outcome {
    #[track_caller]
    fn expect(self, status: i32, on_stderr: &[&str]) -> Self {
        assert!(
            self.status == status && on_stderr.iter().all(|part| self.err.contains(part)),
            "{self:#?}"
        );
        self
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
