//! The readers and writers, on good files, bad files and damaged ones.

mod binary;
mod cases;
mod containers;
mod exact;
mod gaps;
mod large;
mod output;
mod precisions;
mod robustness;
mod text;

use invcomp_io::{Array, Contents, Error, Labels, Loaded, Numbers, Options, parse, with_store};
use invcomp_traits::{Complex64, Matrix, Scalar};

const OPTIONS: Options = Options {
    gaps: None,
    pages: false,
    variable: None,
    decimal: None,
    labels: Labels { header: None, columns: None },
    numbers: Numbers::Rounded,
    size_limit: 1 << 20,
};

fn floats(loaded: &Loaded) -> &Array {
    let Contents::Floats(array) = &loaded.contents else { panic!("{loaded:?}") };
    array
}

fn entries(loaded: &Loaded) -> Matrix<Complex64> {
    with_store!(floats(loaded), store => store.view().to_matrix().map(Scalar::widen))
}

fn real<const M: usize>(rows: &[[f64; M]]) -> Matrix<Complex64> {
    Matrix::from_fn(rows.len(), M, |i, j| rows[i][j].into())
}

fn variable(bytes: &[u8], name: &str) -> Result<Loaded, Error> {
    parse(bytes, &Options { variable: Some(name.into()), ..OPTIONS })
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
fn refuses(bytes: impl AsRef<[u8]>, cause: &str) {
    let result = parse(bytes.as_ref(), &OPTIONS)
        .map(|loaded| entries(&loaded))
        .map_err(|error| error.to_string());
    assert!(
        result.as_ref().is_err_and(|message| message.contains(cause)),
        "{:?}: {result:?}",
        String::from_utf8_lossy(bytes.as_ref())
    );
}
