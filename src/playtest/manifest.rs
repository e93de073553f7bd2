//! The list of a build's files, which is appended to its executable.
//!
//! Windows starts a program from inside a zip by unpacking that one file. The list lets the executable
//! tell that it belongs to a playtest, and that the rest is missing.

#[cfg(any(feature = "game", test))]
use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    path::Path,
};

#[cfg(any(feature = "game", test))]
use crate::base::parsing::Diagnostic;

/// The last bytes of a packed executable. Before them come the file names, one on each line, and then the
/// length of that list in four bytes.
const MANIFEST_MAGIC: &[u8; 24] = b"Undercroft playtest v1\n\0";
const TRAILER_BYTES: usize = 4 + MANIFEST_MAGIC.len();

/// Appends the names of the files that must be beside an executable, in place of any list that it had.
///
/// Only Linux and Windows programs get a list. Appending to a macOS program would break its signature, and
/// macOS unpacks a whole zip in any case.
pub(super) fn append_file_list<'a>(mut executable: Vec<u8>, names: impl Iterator<Item = &'a str>) -> Vec<u8> {
    if !executable.starts_with(b"\x7fELF") && !executable.starts_with(b"MZ") {
        return executable;
    }
    if let Some(length) = executable.last_chunk().and_then(list_length) {
        executable.truncate(executable.len().saturating_sub(TRAILER_BYTES + length as usize));
    }
    let list = names.collect::<Vec<_>>().join("\n");
    executable.extend(list.as_bytes());
    executable.extend((list.len() as u32).to_le_bytes());
    executable.extend(MANIFEST_MAGIC);
    executable
}

fn list_length(trailer: &[u8; TRAILER_BYTES]) -> Option<u32> {
    let (length, marker) = trailer.split_first_chunk()?;
    (marker == MANIFEST_MAGIC).then(|| u32::from_le_bytes(*length))
}

/// Refuses an executable from a playtest build that lacks any of that build's files.
#[cfg(any(feature = "game", test))]
pub(crate) fn check_unpacked(executable: &Path) -> Result<(), Diagnostic> {
    let list = read_list(executable).unwrap_or_default();
    let Some(missing) = list.lines().find(|name| !executable.with_file_name(name).is_file()) else {
        return Ok(());
    };
    let problem =
        Diagnostic::new(format!("this program is part of a playtest, and {missing} is not beside it"));
    Err(problem.with_hint(
        "unpack the whole zip first (on Windows, Extract All), and start the program in the new folder",
    ))
}

/// Reads the list of file names from the end of an executable. The list is empty if the executable is not
/// from a playtest build.
#[cfg(any(feature = "game", test))]
fn read_list(executable: &Path) -> io::Result<String> {
    let mut file = File::open(executable)?;
    let mut trailer = [0; TRAILER_BYTES];
    file.seek(SeekFrom::End(-(TRAILER_BYTES as i64)))?;
    file.read_exact(&mut trailer)?;

    let length = list_length(&trailer).unwrap_or(0);
    file.seek(SeekFrom::End(-(TRAILER_BYTES as i64) - i64::from(length)))?;
    io::read_to_string(file.take(length.into()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn an_executable_knows_which_of_its_files_is_missing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("undercroft.exe");
        let check = |bytes: &[u8]| {
            fs::write(&path, bytes).unwrap();
            check_unpacked(&path).map_err(|problem| problem.message)
        };
        let plain = b"MZ and the rest of a program, which is longer than a trailer".to_vec();
        assert_eq!(check(&plain), Ok(()));

        let packed = append_file_list(plain.clone(), ["study.ron", "content/é.ron"].into_iter());
        assert!(check(&packed).unwrap_err().contains("study.ron is not beside it"));
        fs::write(folder.path().join("study.ron"), "").unwrap();
        assert!(check(&packed).unwrap_err().contains("content/é.ron is not beside it"));

        let packed_again = append_file_list(packed, ["study.ron"].into_iter());
        assert_eq!(packed_again, append_file_list(plain, ["study.ron"].into_iter()));
        assert_eq!(check(&packed_again), Ok(()));
    }
}
