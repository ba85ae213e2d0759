//! Any bytes as the rest of a GENEActiv `.bin`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    gaitprint_fuzz::check_reading(&[b"Device Identity\r\n", bytes].concat(), &Default::default());
});
