//! `nearest` on measured minors.

use rstest::rstest;
use serde_json::json;

use crate::{Folder, M};

const TYPED: &str = include_str!("../../../../examples/typed.csv");

#[test]
fn typed_minors_give_a_and_their_slips() {
    let folder = Folder::new();
    let words = folder.pipe(TYPED, "nearest - -k 2 --missing --robust").expect(0, &[]).err;
    let page = include_str!("../../../../docs/measured.md");
    assert!(
        page.contains(&words[words.find("Of 100").unwrap()..words.rfind("up to").unwrap()]),
        "{words}"
    );
    let found =
        folder.pipe(TYPED, "nearest - -k 2 --missing --robust --json").expect(0, &[]).json();
    assert_eq!(
        (&found["outliers"], &found["determined"]),
        (&json!([[1, 6], [7, 3]]), &json!(true))
    );
    assert_eq!(found["matrix"][4], json!([2.0, 0.0, -3.0, 4.0, 7.0]));
    assert!(found["standard_error"][4][4].as_f64().unwrap() < 1e-12);
    assert!(folder.run("nearest M.csv -k 2 --json").json().get("determined").is_none());
}

#[rstest]
#[case(format!("Minors,,,,,,,,,\n,,,,,,,,,\n{TYPED}"), "10 rows, without line 2")]
#[case(TYPED.replace('\n', ",\r\n"), "10 columns, without column 11")]
fn padding_changes_nothing_but_the_notes(#[case] padded: String, #[case] note: &str) {
    let run = |input| Folder::new().pipe(input, "nearest - -k 2 --missing --robust");
    assert_eq!(run(&padded).expect(0, &[note]).out, run(TYPED).out);
}

#[test]
fn an_empty_first_entry_is_found_again() {
    let folder = Folder::new();
    let whole = folder.pipe("1 3\n2 -1\n0 4\n5 2\n-3 1\n2 2", "compound - -k 2").out;
    let column = whole.replacen("-7\n", "z\n\n", 1);
    let a = folder.pipe(&column, "nearest - -k 2 --missing").expect(0, &["line 2 as gaps"]).out;
    let minors = folder.pipe(&a, "compound - -k 2").out;
    let first: f64 = minors.lines().next().unwrap().parse().unwrap();
    assert!(minors.lines().count() == 15 && (first + 7.0).abs() < 1e-12, "{minors}");
}

#[rstest]
#[case("1 2 3\n4 Inf 6\n7 8 9", "", "infinite")]
#[case("1,2,3\n4,5\n7,8,9", "", "ragged")]
#[case("1,2,3\n4,,6", "", "write NA")]
#[case(M, " --start holed.csv", "the cell is empty")]
#[case(M, " --var M --sigma two.m", "pick one with --sigma-var")]
fn a_refusal_advises_no_option_that_is_given(
    #[case] input: &str,
    #[case] more: &str,
    #[case] cause: &str,
) {
    let folder = Folder::new();
    folder.put("holed.csv", "1,2,3\n4,,6\n7,8,9");
    folder.put("two.m", "a = [1 2 3];\nb = [4 5 6];");
    let words = folder.pipe(input, &format!("nearest - -k 2 --missing{more}")).expect(2, &[cause]);
    assert!(!words.err.contains("--missing") && !words.err.contains("--var"), "{words:#?}");
}

#[test]
fn a_fit_that_is_not_determined_exits_with_1() {
    let folder = Folder::new();
    folder.pipe(TYPED, "nearest - -k 2 --missing").expect(1, &["not determined"]);
    let found = folder
        .pipe("1 2 3\n4 ? 6\n7 8 10", "nearest - -k 2 --missing --json")
        .expect(1, &[])
        .json();
    assert!(
        found["determined"] == false
            && found["doubt"] == "nothing_to_spare"
            && found["standard_error"].is_null()
    );
}

#[test]
fn sigma_is_a_number_or_a_file() {
    let folder = Folder::new();
    folder.put("row.csv", "0.02,0.02,0.02,0.02,0.02,0.02");
    let error = |sigma: &str| {
        let found =
            folder.run(&format!("nearest M.csv -k 2 --json --sigma {sigma}")).expect(0, &[]).json();
        found["standard_error"][0][0].as_f64().unwrap()
    };
    assert!((error("row.csv") / error("0.01") - 2.0).abs() < 1e-6);
    assert!(error("0.01 --relative") > error("0.01"));
}

#[rstest]
#[case(TYPED, "invert - -k 2", "--missing")]
#[case(TYPED, "nearest - -k 2 --robust", "--missing")]
#[case("1 2 3\n4 NaN 6\n7 8 9", "invert - -k 2", "--missing")]
#[case("? ? ?", "nearest - -k 2 --missing", "no entry of M is known")]
#[case(M, "nearest - -k 2 --sigma -1", "negative")]
#[case(M, "nearest - -k 2 --sigma 0", "zero")]
#[case(M, "nearest - -k 2 --sigma nan", "NaN")]
#[case(M, "nearest - -k 2 --sigma A.csv", "sigma is 4×4")]
#[case(M, "nearest - -k 2 --relative", "--sigma")]
#[case(M, "nearest - -k 2 --plot out.png", ".svg")]
fn a_refusal_names_its_cause(#[case] input: &str, #[case] args: &str, #[case] cause: &str) {
    Folder::new().pipe(input, args).expect(2, &[cause]);
}

#[test]
fn invert_tells_a_slip_from_noise() {
    let folder = Folder::new();
    let slipped = folder.pipe(&format!("1{M}").replacen("1-", "1", 1), "invert - -k 2");
    assert!(!slipped.expect(1, &["1 entry", "--robust"]).err.contains("--tol"));
    let noise = |(at, x): (usize, &str)| {
        format!("{}", x.trim().parse::<f64>().unwrap() + (at as f64).sin() / 100.0)
    };
    let cells: Vec<String> = M.trim().split([',', '\n']).enumerate().map(noise).collect();
    let noisy: Vec<String> = cells.chunks(6).map(|row| row.join(",")).collect();
    assert!(
        !folder
            .pipe(&noisy.join("\n"), "invert - -k 2")
            .expect(1, &["--tol"])
            .err
            .contains("--robust")
    );
}
