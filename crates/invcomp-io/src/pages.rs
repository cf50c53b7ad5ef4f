//! An array of over two dimensions, read as one matrix that holds all its pages.

use invcomp_traits::{MatRef, Matrix, Scalar};

use crate::array::element_count;

/// Where the pages lie in that matrix.
#[derive(Clone, Copy, Debug)]
pub struct Pages {
    /// How many there are.
    pub count: usize,
    shape: [usize; 2],
    layout: Layout,
    /// Whether both the first two axes and the last two could be those of a square page.
    is_ambiguous: bool,
}

#[derive(Clone, Copy, Debug)]
enum Layout {
    SideBySide,
    OneAboveAnother,
    /// The first rows of all, then the second rows, and so on.
    Interleaved,
}

fn is_ambiguous(dimensions: &[usize]) -> bool {
    [dimensions.first_chunk(), dimensions.last_chunk()]
        .iter()
        .all(|axes| axes.is_some_and(|&[nrows, ncols]| nrows == ncols && nrows > 1))
}

impl Pages {
    /// MATLAB's: the first two axes are those of a page.
    pub(crate) fn trailing(dimensions: &[usize]) -> Self {
        Self {
            count: element_count(&dimensions[2..]),
            shape: [dimensions[0], dimensions[1]],
            layout: Layout::SideBySide,
            is_ambiguous: is_ambiguous(dimensions),
        }
    }

    /// NumPy's: the last two are. Several leading axes are counted through in the order of storage.
    pub(crate) fn leading(dimensions: &[usize], column_major: bool) -> Option<Self> {
        let (leading, &shape) =
            dimensions.split_last_chunk().filter(|(leading, _)| !leading.is_empty())?;
        let layout = if column_major { Layout::Interleaved } else { Layout::OneAboveAnother };
        Some(Self {
            count: element_count(leading),
            shape,
            layout,
            is_ambiguous: is_ambiguous(dimensions),
        })
    }

    /// Which axes were taken, if the shape would allow the others too.
    pub(crate) fn note(self) -> Option<&'static str> {
        self.is_ambiguous.then_some(match self.layout {
            Layout::SideBySide => {
                "took the matrices as J(:,:,i), as MATLAB stacks them. If they are NumPy's J[i], save them as .npy"
            }
            _ => "took the matrices as J[i], as NumPy stacks them. If they are MATLAB's J(:,:,i), save them as .mat",
        })
    }

    /// The shape of the matrix that holds them.
    pub(crate) fn whole(self) -> [usize; 2] {
        let [nrows, ncols] = self.shape;
        match self.layout {
            Layout::SideBySide => [nrows, ncols.saturating_mul(self.count)],
            _ => [nrows.saturating_mul(self.count), ncols],
        }
    }

    /// A copy of one.
    pub fn get<T: Scalar>(self, whole: MatRef<'_, T>, page: usize) -> Matrix<T> {
        let [nrows, ncols] = self.shape;
        Matrix::from_fn(nrows, ncols, |i, j| match self.layout {
            Layout::SideBySide => whole.get(i, page * ncols + j),
            Layout::OneAboveAnother => whole.get(page * nrows + i, j),
            Layout::Interleaved => whole.get(i * self.count + page, j),
        })
    }
}
