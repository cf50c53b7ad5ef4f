//! One minor and its derivatives, which are the cofactors of its block.

use invcomp_traits::{Matrix, Scalar};

/// A k×k block of A. Each list runs column after column.
pub(super) struct Block<T> {
    k: usize,
    /// Where its entries lie in A, in increasing order.
    pub(super) places: Vec<usize>,
    entries: Vec<T>,
    pub(super) cofactors: Vec<T>,
    pub(super) minor: T,
    /// The rows and columns as the pivots have ordered them.
    orders: [Vec<usize>; 2],
    work: Vec<T>,
}

impl<T: Scalar> Block<T> {
    pub(super) fn new(k: usize) -> Self {
        let zeros = vec![T::zero(); k * k];
        Self {
            k,
            places: vec![0; k * k],
            entries: zeros.clone(),
            cofactors: zeros.clone(),
            minor: T::zero(),
            orders: [vec![0; k], vec![0; k]],
            work: zeros,
        }
    }

    #[inline]
    pub(super) fn load(&mut self, a: &Matrix<T>, [rows, cols]: [&[usize]; 2]) {
        let k = self.k;
        for (q, &j) in cols.iter().enumerate() {
            for (p, &i) in rows.iter().enumerate() {
                self.places[p + q * k] = i + j * a.nrows();
                self.entries[p + q * k] = a[(i, j)];
            }
        }
        match self.entries[..] {
            [a, c, b, d] => {
                self.cofactors.copy_from_slice(&[d, -b, -c, a]);
                self.minor = a * d - b * c;
            }
            [a, d, g, b, e, h, c, f, i] => {
                let cross = |[x, y, z]: [T; 3], [u, v, w]: [T; 3]| {
                    [y * w - z * v, z * u - x * w, x * v - y * u]
                };
                let [first, second, third] = [[a, d, g], [b, e, h], [c, f, i]];
                let cofactors = [cross(second, third), cross(third, first), cross(first, second)];
                self.cofactors.copy_from_slice(cofactors.as_flattened());
                self.minor = a * cofactors[0][0] + d * cofactors[0][1] + g * cofactors[0][2];
            }
            _ => self.eliminate(),
        }
    }

    /// How much the minor moves if each entry does by its own size.
    pub(super) fn sensitivity(&self) -> f64 {
        self.entries.iter().zip(&self.cofactors).map(|(&x, &y)| (x * y).size()).sum()
    }

    /// Exchanges on all pivots but the last turn [B b; c e] into [B⁻¹ x; y s], with x = −B⁻¹·b, y = c·B⁻¹ and
    /// s = e − c·B⁻¹·b. The adjugate is det B·(s·diag(B⁻¹, 0) + [x; 1]·[−y 1]), in which s may be 0.
    fn eliminate(&mut self) {
        let Self { k, orders: [rows, cols], work: w, cofactors, .. } = self;
        let (k, last) = (*k, *k - 1);
        w.copy_from_slice(&self.entries);
        (0..k).for_each(|p| (rows[p], cols[p]) = (p, p));
        let mut det = T::one();
        for p in 0..last {
            let mut largest = (p, p, 0.0);
            for j in p..k {
                for i in p..k {
                    if w[i + j * k].size() > largest.2 {
                        largest = (i, j, w[i + j * k].size());
                    }
                }
            }
            let (i, j, size) = largest;
            if size < f64::MIN_POSITIVE.sqrt() {
                cofactors.fill(T::zero());
                self.minor = T::zero();
                return;
            }
            (0..k).for_each(|l| w.swap(p + l * k, i + l * k));
            (0..k).for_each(|l| w.swap(l + p * k, l + j * k));
            rows.swap(p, i);
            cols.swap(p, j);
            let pivot = std::mem::replace(&mut w[p + p * k], T::one());
            det *= if (i == p) == (j == p) { pivot } else { -pivot };
            let reciprocal = T::one() / pivot;
            w[p * k..][..k].iter_mut().for_each(|x| *x *= reciprocal);
            for j in (0..k).filter(|&j| j != p) {
                let factor = std::mem::replace(&mut w[p + j * k], T::zero());
                for i in 0..k {
                    let change = factor * w[i + p * k];
                    w[i + j * k] -= change;
                }
            }
        }
        let s = w[last + last * k];
        self.minor = det * s;
        for p in 0..k {
            let y = if p < last { -w[last + p * k] } else { T::one() };
            for q in 0..k {
                let x = if q < last { w[q + last * k] } else { T::one() };
                let inverse = if p.max(q) < last { w[q + p * k] } else { T::zero() };
                cofactors[rows[p] + cols[q] * k] = det * (s * inverse + x * y);
            }
        }
    }
}
