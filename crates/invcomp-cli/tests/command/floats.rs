//! The subcommands in floating point.

use serde_json::{Value, json};

use crate::{A, Folder, M};

#[test]
fn the_papers_example_goes_both_ways_through_every_format() {
    let folder = Folder::new();
    assert_eq!(folder.pipe(A, "compound - -k 2").expect(0, &["6×6"]).out, M);
    assert_eq!(
        folder
            .run("invert M.csv -k 2")
            .expect(0, &["Unique up to sign", "rank 3", "full check"])
            .out,
        A
    );
    for name in ["m.npy", "m.MAT", "m.mtx", "m.tsv", "m.txt"] {
        assert_eq!(folder.run(&format!("compound A.csv -k 2 -o {name}")).expect(0, &[]).out, "");
        assert_eq!(folder.run(&format!("invert {name} -k 2")).out, A, "{name}");
    }
    folder.run("invert m.npy -k 2 --verify sampled").expect(0, &["evidence, not proof"]);
    folder.run("invert m.npy -k 2 -o m.npy").expect(0, &[]);
    assert_eq!(folder.run("compound m.npy -k 1").out, A);
}

#[test]
fn a_streamed_compound_equals_one_in_memory() {
    let folder = Folder::new();
    for (a, order) in [
        ("[1 2 3 4 7; 0 1 5 2 2; 3 1 1 9 4]", "lex"),
        ("[1 2 3 4 7; 0 1 5 2 2; 3 1 1 9 4]", "colex"),
        (A, "colex"),
    ] {
        folder.pipe(a, &format!("compound - -k 2 --order {order} -o m.npy")).expect(0, &[]);
        assert_eq!(
            folder.run("compound m.npy -k 1").out,
            folder.pipe(a, &format!("compound - -k 2 --order {order}")).out
        );
    }
    folder.pipe("1 2 nan\n3 4 5", "compound - -k 2 -o m.npy").expect(2, &["row 1, column 3"]);
}

#[test]
fn json_has_every_key_for_every_verdict() {
    let folder = Folder::new();
    let cases = [
        (M, "", 0, "unique", Value::Null),
        ("1 0 -1\n1 0 -1\n0 0 0", "", 0, "family", Value::Null),
        ("0 0 0", "", 0, "zero", Value::Null),
        ("1 0 0\n0 1 0\n0 0 0", "", 1, "not_compound", json!("mismatch")),
        ("-1 0 0\n0 -1 0\n0 0 -1", "", 1, "not_compound", json!("complex_only")),
        ("0.3 0.1 0\n0.7 1.1 0.2\n0 0.9 1.3", " --tol 0", 1, "inconclusive", json!("rounding")),
    ];
    for (m, more, status, verdict, reason) in cases {
        let json =
            folder.pipe(m, &format!("invert - -k 2 --json{more}")).expect(status, &[]).json();
        assert_eq!(
            (&json["verdict"], &json["reason"], &json["k"]),
            (&json!(verdict), &reason, &json!(2))
        );
        assert!(
            ["n", "m", "rank", "condition", "error_estimate", "method", "backend", "verify"]
                .iter()
                .all(|key| json.get(key).is_some())
        );
        assert_eq!(
            (json["residual"].is_f64(), json["matrix"].is_array(), json["u"].is_array()),
            (true, status == 0, verdict == "family")
        );
    }
    assert_eq!(
        folder.run("invert M.csv -k 2 --json").json()["matrix"][3],
        json!([-5.0, -1.0, -1.0, 1.0])
    );
    assert_eq!(folder.run("invert M.csv -k 2 --json -o a.csv").json().get("matrix"), None);
}

#[test]
fn a_no_says_what_to_try() {
    let (folder, negated) = (Folder::new(), "-1 0 0\n0 -1 0\n0 0 -1");
    folder.pipe(negated, "invert - -k 2").expect(1, &["complex matrix only", "--complex"]);
    assert_eq!(
        folder.pipe(negated, "invert - -k 2 --complex").out,
        "0+1j,0+0j,0+0j\n0+0j,0+1j,0+0j\n0+0j,0+0j,0+1j\n"
    );

    let row = |row: &str| {
        row.split(',')
            .map(|x| format!("{:.4} ", x.parse::<f64>().unwrap() / 7.0))
            .collect::<String>()
            + "\n"
    };
    folder.put("typed.txt", &M.lines().map(row).collect::<String>());
    folder
        .run("invert typed.txt -k 2")
        .expect(1, &["Not a compound", "--tol 1e-5", "invcomp nearest"]);
    folder.run("invert typed.txt -k 2 --tol 1e-5").expect(0, &["Unique"]);
    let fit = folder.run("nearest typed.txt -k 2 --json --start A.csv").expect(0, &[]).json();
    assert!(
        fit["stop"] == "local_minimum"
            && (fit["matrix"][0][0].as_f64().unwrap() - 3.0 / 7f64.sqrt()).abs() < 1e-4
    );

    folder.run("compound A.csv -k 2 --order colex -o colex.csv").expect(0, &[]);
    folder.run("invert colex.csv -k 2").expect(1, &["--order colex"]);
    assert_eq!(folder.run("invert colex.csv -k 2 --order colex").out, A);
}

#[test]
fn check_tries_every_shape() {
    let folder = Folder::new();
    let lines = folder.run("check M.csv").expect(0, &[]).out;
    assert!(
        lines.contains("n = 4, m = 4, k = 2: A compound")
            && lines.contains("n = 6, m = 6, k = 5: "),
        "{lines}"
    );
    let json = folder.run("check M.csv --json").json();
    assert_eq!(
        (&json["verdict"], &json["k"], json["fits"].as_array().unwrap().len()),
        (&json!("unique"), &json!(2), 2)
    );
    folder.run("check A.csv -k 3").expect(1, &[]);
    assert_eq!(folder.pipe("1 2\n3 4", "check - --json").expect(1, &[]).json()["reason"], "shape");
}

#[test]
fn additive_adjugate_and_apply() {
    let folder = Folder::new();
    let additive = folder.run("additive A.csv -k 2").out;
    assert_eq!(folder.pipe(&additive, "invert - -k 2 --additive").expect(0, &["Unique"]).out, A);
    folder.run("invert M.csv -k 2 --additive").expect(1, &["Not a compound"]);
    assert_eq!(folder.pipe("1 2\n3 6", "adjugate - -k 1").out, "6,-2\n-3,1\n");
    folder.put("D.csv", "1,0,0\n0,2,0\n0,0,3\n");
    assert_eq!(folder.pipe("1\n1i\n2", "apply D.csv - -k 2").out, "2+0j\n0+3j\n12+0j\n");
}

#[test]
fn failures_name_their_cause_and_leave_the_output_alone() {
    let folder = Folder::new();
    folder.put("out.npy", "precious");
    let cases = [
        ("1 2\n3 nan", "compound - -k 2", 2, "row 2, column 2"),
        ("1 2\n3 x", "compound - -k 2", 2, "standard input: line 2, column 2"),
        ("1e200 0\n0 1e200", "compound - -k 2", 2, "overflows"),
        (A, "compound - -k 5", 2, "at most 4"),
        (A, "compound - -k 2 --max-size 200", 2, "--max-size"),
        (A, "invert - -k 2", 2, "C(3, 2) = 3 and C(4, 2) = 6"),
        (A, "invert - -k 0", 2, "at least 1"),
        (M, "invert - -k 2 --tol -1", 2, "tolerance"),
        (M, "invert - -k 2 --method adjugate", 2, "k = n − 1"),
        ("", "invert missing.csv -k 2", 2, "missing.csv"),
        ("1 0 0\n0 1 0\n0 0 0", "invert - -k 2", 1, "residual 7.1e-1"),
    ];
    for (input, args, status, cause) in cases {
        assert_eq!(
            folder.pipe(input, &format!("{args} -o out.npy")).expect(status, &[cause]).out,
            ""
        );
    }
    folder.run("compound A.csv -k 2 -o out.xlsx").expect(2, &[".csv"]);
    folder.run("compound A.csv -k 2 -o nowhere/out.csv").expect(2, &["folder"]);
    assert_eq!(std::fs::read(folder.0.path().join("out.npy")).unwrap(), b"precious");
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn each_backend_runs_or_names_its_feature() {
    let backends = [
        ("faer", "faer", true),
        ("nalgebra", "nalgebra", cfg!(feature = "nalgebra")),
        ("lapack", "lapack", cfg!(feature = "lapack")),
        ("ndarray", "ndarray-linalg", cfg!(feature = "ndarray-linalg")),
    ];
    for (name, feature, built_in) in backends {
        let outcome =
            Folder::new().run(&format!("invert M.csv -k 2 --method svd --backend {name}"));
        match built_in {
            true => assert_eq!(outcome.expect(0, &[&format!("svd, on {name}")]).out, A),
            false => drop(outcome.expect(2, &[&format!("--features {feature}")])),
        }
    }
}

#[test]
fn help_has_examples() {
    for subcommand in [
        "help",
        "compound -h",
        "invert -h",
        "nearest -h",
        "check -h",
        "additive -h",
        "adjugate -h",
        "apply -h",
    ] {
        assert!(
            Folder::new().run(subcommand).expect(0, &[]).out.contains("Example"),
            "{subcommand}"
        );
    }
}

#[test]
fn the_sparse_additive_compound_and_its_product_equal_the_dense_one() {
    let folder = Folder::new();
    folder.put("I.txt", "1 0 0\n0 1 0\n0 0 1");
    for (a, order) in [
        ("[1 2 0; 0 -1 3; 4 5 0]", "lex"),
        ("[1i 2 0; 0 1 3; 4 5 7]", "colex"),
        ("[0 0 0; 0 0 0; 0 0 0]", "lex"),
    ] {
        let dense = folder.pipe(a, &format!("additive - -k 2 --order {order}")).out;
        for name in ["m.mtx", "m.mat"] {
            folder
                .pipe(a, &format!("additive - -k 2 --order {order} --sparse -o {name}"))
                .expect(0, &["nonzero"]);
            assert_eq!(folder.run(&format!("compound {name} -k 1")).out, dense, "{name}");
        }
        assert_eq!(
            folder.pipe(a, &format!("apply - I.txt -k 2 --additive --order {order}")).out,
            dense
        );
    }
    folder.pipe("1 nan\n3 4", "additive - -k 1 --sparse -o m.mtx").expect(2, &["row 1, column 2"]);
    folder.run("additive A.csv -k 2 --sparse -o m.npy").expect(2, &[".mtx or .mat"]);
}

#[test]
fn compare_lists_each_method_with_its_time_or_its_reason() {
    let folder = Folder::new();
    let json = folder.run("compare M.csv -k 2 --json").expect(0, &[]).json();
    let on_faer: Vec<_> =
        json["rows"].as_array().unwrap().iter().filter(|row| row["backend"] == "faer").collect();
    let of = |key: &str| on_faer.iter().map(|row| row[key].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(of("method"), ["pivot", "svd", "adjugate", "dual"]);
    assert_eq!(of("verdict"), ["unique", "unique", "skipped", "skipped"]);
    assert!(
        on_faer[1]["seconds"].as_f64() > Some(0.0)
            && on_faer[1]["difference"].as_f64().unwrap() < 1e-12
    );
    assert!(
        on_faer[3]["seconds"].is_null()
            && on_faer[3]["reason"].as_str().unwrap().contains("singular")
    );
    let words = folder.run("compare M.csv -k 2").expect(0, &[]).out;
    assert_eq!(words.matches("adjugate, skipped: it needs a square M and k = n − 1.").count(), 1);
    folder.pipe("[-1 0 0; 0 -1 0; 0 0 -1]", "compare - -k 2").expect(1, &[]);
    folder.run("compare M.csv -k 3").expect(2, &["fit no n"]);
}

#[test]
fn wedges_are_factored_or_a_column_is_named() {
    let (folder, z) = (Folder::new(), include_str!("../../../../examples/wedges.csv"));
    let found = folder.pipe(z, "factor-wedges - -k 2 --json").expect(0, &[]).json();
    assert_eq!(found["sets"], json!([[0, 1], [0, 2], [1, 3], [1, 2], [2, 3], [0, 3]]));
    assert!((found["scales"][0].as_f64().unwrap().abs() - 21f64.sqrt() * 2.0).abs() < 1e-12);
    assert!((found["matrix"][3][3].as_f64().unwrap() - 3.0 / 11f64.sqrt()).abs() < 1e-14);
    let spoilt = z.replacen("-2", "-2.1", 1);
    folder.pipe(&spoilt, "factor-wedges - -k 2").expect(1, &["column 3", "--tol"]);
    assert_eq!(folder.pipe(&spoilt, "factor-wedges - -k 2 --json").json()["column"], 2);
}

#[test]
fn the_other_sign_is_taken_or_named() {
    let (folder, negated) = (Folder::new(), "-1 -3 -6\n8 -1 -2\n4 12 -1");
    folder.pipe(negated, "nearest - -k 2").expect(0, &["−M fits", "--up-to-sign"]);
    for call in ["invert", "invert --exact", "nearest", "check"] {
        let found = folder.pipe(negated, &format!("{call} - -k 2 --up-to-sign --json"));
        assert_eq!(found.expect(0, &[]).json()["sign"], -1, "{call}");
    }
}
