//! Matrices inside something: structures, cells, sheets, archives and gzip.

use std::io::Write;

use invcomp_io::{Contents, Error, Numbers, Options, parse};
use invcomp_traits::Rational;

use crate::binary::expected;
use crate::{OPTIONS, entries, floats, real, refuses, sample, variable};

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_path_leads_into_structures_and_cells() {
    for file in ["nested.mat", "nested.txt", "nested73.mat"] {
        let bytes = sample(file);
        let paths = [
            ("Problem.A", 1.0),
            ("Problem(1).A", 1.0),
            ("Problem", 1.0),
            ("c{4}{1}", 2.0),
            ("c{2,2}{1,1}", 2.0),
            ("c", 2.0),
            ("s(2).A", 3.0),
            ("s(1,2).A", 3.0),
            ("s", 3.0),
        ];
        for (path, factor) in paths {
            let loaded =
                variable(&bytes, path).unwrap_or_else(|error| panic!("{file}, {path}: {error}"));
            assert_eq!(entries(&loaded), expected(false).map(|z| z * factor), "{file}, {path}");
            assert_eq!(loaded.notes.is_empty(), path.len() > 1 && path != "Problem");
        }
        assert_eq!(entries(&variable(&bytes, "Problem.id").unwrap()), real(&[[7.0]]));
        for path in ["Problem.B", "Prob", "Problem.A.x", "c{3}", "c{5}", "c{3,1}", "s.A", "s(3).A"]
        {
            assert!(matches!(variable(&bytes, path), Err(Error::Variable(_))), "{file}, {path}");
        }
        for listed in ["--var NAME", "\"Problem.A\" (2×3)", "\"c{4}{1}\" (2×3)", "\"s(2).A\" (2×3)"]
        {
            refuses(&bytes, listed);
        }
    }
}

#[test]
fn nesting_has_an_end() {
    let cell = "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n";
    refuses(cell.repeat(10_000) + "# name: x\n# type: scalar\n1\n", "nested too deeply");
}

#[test]
fn a_range_has_the_elements_that_octave_gives_it() {
    let range = |numbers: &str| {
        format!("# name: r\n# type: double_range\n# base, limit, increment\n{numbers}\n")
    };
    let read = |numbers| entries(&parse(range(numbers).as_bytes(), &OPTIONS).unwrap());
    assert_eq!(read("5 0 -2"), real(&[[5.0, 3.0, 1.0]]));
    assert_eq!(read("0 0.3 0.1"), real(&[[0.0, 0.1, 0.2, 0.3]]));
    assert_eq!(read("2 3 0"), real(&[[2.0, 2.0, 2.0]]));
    refuses(range("1 0 1"), "empty");
    refuses(range("1 1e18 1"), "size limit");
}

#[test]
fn scipy_files_in_every_layout_and_those_that_look_like_them() {
    for layout in ["csr", "csc", "coo", "dia", "bsr"] {
        let loaded = parse(&sample(&format!("{layout}.npz")), &OPTIONS).unwrap();
        assert_eq!(entries(&loaded), expected(true), "{layout}");
    }
    assert_eq!(entries(&variable(&sample("lookalike.npz"), "data").unwrap()), expected(false));
    refuses(sample("lookalike.npz"), "--var NAME");
    let single = parse(&sample("single.mat"), &OPTIONS).unwrap();
    assert_eq!(entries(&single), expected(false));
    assert!(floats(&single).precision().single);
}

#[test]
fn sheets_are_tables() {
    let book = sample("sheets.xlsx");
    for name in ["real", "dated", "complex"] {
        let loaded = variable(&book, name).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(entries(&loaded), expected(name == "complex"), "{name}");
    }
    let refusal = |name| variable(&book, name).unwrap_err().to_string();
    assert_eq!(entries(&variable(&book, "two").unwrap()).shape(), [4, 3]);
    assert!(refusal("void").contains("line 2, column 2: the cell is empty"));
    refuses("a,b\n1,\n2,\n", "line 2, column 2: the cell is empty");
    assert!(refusal("spelled").contains("--header"));
    assert!(refusal("error").contains("line 1, column 1: \"#REF!\""));
    assert_eq!(entries(&parse(&sample("hidden.xlsx"), &OPTIONS).unwrap()), expected(false));
    assert_eq!(entries(&variable(&sample("hidden.xlsx"), "lookup").unwrap())[(0, 0)].re, 2.0);
    assert!(refusal("hole").contains("ragged"), "{}", refusal("hole"));
    let with_gaps = Options { variable: Some("hole".into()), gaps: Some(1), ..OPTIONS };
    let hole = entries(&parse(&book, &with_gaps).unwrap());
    assert!(hole[(0, 1)].is_nan() && hole[(1, 1)].re == 3.0);
    refuses(&book, "\"dated\" (2×3)");
    refuses(sample("formula.xlsx"), "has not been computed");
    refuses(sample("zero.xlsx"), "has not been computed");
    let exact = Options { numbers: Numbers::Exact, ..OPTIONS };
    let Contents::Exact(typed) = parse(&sample("computed.xlsx"), &exact).unwrap().contents else {
        panic!()
    };
    assert_eq!(typed.re.as_slice(), [10, 5, 1].map(|below| Rational::new(1, below).unwrap()));
}

#[test]
fn any_format_under_gzip() {
    for file in
        ["arrays.npz", "v4.mat", "v7.mat", "v73.mat", "octave.txt", "int64.npy", "sheets.xlsx"]
    {
        assert_eq!(
            entries(&variable(&gzip(&sample(file)), "real").unwrap()),
            expected(false),
            "{file}"
        );
    }
    let two_members = [gzip(b"1,-2,0\n"), gzip(b"40,0,6\n")].concat();
    assert_eq!(entries(&parse(&two_members, &OPTIONS).unwrap()), expected(false));
    let padded = [gzip(b"1,-2,0\n"), vec![0; 9], gzip(b"40,0,6\n"), vec![0; 512]].concat();
    assert_eq!(entries(&parse(&padded, &OPTIONS).unwrap()), expected(false));
    refuses([gzip(b"1,-2,0\n"), b"40,0,6\n and more".to_vec()].concat(), "damaged");
    let whole = gzip(b"1,-2,0\n40,0,6\n");
    assert!((2..whole.len()).all(|len| parse(&whole[..len], &OPTIONS).is_err()));
    refuses(gzip(&vec![b' '; 3 << 20]), "size limit");
    refuses(gzip(&whole), "twice");
    refuses(gzip(&[&[0; 257][..], b"ustar", &[0; 250]].concat()), "tar archive");
}

#[test]
fn pages_are_picked_and_long_paths_are_listed_whole() {
    let file = sample("pages.mat");
    assert_eq!(entries(&variable(&file, "P(:, :, 2)").unwrap()), expected(false));
    assert!(variable(&file, "P(:,:,3)").is_err());
    for part in ["'P(:,:,1)'", "result.of_experiment_1", "result.of_experiment_2"] {
        refuses(&file, part);
    }
}

#[test]
fn a_truth_value_that_is_stored_twice_is_still_one() {
    let loaded = parse(&sample("repeats.npz"), &OPTIONS).unwrap();
    assert_eq!(entries(&loaded), real(&[[1.0, 0.0], [0.0, 1.0]]));
}

#[test]
fn a_filter_that_is_lacking_is_no_damage() {
    refuses(sample("lzf.mat"), "filter that invcomp lacks");
}
