//! Sends a results file to a service, piece by piece as it grows.
//!
//! A results file is only ever appended to, and a service adds a piece only where its copy ends. So a piece
//! may be sent any number of times, and is stored once.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::{
    Client, Failed,
    api::{FileId, PieceHash, Receipt},
};
use crate::limits;

const SMALLEST_PIECE: u64 = 8 << 10;
const LARGEST_PIECE: u64 = limits::PIECE_BYTES as u64;

pub(crate) struct Consignment {
    /// The bytes that the service has acknowledged.
    sent: u64,
    /// It shrinks on a line that is too slow for a whole piece.
    piece_bytes: u64,
}

impl Default for Consignment {
    fn default() -> Self {
        Self { sent: 0, piece_bytes: LARGEST_PIECE }
    }
}

impl From<io::Error> for Failed {
    fn from(error: io::Error) -> Self {
        Self::ForGood(format!("was not sent a file that cannot be read: {error}"))
    }
}

impl Consignment {
    /// Sends whatever the service does not have yet, and returns the length of the file then.
    pub fn send(&mut self, client: &Client, mut file: impl BufRead + Seek) -> Result<u64, Failed> {
        /// A service that keeps asking for earlier bytes would otherwise be sent them for ever.
        const REWINDS: u32 = 3;
        let (mut first_line, mut rewinds) = (Vec::new(), 0);
        file.by_ref().take(limits::TEXT_BYTES).read_until(b'\n', &mut first_line)?;
        loop {
            let (size, piece) = (self.piece_bytes, part(&mut file, self.sent, self.piece_bytes)?);
            if piece.is_empty() {
                return Ok(self.sent);
            }
            let receipt = client.upload(FileId::of(&first_line), self.sent, &piece);
            self.piece_bytes =
                if receipt.is_ok() { size * 2 } else { size / 2 }.clamp(SMALLEST_PIECE, LARGEST_PIECE);
            let Receipt { stored, last_start, last_hash, .. } = receipt?;
            rewinds += u32::from(stored <= self.sent);
            if rewinds > REWINDS || stored > limits::RESULTS_BYTES {
                return Err(Failed::ForNow("does not keep what it is sent".to_owned()));
            }
            // An earlier copy of the file may end before that piece does.
            let own = part(&mut file, last_start.min(stored), stored.saturating_sub(last_start))?;
            if own.len() as u64 == stored.saturating_sub(last_start) && PieceHash::of(&own) != last_hash {
                return Err(Failed::ForGood("holds another file that starts as this one does".to_owned()));
            }
            // A file that is still being written would never come to an end.
            let is_last = (piece.len() as u64) < size && stored >= self.sent + piece.len() as u64;
            self.sent = stored;
            if is_last {
                return Ok(stored);
            }
        }
    }
}

fn part(file: &mut (impl Read + Seek), start: u64, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(most).read_to_end(&mut bytes).map(|_| bytes)
}
