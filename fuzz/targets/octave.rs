//! Octave's text format.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| invcomp_fuzz::read(
    b"# Created by Octave\n# name: ",
    bytes
));
