//! `undercroft init`.

use std::path::PathBuf;

use clap::Args;

use super::{Failure, note};
use crate::content::write_built_in;

/// Writes the built-in rules and assets to a folder, for editing
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft init mine && undercroft design --content mine")]
pub(super) struct Init {
    /// The folder to write to. No file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Init {
    pub fn run(self) -> Result<(), Failure> {
        let count = write_built_in(&self.folder)?;
        note(format_args!("wrote {count} files; use them with --content {}", self.folder.display()));
        Ok(())
    }
}
