//! MATLAB's .mat of versions 5 to 7. The header ends with the version and the byte order.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_big_endian = bytes.len() % 8 == 7;
    let version: &[u8] = if is_big_endian { b"\x01\0MI" } else { b"\0\x01IM" };
    invcomp_fuzz::read(&[&[b' '; 124], version].concat(), bytes)
});
