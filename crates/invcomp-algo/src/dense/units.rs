//! The units of a matrix's rows and columns.
//!
//! Dividing rows and columns by their largest entries does not find them where A has zeros: it can
//! leave the diagonal of a triangular matrix tiny. So they come from the assignment problem, as Olschowka
//! and Neumaier proposed: take the entries in different rows and columns that have the largest
//! product, and scale so that those are near 1 and no entry is much larger.

use invcomp_traits::{Matrix, Scalar};

/// A = diag(2^`rows`)·B·diag(2^`cols`), for a well-scaled B.
#[derive(Clone)]
pub(crate) struct Units {
    pub(crate) rows: Vec<i32>,
    pub(crate) cols: Vec<i32>,
    /// The most nonzero entries of A in different rows and columns.
    pub(crate) matched: usize,
}

impl Units {
    /// For a finite A.
    pub(crate) fn of<T: Scalar>(a: &Matrix<T>) -> Self {
        if a.nrows() < a.ncols() {
            let Self { rows, cols, matched } = Self::of(&a.transpose());
            return Self { rows: cols, cols: rows, matched };
        }
        let exponents = a.map(T::exponent);
        let top = |j| exponents.col(j).iter().flatten().copied().max().unwrap_or(0);
        let cols = (0..a.ncols()).map(top).collect();
        let mut units = Self { rows: vec![0; a.nrows()], cols, matched: 0 };
        let mut owners = vec![None; a.nrows()];
        for j in 0..a.ncols() {
            units.assign(&exponents, &mut owners, j);
        }
        // A row that no column took may still be small as a whole.
        for i in (0..a.nrows()).filter(|&i| owners[i].is_none()) {
            let sizes = (0..a.ncols()).filter_map(|j| Some(exponents[(i, j)]? - units.cols[j]));
            units.rows[i] = sizes.max().unwrap_or(0);
        }
        // An empty column has no unit of its own, and must not widen their span.
        let is_empty = |j: &usize| exponents.col(*j).iter().all(Option::is_none);
        let (empty, others): (Vec<usize>, Vec<usize>) = (0..a.ncols()).partition(is_empty);
        let least = others.iter().map(|&j| units.cols[j]).min().unwrap_or(0);
        empty.iter().for_each(|&j| units.cols[j] = least);
        units
    }

    /// Gives column `start` a row of its own, if any can be had, by Dijkstra's search for the chain
    /// of exchanges that loses least. The units change as little as they must.
    fn assign(
        &mut self,
        exponents: &Matrix<Option<i32>>,
        owners: &mut [Option<usize>],
        start: usize,
    ) {
        let n = owners.len();
        // For each row: the least loss at which it is reached, and the row given up for it.
        let mut reached: Vec<Option<(i32, Option<usize>)>> = vec![None; n];
        let mut settled = vec![false; n];
        let mut column = start;
        let mut loss = 0;
        let mut given_up = None;
        let free = loop {
            for (i, exponent) in exponents.col(column).iter().enumerate() {
                let Some(exponent) = exponent else { continue };
                let through = loss + self.rows[i] + self.cols[column] - exponent;
                if reached[i].is_none_or(|(least, _)| through < least) {
                    reached[i] = Some((through, given_up));
                }
            }
            let open = (0..n).filter(|&i| !settled[i]);
            let nearest = open.filter_map(|i| Some((reached[i]?.0, owners[i].is_some(), i))).min();
            let Some((least, _, row)) = nearest else { return };
            (settled[row], loss, given_up) = (true, least, Some(row));
            match owners[row] {
                Some(owner) => column = owner,
                None => break row,
            }
        };

        self.cols[start] -= loss;
        for i in (0..n).filter(|&i| settled[i]) {
            if let (Some(owner), Some((least, _))) = (owners[i], reached[i]) {
                self.rows[i] += loss - least;
                self.cols[owner] -= loss - least;
            }
        }
        let mut row = free;
        while let Some((_, Some(before))) = reached[row] {
            owners[row] = owners[before];
            row = before;
        }
        owners[row] = Some(start);
        self.matched += 1;
    }

    /// The bits between the least unit of an entry and the largest.
    pub(crate) fn span(&self) -> i32 {
        let least = |units: &[i32]| units.iter().copied().min().unwrap_or(0);
        self.largest() - least(&self.rows) - least(&self.cols)
    }

    /// The exponent of the largest unit of an entry.
    pub(crate) fn largest(&self) -> i32 {
        [&self.rows, &self.cols].iter().filter_map(|units| units.iter().max()).sum()
    }

    /// The exponent of the unit of a minor.
    pub(crate) fn of_minor(&self, rows: &[usize], cols: &[usize]) -> i32 {
        rows.iter().map(|&i| self.rows[i]).chain(cols.iter().map(|&j| self.cols[j])).sum()
    }

    /// A, from B.
    pub(crate) fn restore<T: Scalar>(&self, b: &Matrix<T>) -> Matrix<T> {
        Matrix::from_fn(b.nrows(), b.ncols(), |i, j| b[(i, j)].ldexp(self.rows[i] + self.cols[j]))
    }

    /// B, from A.
    pub(crate) fn remove<T: Scalar>(&self, a: &Matrix<T>) -> Matrix<T> {
        Matrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].ldexp(-self.rows[i] - self.cols[j]))
    }
}
