//! Sends a results file to a service, piece by piece as it grows.
//!
//! A results file is only ever appended to, and a service adds a piece only where its copy ends. So a piece
//! may be sent any number of times, and is stored once.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    path::PathBuf,
};

use super::{Client, Failed, api::FileId};
use crate::limits;

pub(crate) struct Consignment {
    path: PathBuf,
    /// The bytes that the service has acknowledged.
    sent: u64,
}

impl Consignment {
    pub fn new(path: PathBuf) -> Self {
        Self { path, sent: 0 }
    }

    /// Sends whatever the service does not have yet, and returns the length of the file then.
    pub fn send(&mut self, client: &Client) -> Result<u64, Failed> {
        /// A service that keeps asking for earlier bytes would otherwise be sent them for ever.
        const REWINDS: u32 = 3;
        let mut rewinds = 0;
        loop {
            let unreadable =
                |error| Failed::ForGood(format!("was not sent a file that cannot be read: {error}"));
            let (id, piece) = self.next_piece().map_err(unreadable)?;
            if piece.is_empty() {
                return Ok(self.sent);
            }
            let stored = client.upload(id, self.sent, &piece)?.stored;
            rewinds += u32::from(stored <= self.sent);
            if rewinds > REWINDS || stored > limits::RESULTS_BYTES {
                return Err(Failed::ForNow("does not keep what it is sent".to_owned()));
            }
            // A file that is still being written would never come to an end.
            let is_last = piece.len() < limits::PIECE_BYTES && stored >= self.sent + piece.len() as u64;
            self.sent = stored;
            if is_last {
                return Ok(stored);
            }
        }
    }

    fn next_piece(&self) -> io::Result<(FileId, Vec<u8>)> {
        let mut file = BufReader::new(File::open(&self.path)?);
        let (mut first_line, mut piece) = (Vec::new(), Vec::new());
        file.by_ref().take(limits::TEXT_BYTES).read_until(b'\n', &mut first_line)?;
        file.seek(SeekFrom::Start(self.sent))?;
        file.take(limits::PIECE_BYTES as u64).read_to_end(&mut piece)?;
        Ok((FileId::of(&first_line), piece))
    }
}
