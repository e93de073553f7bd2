//! Limits the number of requests in progress, and runs level generation on one thread for each core.

use std::sync::{Arc, Weak};

use axum::http::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::http_error::HttpError;
use crate::generator::GenerationObserver;

/// Limits how many requests the service accepts at once, and how many levels it generates at once.
pub(super) struct WorkerPool {
    /// One permit for each request that may be queued or running.
    request_slots: Semaphore,
    max_requests: usize,
    /// One permit for each processor core, which is held while a level is being generated.
    cores: Arc<Semaphore>,
}

/// A generation observer that cancels generation once the request that was waiting for it has been dropped.
struct CancelOnDrop(Weak<()>);

impl GenerationObserver for CancelOnDrop {
    fn is_cancelled(&self) -> bool {
        self.0.strong_count() == 0
    }
}

impl WorkerPool {
    pub fn new(max_requests: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            request_slots: Semaphore::new(max_requests),
            max_requests,
            cores: Arc::new(Semaphore::new(cores)),
        }
    }

    /// Reserves a slot for a request until the permit is dropped. Fails with status 429 if every slot is
    /// taken.
    pub fn admit_request(&self) -> Result<SemaphorePermit<'_>, HttpError> {
        self.request_slots.try_acquire().map_err(|_| {
            HttpError::new(StatusCode::TOO_MANY_REQUESTS, "the service has too many requests in hand")
        })
    }

    pub fn requests_in_progress(&self) -> usize {
        self.max_requests - self.request_slots.available_permits()
    }

    /// Waits for a free core, and runs `work` on a blocking thread. If this future is dropped, the observer
    /// that `work` is given reports that it is cancelled.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut dyn GenerationObserver) -> T + Send + 'static,
    ) -> Result<T, HttpError> {
        let core = self.cores.clone().acquire_owned().await.map_err(|_| HttpError::internal())?;
        let waiting = Arc::new(());
        let mut observer = CancelOnDrop(Arc::downgrade(&waiting));
        let task = tokio::task::spawn_blocking(move || {
            let _core = core;
            work(&mut observer)
        });
        task.await.map_err(|_| HttpError::internal())
    }
}
