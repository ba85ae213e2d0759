//! Any bytes as the blocks of a `.cwa`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = b"MD\xFC\x03".to_vec();
    file.resize(1024, 0);
    file.extend(bytes);
    // Chance seldom makes a checksum, so blocks with an even session number get theirs.
    for block in file[1024..].chunks_exact_mut(512).filter(|block| block[6] % 2 == 0) {
        let words = block[..510].chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
        let checksum = words.fold(0, u16::wrapping_sub);
        block[510..].copy_from_slice(&checksum.to_le_bytes());
    }
    gaitprint_fuzz::check_reading(&file, &Default::default());
});
