//! `undercroft init`, which writes the built-in content to a folder for editing.

use std::path::PathBuf;

use clap::Args;

use super::{CommandError, print_stderr};
use crate::content::write_built_in;

/// Writes the built-in rules and assets to a folder, for editing
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft init mine && undercroft design --content mine")]
pub(super) struct InitCommand {
    /// The folder to write to. No file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl InitCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let count = write_built_in(&self.folder)?;
        print_stderr(format_args!("wrote {count} files; use them with --content {}", self.folder.display()));
        Ok(())
    }
}
