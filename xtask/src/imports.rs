//! No module imports one that imports it, however far round.
//!
//! The modules of each folder are compared, each with all that is inside it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::shell::{Result, root};

type Module = Vec<String>;

pub(crate) fn check() -> Result {
    let crates = root().join("crates").read_dir()?.map(|entry| entry.map(|entry| entry.path()));
    for package in crates.chain(["xtask", "testkit", "benches"].map(|name| Ok(root().join(name)))) {
        let package = package?;
        let mut sources = BTreeMap::new();
        gather(&package.join("src"), &[], &mut sources)?;
        if let Some(stuck) = circles(&arrows(&sources)) {
            return Err(format!(
                "in {}, imports lead in a circle among {stuck:?}",
                package.display()
            )
            .into());
        }
    }
    Ok(())
}

/// The code of each module, without its comments.
fn gather(folder: &Path, parent: &[String], sources: &mut BTreeMap<Module, String>) -> Result {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let mut module = parent.to_vec();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        module.extend((!["mod", "lib", "main"].contains(&&*name)).then(|| name.into()));
        if path.is_dir() {
            gather(&path, &module, sources)?;
        } else {
            let text = std::fs::read_to_string(&path)?;
            sources.insert(
                module,
                text.lines().filter(|line| !line.trim_start().starts_with("//")).collect(),
            );
        }
    }
    Ok(())
}

/// Each path that the text starts with, as in `a::{b, c::d}`.
fn paths(text: &mut &str, prefix: &[String], found: &mut Vec<Module>) {
    *text = text.trim_start();
    if let Some(list) = text.strip_prefix('{') {
        *text = list;
        loop {
            paths(text, prefix, found);
            let Some(end) = text.find([',', '}']) else { return };
            let is_last = text[end..].starts_with('}');
            *text = &text[end + 1..];
            if is_last {
                return;
            }
        }
    }
    let len = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let mut path = prefix.to_vec();
    match &text[..len] {
        "" => return,
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        name => path.push(name.into()),
    }
    *text = &text[len..];
    match text.strip_prefix("::") {
        Some(rest) => {
            *text = rest;
            paths(text, &path, found);
        }
        None => found.push(path),
    }
}

/// For each import, the two modules of one folder that it leads from and to.
fn arrows(sources: &BTreeMap<Module, String>) -> BTreeSet<[String; 2]> {
    let mut arrows = BTreeSet::new();
    let mut exported = Vec::new();
    for mut export in sources[&Vec::new()].split("pub use ").skip(1) {
        paths(&mut export, &[], &mut exported);
    }
    exported.retain(|export| {
        export.last().is_some_and(|name| !sources.contains_key(&vec![name.clone()]))
    });
    for (module, code) in sources {
        let mut imported = Vec::new();
        for (at, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
            if !code[..at].ends_with("::") {
                paths(&mut &code[at..], module, &mut imported);
            }
        }
        for path in &imported {
            // A name at the root of the crate stands for the module that it comes from.
            let path = exported.iter().find(|export| export.last() == path.first()).unwrap_or(path);
            let shared = module.iter().zip(path).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (module.get(..=shared), path.get(..=shared)) {
                arrows.insert([from.join("::"), to.join("::")]);
            }
        }
    }
    arrows
}

/// The arrows that are left when those that no other leads to, or on from, have been taken away.
fn circles(arrows: &BTreeSet<[String; 2]>) -> Option<BTreeSet<[String; 2]>> {
    let is_between = |[from, to]: &&[String; 2]| {
        arrows.iter().any(|other| other[1] == *from) && arrows.iter().any(|other| other[0] == *to)
    };
    let left: BTreeSet<[String; 2]> = arrows.iter().filter(is_between).cloned().collect();
    match left.len() {
        0 => None,
        len if len == arrows.len() => Some(left),
        _ => circles(&left),
    }
}
