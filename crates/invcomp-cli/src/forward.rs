//! The subcommands that compute a matrix from A.
//!
//! Here as elsewhere, an input is dropped before the output is put in place. It may be a mapping of
//! the same file, and Windows does not replace a file that is mapped.

use std::path::Path;

use invcomp::exact::{self, Rational, Ring};
use invcomp::{Complex64, MatRef, Matrix, Scalar, Solver, binomial};
use invcomp_io::{
    Columns, Contents, Format, Fractions, NpyStream, Numbers, Precision, Store, Table, with_store,
};
use num_complex::Complex;

use crate::args::{ApplyArgs, ForwardArgs, MainArgs};
use crate::failure::{Failure, Result};
use crate::output::{Destination, Labels, commit, tell};
use crate::progress::during;
use crate::{report, sets};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Forward {
    Compound,
    Additive,
    Adjugate,
}

/// One run of a subcommand.
struct Task<'a> {
    operation: Forward,
    solver: Solver<()>,
    k: usize,
    destination: Destination<'a>,
    /// Called once the result is known to be within the size limit.
    labels: &'a dyn Fn() -> Result<Option<Labels>>,
}

pub(crate) fn run(operation: Forward, args: &ForwardArgs) -> Result {
    let MainArgs { input, k, output } = &args.main;
    let destination = Destination::new(output.as_deref())?;
    if args.labels && !destination.is_text() {
        return Err(Failure::Usage(
            "--labels needs text: .csv, .tsv, .txt or standard output".into(),
        ));
    }
    let a = input.contents(if args.exact { Numbers::Exact } else { Numbers::Rounded })?;
    let [n, m] = a.shape();
    let k = *k;
    check_order([n, m], k)?;
    let of_side = |n| sets::labels(n, k, input.order);
    let labels = &|| args.labels.then(|| Ok([of_side(n)?, of_side(m)?])).transpose();
    let task =
        Task { operation, solver: input.solver(()).exact(args.exact), k, destination, labels };
    let [nrows, ncols] = match a {
        Contents::Floats(a) if !(args.exact && destination.is_text()) => {
            with_store!(a, a => task.in_floats(a))
        }
        a => task.exactly(input.fractions(a)?),
    }?;
    let name = ["compound", "additive compound", "adjugate"][operation as usize];
    let exactly = match args.exact {
        true if destination.is_text() => ", and exact",
        true => ", with each entry exact and then rounded once",
        false => "",
    };
    tell(&format!("The {name} of order {k} of this {n}×{m} matrix is {nrows}×{ncols}{exactly}."));
    Ok(())
}

pub(crate) fn check_order([n, m]: [usize; 2], k: usize) -> Result {
    if k > n.min(m) {
        return Err(Failure::Usage(format!(
            "a {n}×{m} matrix has no {k}×{k} minors, so the result is empty; k can be at most {}",
            n.min(m)
        )));
    }
    Ok(())
}

/// Each way of computing returns the shape of what it wrote.
impl Task<'_> {
    fn in_floats<T: Scalar>(&self, store: Store<T>) -> Result<[usize; 2]> {
        let a = store.view();
        if let (Forward::Compound, Some((path, Format::Npy))) = (self.operation, self.destination.0)
        {
            let (file, shape) = during("writing", || self.stream(a, path))?;
            self.warnings(a)?.iter().for_each(|warning| tell(warning));
            drop(store);
            during("writing", || file.commit()).map_err(Failure::in_file(path))?;
            return Ok(shape);
        }
        let result = during("computing", || match self.operation {
            Forward::Compound => self.solver.compound(&a, self.k),
            Forward::Additive => self.solver.additive_compound(&a, self.k),
            Forward::Adjugate => self.solver.adjugate(&a, self.k),
        })?;
        let warnings = self.warnings(a)?;
        drop(store);
        commit([self.destination.draft("M", result.view(), (self.labels)()?.as_ref())?])?;
        warnings.iter().for_each(|warning| tell(warning));
        Ok(result.shape())
    }

    /// Writes the compound in blocks along its longer side, so that a block is small whatever the shape.
    fn stream<T: Scalar>(
        &self,
        a: MatRef<'_, T>,
        path: &Path,
    ) -> Result<(NpyStream<T>, [usize; 2])> {
        // A shape that does not fit is over any size limit, and is refused before the first block.
        let shape = a.shape().map(|n| binomial(n, self.k).unwrap_or(0));
        let wide = a.ncols() > a.nrows();
        let mut file = NpyStream::create(path, shape, wide).map_err(Failure::in_file(path))?;
        let mut append = |rows: MatRef<'_, T>| file.append(rows).map_err(Failure::in_file(path));
        if wide {
            self.solver
                .compound_in_column_blocks(&a, self.k, |columns| append(columns.transposed()))?;
        } else {
            self.solver.compound_in_blocks(&a, self.k, append)?;
        }
        Ok((file, shape))
    }

    /// What to say of digits that may be lost.
    fn warnings<T: Scalar>(&self, a: MatRef<'_, T>) -> Result<Vec<String>> {
        let cautions = match self.operation {
            Forward::Compound => self.solver.compound_cautions(&a, self.k)?,
            Forward::Adjugate => self.solver.compound_cautions(&a, a.nrows() - self.k)?,
            Forward::Additive => Vec::new(),
        };
        Ok(cautions.into_iter().map(report::in_words).collect())
    }

    fn exactly(&self, Fractions { re, im, .. }: Fractions) -> Result<[usize; 2]> {
        let Some(im) = im else {
            let result = self.over_ring(&re)?;
            return match self.destination.is_text() {
                true => self.spell(&result, Rational::to_string),
                false => self.destination.write("M", exact::to_floats::<f64>(&result)?.view()),
            }
            .map(|()| result.shape());
        };
        let entry = |i, j| Complex::new(re[(i, j)].clone(), im[(i, j)].clone());
        let result = self.over_ring(&Matrix::from_fn(re.nrows(), re.ncols(), entry))?;
        if self.destination.is_text() {
            self.spell(&result, |z| format!("{}{:+}j", z.re, z.im))?;
        } else {
            let [nrows, ncols] = result.shape();
            let part =
                |i: usize, j| [&result[(i / 2, j)].re, &result[(i / 2, j)].im][i % 2].clone();
            let parts = exact::to_floats::<f64>(&Matrix::from_fn(2 * nrows, ncols, part))?;
            let entry = |i: usize, j| Complex64::new(parts[(2 * i, j)], parts[(2 * i + 1, j)]);
            self.destination.write("M", Matrix::from_fn(nrows, ncols, entry).view())?;
        }
        Ok(result.shape())
    }

    fn over_ring<R: Ring>(&self, a: &Matrix<R>) -> Result<Matrix<R>> {
        Ok(during("computing", || match self.operation {
            Forward::Compound => self.solver.exact_compound(a, self.k),
            Forward::Additive => self.solver.exact_additive_compound(a, self.k),
            Forward::Adjugate => self.solver.exact_adjugate(a, self.k),
        })?)
    }

    fn spell<R: Ring>(&self, result: &Matrix<R>, spell: impl Fn(&R) -> String) -> Result {
        let table = Table { shape: result.shape(), cell: &|i, j| spell(&result[(i, j)]) };
        self.destination.write_text(table, (self.labels)()?.as_ref())
    }
}

pub(crate) fn apply(
    ApplyArgs { main: MainArgs { input, k, output }, x, x_var, additive }: &ApplyArgs,
) -> Result {
    let destination = Destination::new(output.as_deref())?;
    let a = input.read(false)?;
    let x = input.beside("--x-var").read_file(x, x_var.clone())?;
    check_order(a.shape(), *k)?;
    let [of_a, of_x] = [a.precision(), x.precision()];
    let common =
        Precision { single: of_a.single && of_x.single, complex: of_a.complex || of_x.complex };
    let a = input.convert(a, common)?;
    let x = input.convert(x, common)?;
    let solver = input.solver(());
    with_store!(a, store => {
        let product = during("applying", || {
            let a = store.view();
            let x = x.view().expect("both were converted to one type");
            if *additive { solver.apply_additive(&a, *k, &x) } else { solver.apply(&a, *k, &x) }
        })?;
        drop((store, x));
        destination.write("Y", product.view())
    })
}

pub(crate) fn sparse(MainArgs { input, k, output }: &MainArgs) -> Result {
    let Some((path, Format::MatrixMarket | Format::Mat)) = Destination::new(output.as_deref())?.0
    else {
        return Err(Failure::Usage("--sparse needs -o with a .mtx or .mat file".into()));
    };
    let a = input.read(false)?;
    let [n, m] = a.shape();
    check_order([n, m], *k)?;
    let (size, count) = with_store!(a, a => {
        let sparse = during("computing", || input.solver(()).additive_compound_by_columns(&a.view(), *k))?;
        drop(a);
        let columns = Columns { starts: &sparse.row_starts, rows: &sparse.columns, values: &sparse.values };
        during("writing", || invcomp_io::write_sparse(path, "M", columns)).map_err(Failure::in_file(path))?;
        (sparse.size(), sparse.values.len())
    });
    tell(&format!(
        "The additive compound of order {k} of this {n}×{m} matrix is {size}×{size}, with {count} nonzero entries."
    ));
    Ok(())
}
