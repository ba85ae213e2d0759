//! Any bytes as a zip or a gzip file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\x1F\x8B") {
        gaitprint_fuzz::check_reading(bytes, &Default::default());
    }
});
