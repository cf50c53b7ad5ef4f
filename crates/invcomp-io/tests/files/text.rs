use invcomp_io::{Decimal, Options, parse};
use invcomp_traits::{Complex64, Matrix};

use crate::{OPTIONS, entries, real, refuses, variable};

/// Checks the matrix, and returns the notes.
#[track_caller]
fn reads(text: impl AsRef<[u8]>, expected: &Matrix<Complex64>) -> Vec<String> {
    let shown = String::from_utf8_lossy(text.as_ref());
    let loaded =
        parse(text.as_ref(), &OPTIONS).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!(&entries(&loaded), expected, "{shown:?}");
    loaded.notes
}

fn clean() -> Matrix<Complex64> {
    real(&[[1.5, -2.0, 0.25], [4000.0, 5.0, -6.0]])
}

#[test]
fn delimiters_marks_and_spellings() {
    let texts = [
        "1.5,-2,0.25\n4000,5,-6",
        "1.5, -2, 0.25,\r\n\r\n4000, 5, -6,\r\n,,,\r\n",
        "1.5,\t-2,\t0.25\n4000,\t5,\t-6",
        "1.5;-2;0.25;\r4000;5;-6;\r",
        "1,5;-2;0,25\n4000;5;-6",
        "1,5;-2;0,25\n4.000,0;5;-6",
        "1,5\t-2\t0,25\n4000\t5\t-6\t\n",
        "  1,5  -2 0,25\n 4000   5   -6",
        "1.5 -2\t0.25\n4000\t5 -6",
        "1.5 -2 0.25;\n4000 5 -6;",
        "\"1,5\",\"-2\",\"0,25\"\n\"4000\",\"5\",\"-6\"",
        "1.5,-2,0.25\n\"4,000.00\",5,-6",
        ",,1.5,-2,0.25\n,,4000,5,-6",
        "# a comment\n1.5 -2 0.25 # another\n% a third\n4000 5 -6 % the last\n// 1 2 3",
        "3/2 −2 1/4\n4D+03 +5. -.6e1",
        "1.5\u{a0}-2\u{a0}0.25\n4000\u{a0}5\u{a0}–6\n\u{1a}",
        "```csv\n１．５,－２,0.25\n4000,5,-6\n```",
        "1,5;-2;0,25\n4\u{a0}000;5;-6",
        "A = [1.5 -2 0.25; 4000 5 -6];",
        "A = [1.5, -2, ...\n 0.25 % first row\n 4000, 5, -6;\n]",
        "[[ 1.5e+00 -2.0e+00\n   2.5e-01]\n [ 4.0e+03  5.0e+00 -6.0e+00]]",
        "array([[ 1.5 , -2.  ,  0.25],\n       [4000.,  5.  , -6.  ]], dtype=float32)",
        "[\n  [\n    1.5,\n    -2,\n    0.25\n  ],\n  [4000, 5, -6]\n]",
        "{\"matrix\": [[1.5, -2, 0.25], [4000, 5, -6]]}",
        "{{3/2, -2, 1/4}, {4000, 5, -6}}",
        "[ 3/2   -2  1/4]\n[4000    5   -6]",
    ];
    for text in texts {
        assert_eq!(reads(text, &clean()), [""; 0], "{text:?}");
    }
}

#[test]
fn titles_and_labels_are_skipped_and_mentioned() {
    let texts = [
        "Compound of order 2, from run 7\n\n1.5,-2,0.25\n4000,5,-6",
        "Results; final\n1.5 -2 0.25\n4000 5 -6\nSource: run 7 of the lab",
        "2024 results\n1.5 -2 0.25\n4000 5 -6",
        "sep=;\nx;y;z\n1,5;-2;0,25\n4000;5;-6",
        "Table 1,,\nx,y,z\nm,m,kg\n1.5,-2,0.25\n4000,5,-6",
        ",0,1,2\n0,1.5,-2,0.25\n1,4000,5,-6",
        ",12,13,23\n12,1.5,-2,0.25\n13,4000,5,-6",
        "\t0\t1\t2\n0\t1.5\t-2\t0.25\n1\t4000\t5\t-6",
        ",a,b,c\n7,1.5,-2,0.25\n3,4000,5,-6",
        ",\"(0, 1)\",\"(0, 2)\",\"(1, 2)\"\n\"(0, 1)\",1.5,-2,0.25\n\"(0, 2)\",4000,5,-6",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,0.25\n\"2\",4000,5,-6",
        "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";1,5;-2;0,25\n\"2\";4000;5;-6",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 0.25\n\"2\" 4000 5 -6",
        "     [,1] [,2] [,3]\n[1,]  1.5 -2 0.25\n[2,] 4000 5 -6",
        "      0  1     2\n0   1.5 -2  0.25\n1  4000  5 -6\n\n[2 rows x 3 columns]",
        "id,x,y,z\n1,1.5,-2,0.25\n2,4000,5,-6",
        "first row,1.5,-2,0.25\nsecond row,4000,5,-6",
        "| x | y | z |\n|---|---|---|\n| 1.5 | -2 | 0.25 |\n| 4000 | 5 | -6 |",
        "M =\n\n   1.5000   -2.0000   0.2500\n   4000   5   -6\n",
        "M =\n\n   1.0e+03 *\n\n    0.0015   -0.0020    0.00025\n    4.0000    0.0050   -0.0060\n\n>> ",
        ">> M\nM =\n 1.0e+03 *\n Columns 1 through 2\n 0.0015 -0.002\n 4 0.005\n Column 3\n 0.00025\n -0.006",
        "M =\n Columns 1 and 2:\n 1.5 -2\n 4000 5\n Column 3:\n 0.25\n -6",
        "Run 7 [final]\nM = [1.5 -2 0.25; 4000 5 -6]",
    ];
    for text in texts {
        assert!(reads(text, &clean()).iter().any(|note| note.contains("skipped")), "{text:?}");
    }
    assert!(reads("0,1,2\n5,3,9", &real(&[[0., 1., 2.], [5., 3., 9.]]))[0].contains("as data"));
    reads("x,y\n1,7\n2,9", &real(&[[1., 7.], [2., 9.]]));
}

#[test]
fn encodings() {
    let text = "Größe\r\n1.5\t-2\t0.25\r\n4000\t5\t-6\r\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for mark in ["", "\u{feff}"] {
        reads(format!("{mark}{text}"), &clean());
        reads(utf16(mark, u16::to_le_bytes), &clean());
        reads(utf16(mark, u16::to_be_bytes), &clean());
    }
    reads(
        format!("\u{feff}{text}")
            .chars()
            .flat_map(|c| (c as u32).to_le_bytes())
            .collect::<Vec<u8>>(),
        &clean(),
    );
    assert!(
        reads(text.chars().map(|c| c as u8).collect::<Vec<u8>>(), &clean())[0].contains("Größe")
    );
    reads(b"\x8d\x73\x97\xf1\n1.5 \x962 0.25\n4000 5 -6", &clean());
}

#[test]
fn complex_numbers() {
    let expected = Matrix::from_fn(2, 2, |i, j| {
        Complex64::new([[1.0, 0.0], [-3.0, 1e-3]][i][j], [[2.0, -0.5], [0.0, -4e2]][i][j])
    });
    let texts = [
        "1+2i,-0.5i\n-3,1e-3-4e+2i",
        " (1+2j), (0-0.5j)\n (-3+0j), (1.0e-03+-4e2j)",
        "1.0000 + 2.0000i   0.0000 - 0.5000i\n-3.0000 + 0.0000i   0.0010 - 400i",
        "1 + 2i, -1/2i\n-3, 0.001 − 400i",
        "[[ 1.   +2.j   0.   -0.5j]\n [-3.   +0.j   0.001-400.j ]]",
        "[1+2i -0.5i; -3 0.001 - 400i]",
        "[[1 + 2j, -0.5j], [-3, (0.001-400j)]]",
        "1+2i;-0,5i\n-3;0,001-400i",
    ];
    for text in texts {
        reads(text, &expected);
    }
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_place() {
    let cases = [
        ("1,2,3\n4,5\n7,8,9", "line 2, column 3: ragged"),
        ("1 2 3\n4 5 6\n7 8", "cut off"),
        ("1,2,3\n4,,6", "line 2, column 2: the cell is empty"),
        ("1\t2\t3\n4\t\t6", "line 2, column 2: the cell is empty"),
        (",2.5,-3\n4,5,6\n4,8,9", "line 1, column 1: the cell is empty"),
        ("1,2,3\n,5,6", "line 2, column 1: the cell is empty"),
        ("1,2x,3\n4,5,6", "line 1, column 2: \"2x\" is not a number"),
        ("l,2,3\n4,5,6", "line 1, column 1"),
        ("1.5x\n2\n3", "line 1, column 1"),
        ("1,2\nx,y\n3,4", "line 2, column 1"),
        ("#N/A,2,3\n4,5,6", "line 1, column 1"),
        ("NA,NA\n4,5", "line 1, column 1"),
        ("1 2\n3 50 %", "line 2, column 3"),
        ("1,(5)\n2,3", "line 1, column 2"),
        ("1,2\n3,1e999", "out of the range"),
        ("1,2\n3,1/0", "out of the range"),
        ("1,2\n3,4e", "line 2, column 2"),
        ("1,234;5\n6;7", "--decimal"),
        ("1.234;5\n6;7", "--decimal"),
        ("1.234;5,5\n6;7", "--decimal"),
        ("1.5;2\n3,5;4", "line 2, column 1: \"3,5\" has a different decimal mark"),
        ("1,000,2\n3,500,4", "--decimal"),
        ("1 234\t2 345\n3 456\t4 567", "line 1, column 1"),
        ("1,2;3,4", "add [ ]"),
        ("1,5, 2,25\n3,5, 4,5", "--decimal"),
        ("x,y,z\n1,2,\n3,4,", "line 2, column 3: the cell is empty"),
        ("1x,2,3y\n4,5,6", "line 1, column 1"),
        ("a,1,2\nb,3,4\nTotal,4,6", "line 3, column 1: totals"),
        ("My matrix\n1 5 7\n2 6 8", "mark a title with #"),
        ("[[1 2 ... 9]\n [3 4 ... 8]]", "line 1, column 7: \"...\""),
        ("[[1 2]\n ...\n [3 4]]", "line 2"),
        ("[[1, 2], [3, 4]", "cut off"),
        ("[[1, 2], [3]]", "ragged"),
        ("[[1,, 2]]", "line 1, column 5: the cell is empty"),
        ("[[[1]]]", "nest too deeply"),
        ("A = [1 2; 3 4]'", "cannot be evaluated"),
        ("A = [1 2; 3 4] / 2;", "cannot be evaluated"),
        ("A = -[1 2; 3 4]", "line 1"),
        ("A = 2*([1 2; 3 4])", "cannot be evaluated"),
        ("A = inv([1 2; 3 4])", "cannot be evaluated"),
        ("A = [1 2; 3 4];\nA(1,1) = 7;", "line 2"),
        ("[1 2; 3 4]\n5 6", "outside the brackets"),
        ("Columns 1 through 2\n1 2\n3 4\nColumn 3\n5", "line 4"),
        ("Columns 3 through 4\n1 2", "is part missing"),
        ("2.5 *\n1 2", "power of ten"),
        ("only words", "line 1, column 1"),
        ("# only a comment", "no numbers"),
        ("", "empty"),
    ];
    for (text, cause) in cases {
        refuses(text, cause);
    }
}

#[test]
fn options_settle_what_a_text_leaves_open() {
    let with = |text: &str, decimal| {
        entries(&parse(text.as_bytes(), &Options { decimal: Some(decimal), ..OPTIONS }).unwrap())
    };
    assert_eq!(
        (with("1,234;5", Decimal::Comma), with("1,234;5", Decimal::Point)),
        (real(&[[1.234, 5.0]]), real(&[[1234.0, 5.0]]))
    );
    assert_eq!(with("1,05\n2,5", Decimal::Comma), real(&[[1.05], [2.5]]));
    assert_eq!(with("1,5, 2,25", Decimal::Comma), real(&[[1.5, 2.25]]));
    let two = "A = [1 2];\nB = [3; 4];";
    refuses(two, "\"A\" (1×2), \"B\" (2×1)");
    assert_eq!(entries(&variable(two.as_bytes(), "B").unwrap()), real(&[[3.0], [4.0]]));
}

#[test]
fn matrix_market() {
    let banner = |rest: &str| format!("%%MatrixMarket matrix {rest}");
    reads(banner("array real general\n% c\n2 3\n1.5\n4D3\n-2\n5\n\n.25\n-6\n"), &clean());
    reads(
        banner("Coordinate Integer Symmetric\n2 2 2\n1 1 3\n2 1 4"),
        &real(&[[3., 4.], [4., 0.]]),
    );
    reads(banner("array real skew-symmetric\n2 2\n4"), &real(&[[0., -4.], [4., 0.]]));
    reads(banner("coordinate pattern general\n1 2 1\n1 2"), &real(&[[0., 1.]]));
    let hermitian = Matrix::from_fn(2, 2, |i, j| {
        Complex64::new(1.0 + (i + j) as f64, 5.0 * (i as f64 - j as f64))
    });
    reads(banner("array complex hermitian\n2 2\n1 0\n2 5\n3 0"), &hermitian);
    refuses(banner("array real general\n2 2\n1\n2\n3"), "claims 4 entries, but the file holds 3");
    refuses(banner("array real general\n99999999999 99999999999\n1"), "claims");
    refuses(banner("coordinate real general\n999999 999999 1\n1 1 1"), "size limit");
    refuses(banner("coordinate real general\n2 2 1\n3 1 1"), "line 3, column 1");
    refuses(banner("coordinate real general\n2 2 1\n1 1 1 7"), "line 3, column 4");
    refuses(banner("coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1"), "line 4");
    refuses(banner("array real diagonal\n1 1\n1"), "line 1, column 5");
}
