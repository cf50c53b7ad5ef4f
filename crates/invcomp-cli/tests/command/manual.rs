//! The manual's transcripts and pictures are what the command gives.

use std::path::Path;

use crate::Folder;

fn shipped(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)).unwrap()
}

/// Runs each `$` line of a page. A line with `…` stands for the rest of the output.
fn replay(folder: &Folder, page: &str) -> usize {
    let page = shipped(page);
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let transcripts: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for transcript in &transcripts {
        let (line, shown) = transcript.split_once('\n').unwrap();
        let (input, command) = line
            .strip_prefix("echo '")
            .and_then(|rest| rest.split_once("' | "))
            .unwrap_or(("", line));
        let args =
            command.trim_start_matches("invcomp ").trim_start_matches("cargo run --release -- ");
        let outcome = folder.pipe(input, args);
        let words =
            |text: &str| text.replace(',', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        let printed = words(&(outcome.out + &outcome.err));
        match shown.split_once('…') {
            Some((start, _)) => assert!(printed.starts_with(&words(start)), "{line}: {printed}"),
            None => assert_eq!(printed, words(shown), "{line}"),
        }
    }
    transcripts.len()
}

#[test]
fn the_manual_shows_what_its_commands_print_and_draw() {
    let folder = Folder::new();
    for name in ["docs", "examples"] {
        std::fs::create_dir(folder.0.path().join(name)).unwrap();
    }
    for example in [
        "examples/lines.csv",
        "examples/loop.csv",
        "examples/paper.csv",
        "examples/reactor.csv",
        "examples/system.csv",
        "examples/typed.csv",
        "examples/wedges.csv",
    ] {
        folder.put(example, &shipped(example));
    }
    assert_eq!(
        [
            "README.md",
            "docs/command.md",
            "docs/exact.md",
            "docs/measured.md",
            "docs/positivity.md",
            "docs/recipes.md",
            "docs/contraction.md"
        ]
        .map(|page| replay(&folder, page)),
        [1, 1, 3, 1, 7, 2, 3]
    );
    for picture in ["docs/system.svg", "docs/realized.svg", "docs/residuals.svg"] {
        assert_eq!(
            std::fs::read_to_string(folder.0.path().join(picture)).unwrap(),
            shipped(picture)
        );
    }
}
