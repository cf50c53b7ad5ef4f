//! `--exact`, and what the command says when floats will not do.

use serde_json::json;

use crate::{A, Folder, M};

fn table(n: usize, cell: impl Fn(usize, usize) -> String) -> String {
    (0..n).map(|i| (0..n).map(|j| cell(i, j)).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
fn text_is_exact_and_binary_output_is_rounded_once() {
    let folder = Folder::new();
    for (a, args, expected) in [
        ("0.1 0.3\n0.3 0.9", "compound - -k 2", "0\n"),
        ("1/2 1/3\n1/3 1/4", "adjugate - -k 1", "1/4,-1/3\n-1/3,1/2\n"),
        ("0.1 5\n7 0.2", "additive - -k 2", "3/10\n"),
        ("1e400 1\n1 1e-400", "compound - -k 2", "0\n"),
        ("[0.1+0.2i 1; 1 3i]", "compound - -k 2", "-8/5+3/10j\n"),
        ("-8/5+3/10j", "compound - -k 1", "-8/5+3/10j\n"),
        ("9007199254740993 1\n1 1", "compound - -k 2", "9007199254740992\n"),
    ] {
        assert_eq!(folder.pipe(a, &format!("{args} --exact")).expect(0, &["exact"]).out, expected);
    }
    for name in ["m.npy", "m.mat", "m.mtx"] {
        folder
            .pipe("0.1 0.3\n0.3 1", &format!("compound - -k 2 --exact -o {name}"))
            .expect(0, &["rounded once"]);
        assert_eq!(folder.run(&format!("compound {name} -k 1")).out, "0.01\n");
    }
    folder.pipe("0.1 0.3\n0.3 0.9", "compound - -k 1 -o a.npy").expect(0, &[]);
    assert_eq!(folder.run("compound a.npy -k 2 --exact").out, "1/72057594037927936\n");
    folder.run("compound a.npy -k 2 --exact -o m.npy").expect(0, &[]);
    assert_eq!(folder.run("compound m.npy -k 1").out, "1.3877787807814457e-17\n");

    folder.pipe("1e400", "compound - -k 1 --exact -o m.npy").expect(2, &["overflows"]);
    folder.pipe("1 1e999999999", "compound - -k 1 --exact").expect(2, &["column 2", "exponent"]);
    folder
        .pipe(&table(8, |i, j| format!("{}e900", i ^ j)), "compound - -k 4 --exact --max-size 1MB")
        .expect(2, &["size limit"]);
}

#[test]
fn lost_digits_are_mentioned_and_units_are_not() {
    let folder = Folder::new();
    let hilbert = table(10, |i, j| format!("1/{}", i + j + 1));
    folder.pipe(&hilbert, "compound - -k 9").expect(0, &["Warning", "--exact"]);
    folder.pipe(&hilbert, "adjugate - -k 1").expect(0, &["Warning", "--exact"]);
    folder.pipe("9007199254740993 1\n1 1", "compound - -k 2").expect(0, &["rounded", "--exact"]);
    let pascal = table(20, |i, j| invcomp::binomial(i + j, i).unwrap().to_string());
    let units = table(4, |i, j| {
        format!(
            "{}.1e{}",
            [[3, 1, 0, 0], [1, 3, 1, 0], [0, 1, 3, 1], [0, 0, 1, 3]][i][j],
            5 * i as i32 - 4 * j as i32
        )
    });
    for (a, args) in
        [(&hilbert, "-k 2"), (&hilbert, "-k 9 --exact"), (&pascal, "-k 20"), (&units, "-k 4")]
    {
        assert_eq!(
            folder.pipe(a, &format!("compound - {args}")).expect(0, &[]).err.lines().count(),
            1
        );
    }
}

#[test]
fn an_exact_inversion_gives_its_radicand_its_factors_or_its_witness() {
    let folder = Folder::new();
    assert_eq!(folder.run("invert M.csv -k 2 --exact").expect(0, &["Proven", "rank 3"]).out, A);
    let twice = "2 0 0\n0 2 0\n0 0 2";
    let found = folder.pipe(twice, "invert - -k 2 --exact --json").expect(0, &[]).json();
    assert_eq!((&found["radicand"], &found["matrix"][0]), (&json!("2"), &json!(["1", "0", "0"])));
    folder.pipe(twice, "invert - -k 2 --exact -o a.csv").expect(0, &["(2)^(1/2) times"]);
    folder.pipe(twice, "invert - -k 2 --exact -o a.npy").expect(0, &["A itself"]);
    assert!(folder.run("compound a.npy -k 1").out.starts_with("1.4142135623730951,0,0\n"));

    let negated = twice.replace('2', "-4");
    folder.pipe(&negated, "invert - -k 2 --exact").expect(1, &["--complex"]);
    assert_eq!(
        folder.pipe(&negated, "invert - -k 2 --exact --complex --json").json()["radicand"],
        "-1"
    );
    let family = folder.pipe("0.5 1 0", "invert - -k 2 --exact --json").expect(0, &[]).json();
    assert_eq!(
        (&family["verdict"], &family["u"]),
        (&json!("family"), &json!([["1/2", "0"], ["0", "1"]]))
    );

    let off = format!("{}.{:060}\n", M.trim_end(), 1);
    let no = folder.pipe(&off, "check - -k 2 --exact --json").expect(1, &[]).json();
    assert_eq!(
        (&no["verdict"], &no["witness"]),
        (&json!("not_compound"), &json!({"rows": [2, 3], "cols": [2, 3]}))
    );
    folder
        .pipe(&off, "invert - -k 2 --exact")
        .expect(1, &["rows {3, 4}", "allows for no rounding"]);
    folder.pipe(&off, "invert - -k 2").expect(0, &[]);
    assert!(folder.run("check M.csv --exact").expect(0, &[]).out.contains("unique, exactly"));

    let additive = folder.run("additive A.csv -k 2 --exact").out;
    assert_eq!(folder.pipe(&additive, "invert - -k 2 --additive --exact").expect(0, &[]).out, A);
    folder.pipe("[1i 0 0]", "invert - -k 2 --exact").expect(2, &["real matrix"]);
    folder.run("invert M.csv -k 2 --exact --tol 1e-3").expect(2, &["cannot be used with"]);
}

/// The note comes from a theorem. This holds it against a second inversion.
#[test]
fn the_other_order_is_mentioned_just_when_it_has_another_solution() {
    let folder = Folder::new();
    let dense = |n, shift: usize| {
        table(n, |i, j| ((i * i + 3 * j * j * j + i * j + shift) % 11).to_string())
    };
    let mut cases =
        vec![(A.to_string(), 2), (table(4, |i, j| (i + 2 * j).to_string()), 2), (dense(5, 1), 2)];
    cases.extend((0..4).flat_map(|shift| [(dense(4, shift), 2), (dense(6, shift), 3)]));
    cases.push((table(4, |i, j| u8::from(i == j).to_string()), 2));
    let mut mentioned = 0;
    for ((a, k), flags) in
        cases.iter().flat_map(|case| ["", " --exact", " --complex"].map(|flags| (case, flags)))
    {
        let m = folder.pipe(a, &format!("compound - -k {k}")).out;
        let invert =
            |order| folder.pipe(&m, &format!("invert - -k {k} --json --order {order}{flags}"));
        let (lex, colex) = (invert("lex").expect(0, &[]).json(), invert("colex"));
        let another = colex.status == 0 && colex.json()["matrix"] != lex["matrix"];
        assert_eq!(lex["other_order"] == "colex", another, "{a}{flags}");
        mentioned += usize::from(another);
    }
    assert!(mentioned > 15, "{mentioned}");
}

#[test]
fn labels_name_the_minors_and_are_read_back() {
    let folder = Folder::new();
    let labelled = folder.pipe("1 2 3\n4 5 6", "compound - -k 2 --labels").out;
    assert_eq!(labelled, ",\"{1,2}\",\"{1,3}\",\"{2,3}\"\n\"{1,2}\",-3,-6,-3\n");
    assert!(
        folder
            .run("compound A.csv -k 2 --labels --order colex")
            .out
            .starts_with(",\"{1,2}\",\"{1,3}\",\"{2,3}\"")
    );
    folder.put("tall.csv", "1,2\n3,5\n-1,7\n");
    for (operation, file, k) in (0..=4).map(|k| ("compound", "A", k)).chain([
        ("additive", "A", 2),
        ("adjugate", "A", 3),
        ("compound", "tall", 2),
    ]) {
        let plain = folder.run(&format!("{operation} {file}.csv -k {k}")).out;
        for name in ["m.csv", "m.tsv", "m.txt"] {
            folder.run(&format!("{operation} {file}.csv -k {k} --labels -o {name}")).expect(0, &[]);
            assert_eq!(
                folder.run(&format!("compound {name} -k 1")).out,
                plain,
                "{operation} {k} {name}"
            );
        }
    }
    let from_a_terminal = "         {1,2}  {1,3}  {2,3}\n  {1,2}     -3     -6     -3\n";
    assert_eq!(folder.pipe(from_a_terminal, "compound - -k 1").out, "-3,-6,-3\n");
    folder.run("compound A.csv -k 2 --labels -o m.npy").expect(2, &["needs text"]);
}
