//! The subcommands that compute a matrix from A.

use std::path::Path;

use invcomp::exact::{Rational, Ring, plumbing};
use invcomp::{Complex64, MatRef, Matrix, Scalar, Solver, binomial};
use invcomp_io::{
    Columns, Contents, Format, Fractions, NpyStream, Numbers, Precision, Table, with_store,
};
use num_complex::Complex;

use crate::args::{ApplyArgs, ForwardArgs, MainArgs};
use crate::failure::{Failure, Result};
use crate::orders;
use crate::output::{Destination, Labels, tell};
use crate::progress::during;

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
    let ([n, m], k) = (a.shape(), *k);
    check_order([n, m], k)?;
    let of_side = |n| orders::labels(n, k, input.order);
    let labels = &|| args.labels.then(|| Ok([of_side(n)?, of_side(m)?])).transpose();
    let task =
        Task { operation, solver: input.solver(()).exact(args.exact), k, destination, labels };
    let [nrows, ncols] = match a {
        Contents::Floats(a) if !(args.exact && destination.is_text()) => {
            with_store!(&a, a => task.in_floats(a.view()))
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
    fn in_floats<T: Scalar>(&self, a: MatRef<'_, T>) -> Result<[usize; 2]> {
        let shape = if let (Forward::Compound, Some((path, Format::Npy))) =
            (self.operation, self.destination.0)
        {
            during("writing", || self.stream(a, path))?
        } else {
            let result = during("computing", || match self.operation {
                Forward::Compound => self.solver.compound(&a, self.k),
                Forward::Additive => self.solver.additive_compound(&a, self.k),
                Forward::Adjugate => self.solver.adjugate(&a, self.k),
            })?;
            self.destination.write_labelled("M", result.view(), (self.labels)()?.as_ref())?;
            result.shape()
        };
        self.warn_of_lost_digits(a);
        Ok(shape)
    }

    /// Writes the compound in blocks along its longer side, so that a block is small whatever the shape.
    fn stream<T: Scalar>(&self, a: MatRef<'_, T>, path: &Path) -> Result<[usize; 2]> {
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
        file.commit().map_err(Failure::in_file(path))?;
        Ok(shape)
    }

    fn warn_of_lost_digits<T: Scalar>(&self, a: MatRef<'_, T>) {
        let accuracy = match self.operation {
            Forward::Compound => self.solver.accuracy(&a, self.k),
            Forward::Adjugate => self.solver.accuracy(&a, a.nrows() - self.k),
            Forward::Additive => return,
        };
        if accuracy.too_long_for_exact {
            tell(
                "note: exact minors of these integers take long, so floats were used; --exact waits for them",
            );
        }
        if accuracy.error > T::EPSILON.sqrt() {
            let digits = match (-accuracy.error.log10()).floor() {
                ..1.0 => "no correct digits".into(),
                digits => format!(
                    "as few as {digits} correct digit{}",
                    if digits > 1.0 { "s" } else { "" }
                ),
            };
            tell(&format!(
                "Warning: these minors come from heavy cancellation, and may have {digits}. --exact gets them all."
            ));
        }
    }

    fn exactly(&self, Fractions { re, im, .. }: Fractions) -> Result<[usize; 2]> {
        let Some(im) = im else {
            let result = self.over_ring(&re)?;
            return match self.destination.is_text() {
                true => self.spell(&result, Rational::to_string),
                false => self.destination.write("M", plumbing::to_floats::<f64>(&result)?.view()),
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
            let parts = plumbing::to_floats::<f64>(&Matrix::from_fn(2 * nrows, ncols, part))?;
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
    let (a, x) = (input.read(false)?, input.read_file(x, x_var.clone())?);
    check_order(a.shape(), *k)?;
    let [of_a, of_x] = [a.precision(), x.precision()];
    let common =
        Precision { single: of_a.single && of_x.single, complex: of_a.complex || of_x.complex };
    let (a, x) = (input.convert(a, common)?, input.convert(x, common)?);
    with_store!(&a, a => {
        let x = x.view().expect("both were converted to one type");
        let (a, solver) = (a.view(), input.solver(()));
        let product = || if *additive { solver.apply_additive(&a, *k, &x) } else { solver.apply(&a, *k, &x) };
        destination.write("Y", during("applying", product)?.view())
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
    let (size, count) = with_store!(&a, a => {
        let sparse = during("computing", || input.solver(()).additive_compound_by_columns(&a.view(), *k))?;
        let columns = Columns { starts: &sparse.row_starts, rows: &sparse.columns, values: &sparse.values };
        during("writing", || invcomp_io::write_sparse(path, "M", columns)).map_err(Failure::in_file(path))?;
        (sparse.size(), sparse.values.len())
    });
    tell(&format!(
        "The additive compound of order {k} of this {n}×{m} matrix is {size}×{size}, with {count} nonzero entries."
    ));
    Ok(())
}
