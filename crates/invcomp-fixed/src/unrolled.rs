//! Loops that are written out, so that the compiler turns each index into a constant.

/// The most steps that an expansion takes up to 6×6.
pub(crate) const MOST: usize = 34;

/// `for index in 0..len { body }` for a constant `len`. It is written out if that is at most [`MOST`] and `is_worth` it.
macro_rules! unrolled {
    (for $index:ident in 0..$len:expr, if $is_worth:expr => $body:block) => {
        if const { $is_worth && $len <= $crate::unrolled::MOST } {
            $crate::unrolled::unrolled!($index, $len, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19
                20 21 22 23 24 25 26 27 28 29 30 31 32 33);
        } else {
            for $index in 0..const { $len } $body
        }
    };
    ($index:ident, $len:expr, $body:block, $($value:literal)*) => {$(
        if const { $value < $len } {
            let $index: usize = $value;
            $body
        }
    )*};
}

pub(crate) use unrolled;
