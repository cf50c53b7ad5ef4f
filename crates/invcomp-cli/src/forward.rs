//! The subcommands that compute a matrix from A.

use std::path::Path;

use invcomp::{MatRef, Scalar, Solver, binomial};
use invcomp_io::{Array, Format, NpyStream, Precision, with_store};

use crate::args::{ApplyArgs, Forward, ForwardArgs};
use crate::failure::{Failure, Result};
use crate::output::{Destination, tell};
use crate::progress::during;

pub(crate) fn run(operation: Forward, args: &ForwardArgs) -> Result {
    let destination = Destination::new(args.output.as_deref())?;
    let (a, solver, k) = (args.input.read(false)?, args.input.solver(()), args.k);
    check_order(&a, k)?;
    let [nrows, ncols] =
        with_store!(&a, a => compute(operation, &solver, a.view(), k, destination))?;
    let ([n, m], name) =
        (a.shape(), ["compound", "additive compound", "adjugate"][operation as usize]);
    tell(&format!("The {name} of order {k} of this {n}×{m} matrix is {nrows}×{ncols}."));
    Ok(())
}

fn check_order(a: &Array, k: usize) -> Result {
    match a.shape() {
        [n, m] if k > n.min(m) => Err(Failure::Usage(format!(
            "a {n}×{m} matrix has no {k}×{k} minors, so the result is empty; k can be at most {}",
            n.min(m)
        ))),
        _ => Ok(()),
    }
}

/// Returns the shape of what it wrote.
fn compute<T: Scalar>(
    operation: Forward,
    solver: &Solver<()>,
    a: MatRef<'_, T>,
    k: usize,
    destination: Destination<'_>,
) -> Result<[usize; 2]> {
    if let (Forward::Compound, Some((path, Format::Npy))) = (operation, destination.0) {
        return during("writing", || stream(solver, a, k, path));
    }
    let result = during("computing", || match operation {
        Forward::Compound => solver.compound(&a, k),
        Forward::Additive => solver.additive_compound(&a, k),
        Forward::Adjugate => solver.adjugate(&a, k),
    })?;
    destination.write("M", result.view())?;
    Ok([result.nrows(), result.ncols()])
}

/// Writes the compound in blocks along its longer side, so that a block is small whatever the shape.
fn stream<T: Scalar>(
    solver: &Solver<()>,
    a: MatRef<'_, T>,
    k: usize,
    path: &Path,
) -> Result<[usize; 2]> {
    // A shape that does not fit is over any size limit, and is refused before the first block.
    let shape = [a.nrows(), a.ncols()].map(|n| binomial(n, k).unwrap_or(0));
    let wide = a.ncols() > a.nrows();
    if wide {
        // C₀ costs only the check for NaN, which must name a place in A and not in Aᵀ.
        solver.compound(&a, 0)?;
    }
    let mut file = NpyStream::create(path, shape, wide).map_err(Failure::in_file(path))?;
    solver.compound_in_blocks(&if wide { a.transposed() } else { a }, k, |rows| {
        file.append(rows).map_err(Failure::in_file(path))
    })?;
    file.commit().map_err(Failure::in_file(path))?;
    Ok(shape)
}

pub(crate) fn apply(
    ApplyArgs { main: ForwardArgs { input, k, output }, x, x_var }: &ApplyArgs,
) -> Result {
    let destination = Destination::new(output.as_deref())?;
    let (a, x) = (input.read(false)?, input.read_file(x, x_var.clone())?);
    check_order(&a, *k)?;
    let [of_a, of_x] = [a.precision(), x.precision()];
    let common =
        Precision { single: of_a.single && of_x.single, complex: of_a.complex || of_x.complex };
    let (a, x) = (input.convert(a, common)?, input.convert(x, common)?);
    with_store!(&a, a => {
        let x = x.view().expect("both were converted to one type");
        destination.write("Y", during("applying", || input.solver(()).apply(&a.view(), *k, &x))?.view())
    })
}
