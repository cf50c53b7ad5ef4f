//! Guards for every backend that ends in LAPACK.

use crate::backend::BackendError;

/// A size as LAPACK takes it.
pub fn lapack_integer(n: usize) -> Result<i32, BackendError> {
    let too_large =
        |_| BackendError::Failed("the matrix is too large for LAPACK's 32-bit integers".into());
    n.try_into().map_err(too_large)
}

/// The largest workspace that `?gesdd` documents for m ≥ n, unless LAPACK cannot index it. Its own
/// query would overflow, and report success.
pub fn svd_workspace([m, n]: [usize; 2]) -> Result<usize, BackendError> {
    let len = n.saturating_mul((5 * n + 7).max(2 * m + 2 * n + 1));
    lapack_integer(len).map(|_| len)
}

/// Runs LAPACK's LU of an n×n matrix where there is stack enough for it.
///
/// OpenBLAS's threaded `?getrf` recurses with half a megabyte in each frame. From n = 100 that
/// overflows the 2 MiB of a Rust thread, and the process dies.
pub fn with_deep_stack<R: Send>(
    n: usize,
    lu: impl FnOnce() -> Result<R, BackendError> + Send,
) -> Result<R, BackendError> {
    const SHALLOW: usize = 32;
    const STACK_BYTES: usize = 32 << 20;
    if n <= SHALLOW {
        return lu();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, lu);
        let thread = thread
            .map_err(|error| BackendError::Failed(format!("no thread for the LU: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[cfg(test)]
mod tests {
    use super::svd_workspace;

    #[test]
    fn a_workspace_beyond_32_bits_is_refused() {
        assert_eq!(svd_workspace([20_000; 2]), Ok(2_000_140_000));
        assert!(svd_workspace([27_132; 2]).is_err());
        assert!(svd_workspace([1 << 26, 20]).is_err());
    }
}
