//! `undercroft playtest upload` and `undercroft playtest fetch`, which copy results files to and from a
//! service.

use std::{io::Cursor, path::PathBuf, time::Duration};

use clap::Args;

use super::{CommandError, print_stderr};
use crate::{
    base::{
        atomic_file::AtomicFile,
        limits,
        parsing::{Diagnostic, Problems, SourceFile},
        prose::format_count,
        service_url::ServiceUrl,
    },
    playtest::results::{PlaytestResultsFile, files_under},
    service::client::{ServiceCallError, ServiceClient, upload::ResumableUpload},
};

/// The time allowed for each call to the service.
const SERVICE_TIMEOUT: Duration = Duration::from_secs(30);

/// Sends results files to a service. What it has already is not stored twice
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft playtest upload results --service https://levels.example.org")]
pub(super) struct UploadResultsCommand {
    /// A folder of results files, or one of them
    #[arg(value_name = "DIR")]
    results: PathBuf,
    /// The service's address
    #[arg(long, value_name = "URL")]
    service: ServiceUrl,
}

impl UploadResultsCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let client = ServiceClient::new(self.service, SERVICE_TIMEOUT);
        let mut sent = 0;
        let mut refused = Problems::default();
        for path in files_under(&self.results)? {
            // The file is decoded before it is sent, in case an editor or a mail program changed its encoding
            // or line endings.
            let read = SourceFile::read(&path, limits::MAX_RESULTS_FILE_BYTES);
            let text = match read.and_then(|source| PlaytestResultsFile::parse(&source).map(|_| source.text))
            {
                Ok(text) => text,
                Err(problem) => {
                    print_stderr(format_args!("warning: {path:?}: not sent: {}", problem.message));
                    continue;
                }
            };
            match ResumableUpload::default().send(&client, Cursor::new(text)) {
                Ok(_) => sent += 1,
                Err(failed @ ServiceCallError::Permanent(_)) => {
                    refused.push(Diagnostic::from(failed).in_file(path.display()));
                }
                Err(failed) => {
                    return Err(Diagnostic::from(failed).with_hint("it is safe to run this again").into());
                }
            }
        }

        print_stderr(format_args!("the service has {} from here", format_count(sent, "file")));
        refused.into_result(())?;
        if sent == 0 {
            return Err(Diagnostic::new("there are no results files here")
                .in_file(self.results.display())
                .into());
        }
        Ok(())
    }
}

/// Downloads every results file that a service holds
#[derive(Args)]
#[command(
    after_help = "Example, with UNDERCROFT_TOKEN set:\n  undercroft playtest fetch --service https://levels.example.org -o results"
)]
pub(super) struct DownloadResultsCommand {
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

impl DownloadResultsCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let client = ServiceClient::new(self.service, SERVICE_TIMEOUT);
        let token = self.token.trim();
        let files = client.list_files(token).map_err(Diagnostic::from)?;

        let mut fetched = 0;
        for file in &files {
            let path = self.output.join(format!("uploaded-{}.jsonl", file.id));
            if path.metadata().is_ok_and(|metadata| metadata.len() >= file.bytes) {
                continue;
            }
            let bytes = client.download_file(file, token).map_err(Diagnostic::from)?;
            AtomicFile::save(&path, &bytes)
                .map_err(|error| CommandError::from_write_error(Some(&path), error))?;
            fetched += 1;
        }
        print_stderr(format_args!(
            "the service holds {}; {fetched} had more than was here",
            format_count(files.len(), "file")
        ));
        Ok(())
    }
}
