//! `undercroft playtest upload` and `undercroft playtest fetch`.

use std::{io::Cursor, path::PathBuf, time::Duration};

use clap::Args;

use super::{Failure, note};
use crate::{
    address::ServiceUrl,
    input::{Problem, Problems, Source},
    limits,
    names::counted,
    output::PendingFile,
    playtest::results::{Results, files_under},
    remote::{Client, Consignment, Failed},
};

const PATIENCE: Duration = Duration::from_secs(30);

/// Sends results files to a service. What it has already is not stored twice
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft playtest upload results --service https://levels.example.org")]
pub(super) struct Upload {
    /// A folder of results files, or one of them
    #[arg(value_name = "DIR")]
    results: PathBuf,
    /// The service's address
    #[arg(long, value_name = "URL")]
    service: ServiceUrl,
}

impl Upload {
    pub fn run(self) -> Result<(), Failure> {
        let (client, mut sent, mut refused) = (Client::new(self.service, PATIENCE), 0, Problems::default());
        for path in files_under(&self.results)? {
            // Decoding undoes whatever an editor or a mail program did to it.
            let read = Source::read(&path, limits::RESULTS_BYTES);
            let text = match read.and_then(|source| Results::parse(&source).map(|_| source.text)) {
                Ok(text) => text,
                Err(problem) => {
                    note(format_args!("warning: {path:?}: not sent: {}", problem.message));
                    continue;
                }
            };
            match Consignment::default().send(&client, Cursor::new(text)) {
                Ok(_) => sent += 1,
                Err(failed @ Failed::ForGood(_)) => {
                    refused.push(Problem::from(failed).in_file(path.display()))
                }
                Err(failed) => return Err(Problem::from(failed).hint("it is safe to run this again").into()),
            }
        }
        note(format_args!("the service has {} from here", counted(sent, "file")));
        let none = || Problem::new("there are no results files here").in_file(self.results.display()).into();
        refused.or(sent > 0)?.then_some(()).ok_or_else(none)
    }
}

/// Downloads every results file that a service holds
#[derive(Args)]
#[command(
    after_help = "Example, with UNDERCROFT_TOKEN set:\n  undercroft playtest fetch --service https://levels.example.org -o results"
)]
pub(super) struct Fetch {
    /// The service's address
    #[arg(long, value_name = "URL")]
    service: ServiceUrl,
    /// The service's token. Other users can see a flag, so prefer the variable
    #[arg(long, value_name = "TEXT", env = "UNDERCROFT_TOKEN", hide_env_values = true)]
    token: String,
    /// The folder for the files
    #[arg(short, long, value_name = "DIR", default_value = crate::playtest::pack::RESULTS_FOLDER)]
    output: PathBuf,
}

impl Fetch {
    pub fn run(self) -> Result<(), Failure> {
        let (client, token, mut fetched) = (Client::new(self.service, PATIENCE), self.token.trim(), 0);
        let files = client.files(token).map_err(Problem::from)?;
        for file in &files {
            let path = self.output.join(format!("uploaded-{}.jsonl", file.id));
            if path.metadata().is_ok_and(|about| about.len() >= file.bytes) {
                continue;
            }
            let bytes = client.download(file, token).map_err(Problem::from)?;
            PendingFile::save(&path, &bytes).map_err(|error| Failure::writing(Some(&path), error))?;
            fetched += 1;
        }
        note(format_args!(
            "the service holds {}; {fetched} had more than was here",
            counted(files.len(), "file")
        ));
        Ok(())
    }
}
