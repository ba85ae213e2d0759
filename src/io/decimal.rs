//! Ordinary decimal numbers, read in place, eight digits at a time.
//!
//! Most of a large file's time goes here. A general parser needs each cell cut out first, and
//! branches on every sign and digit.

const TENS: [u64; 20] = {
    let mut tens = [1; 20];
    let mut power = 1;
    while power < tens.len() {
        tens[power] = 10 * tens[power - 1];
        power += 1;
    }
    tens
};

/// The correctly rounded `[-]digits[.digits][E[-]digits]` at `start`, and where it ends. `None` for
/// anything else, for over 19 digits, and for a far exponent.
#[inline(always)]
pub fn scan(line: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let is_negative = *line.get(start)? == b'-';
    let first = start + usize::from(is_negative);
    let (mut whole, mut end) = digits(line, first, 0);
    let (mut count, mut places) = (end - first, 0);
    if line.get(end) == Some(&mark) {
        let fraction = end + 1;
        (whole, end) = digits(line, fraction, whole);
        places = end - fraction;
        count += places;
    }
    if !(1..TENS.len()).contains(&count) {
        return None;
    }
    if let Some(b'e' | b'E') = line.get(end) {
        let is_small = line.get(end + 1) == Some(&b'-');
        let first = end + 1 + usize::from(is_small);
        let exponent;
        (exponent, end) = digits(line, first, 0);
        let exponent = (1..=2).contains(&(end - first)).then_some(exponent as isize)?;
        places = places.checked_add_signed(if is_small { exponent } else { -exponent })?;
    }
    let size = quotient(whole, *TENS.get(places)?);
    Some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), end))
}

/// Appends the digits at `at` to `number`, which wraps, and says where they end.
#[inline(always)]
fn digits(line: &[u8], mut at: usize, mut number: u64) -> (u64, usize) {
    let each = |byte: u8| u64::from_ne_bytes([byte; 8]);
    loop {
        let values = word(line, at) ^ each(b'0');
        let others = (values.wrapping_add(each(0x76)) | values) & each(0x80);
        let count = others.trailing_zeros() / 8;
        // The digits are moved to the end of the word, then joined in twos, fours and eights.
        let ones = values.unbounded_shl(64 - 8 * count);
        let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        let eight = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
        number = number.wrapping_mul(TENS[count as usize]).wrapping_add(eight);
        at += count as usize;
        if count < 8 {
            return (number, at);
        }
    }
}

/// The eight bytes from `at`, with zeros past the line's end.
#[inline(always)]
fn word(line: &[u8], at: usize) -> u64 {
    let rest = line.get(at..).unwrap_or_default();
    match (rest.first_chunk(), line.last_chunk()) {
        (Some(&next), _) => u64::from_le_bytes(next),
        (_, Some(&last)) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
        _ => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The `f64` nearest to `whole / ten`, where `ten` is one of [`TENS`].
#[inline(always)]
fn quotient(whole: u64, ten: u64) -> f64 {
    if whole < 1 << f64::MANTISSA_DIGITS {
        // Both are exact, so the division rounds once.
        return whole as f64 / ten as f64;
    }
    let (up, down) = (whole.leading_zeros(), ten.leading_zeros());
    let (above, below) = (u128::from(whole << up) << 63, u128::from(ten << down));
    // At least 62 bits. The last one stands for any remainder, so that no tie is false.
    let bits = (above / below) as u64;
    let bits = bits | u64::from(u128::from(bits) * below != above);
    bits as f64 * f64::from_bits(u64::from(1023 + down - up - 63) << 52)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::scan;

    #[test]
    fn agrees_with_the_standard_library_to_the_bit() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut scanned = 0;
        for _ in 0..200_000 {
            let mut text: String =
                (0..rng.gen_range(1..22)).map(|_| rng.gen_range('0'..='9')).collect();
            text.insert(rng.gen_range(0..=text.len()), '.');
            let sign = ["", "-"][rng.gen_range(0..2)];
            let text = format!("{sign}{text}{}", ["", "", "E0", "e-3", "E12"][rng.gen_range(0..5)]);
            let line = format!("7,{text}{}", ["", ",", ",12345678", "é"][rng.gen_range(0..4)]);
            if let Some((number, end)) = scan(line.as_bytes(), 2, b'.') {
                assert_eq!(
                    (number.to_bits(), end),
                    (text.parse::<f64>().unwrap().to_bits(), 2 + text.len()),
                    "{text}"
                );
                scanned += 1;
            }
        }
        assert!(scanned > 130_000);
    }

    #[test]
    fn ties_go_to_the_even_neighbour() {
        for text in ["9007199254740993", "9007199254740995.00", "9007199254740993.001"] {
            assert_eq!(scan(text.as_bytes(), 0, b'.').unwrap().0, text.parse::<f64>().unwrap());
        }
    }

    #[test]
    fn anything_else_is_left_to_the_general_parser() {
        for text in ["", "-", ".", "NaN", "1e", "1e-", "1e400", "1e-30", " 1"] {
            assert_eq!(scan(text.as_bytes(), 0, b'.'), None, "{text}");
        }
    }
}
