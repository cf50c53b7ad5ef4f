//! Files that other programs wrote (see `data/make.py`), and headers written by hand.

use std::io::Write;

use invcomp_io::{Draft, Format, draft_file, parse, read};
use invcomp_traits::{Complex64, Matrix};

use crate::{OPTIONS, entries, floats, real, refuses, sample, variable};

pub(crate) fn expected(complex: bool) -> Matrix<Complex64> {
    let a = real(&[[1.0, -2.0, 0.0], [40.0, 0.0, 6.0]]);
    Matrix::from_fn(2, 3, |i, j| {
        a[(i, j)] + a[(1 - i, j)] * Complex64::new(0.0, if complex { 0.5 } else { 0.0 })
    })
}

pub(crate) fn npy(dictionary: &str, data: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\0", &(dictionary.len() as u16).to_le_bytes()[..], dictionary.as_bytes(), data]
        .concat()
}

/// A big-endian version 5 file with one element.
fn big_endian_mat(kind: u32, body: &[u8]) -> Vec<u8> {
    [&[b' '; 124][..], b"\x01\0MI", &kind.to_be_bytes(), &(body.len() as u32).to_be_bytes(), body]
        .concat()
}

/// A double matrix named `x` whose entries are stored as 16-bit integers, as MATLAB does it.
fn big_endian_variable(nrows: u32, ncols: u32) -> Vec<u8> {
    let words = [6, 8, 6, 0, 5, 8, nrows, ncols, 1 << 16 | 1, u32::from(b'x') << 24, 3, 12]
        .map(u32::to_be_bytes);
    [words.concat(), [1, 40, -2, 0, 0, 6, 0, 0].map(i16::to_be_bytes).concat()].concat()
}

fn compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&big_endian_mat(14, variable)[128..]).unwrap();
    big_endian_mat(15, &encoder.finish().unwrap())
}

#[test]
fn every_class_in_every_container() {
    for file in ["arrays.npz", "v4.mat", "v6.mat", "v7.mat", "v73.mat", "octave.mat", "octave.txt"]
    {
        let bytes = sample(file);
        for name in ["real", "complex", "single", "int", "sparse"]
            .into_iter()
            .take(if file.ends_with("npz") { 4 } else { 5 })
        {
            let loaded =
                variable(&bytes, name).unwrap_or_else(|error| panic!("{file}, {name}: {error}"));
            assert_eq!(
                entries(&loaded),
                expected(name == "complex" || name == "sparse"),
                "{file}, {name}"
            );
            assert_eq!(floats(&loaded).precision().single, name == "single", "{file}, {name}");
        }
        refuses(&bytes, "--var NAME");
        refuses(&bytes, "\"real\" (2×3)");
        assert!(["text", "absent"].iter().all(|name| variable(&bytes, name).is_err()), "{file}");
    }
    let octave = |name| entries(&variable(&sample("octave.txt"), name).unwrap());
    assert_eq!(octave("diagonal"), real(&[[1., 0.], [0., 2.]]));
    assert_eq!(octave("permutation"), real(&[[0., 0., 1.], [1., 0., 0.], [0., 1., 0.]]));
}

#[test]
fn either_byte_order() {
    let v4 = [
        [1000, 2, 3, 0, 2].map(u32::to_be_bytes).concat(),
        b"x\0".into(),
        [1., 40., -2., 0., 0., 6.].map(f64::to_be_bytes).concat(),
    ]
    .concat();
    for bytes in [
        sample("int64.npy"),
        v4,
        big_endian_mat(14, &big_endian_variable(2, 3)),
        compressed(&big_endian_variable(2, 3)),
    ] {
        assert_eq!(entries(&parse(&bytes, &OPTIONS).unwrap()), expected(false));
    }
    assert_eq!(
        entries(&parse(&sample("big_endian_fortran.npy"), &OPTIONS).unwrap()),
        expected(true)
    );
}

#[test]
fn false_claims_are_refused_before_the_memory_is_taken() {
    let header = |descr: &str, shape: &str| {
        format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}")
    };
    refuses(npy(&header("<f8", "(99999999999, 99999999999)"), &[0; 8]), "cut off");
    refuses(npy(&header("<f8", "(1, 1)"), &[0; 16]), "more than");
    refuses(npy(&header("<f8", "(0, 99999999999999)"), &[]), "empty");
    refuses(npy(&header("<f8", "(1, 1, 2)"), &[0; 16]), "3 dimensions");
    refuses(npy(&header("|O", "(1, 1)"), &[0; 8]), "dtype");
    refuses(npy(&header("|u1", "(1000, 1000)"), &vec![0; 1_000_000]), "size limit");
    refuses(npy(&header("<f8", &"(".repeat(60_000)), &[]), "damaged");
    refuses(compressed(&big_endian_variable(100_000, 100_000)), "size limit");
    refuses(big_endian_mat(14, &big_endian_variable(3, 3)), "disagree");
    refuses("[".repeat(1_000_000), "too deeply");
    refuses("# name: x\n# type: matrix\n# rows: 99999\n# columns: 99999\n 1 2\n", "cut off");
    refuses([&[b' '; 124][..], b"\0\x02IM", &[0; 400]].concat(), "HDF5");
    let notes =
        parse(&npy(&header("<i8", "(1,)"), &i64::MAX.to_le_bytes()), &OPTIONS).unwrap().notes;
    assert!(notes[0].contains("rounded"));
}

#[test]
fn a_mapped_file_is_not_subject_to_the_limit() {
    let (folder, a) =
        (tempfile::tempdir().unwrap(), Matrix::from_fn(500, 400, |i, j| (i * 400 + j) as f64));
    let path = folder.path().join("a.NPY");
    assert_eq!(Format::of(&path).unwrap(), Format::Npy);
    Draft::commit([draft_file(&path, "a", a.view()).unwrap()]).unwrap();
    assert!(floats(&read(&path, &OPTIONS).unwrap()).view().unwrap().to_matrix() == a);
    refuses(std::fs::read(&path).unwrap(), "size limit");
}

/// The layout message of a dataset is rewritten here as HDF5 1.6 would have written it.
#[test]
fn the_first_releases_to_write_hdf5() {
    let mut bytes = sample("nested73.mat");
    let is_layout =
        |message: &[u8]| message.starts_with(&[8, 0, 24, 0]) && message[8..10] == [3, 1];
    let starts: Vec<usize> = (0..bytes.len() - 32).filter(|&at| is_layout(&bytes[at..])).collect();
    let of_six_doubles: Vec<usize> = starts.into_iter().filter(|at| bytes[at + 18] == 48).collect();
    assert!(!of_six_doubles.is_empty());
    for at in of_six_doubles {
        let (address, sizes) = (&bytes[at + 10..at + 18], [6, 8].map(u32::to_le_bytes).concat());
        let old = [&[2, 2, 1, 0, 0, 0, 0, 0], address, &sizes].concat();
        bytes[at + 8..at + 32].copy_from_slice(&old);
    }
    let loaded = variable(&bytes, "Problem").unwrap();
    assert_eq!((entries(&loaded), loaded.notes.len()), (expected(false), 1));
}
