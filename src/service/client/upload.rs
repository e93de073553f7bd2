//! Sends a results file to a service, piece by piece as it grows.
//!
//! A results file is only ever appended to, and a service adds a piece only where its copy ends. So a piece
//! may be sent any number of times, and is stored once.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::{ServiceCallError, ServiceClient};
use crate::{
    base::limits,
    service::api::{FileId, PieceHash, UploadReceipt},
};

const MIN_PIECE_BYTES: u64 = 8 << 10;
const MAX_PIECE_BYTES: u64 = limits::MAX_UPLOAD_CHUNK_BYTES as u64;

/// The progress of uploading one playtest results file, so that a later call can resume where the last one
/// stopped.
pub(crate) struct ResumableUpload {
    /// The number of bytes of the file that the service has confirmed it has stored.
    acknowledged_bytes: u64,
    /// The size of the next piece to send. It halves after a failed upload, to suit a slow connection, and
    /// doubles after a successful one.
    piece_bytes: u64,
}

impl Default for ResumableUpload {
    fn default() -> Self {
        Self { acknowledged_bytes: 0, piece_bytes: MAX_PIECE_BYTES }
    }
}

impl From<io::Error> for ServiceCallError {
    fn from(error: io::Error) -> Self {
        Self::Permanent(format!("was not sent a file that cannot be read: {error}"))
    }
}

impl ResumableUpload {
    /// Uploads the part of the file that the service does not have yet, and returns the number of bytes that
    /// the service then has.
    pub fn send(
        &mut self,
        client: &ServiceClient,
        mut file: impl BufRead + Seek,
    ) -> Result<u64, ServiceCallError> {
        /// How many responses may show no progress before the upload fails. Without a limit, a service that
        /// kept asking for earlier bytes would be sent them for ever.
        const MAX_REWINDS: u32 = 3;

        let mut first_line = Vec::new();
        file.by_ref().take(limits::MAX_TEXT_FILE_BYTES).read_until(b'\n', &mut first_line)?;

        let mut rewinds = 0;
        loop {
            let size = self.piece_bytes;
            let piece = read_range(&mut file, self.acknowledged_bytes, size)?;
            if piece.is_empty() {
                return Ok(self.acknowledged_bytes);
            }

            let receipt = client.upload_piece(FileId::of(&first_line), self.acknowledged_bytes, &piece);
            let next_size = if receipt.is_ok() { size * 2 } else { size / 2 };
            self.piece_bytes = next_size.clamp(MIN_PIECE_BYTES, MAX_PIECE_BYTES);
            let UploadReceipt { stored, last_start, last_hash, .. } = receipt?;
            rewinds += u32::from(stored <= self.acknowledged_bytes);
            if rewinds > MAX_REWINDS || stored > limits::MAX_RESULTS_FILE_BYTES {
                return Err(ServiceCallError::Temporary("does not keep what it is sent".to_owned()));
            }

            // The service's last piece must match the local file. The hashes are compared only if the local
            // file has all of that piece, since it may be an older and shorter copy.
            let last_length = stored.saturating_sub(last_start);
            let local_piece = read_range(&mut file, last_start.min(stored), last_length)?;
            if local_piece.len() as u64 == last_length && PieceHash::of(&local_piece) != last_hash {
                return Err(ServiceCallError::Permanent(
                    "holds another file that starts as this one does".to_owned(),
                ));
            }

            // The upload stops after a short piece, or else it would never end for a file that is still
            // growing.
            let is_last =
                (piece.len() as u64) < size && stored >= self.acknowledged_bytes + piece.len() as u64;
            self.acknowledged_bytes = stored;
            if is_last {
                return Ok(stored);
            }
        }
    }
}

/// Reads up to `max_bytes` of a file from the byte offset `start`.
fn read_range(file: &mut (impl Read + Seek), start: u64, max_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(max_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}
