//! Uploads a playtest study's results files in the background, for as long as the game is open.

use std::{
    collections::BTreeMap,
    fs::File,
    io::BufReader,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{Receiver, RecvTimeoutError, Sender, channel},
    },
    time::Duration,
};

use crate::{
    base::service_url::ServiceUrl,
    service::client::{ServiceCallError, ServiceClient, upload::ResumableUpload},
};

/// How long the upload thread waits before it checks again whether the files have grown, or
/// retries a failure.
const UPLOAD_INTERVAL: Duration = Duration::from_secs(5);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);

/// For each results file, how many of its bytes the service has received, or why the last attempt failed.
type SharedUploadProgress = Arc<Mutex<BTreeMap<PathBuf, Result<u64, ServiceCallError>>>>;

/// A handle to the background thread that uploads playtest results files. Dropping it stops the thread.
pub(crate) struct ResultsUploader {
    paths: Sender<PathBuf>,
    progress: SharedUploadProgress,
}

/// How far the upload of one playtest results file has got.
#[derive(Debug, PartialEq)]
pub(crate) enum UploadStatus {
    InProgress,
    /// The service has everything that has been written to the file so far.
    Done,
    Failed(ServiceCallError),
}

impl ResultsUploader {
    /// Starts the upload thread, which makes no connection until it is given a file.
    pub fn new(url: ServiceUrl) -> Self {
        let (sender, receiver) = channel();
        let progress = SharedUploadProgress::default();
        let thread_progress = progress.clone();
        std::thread::spawn(move || {
            run_upload_loop(&ServiceClient::new(url, REQUEST_TIMEOUT), &receiver, &thread_progress);
        });
        Self { paths: sender, progress }
    }

    /// Uploads a file now, and goes on uploading whatever is appended to it later.
    pub fn start_upload(&self, path: &Path) {
        let _ = self.paths.send(path.to_owned());
    }

    pub fn status(&self, path: &Path) -> UploadStatus {
        match self.progress.lock().unwrap_or_else(PoisonError::into_inner).get(path) {
            Some(Ok(sent)) if path.metadata().is_ok_and(|metadata| metadata.len() <= *sent) => {
                UploadStatus::Done
            }
            Some(Err(error)) => UploadStatus::Failed(error.clone()),
            _ => UploadStatus::InProgress,
        }
    }
}

/// Sends the new part of every file that it has been given, again and again, until the [`ResultsUploader`] is
/// dropped. A file whose upload fails permanently is not tried again unless it is given again.
fn run_upload_loop(client: &ServiceClient, paths: &Receiver<PathBuf>, progress: &SharedUploadProgress) {
    let mut uploads: BTreeMap<PathBuf, ResumableUpload> = BTreeMap::new();
    loop {
        let first = paths.recv_timeout(UPLOAD_INTERVAL);
        if first == Err(RecvTimeoutError::Disconnected) {
            return;
        }
        for path in first.into_iter().chain(paths.try_iter()) {
            uploads.entry(path).or_default();
        }

        uploads.retain(|path, upload| {
            let file = File::open(path).map_err(ServiceCallError::from);
            let result = file.and_then(|file| upload.send(client, BufReader::new(file)));
            let is_permanent_failure = matches!(result, Err(ServiceCallError::Permanent(_)));
            progress.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone(), result);
            !is_permanent_failure
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{service::api::UploadReceipt, testing::MockService};

    #[test]
    fn a_failed_upload_is_retried_and_resumes_from_what_the_service_has() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.jsonl");
        std::fs::write(&path, "first\nsecond\n").unwrap();
        let receipt = |added, start, piece| {
            Some((200, serde_json::to_string(&UploadReceipt::new(added, start, piece)).unwrap()))
        };
        let service = MockService::new(vec![
            Some((503, String::new())),
            receipt(false, 0, b"first\n"),
            receipt(true, 6, b"second\n"),
        ]);

        let uploader = ResultsUploader::new(service.url.clone());
        uploader.start_upload(&path);
        let mut states = vec![UploadStatus::InProgress];
        for _ in 0..6000 {
            states.push(uploader.status(&path));
            states.dedup();
            if states.last() == Some(&UploadStatus::Done) {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }

        assert!(
            matches!(
                states[..],
                [
                    UploadStatus::InProgress,
                    UploadStatus::Failed(ServiceCallError::Temporary(_)),
                    UploadStatus::Done
                ]
            ),
            "{states:?}"
        );
        assert_eq!(service.take_request_bodies(), ["first\nsecond\n", "first\nsecond\n", "second\n"]);
    }
}
