//! NumPy's .npy.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| invcomp_fuzz::read(b"\x93NUMPY", bytes));
