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
