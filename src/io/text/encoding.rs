//! Text in any encoding.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Result;
use crate::io::source::AnyInput;

const TAR_MARK: std::ops::Range<usize> = 257..263;

/// Passes over a byte-order mark, and has the input give UTF-8 if it is UTF-16 or `encoding` is given.
pub fn prepare(input: &mut AnyInput<'_>, encoding: Option<&'static Encoding>) -> Result<()> {
    let start = input.want(4)?;
    let other_kind = match start {
        [b'P', b'K', 3, 4, ..] => Some("a zip archive or a workbook: unpack it, or save it as CSV"),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Some("a workbook: save it as CSV"),
        [0x1F, 0x8B, ..] => Some("compressed with gzip: unpack it"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..]
        | [0xFD, b'7', b'z', b'X', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..]
        | [b'7', b'z', 0xBC, 0xAF, ..]
        | [b'R', b'a', b'r', b'!', ..] => Some("packed in a way other than zip or gzip: unpack it"),
        // Its members would pass for one table.
        _ if matches!(start.get(TAR_MARK), Some(b"ustar\0" | b"ustar "))
            && start[..100].contains(&0) =>
        {
            Some("a tar archive: unpack it")
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("UTF-32: save it as UTF-8"),
        _ => None,
    };
    let encoding = encoding.or(match start {
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    });
    if start.starts_with(b"\xEF\xBB\xBF") {
        input.consume(3);
    }
    if let Some(kind) = other_kind {
        return Err(input.place.error(format!("this is {kind}")));
    }
    if let Some(encoding) = encoding {
        input.decode_from(encoding);
    }
    Ok(())
}

/// Text that is UTF-8, or else Windows-1252.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}
