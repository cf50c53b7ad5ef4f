//! Writes the peers of the benchmark of small sizes: every minor as a formula, as the most patient hand would.

use std::collections::BTreeSet;
use std::fmt::Write;

fn sets(n: usize, k: usize) -> Vec<Vec<usize>> {
    let of_bits = |bits: usize| (0..n).filter(|i| bits >> i & 1 == 1).collect::<Vec<_>>();
    (0..1 << n)
        .map(of_bits)
        .filter(|set| set.len() == k)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// The name of a minor. Each is expanded along its first row, once.
fn minor(rows: &[usize], cols: &[usize], lets: &mut String) -> String {
    if let ([i], [j]) = (rows, cols) {
        return format!("a[{i}][{j}]");
    }
    let name: String = rows.iter().chain(cols).fold("m".into(), |name, i| format!("{name}{i}"));
    if !lets.contains(&format!("let {name} =")) {
        let mut sum = String::new();
        for (p, j) in cols.iter().enumerate() {
            let rest = minor(&rows[1..], &[&cols[..p], &cols[p + 1..]].concat(), lets);
            write!(sum, " {} a[{}][{j}] * {rest}", ["+", "-"][p % 2], rows[0]).unwrap();
        }
        writeln!(lets, "let {name} = {};", &sum[3..]).unwrap();
    }
    name
}

fn entry(work: &str, n: usize, [rows, cols]: [&[usize]; 2], lets: &mut String) -> String {
    let without = |set: &[usize], other: &[usize]| -> Vec<usize> {
        set.iter().copied().filter(|i| !other.contains(i)).collect()
    };
    let sign = |count: usize| ["", "-"][count % 2];
    let all = Vec::from_iter(0..n);
    match (work, &without(rows, cols)[..], &without(cols, rows)[..]) {
        ("compound", ..) => minor(rows, cols, lets),
        ("adjugate", ..) => {
            let minor = minor(&without(&all, cols), &without(&all, rows), lets);
            format!("{}{minor}", sign(rows.iter().chain(cols).sum()))
        }
        (_, [], _) => rows.iter().map(|i| format!("a[{i}][{i}]")).collect::<Vec<_>>().join(" + "),
        (_, [i], [j]) => {
            let places = rows.partition_point(|x| x < i) + cols.partition_point(|x| x < j);
            format!("{}a[{i}][{j}]", sign(places))
        }
        _ => "0.0".into(),
    }
}

fn main() {
    let mut text = String::from("[");
    for (work, n) in ["compound", "adjugate", "additive_compound"]
        .into_iter()
        .flat_map(|work| (3..=6).map(move |n| (work, n)))
    {
        for k in if work == "adjugate" { 1..n - 1 } else { 2..n + usize::from(work == "compound") }
        {
            let sets = sets(n, k);
            let mut lets = String::new();
            let mut row = |rows: &Vec<usize>| {
                let entries: Vec<_> =
                    sets.iter().map(|cols| entry(work, n, [rows, cols], &mut lets)).collect();
                format!("[{}]", entries.join(", "))
            };
            let rows = sets.iter().map(&mut row).collect::<Vec<_>>().join(", ");
            writeln!(
                text,
                "row(\"{work}\", {k}, |a: &[[f64; {n}]; {n}]| {{ {lets} [{rows}] }}, invcomp::fixed::{work}::<{k}, _, _>),"
            )
            .unwrap();
        }
    }
    let folder = std::env::var("OUT_DIR").unwrap();
    std::fs::write(format!("{folder}/by_hand.rs"), text + "]").unwrap();
    println!("cargo::rerun-if-changed=build.rs");
}
