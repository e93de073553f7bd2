//! `undercroft init`.

use std::path::PathBuf;

use clap::Args;

use super::{Failure, note};
use crate::{content::built_in_files, input::Problem, output::PendingFile};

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
        let files: Vec<_> =
            built_in_files().into_iter().map(|(place, bytes)| (self.folder.join(place), bytes)).collect();
        let differs = |path: &PathBuf, bytes: &[u8]| {
            path.exists() && std::fs::read(path).ok().as_deref() != Some(bytes)
        };
        if let Some((path, _)) = files.iter().find(|(path, bytes)| differs(path, bytes)) {
            let problem =
                Problem::new("this file has been edited, so nothing was written").in_file(path.display());
            return Err(problem.hint("choose another folder").into());
        }
        for (path, bytes) in &files {
            PendingFile::save(path, bytes).map_err(|error| Failure::writing(Some(path), error))?;
        }
        note(format_args!("wrote {} files; use them with --content {}", files.len(), self.folder.display()));
        Ok(())
    }
}
