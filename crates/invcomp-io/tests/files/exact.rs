//! Numbers that no double equals: kept on request, and otherwise rounded with a note.

use invcomp_io::{Error, Numbers, Options, parse};

use crate::{OPTIONS, sample};

fn read(bytes: impl AsRef<[u8]>, numbers: Numbers) -> Result<String, Error> {
    let loaded = parse(bytes.as_ref(), &Options { numbers, ..OPTIONS })?;
    assert!(loaded.notes.iter().all(|note| !note.contains("rounded")), "{:?}", loaded.notes);
    let fractions = loaded.contents.into_fractions(OPTIONS.size_limit)?;
    let parts = [Some(fractions.re), fractions.im].into_iter().flatten();
    let entries = parts.flat_map(|part| part.transpose().into_vec());
    Ok(entries.map(|x| x.to_string()).collect::<Vec<_>>().join(" "))
}

/// 2⁵³ + 1 and −2, as a column in each format that has such integers.
fn long_integers() -> Vec<Vec<u8>> {
    let data = [(1i64 << 53) + 1, -2].map(i64::to_le_bytes).concat();
    let header = "{'descr': '<i8', 'fortran_order': False, 'shape': (2, 1), }\n";
    let npy =
        [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes(), &data].concat();
    let words = [14, 64, 6, 8, 14, 0, 5, 8, 2, 1, 0x10001, u32::from(b'M'), 12, 16];
    let mat = [
        format!("{:124}\0\x01IM", "MATLAB 5.0").as_bytes(),
        &words.map(u32::to_le_bytes).concat(),
        &data,
    ]
    .concat();
    let texts = [
        "9007199254740993\n-2\n",
        "9007199254740993.0\n-2.\n",
        "[9007199254740993; -2]",
        "x\ty\na\t9,007,199,254,740,993\nb\t-2.0\n",
        "%%MatrixMarket matrix array integer general\n2 1\n9007199254740993\n-2\n",
        "%%MatrixMarket matrix coordinate integer general\n2 1 2\n2 1 -2\n1 1 9007199254740993\n",
        "# name: M\n# type: int64 matrix\n# ndims: 2\n 2 1\n 9007199254740993\n -2\n",
    ];
    [npy, mat].into_iter().chain(texts.map(Vec::from)).collect()
}

#[test]
fn a_long_integer_is_kept_or_noted_in_every_format() {
    for bytes in long_integers() {
        for numbers in [Numbers::Exact, Numbers::ExactButDecimals] {
            assert_eq!(read(&bytes, numbers).unwrap(), "9007199254740993 -2");
        }
        let notes = parse(&bytes, &OPTIONS).unwrap().notes;
        assert!(notes.iter().any(|note| note.contains("row 1, column 1; --exact")), "{notes:?}");
    }
    let no_loss = "9007199254740992 18446744073709551616 1.2345678901234567e30 0.1";
    assert_eq!(parse(no_loss.as_bytes(), &OPTIONS).unwrap().notes, [""; 0]);
    assert!(read(sample("int64.npy"), Numbers::Exact).is_ok());
}

#[test]
fn text_is_read_as_it_is_spelled() {
    for (text, expected) in [
        ("0.1 -1/3\n1e-3 2D+2", "1/10 -1/3 1/1000 200"),
        ("0,1;1.000,5\n2;3", "1/10 2001/2 2 3"),
        ("1.0e-03 *\n0.1 2", "1/10000 1/500"),
        ("[1/2-0.1i 3]", "1/2 3 -1/10 0"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 0.1", "0 -1/10 1/10 0"),
        (
            "%%MatrixMarket matrix coordinate real general\n1 1 2\n1 1 1e20\n1 1 1",
            "100000000000000000001",
        ),
    ] {
        assert_eq!(read(text, Numbers::Exact).unwrap(), expected);
    }
    assert_eq!(read("1e400", Numbers::Exact).unwrap(), format!("1{:0400}", 0));
    assert_eq!(
        read("0.1 1/3", Numbers::ExactButDecimals).unwrap(),
        "3602879701896397/36028797018963968 1/3"
    );
}

#[test]
fn what_cannot_be_kept_is_refused() {
    for (text, cause) in [
        ("1 1e999999999".into(), "line 1, column 2: \"1e999999999\" cannot be read exactly"),
        ("1 1e-99999999999999999999".into(), "too many digits"),
        ("0.1 1/0".into(), "the denominator is zero"),
        ("0.1 nan".into(), "row 1, column 2"),
        ("1e99999 ".repeat(10_000), "over the size limit"),
    ] {
        let message = read(&text, Numbers::Exact).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
