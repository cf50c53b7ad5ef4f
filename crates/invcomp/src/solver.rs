//! A backend with settings.

use std::fmt;
use std::sync::Arc;

use invcomp_algo::{self as algo, Blocks, Context, Settings};
use invcomp_traits::MatMut;

use crate::native::copy;
use crate::{
    AdditiveInverse, AsMatrix, Caution, Error, Inverse, LinalgBackend, MatRef, Matrix, Method,
    Nearest, Order, OwnedMatrix, Progress, Scalar, Sparse, Verify, WedgeFactors,
};

/// A backend and settings, for any matrix type.
///
/// Most operations are documented at the free function of the same name. Those that need no
/// backend, such as [`Solver::compound`], also work on `Solver::new(())`.
///
/// ```
/// # #[cfg(feature = "faer")] {
/// use invcomp::{Faer, MatRef, Method, Solver};
///
/// let m = MatRef::row_major(&[2.0_f64, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 6.0], 3, 3)?;
/// let found = Solver::new(Faer).method(Method::Svd).tolerance(1e-6).invert(&m, 2)?;
/// assert!((found.matrix()[(1, 1)] - 2.0).abs() < 1e-12);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Solver<B> {
    pub(crate) backend: B,
    pub(crate) settings: Settings,
}

impl<B> fmt::Debug for Solver<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { method, tolerance, verify, order, .. } = &self.settings;
        let backend = std::any::type_name::<B>();
        write!(
            f,
            "Solver {{ backend: {backend}, method: {method}, tolerance: {tolerance:?}, verify: {verify}, order: {order}, .. }}"
        )
    }
}

/// Settings.
impl<B> Solver<B> {
    /// The default settings on this backend.
    pub fn new(backend: B) -> Self {
        Self { backend, settings: Settings::default() }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    /// The method of inversion. Default: [`Method::Auto`].
    pub fn method(self, method: Method) -> Self {
        self.with(|settings| settings.method = method)
    }

    /// The largest residual ‖C_k(Â) − M‖/‖M‖ to accept, in [0, 1). Default: √ε of the scalar type.
    pub fn tolerance(self, tolerance: f64) -> Self {
        self.with(|settings| settings.tolerance = Some(tolerance))
    }

    /// How much of M an inversion checks. Default: [`Verify::Full`].
    pub fn verify(self, verify: Verify) -> Self {
        self.with(|settings| settings.verify = verify)
    }

    /// The order of the index sets in all that is read and returned. Default: [`Order::Lex`].
    pub fn order(self, order: Order) -> Self {
        self.with(|settings| settings.order = order)
    }

    /// Whether to take each float for the number that it is, and compute with no error. Default: false.
    ///
    /// Each entry of a compound, adjugate, wedge or additive compound is then exact and rounded once.
    /// An inversion proves its verdict, with no tolerance, for an M with no imaginary part, and only
    /// then rounds A. A tolerance, method or check that has been set is not used. What has no exact form, such as [`Solver::apply`], is refused.
    ///
    /// ```
    /// let a = invcomp::MatRef::row_major(&[0.1, 0.3, 0.3, 0.9], 2, 2)?;
    /// let det = invcomp::Solver::new(()).exact(true).compound(&a, 2)?;
    /// assert_eq!(det[(0, 0)], 1.3877787807814457e-17); // 0.1 is not 1/10
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn exact(self, exact: bool) -> Self {
        self.with(|settings| settings.exact = exact)
    }

    /// Whether [`signs`](crate::signs) and [`realize`](crate::realize) concern ẋ = A·x, and not x(t+1) = A·x(t).
    /// Default: false.
    ///
    /// That system is k-positive if the additive compound has no negative entry off its diagonal. Its signs take
    /// time of order n².
    ///
    /// ```
    /// let feedback = invcomp::MatRef::row_major(&[-1.0, 0.0, -9.0, 1.0, -1.0, 0.0, 0.0, 1.0, -1.0], 3, 3)?;
    /// let solver = invcomp::Solver::new(()).continuous(true);
    /// assert!(solver.signs(&feedback, 2)?.is_k_positive());
    /// assert_eq!(solver.signs(&feedback, 1)?.entry, Some((0, 2)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn continuous(self, continuous: bool) -> Self {
        self.with(|settings| settings.continuous = continuous)
    }

    /// Whether [`realize`](crate::realize) asks for the sign + in each order up to k, and not for one sign in order k alone.
    /// Default: false. [`realize_system`](crate::realize_system) always does.
    ///
    /// ```
    /// # #[cfg(feature = "faer")] {
    /// let a = faer::mat![[0.0, -1.0], [-1.0, 0.0]];
    /// let found = invcomp::Solver::new(invcomp::Faer).all_orders(true).realize(&a, 1)?;
    /// assert!(matches!(found, invcomp::Realization::Found { matrix, .. } if matrix == -a));
    /// # }
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn all_orders(self, all_orders: bool) -> Self {
        self.with(|settings| settings.all_orders = all_orders)
    }

    /// Whether [`Solver::exact_invert`] may answer with a complex A, through a negative radicand. Default:
    /// false. For floats, their type decides.
    pub fn complex(self, complex: bool) -> Self {
        self.with(|settings| settings.complex = complex)
    }

    /// Whether a real M is known only up to a factor, as a null vector is. Default: false.
    ///
    /// For even k, −M is the compound of no real matrix if M is that of one of rank above k. With this, an inversion or a fit
    /// takes the sign that is better, and its `sign` says which.
    ///
    /// ```
    /// # #[cfg(feature = "faer")] {
    /// let m = -faer::Mat::<f64>::identity(6, 6);
    /// let found = invcomp::Solver::new(invcomp::Faer).up_to_sign(true).invert(&m, 2)?;
    /// assert_eq!((found.report().sign, found.matrix()), (-1, &faer::Mat::identity(4, 4)));
    /// # }
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn up_to_sign(self, up_to_sign: bool) -> Self {
        self.with(|settings| settings.up_to_sign = up_to_sign)
    }

    /// Says that some entries of a rational matrix were floats of this type. Default: none were.
    ///
    /// [`Solver::exact_signs`] then marks the witnesses that rounding may have made, and
    /// [`Solver::exact_realize`] answers in that precision. A matrix of floats brings its own.
    ///
    /// ```
    /// let solver = invcomp::Solver::new(());
    /// let a = solver.exact_from_floats(&invcomp::MatRef::row_major(&[0.1, 0.3, 0.3, 0.9], 2, 2)?)?;
    /// assert!(solver.exact_signs(&a, 2)?.fragile.is_empty());
    /// assert_eq!(solver.input_precision::<f64>().exact_signs(&a, 2)?.fragile.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn input_precision<T: Scalar>(self) -> Self {
        self.with(|settings| settings.input_digits = Some(T::DIGITS))
    }

    /// The largest result, in bytes. A larger one is refused before any work. Default: 8 GiB.
    pub fn size_limit(self, bytes: u64) -> Self {
        self.with(|settings| settings.size_limit = bytes)
    }

    /// The seed of all random choices, such as the SVD method's and the sampled check's. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|settings| settings.seed = seed)
    }

    /// The most steps that [`Solver::nearest`] tries from each start. Default: 200.
    pub fn max_iterations(self, limit: usize) -> Self {
        self.with(|settings| settings.max_iterations = limit)
    }

    /// Whether large problems may use the current rayon pool, given that feature. Default: true.
    pub fn parallel(self, parallel: bool) -> Self {
        self.with(|settings| settings.parallel = parallel)
    }

    /// Calls `report` as large problems advance, from any thread.
    pub fn progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.progress = Some(Arc::new(report)))
    }

    /// Ends a call with [`Error::Cancelled`] once `cancelled` returns true.
    ///
    /// It is asked from any thread, between pieces of work that take milliseconds, so it must be quick.
    /// A factorisation of one matrix is a single piece, which takes seconds from some thousand rows on.
    ///
    /// ```
    /// use std::time::{Duration, Instant};
    ///
    /// let deadline = Instant::now() + Duration::from_millis(1);
    /// let solver = invcomp::Solver::new(()).cancel_when(move || Instant::now() > deadline);
    /// let large = solver.compound(&invcomp::Matrix::<f32>::identity(20), 5);
    /// assert_eq!(large.err(), Some(invcomp::Error::Cancelled));
    /// ```
    pub fn cancel_when(self, cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.cancelled = Some(Arc::new(cancelled)))
    }
}

/// Operations that need no backend.
impl<B> Solver<B> {
    /// [`OwnedMatrix::build`], if the result is within the size limit as its library stores it.
    pub(crate) unsafe fn build<M: OwnedMatrix>(
        &self,
        shape @ [nrows, ncols]: [usize; 2],
        fill: impl FnOnce(MatMut<'_, M::Scalar>) -> Result<(), Error>,
    ) -> Result<M, Error> {
        self.settings.admit(M::column_bytes(nrows) * ncols as f64)?;
        // SAFETY: the caller's promise is the one needed.
        unsafe { M::build(shape, fill) }
    }

    /// See [`compound`](crate::compound).
    pub fn compound<M: AsMatrix + ?Sized>(&self, a: &M, k: usize) -> Result<M::Owned, Error> {
        let a = a.as_mat_ref();
        let shape = self.settings.result_shape::<M::Scalar>((a.nrows(), k), (a.ncols(), k))?;
        // SAFETY: it writes every entry.
        unsafe { self.build(shape, |out| algo::compound(&self.settings, a, k, out)) }
    }

    /// Writes C_k(A) into memory of your own, row after row. After a failure, its contents are of no use.
    ///
    /// On Linux, the kernel is advised to back 4 MiB or more of it with huge pages.
    ///
    /// ```
    /// let a = invcomp::MatRef::row_major(&[1.0, 2.0, 0.0, 0.0, 1.0, 3.0, 4.0, 0.0, 1.0], 3, 3)?;
    /// let solver = invcomp::Solver::new(());
    /// let mut m = [0.0; 9];
    /// solver.compound_into_rows(&a, 2, &mut m)?;
    /// assert_eq!(m[..3], [1.0, 3.0, 6.0]);
    /// solver.compound_into_columns(&a, 2, &mut m)?;
    /// assert_eq!(m[..3], [1.0, -8.0, -4.0]);
    /// assert!(solver.compound_into_rows(&a, 2, &mut m[1..]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compound_into_rows<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        out: &mut [M::Scalar],
    ) -> Result<(), Error> {
        let a = a.as_mat_ref();
        algo::compound(&self.settings, a, k, self.as_compound(a.transposed(), k, out)?.transposed())
    }

    /// Writes C_k(A) into memory of your own, column after column. See [`Self::compound_into_rows`].
    pub fn compound_into_columns<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        out: &mut [M::Scalar],
    ) -> Result<(), Error> {
        let a = a.as_mat_ref();
        algo::compound(&self.settings, a, k, self.as_compound(a, k, out)?)
    }

    fn as_compound<'a, T: Scalar>(
        &self,
        a: MatRef<'_, T>,
        k: usize,
        out: &'a mut [T],
    ) -> Result<MatMut<'a, T>, Error> {
        let shape = self.settings.result_shape::<T>((a.nrows(), k), (a.ncols(), k))?;
        let len = shape[0] * shape[1];
        algo::require(out.len() == len, || {
            format!("the compound has {len} entries, but there is room for {}", out.len())
        })?;
        // SAFETY: the slice has these entries, and is borrowed for as long.
        Ok(unsafe { MatMut::fresh(out.as_mut_ptr(), shape, shape[0]) })
    }

    /// Hands C_k(A) to `sink` in consecutive blocks of whole rows, so that it need not fit in
    /// memory. The size limit still applies to the whole.
    ///
    /// ```
    /// let mut rows = 0;
    /// invcomp::Solver::new(()).compound_in_blocks(&invcomp::Matrix::<f64>::identity(20), 3, |block| {
    ///     rows += block.nrows();
    ///     Ok::<(), invcomp::Error>(())
    /// })?;
    /// assert_eq!(rows, 1140);
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn compound_in_blocks<M: AsMatrix + ?Sized, E: From<Error>>(
        &self,
        a: &M,
        k: usize,
        sink: impl FnMut(MatRef<'_, M::Scalar>) -> Result<(), E>,
    ) -> Result<(), E> {
        algo::compound_in_blocks(&self.settings, a.as_mat_ref(), k, Blocks::OfRows, sink)
    }

    /// Hands C_k(A) to `sink` in consecutive blocks of whole columns, which stay small for a wide A and suit a column-major file.
    ///
    /// ```
    /// let mut file = Vec::new();
    /// let a = invcomp::Matrix::from_fn(2, 3, |i, j| (3 * i + j + 1) as f64);
    /// invcomp::Solver::new(()).compound_in_column_blocks(&a, 2, |block| {
    ///     file.extend(block.to_matrix().into_vec());
    ///     Ok::<(), invcomp::Error>(())
    /// })?;
    /// assert_eq!(file, [-3.0, -6.0, -3.0]);
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn compound_in_column_blocks<M: AsMatrix + ?Sized, E: From<Error>>(
        &self,
        a: &M,
        k: usize,
        sink: impl FnMut(MatRef<'_, M::Scalar>) -> Result<(), E>,
    ) -> Result<(), E> {
        algo::compound_in_blocks(&self.settings, a.as_mat_ref(), k, Blocks::OfColumns, sink)
    }

    /// See [`index_sets`](crate::index_sets).
    pub fn index_sets(&self, n: usize, k: usize) -> Result<Vec<Vec<usize>>, Error> {
        algo::index_sets(&self.settings, n, k)
    }

    /// What a user should be told about C_k(A), found without computing it. For the k-th adjugate, ask
    /// about order n − k.
    ///
    /// ```
    /// let hilbert = invcomp::Matrix::from_fn(9, 9, |i, j| 1.0 / (i + j + 1) as f64);
    /// let cautions = invcomp::Solver::new(()).compound_cautions(&hilbert, 9)?;
    /// assert!(matches!(cautions[..], [invcomp::Caution::FewDigits(3..=5)]));
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn compound_cautions<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Vec<Caution>, Error> {
        algo::compound_cautions(&self.settings, a.as_mat_ref(), k)
    }

    /// [`Self::compound_cautions`], given the `result` of C_k(A), or of the k-th adjugate. That mostly shows at once that all is well.
    #[doc(hidden)]
    pub fn cautions_given<T: Scalar>(
        &self,
        a: MatRef<'_, T>,
        k: usize,
        result: MatRef<'_, T>,
        is_adjugate: bool,
    ) -> Result<Vec<Caution>, Error> {
        algo::cautions_given(&self.settings, a, k, result, is_adjugate)
    }

    /// See [`adjugate`](crate::adjugate).
    pub fn adjugate<M: AsMatrix + ?Sized>(&self, a: &M, k: usize) -> Result<M::Owned, Error> {
        let (a, shape) = self.square(a, k, "the adjugate")?;
        // SAFETY: it writes every entry.
        unsafe { self.build(shape, |out| algo::adjugate(&self.settings, a, k, out)) }
    }

    /// See [`additive_compound`](crate::additive_compound).
    pub fn additive_compound<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<M::Owned, Error> {
        let (a, shape) = self.square(a, k, "the additive compound")?;
        // SAFETY: it writes every entry.
        unsafe { self.build(shape, |out| algo::additive::compound(&self.settings, a, k, out)) }
    }

    /// See [`additive_compound_sparse`](crate::additive_compound_sparse).
    pub fn additive_compound_sparse<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Sparse<M::Scalar>, Error> {
        algo::additive::sparse(&self.settings, a.as_mat_ref(), k)
    }

    /// The additive compound in compressed columns, as MATLAB and faer store them: the rows of the result are the
    /// columns of the additive compound.
    ///
    /// ```
    /// let a = invcomp::MatRef::row_major(&[0.0, 7.0, 0.0, 0.0], 2, 2)?;
    /// let transposed = invcomp::Solver::new(()).additive_compound_by_columns(&a, 1)?;
    /// assert_eq!((transposed.row_starts, transposed.columns), (vec![0, 0, 1], vec![0]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn additive_compound_by_columns<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
    ) -> Result<Sparse<M::Scalar>, Error> {
        algo::additive::sparse_columns(&self.settings, a.as_mat_ref(), k)
    }

    /// See [`apply_additive`](crate::apply_additive).
    pub fn apply_additive<X: AsMatrix + ?Sized>(
        &self,
        a: &(impl AsMatrix<Scalar = X::Scalar> + ?Sized),
        k: usize,
        x: &X,
    ) -> Result<X::Owned, Error> {
        let a = a.as_mat_ref();
        let x = x.as_mat_ref();
        let shape = self.settings.result_shape::<X::Scalar>((x.nrows(), 1), (x.ncols(), 1))?;
        // SAFETY: it writes every entry.
        unsafe { self.build(shape, |out| algo::apply_additive(&self.settings, a, k, x, out)) }
    }

    fn square<'a, M: AsMatrix + ?Sized>(
        &self,
        a: &'a M,
        k: usize,
        purpose: &str,
    ) -> Result<(MatRef<'a, M::Scalar>, [usize; 2]), Error> {
        let n = algo::side(a.as_mat_ref().shape(), purpose)?;
        Ok((a.as_mat_ref(), self.settings.result_shape::<M::Scalar>((n, k), (n, k))?))
    }

    /// See [`invert_additive`](crate::invert_additive).
    pub fn invert_additive<M: AsMatrix + ?Sized>(
        &self,
        m: &M,
        k: usize,
    ) -> Result<AdditiveInverse<M::Owned>, Error> {
        algo::additive::invert(&self.settings, m.as_mat_ref(), k)?.try_map(|a| copy(a.view()))
    }

    /// See [`apply`](crate::apply).
    pub fn apply<X: AsMatrix + ?Sized>(
        &self,
        a: &(impl AsMatrix<Scalar = X::Scalar> + ?Sized),
        k: usize,
        x: &X,
    ) -> Result<X::Owned, Error> {
        let a = a.as_mat_ref();
        let x = x.as_mat_ref();
        let shape = self.settings.result_shape::<X::Scalar>((a.nrows(), k), (x.ncols(), 1))?;
        // SAFETY: it writes every entry.
        unsafe { self.build(shape, |out| algo::apply(&self.settings, a, k, x, out)) }
    }

    /// See [`apply_vector`](crate::apply_vector).
    pub fn apply_vector<T: Scalar>(
        &self,
        a: &(impl AsMatrix<Scalar = T> + ?Sized),
        k: usize,
        x: &[T],
    ) -> Result<Vec<T>, Error> {
        let x = MatRef::column_major(x, x.len(), 1).expect("a slice is a column");
        Ok(self.apply(a, k, &x)?.into_vec())
    }

    /// See [`wedge`](crate::wedge).
    pub fn wedge<M: AsMatrix + ?Sized>(&self, vectors: &M) -> Result<Vec<M::Scalar>, Error> {
        let vectors = vectors.as_mat_ref();
        self.compound(&vectors, vectors.ncols()).map(Matrix::into_vec)
    }

    /// See [`wedge_matrix`](crate::wedge_matrix).
    pub fn wedge_matrix<M: OwnedMatrix>(&self, z: &[M::Scalar], k: usize) -> Result<M, Error> {
        copy(algo::wedge::matrix(&self.settings, z, k)?.view())
    }
}

/// Operations that call the backend.
impl<B> Solver<B> {
    pub(crate) fn context<T: Scalar>(&self) -> Context<'_, T>
    where
        B: LinalgBackend<T>,
    {
        Context { settings: &self.settings, backend: &self.backend }
    }

    /// See [`invert`](crate::invert).
    pub fn invert<M: AsMatrix + ?Sized>(&self, m: &M, k: usize) -> Result<Inverse<M::Owned>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        Inverse::new(algo::invert(self.context(), m.as_mat_ref(), k)?)
    }

    /// What a user should be told about the solution that was `found` for M.
    ///
    /// ```
    /// # #[cfg(feature = "faer")] {
    /// let solver = invcomp::Solver::new(invcomp::Faer);
    /// let m = solver.compound(&invcomp::Matrix::from_fn(4, 4, |i, j| f64::from(i == j) * (i + 1) as f64), 2)?;
    /// assert_eq!(solver.inverse_cautions(&m, &solver.invert(&m, 2)?)?, [invcomp::Caution::FitsOtherOrder]);
    /// # }
    /// # Ok::<(), invcomp::Error>(())
    /// ```
    pub fn inverse_cautions<M: AsMatrix + ?Sized>(
        &self,
        m: &M,
        found: &Inverse<M::Owned>,
    ) -> Result<Vec<Caution>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        algo::cautions::of_floats(
            &self.settings,
            m.as_mat_ref(),
            found.matrix().as_mat_ref(),
            found.report(),
        )
    }

    /// The `error` of an inversion of M, with any [`Advice`](crate::Advice) that a closer look at M bears out.
    ///
    /// That takes another inversion, and for a small M a brief robust fit. Any other error is returned as it is.
    ///
    /// ```
    /// # #[cfg(feature = "faer")] {
    /// let solver = invcomp::Solver::new(invcomp::Faer);
    /// let m = faer::mat![[0.333], [0.143], [0.909], [0.286], [0.545], [-0.547]];
    /// let error = solver.advise(&m, solver.invert(&m, 2).unwrap_err());
    /// assert!(matches!(error.rejection().unwrap().advice, Some(invcomp::Advice::Rounded { .. })));
    /// # }
    /// ```
    pub fn advise<M: AsMatrix + ?Sized>(&self, m: &M, error: Error) -> Error
    where
        B: LinalgBackend<M::Scalar>,
    {
        algo::advise(self.context(), m.as_mat_ref(), error)
    }

    /// See [`factor_wedges`](crate::factor_wedges).
    pub fn factor_wedges<M: AsMatrix + ?Sized>(
        &self,
        z: &M,
        k: usize,
    ) -> Result<WedgeFactors<M::Owned>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        algo::factor_wedges(self.context(), z.as_mat_ref(), k)?.try_map(|a| copy(a.view()))
    }

    /// See [`invert_fn`](crate::invert_fn).
    pub fn invert_fn<M: OwnedMatrix>(
        &self,
        shape: (usize, usize),
        k: usize,
        start: Option<(&[usize], &[usize])>,
        mut entry: impl FnMut(&[usize], &[usize]) -> M::Scalar,
    ) -> Result<Inverse<M>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        Inverse::new(algo::invert_fn(self.context(), shape, k, start, &mut entry)?)
    }

    /// See [`is_compound`](crate::is_compound).
    pub fn is_compound<M: AsMatrix + ?Sized>(&self, m: &M, k: usize) -> Result<bool, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        is_solved(algo::invert(self.context(), m.as_mat_ref(), k))
    }

    /// See [`nearest`](crate::nearest).
    pub fn nearest<M: AsMatrix + ?Sized>(&self, m: &M, k: usize) -> Result<Nearest<M::Owned>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        algo::nearest(self.context(), m.as_mat_ref(), k, None)?.try_map(|a| copy(a.view()))
    }

    /// See [`nearest_from`](crate::nearest_from).
    pub fn nearest_from<M: AsMatrix + ?Sized>(
        &self,
        m: &M,
        k: usize,
        start: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    ) -> Result<Nearest<M::Owned>, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        algo::nearest(self.context(), m.as_mat_ref(), k, Some(start.as_mat_ref()))?
            .try_map(|a| copy(a.view()))
    }

    /// See [`compound_gradient`](crate::compound_gradient).
    pub fn compound_gradient<M: AsMatrix + ?Sized>(
        &self,
        a: &M,
        k: usize,
        w: &(impl AsMatrix<Scalar = M::Scalar> + ?Sized),
    ) -> Result<M::Owned, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        let a = a.as_mat_ref();
        let w = w.as_mat_ref();
        // SAFETY: it writes every entry.
        unsafe {
            M::Owned::build(a.shape(), |out| algo::compound_gradient(self.context(), a, k, w, out))
        }
    }

    /// See [`wedge_subspace`](crate::wedge_subspace).
    pub fn wedge_subspace<M: OwnedMatrix>(&self, z: &[M::Scalar], k: usize) -> Result<M, Error>
    where
        B: LinalgBackend<M::Scalar>,
    {
        copy(algo::wedge::subspace(self.context(), z, k)?.view())
    }
}

/// The outcome of an inversion as a yes or a no, unless it is neither.
pub(crate) fn is_solved<R>(outcome: Result<R, Error>) -> Result<bool, Error> {
    match outcome {
        Err(Error::NotCompound(_) | Error::Shape { .. }) => Ok(false),
        outcome => outcome.map(|_| true),
    }
}
