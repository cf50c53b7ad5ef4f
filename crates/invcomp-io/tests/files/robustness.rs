//! Seeded properties: writing then reading is exact, and no damage causes a panic.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use invcomp_io::{Format, Numbers, Options, parse, write};
use invcomp_traits::{Complex32, Complex64, Matrix, Scalar};
use rstest::rstest;
use zip::CompressionMethod::Stored;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::cases::cases;
use crate::containers::gzip;
use crate::{OPTIONS, entries, floats, sample};

const FORMATS: [Format; 6] = [
    Format::Text(','),
    Format::Text('\t'),
    Format::Text(' '),
    Format::Npy,
    Format::MatrixMarket,
    Format::Mat,
];

/// Small integers, short decimals, and any finite bit pattern.
fn random<T: Scalar>(rng: &mut Rng) -> Matrix<T> {
    let (nrows, ncols, kind) = (rng.usize(1..6), rng.usize(1..6), rng.u8(0..3));
    let mut part = || match kind {
        0 => f64::from(rng.i8(-1..4)),
        1 => f64::from(rng.i16(..)) / 1000.0,
        _ if T::DIGITS > 24 => f64::from_bits(rng.u64(..)),
        _ => f32::from_bits(rng.u32(..)).into(),
    };
    Matrix::from_fn(nrows, ncols, |_, _| {
        Some(T::narrow(Complex64::new(part(), part())))
            .filter(|x| x.size().is_finite())
            .unwrap_or(T::one())
    })
}

fn written<T: Scalar>(a: &Matrix<T>, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, format, "M", a.view()).unwrap();
    bytes
}

#[rstest]
fn write_then_read_is_exact<T: Scalar>(
    #[values(0f32, 0f64, Complex32::ZERO, Complex64::ZERO)] _scalar: T,
) {
    for (seed, format) in (0..300).flat_map(|seed| FORMATS.map(|format| (seed, format))) {
        let a = random::<T>(&mut Rng::with_seed(seed));
        let loaded = parse(&written(&a, format), &OPTIONS)
            .unwrap_or_else(|error| panic!("{format:?}, seed {seed}: {error}"));
        assert_eq!(entries(&loaded), a.map(T::widen), "{format:?}, seed {seed}");
        assert_eq!(floats(&loaded).precision().complex, T::IS_COMPLEX);
    }
}

fn files() -> Vec<Vec<u8>> {
    let ours = FORMATS.map(|format| written(&random::<Complex64>(&mut Rng::with_seed(1)), format));
    let theirs = [
        "arrays.npz",
        "v4.mat",
        "v6.mat",
        "v7.mat",
        "v73.mat",
        "octave.mat",
        "octave.txt",
        "int64.npy",
        "longdouble.npy",
        "nested.mat",
        "nested.txt",
        "nested73.mat",
        "computed.xlsx",
    ];
    let theirs = theirs.map(sample).into_iter().chain([gzip(&sample("v6.mat"))]);
    let texts = [
        "Titel ä\n,0,1\n0,\"1,5\",−2\n1,3/4,1D3 # c\n",
        ",,x,y\n,a,1,2\n,b,3,4\nend",
        "M =\n 1.0e+03 *\n Columns 1 through 2\n 1 + 2i 2\n 3 4\n Column 3\n 5\n 6\n",
        "A = [1 2, ...\n 3; 4 5 6];\nreal = array([[1. +2.j, (3-1j)],\n [4, 5]], dtype=c)",
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 3 4\n",
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    ];
    ours.into_iter().chain(theirs).chain(texts.map(Vec::from)).collect()
}

#[test]
fn a_cut_off_binary_file_is_an_error() {
    for format in [Format::Npy, Format::Mat] {
        let bytes = written(&Matrix::<f64>::identity(3), format);
        assert!((0..bytes.len()).all(|len| parse(&bytes[..len], &OPTIONS).is_err()), "{format:?}");
    }
}

/// The file cut short, and with a few bytes altered, in about `count` ways each.
fn damaged(file: &[u8], count: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    const LIKELY: &[u8] = b"\0\x01\x05\x7f\xff0199,;.\t\n \"[]()-+e#%";
    let cut = (0..file.len()).step_by(file.len() / count + 1).map(|len| file[..len].to_vec());
    let altered = (0..count).map(|_| {
        let mut bytes = file.to_vec();
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(..bytes.len());
            let byte = if rng.bool() { rng.u8(..) } else { LIKELY[rng.usize(..LIKELY.len())] };
            match rng.u8(0..8) {
                0 => bytes.insert(at, byte),
                1 if bytes.len() > 1 => drop(bytes.remove(at)),
                _ => bytes[at] = byte,
            }
        }
        bytes
    });
    cut.chain(altered).collect()
}

fn survives(files: Vec<Vec<u8>>) {
    let names =
        ["real", "sparse", "int", "complex", "permutation", "M", "Problem.A", "c", "s(2).A"];
    let names = names.map(|name| Some(name.to_string())).into_iter().chain([None, None]);
    for (bytes, variable) in files.iter().zip(names.cycle()) {
        for numbers in [Numbers::Rounded, Numbers::Exact] {
            let Ok(loaded) =
                parse(bytes, &Options { variable: variable.clone(), numbers, ..OPTIONS })
            else {
                continue;
            };
            let count = loaded.contents.shape().iter().product::<usize>() as u64;
            assert!((1..=OPTIONS.size_limit / 4).contains(&count));
        }
    }
}

#[test]
fn damage_never_panics_or_passes_the_limit() {
    let mut rng = Rng::with_seed(0);
    for file in files() {
        survives(damaged(&file, 1500, &mut rng));
    }
}

#[test]
fn nor_does_damage_to_a_printed_form() {
    let mut rng = Rng::with_seed(0);
    for case in cases() {
        survives(damaged(case.text.as_bytes(), 100, &mut rng));
    }
}

/// The checksums of an archive would stop most damage before it reached a reader.
#[test]
fn nor_does_damage_that_was_packed_afterwards() {
    let mut rng = Rng::with_seed(0);
    for name in
        ["csr.npz", "csc.npz", "coo.npz", "dia.npz", "bsr.npz", "computed.xlsx", "sheets.xlsx"]
    {
        let mut archive = ZipArchive::new(Cursor::new(sample(name))).unwrap();
        let members = (0..archive.len()).map(|index| {
            let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
            member.read_to_end(&mut bytes).unwrap();
            (member.name().unwrap().to_string(), bytes)
        });
        let members: Vec<(String, Vec<u8>)> =
            members.filter(|(name, _)| !name.contains("theme")).collect();
        let packed = |at: usize, instead: &[u8]| {
            let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
            for (index, (name, bytes)) in members.iter().enumerate() {
                zip.start_file(name, SimpleFileOptions::default().compression_method(Stored))
                    .unwrap();
                zip.write_all(if index == at { instead } else { bytes }).unwrap();
            }
            zip.finish().unwrap().into_inner()
        };
        for (at, (_, bytes)) in members.iter().enumerate() {
            survives(damaged(bytes, 100, &mut rng).iter().map(|bytes| packed(at, bytes)).collect());
        }
    }
}
