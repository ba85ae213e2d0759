//! Any bytes are a manifest that names somebody, or are refused, without a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(manifest) = gaitprint::io::Manifest::read_from(bytes, "input", "recordings") {
        let subjects = manifest.subjects();
        assert!(!subjects.is_empty() && subjects.iter().all(|subject| !subject.is_empty()));
    }
});
