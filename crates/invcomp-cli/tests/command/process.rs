//! The command among other programs: shells and signals.

use crate::Folder;

#[test]
fn completions_know_the_subcommands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Folder::new().run(&format!("completions {shell}")).expect(0, &[]).out;
        assert!(script.contains("realize") && script.contains("row-labels"), "{shell}");
    }
}

#[test]
fn a_mapped_input_can_be_replaced_by_its_result() {
    let folder = Folder::new();
    folder.run("compound A.csv -k 1 -o x.npy").expect(0, &[]);
    folder.run("compound x.npy -k 2 -o x.npy").expect(0, &[]);
    folder.run("invert x.npy -k 2 -o x.npy").expect(0, &[]);
    assert_eq!(folder.run("compound x.npy -k 1").out, crate::A);
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    let folder = Folder::new();
    let row = |i: usize| (0..24).map(|j| format!("{}.5 ", i * j % 29)).collect::<String>() + "\n";
    folder.put("A.csv", &(0..24).map(row).collect::<String>());
    folder.put("out.npy", "old");
    let files = || folder.0.path().read_dir().unwrap().count();
    let before = files();
    let mut command = Command::new(env!("CARGO_BIN_EXE_invcomp"));
    command.args("compound A.csv -k 5 -o out.npy --max-size 20GB".split(' '));
    let mut child = command.current_dir(folder.0.path()).spawn().unwrap();
    while files() == before {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    assert!(
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill {}", child.id()))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(files(), before);
    assert_eq!(std::fs::read(folder.0.path().join("out.npy")).unwrap(), b"old");
}

#[cfg(unix)]
fn shell(folder: &Folder, script: &str) -> std::process::Command {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_invcomp")]).current_dir(folder.0.path());
    shell
}

#[cfg(target_os = "linux")]
#[test]
fn input_that_a_signal_has_cut_short_replaces_no_file() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::new();
    folder.put("kept.csv", "old");
    for _ in 0..10 {
        let mut command = shell(&folder, "exec $0 compound - -k 1 -o kept.csv");
        let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
        // This is more than a pipe holds, so the command has begun to read when it returns.
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(&[b"1,2\n", &[b' '; 1 << 17][..]].concat())
            .unwrap();
        assert!(shell(&folder, &format!("kill {}", child.id())).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(15));
        assert_eq!(std::fs::read(folder.0.path().join("kept.csv")).unwrap(), b"old");
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_the_size_of_files_leaves_none_behind() {
    let folder = Folder::new();
    folder.put("A.csv", &("0.123456789 ".repeat(40) + "\n").repeat(40));
    for out in ["out.npy", "out.csv"] {
        let script = format!("ulimit -f 1; exec $0 compound A.csv -k 1 -o {out}");
        assert_eq!(shell(&folder, &script).output().unwrap().status.code(), Some(2));
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    }
}

#[cfg(unix)]
#[test]
fn two_names_for_one_file_are_refused() {
    let folder = Folder::new();
    let links = "mkdir d; ln -s N.csv soft.csv; ln -s . here; ln M.csv hard.csv";
    assert!(shell(&folder, links).status().unwrap().success());
    for [n, p] in [["N", "soft"], ["N", "d/../N"], ["N", "here/N"], ["M", "hard"]] {
        let args = format!("realize A.csv -k 4 -o {n}.csv --transform {p}.csv");
        folder.run(&args).expect(2, &["file of its own"]);
    }
    let redirected = shell(&folder, "$0 realize A.csv -k 4 --transform P.csv > P.csv").output();
    assert_eq!(redirected.unwrap().status.code(), Some(2));
}
