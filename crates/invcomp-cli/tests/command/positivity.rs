//! `signs` and `realize`.

use serde_json::{Value, json};

use crate::Folder;

const SYSTEM: &str = include_str!("../../../../examples/system.csv");

#[test]
fn signs_has_its_keys_and_its_exit_status() {
    let folder = Folder::new();
    let one = folder.pipe("1 0\n0 1", "signs - -k 1 --json").expect(0, &[]).json();
    let witnesses = json!({"positive": {"rows": [0], "cols": [0]}, "zero": {"rows": [1], "cols": [0]}, "negative": null});
    assert_eq!(one, json!({"k": 1, "sign": "nonnegative", "witnesses": witnesses, "fragile": []}));
    let all = folder.pipe("1 2\n3 4", "signs - --json").expect(0, &[]).json();
    assert_eq!(
        (&all["orders"][1]["sign"], &all["totally_nonnegative"]),
        (&json!("negative"), &json!(false))
    );
    folder.run("signs A.csv").expect(1, &[]);
    folder.run("signs A.csv -k 4").expect(0, &[]);
    folder.run("signs A.csv -k 5").expect(2, &["from 1 to 4"]);
    folder.pipe("[1i]", "signs -").expect(2, &["real matrix"]);
    folder.run("signs A.csv --plot p.svg").expect(2, &["-k"]);
    folder.run("signs A.csv -k 2 --plot p.png").expect(2, &[".svg"]);
}

#[test]
fn only_decimals_are_read_differently_with_exact() {
    let folder = Folder::new();
    let sign =
        |a, flag| folder.pipe(a, &format!("signs - -k 2 --json{flag}")).json()["sign"].clone();
    assert_eq!(
        [sign("0.1 0.3\n0.3 0.9", ""), sign("0.1 0.3\n0.3 0.9", " --exact")],
        ["positive", "zero"]
    );
    assert_eq!(
        [sign("1/10 3/10\n3/10 9/10", ""), sign("9007199254740993 9007199254740992\n1 1", "")],
        ["zero", "positive"]
    );
    assert!(folder.pipe("0.1 0.3\n0.3 0.9", "signs - -k 2").out.contains("rounding the input"));
}

#[test]
fn an_order_over_the_limit_leaves_the_others_reported() {
    let row =
        |i| (0..14).map(|j| if (i + 1) % 14 == j { "1 " } else { "0 " }).collect::<String>() + "\n";
    let (folder, shift) = (Folder::new(), (0..14).map(row).collect::<String>());
    let all = folder.pipe(&shift, "signs - --json --max-size 1MB").expect(1, &[]).json();
    assert_eq!(
        [&all["orders"][5]["sign"], &all["orders"][6]["sign"]],
        [&json!("mixed"), &Value::Null]
    );
    folder.pipe(&shift, "signs - -k 7 --max-size 1MB").expect(2, &["--max-size"]);
    folder.pipe(&shift, "signs - -k 5 --plot large.svg").expect(0, &[]);
    let svg = std::fs::read_to_string(folder.0.path().join("large.svg")).unwrap();
    assert!(
        svg.contains("Of 2002×2002 minors") && svg.contains("{1,2,3,4,5}") && svg.len() < 200_000
    );
}

#[test]
fn realize_has_its_keys_and_its_exit_status() {
    let folder = Folder::new();
    let found = folder
        .pipe(SYSTEM, "realize - -k 2 --json --seed 7 -o N.npy --transform P.mat")
        .expect(0, &[])
        .json();
    assert_eq!([&found["verdict"], &found["sign"]], ["found", "positive"]);
    assert!(
        found["residual"].as_f64().unwrap() < 1e-14 && found["condition"].as_f64().unwrap() < 10.0
    );
    for (key, file) in [("matrix", "N.npy"), ("transform", "P.mat")] {
        assert_eq!(folder.run(&format!("invert {file} -k 1 --json")).json()["matrix"], found[key]);
    }
    assert_eq!(folder.pipe(SYSTEM, "realize - -k 2").expect(0, &["P ="]).out.lines().count(), 4);

    let no = folder.pipe(SYSTEM, "realize - -k 1 --json -o none.csv").expect(1, &[]).json();
    assert!(no["verdict"] == "impossible" && no["matrix"].is_null() && no["message"].is_string());
    assert!(!folder.0.path().join("none.csv").exists());
    // Its eigenvalues pass every test, and yet no nonnegative matrix has them.
    let spectrum = "3 0 0 0 0\n0 3 0 0 0\n0 0 -2 0 0\n0 0 0 -2 0\n0 0 0 0 -2";
    folder.pipe(spectrum, "realize - -k 1").expect(1, &["proves nothing"]);
    folder.pipe("1 2 3\n4 5 6", "realize - -k 1").expect(2, &["square"]);
    folder.pipe("[1i]", "realize - -k 1").expect(2, &["real matrix"]);
    folder
        .pipe(SYSTEM, "realize - -k 2 -o x.csv --transform x.csv")
        .expect(2, &["file of its own"]);
}

#[test]
fn realize_keeps_the_fractions_that_signs_keeps() {
    let folder = Folder::new();
    let singular = "1/3,1/5,0\n5/3,1,1\n0,0,1\n";
    let rounded = folder.pipe(singular, "compound - -k 1").out;
    folder.pipe(&rounded, "signs - -k 2").expect(1, &[]);
    let found = folder.pipe(singular, "realize - -k 2").expect(0, &["fractions", "1  0  0"]);
    assert_eq!(found.out, singular);
    assert_eq!(folder.pipe("1/4,1\n1/3,2", "realize - -k 2").out, "0.25,1\n0.3333333333333333,2\n");
}

#[test]
fn the_workspace_of_signs_counts_against_the_limit() {
    let diagonal: String = (1..=600).map(|i| format!("{i} {i}\n")).collect();
    let identity =
        format!("%%MatrixMarket matrix coordinate pattern general\n600 600 600\n{diagonal}");
    Folder::new().pipe(&identity, "signs - -k 1 --max-size 30MB").expect(2, &["--max-size"]);
}

#[test]
fn continuous_time_has_its_words_keys_and_exit_status() {
    let folder = Folder::new();
    let goodwin = "-1 0 0 -5\n1 -1 0 0\n0 1 -1 0\n0 0 1 -1";
    assert!(folder.pipe(goodwin, "signs - -k 2").expect(1, &[]).out.contains("--continuous"));
    assert!(!folder.pipe(goodwin, "signs - -k 1").out.contains("--continuous"));
    for flag in ["", " --exact"] {
        let yes = folder
            .pipe(goodwin, &format!("signs - -k 2 --continuous --json{flag}"))
            .expect(0, &[])
            .json();
        assert!(yes["sign"] == "nonnegative" && yes["witnesses"]["negative"].is_null());
    }
    assert!(folder.pipe(goodwin, "signs - --continuous").expect(1, &[]).out.contains("A(1, 4)"));
    folder.pipe("0 -1\n-1 0", "signs - -k 1 --continuous").expect(1, &[]);
    folder.pipe("1 2 3\n4 5 6", "signs - -k 1 --continuous").expect(2, &["square"]);
    folder.pipe("[1i]", "signs - --continuous").expect(2, &["real matrix"]);
    folder.pipe(goodwin, "realize - -k 3 --continuous").expect(1, &["Proof"]);

    let norm = folder.pipe(goodwin, "log-norm - -k 2 --norm inf --json").expect(0, &[]).json();
    assert_eq!(norm, json!({"k": 2, "norm": "inf", "value": 4.0}));
    assert!(
        folder.pipe("[-1 1i; 1i -2]", "log-norm - -k 1").expect(0, &[]).out.contains("is negative")
    );
    folder.pipe(goodwin, "log-norm - -k 2 --norm 3").expect(2, &["inf"]);
}

#[test]
fn contraction_takes_several_files_and_names_the_worst() {
    let folder = Folder::new();
    for gain in [0, 7, 9] {
        folder.put(&format!("J{gain}.csv"), &format!("-1,0,-{gain}\n1,-1,0\n0,1,-1\n"));
    }
    let weights = folder
        .run("contraction J0.csv J7.csv -k 2 --norm 1")
        .expect(0, &["Contracting", "worst        J7.csv"]);
    assert_eq!(weights.out.lines().count(), 3);
    let json = folder.run("contraction J9.csv J0.csv -k 2 --json -o P.csv").expect(1, &[]).json();
    assert!(
        json["verdict"] == "not_shown"
            && json["weights"].is_null()
            && json["lower_bound"].as_f64() > Some(0.08)
    );
    assert_eq!(
        json["transform"].as_array().unwrap().len(),
        folder.run("compound P.csv -k 1").out.lines().count()
    );
    folder
        .run("contraction J0.csv A.csv -k 2")
        .expect(2, &["A.csv: it is 4×4, but the first is 3×3"]);
    folder
        .pipe("1,2,3\n4,NaN,6\n7,8,9", "contraction J0.csv - -k 2")
        .expect(2, &["standard input: the entry in row 2"]);
}

#[test]
fn contraction_takes_a_network() {
    let folder = Folder::new();
    folder.put("lags.csv", "-1,0,0\n1,-1,0\n0,1,-1\n");
    folder.put("b.csv", "1\n0\n0\n");
    folder.put("c.csv", "0,0,1\n");
    let run = |rest: &str| folder.run(&format!("contraction lags.csv -k 2 --b b.csv {rest}"));
    let json = run("--c c.csv --slopes -7,0 --norm 1 --json").expect(0, &[]).json();
    assert!((json["rate"].as_f64().unwrap() - (7f64.cbrt() - 2.0)).abs() < 1e-9);
    run("--c c.csv --slopes -9,0").expect(1, &["Not shown", "All corners were listed"]);
    run("--c c.csv --slopes 1,0").expect(2, &["the slopes are (1, 0)"]);
    run("--c c.csv --slopes 1").expect(2, &["pairs"]);
    run("--c b.csv --slopes 0,1").expect(2, &["c is 3×1"]);
    run("--slopes 0,1").expect(2, &["all of --b, --c and --slopes"]);
}

#[test]
fn realize_takes_an_input_and_an_output() {
    let folder = Folder::new();
    folder.put("lags.csv", "0.5,0\n-1,0.25\n");
    folder.put("b.csv", "1,0\n");
    folder.put("c.csv", "0,-2\n");
    let json = folder.run("realize lags.csv -k 1 --b b.csv --c c.csv --json").expect(0, &[]).json();
    assert_eq!(
        (json["b"].to_string(), json["c"].to_string()),
        ("[[1.0],[0.0]]".into(), "[[0.0,2.0]]".into())
    );
    folder
        .run("realize lags.csv -k 1 --b b.csv --c c.csv")
        .expect(0, &["is positive.", "c·P =\n  0  2"]);
    folder
        .run("realize lags.csv -k 2 --b b.csv --c c.csv")
        .expect(1, &["Hankel determinant of order 2"]);
    folder.run("realize lags.csv -k 2 --b lags.csv --c c.csv").expect(2, &["2 inputs"]);
    folder.run("realize lags.csv -k 1 --b b.csv").expect(2, &["--c"]);
    folder.put("all.txt", "A = [0.5 0; -1 0.25]\nB = [1; 0]\nC = [0 -2]\n");
    assert_eq!(folder.run("realize all.txt -k 1 --var A --b-var B --c-var C --json").json(), json);
    assert_eq!(
        folder.pipe("[0 -1; -1 0]", "realize - -k 1 --all-orders").expect(0, &[]).out,
        "0,1\n1,0\n"
    );
}
