//! What writing does to the file that was there.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;

use invcomp_io::{Draft, Error, draft_file};
use invcomp_traits::Matrix;

fn write(path: &Path) -> Result<(), Error> {
    Draft::commit([draft_file(path, "M", Matrix::<f64>::identity(1).view())?])
}

#[test]
fn links_are_followed_and_stay() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("sub")).unwrap();
    symlink("sub/second.csv", at("first.csv")).unwrap();
    symlink("../target.csv", at("sub/second.csv")).unwrap();
    write(&at("first.csv")).unwrap();
    assert_eq!(fs::read_to_string(at("target.csv")).unwrap(), "1\n");
    assert!(at("first.csv").is_symlink() && at("sub/second.csv").is_symlink());
    symlink("circle.csv", at("circle.csv")).unwrap();
    assert!(write(&at("circle.csv")).unwrap_err().to_string().contains("circle"));
}

#[test]
fn owner_and_mode_stay_and_a_protected_file_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.csv");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    assert!(write(&path).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");

    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    // Only the superuser can give a file away. For others, the owner is the same anyway.
    let _ = chown(&path, Some(1234), Some(4321));
    let standing = || path.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = standing();
    write(&path).unwrap();
    assert_eq!(standing(), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
