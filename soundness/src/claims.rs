//! Holds `claims.txt` against the manual, so that no new claim goes without a check.

use std::fs;
use std::path::Path;

use crate::promises::PROMISES;

const WORDS: [&str; 8] =
    ["exact", "exactly", "prove", "proves", "proven", "proof", "never", "always"];

/// The pages for users. The others describe the code, or hold figures.
const PAGES: [&str; 15] = [
    "README.md",
    "crates/invcomp-py/README.md",
    "docs/backends.md",
    "docs/c.md",
    "docs/command.md",
    "docs/contraction.md",
    "docs/exact.md",
    "docs/files.md",
    "docs/matlab.md",
    "docs/measured.md",
    "docs/methods.md",
    "docs/operators.md",
    "docs/positivity.md",
    "docs/recipes.md",
    "docs/systems.md",
];

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

/// The sentences and table cells of a page that hold one of the words, outside code, headings and links' targets.
fn claims(page: &str) -> Vec<String> {
    let text = read(page);
    let lines =
        text.split("```").step_by(2).flat_map(str::lines).filter(|line| !line.starts_with('#'));
    let prose: String =
        lines.map(|line| if line.is_empty() { "|".into() } else { format!("{line} ") }).collect();
    let is_claim = |sentence: &&str| {
        let outside_code =
            sentence.split('`').step_by(2).flat_map(|part| part.split("](").enumerate());
        outside_code
            .map(
                |(at, part)| {
                    if at > 0 { part.split_once(')').map_or("", |link| link.1) } else { part }
                },
            )
            .flat_map(|part| part.split(|c: char| !c.is_alphabetic()))
            .any(|word| WORDS.contains(&word.to_lowercase().as_str()))
    };
    let sentences = prose.split('|').flat_map(|cell| cell.split(". "));
    sentences
        .filter(is_claim)
        .map(|sentence| sentence.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn each_claim_of_the_manual_names_its_check() {
    let list = read("soundness/claims.txt");
    let mut page = "";
    let mut listed = Vec::new();
    for line in list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match line.split_once(" <- ") {
            Some((words, checks)) => listed.push((page, words, checks)),
            None => page = line,
        }
    }
    let mut faults = Vec::new();
    for page in PAGES {
        let claims = claims(page);
        let own = || listed.iter().filter(|entry| entry.0 == page).map(|entry| entry.1);
        let unlisted = claims.iter().filter(|claim| !own().any(|words| claim.contains(words)));
        faults.extend(unlisted.map(|claim| format!("{page} has the unlisted claim: {claim}")));
        let gone = own().filter(|words| !claims.iter().any(|claim| claim.contains(words)));
        faults.extend(gone.map(|words| format!("{page} no longer says: {words}")));
    }
    for check in listed.iter().flat_map(|entry| entry.2.split(", ")) {
        let exists = match check.split_once(' ') {
            Some((file, test)) => read(file).contains(test),
            None => check == "none" || PROMISES.iter().any(|promise| promise.name == check),
        };
        faults.extend((!exists).then(|| format!("there is no check {check}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
