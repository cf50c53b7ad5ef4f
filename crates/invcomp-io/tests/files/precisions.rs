//! The floats of NumPy that are narrower or wider than ours.

use invcomp_io::{Contents, Numbers, Options, parse};
use invcomp_traits::{Complex64, Rational};

use crate::binary::npy;
use crate::{OPTIONS, entries, floats, real, refuses, sample};

fn row(descr: &str, len: usize, data: &[u8]) -> Vec<u8> {
    npy(
        &format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': (1, {len}, 1, 1), }}"),
        data,
    )
}

fn x87(sign_and_exponent: u128, significand: u128) -> u128 {
    0xdead_beef << 80 | sign_and_exponent << 64 | significand
}

#[test]
fn half_precision_is_read_as_single() {
    let bits = [0x3c00, 0xc100, 0x7bff, 0x0001, 0x3555].map(u16::to_be_bytes).concat();
    let loaded = parse(&row(">f2", 5, &bits), &OPTIONS).unwrap();
    assert_eq!(entries(&loaded), real(&[[1.0, -2.5, 65504.0, 0.5f64.powi(24), 1365.0 / 4096.0]]));
    assert!(floats(&loaded).precision().single);
}

#[test]
fn the_layout_of_a_longdouble_is_found_from_its_entries() {
    let intel = [x87(0x3fff, 3 << 62), x87(0xc001, 5 << 61)];
    let quadruple = [0x3fff_8000_u128 << 96, 0xc001_4000 << 96];
    let files = [
        row("<f16", 2, &intel.map(u128::to_le_bytes).concat()),
        row("<f12", 2, &intel.map(|x| x.to_le_bytes()[..12].to_vec()).concat()),
        row("<f16", 2, &quadruple.map(u128::to_le_bytes).concat()),
        row(">f16", 2, &quadruple.map(u128::to_be_bytes).concat()),
    ];
    for file in files {
        let loaded = parse(&file, &OPTIONS).unwrap();
        assert_eq!(entries(&loaded), real(&[[1.5, -5.0]]));
        assert!(loaded.notes.is_empty());
    }
    let complex = parse(&row("<c32", 1, &intel.map(u128::to_le_bytes).concat()), &OPTIONS).unwrap();
    assert_eq!(entries(&complex).as_slice(), [Complex64::new(1.5, -5.0)]);
    let powerpc = [1.5, 0.0, 0.1, -5e-18].map(f64::to_le_bytes).concat();
    refuses(row("<f16", 2, &powerpc), "laid out");
    refuses(row("<f16", 1, &x87(0x7000, 1 << 63).to_le_bytes()), "out of the range");
}

#[test]
fn a_longdouble_is_rounded_with_a_note_or_kept() {
    let rounded = parse(&sample("longdouble.npy"), &OPTIONS).unwrap();
    assert_eq!(entries(&rounded), real(&[[0.25, 2f64.powi(58)]]));
    assert!(rounded.notes[0].contains("--exact"));
    let kept = parse(&sample("longdouble.npy"), &Options { numbers: Numbers::Exact, ..OPTIONS });
    let Contents::Exact(kept) = kept.unwrap().contents else { panic!() };
    assert_eq!(kept.re[(0, 1)], Rational::new((1_i64 << 60) + 1, 4).unwrap());
}
