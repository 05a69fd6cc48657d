//! Text files as people save them.

use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The largest file that is read, in bytes.
pub(crate) const LARGEST: u64 = 64 << 20;

/// Reads UTF-8, UTF-16 or Latin-1 text, drops a byte-order mark and ends every line with `\n`. Errors blame `key`.
pub(crate) fn read(path: impl AsRef<Path>, key: &str) -> Result<String> {
    let path = path.as_ref();
    let refuse = |cause: &str| Error::input(key, format!("cannot read {}: {cause}", path.display()));
    if path.is_dir() {
        return Err(refuse("it is a folder; name a file"));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes)).map_err(|error| {
        match error.kind() {
            std::io::ErrorKind::NotFound => refuse("there is no such file; check the path"),
            _ => refuse(&error.to_string()),
        }
    })?;
    if bytes.len() as u64 > LARGEST {
        return Err(refuse(&format!("it is larger than the limit of {} MB", LARGEST >> 20)));
    }
    decode(&bytes).ok_or_else(|| refuse("it is not plain text; save it as UTF-8"))
}

fn decode(bytes: &[u8]) -> Option<String> {
    // With no mark, UTF-16 shows in the zero half of each ASCII character.
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => narrow(rest),
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes)?,
        _ if 4 * zeros(1) > bytes.len() => wide(bytes, u16::from_le_bytes)?,
        _ if 4 * zeros(0) > bytes.len() => wide(bytes, u16::from_be_bytes)?,
        _ => narrow(bytes),
    };
    // Old DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    (!text.contains('\0')).then(|| text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-8, in which any stray byte is taken as Latin-1.
fn narrow(bytes: &[u8]) -> String {
    bytes.utf8_chunks().flat_map(|part| part.valid().chars().chain(part.invalid().iter().map(|&b| b as char))).collect()
}

fn wide(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).map(|c| c.ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let expected = Some("# é\na = 1\n".to_string());
        for saved in ["# é\r\na = 1\r\n", "\u{feff}# é\ra = 1\r"] {
            assert_eq!(decode(saved.as_bytes()), expected);
            assert_eq!(decode(&saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
            assert_eq!(decode(&saved.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
        }
        assert_eq!(decode(b"# \xe9\na = 1\n"), expected);
    }

    #[test]
    fn binary_and_missing_files_are_refused() {
        assert_eq!(decode(b"PK\x03\x04\x14\x00\x06\x01\x08\x01"), None);
        assert!(read("no/such/file", "model.file").unwrap_err().to_string().contains("no such file"));
        assert!(read("src", "model.file").unwrap_err().to_string().contains("folder"));
    }
}
