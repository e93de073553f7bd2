//! Bounds the requests in hand, and generates on as many threads as there are cores.

use std::sync::{Arc, Weak};

use axum::http::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::refusal::Refusal;
use crate::generator::Observer;

pub(super) struct Workers {
    places: Semaphore,
    queue: usize,
    cores: Arc<Semaphore>,
}

/// Cancels generation once nobody is waiting for it.
struct Awaited(Weak<()>);

impl Observer for Awaited {
    fn is_cancelled(&self) -> bool {
        self.0.strong_count() == 0
    }
}

impl Workers {
    pub fn new(queue: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self { places: Semaphore::new(queue), queue, cores: Arc::new(Semaphore::new(cores)) }
    }

    /// A place among the requests in hand, until it is dropped.
    pub fn admit(&self) -> Result<SemaphorePermit<'_>, Refusal> {
        self.places.try_acquire().map_err(|_| {
            Refusal::new(StatusCode::TOO_MANY_REQUESTS, "the service has too many requests in hand")
        })
    }

    pub fn in_hand(&self) -> usize {
        self.queue - self.places.available_permits()
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut dyn Observer) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let core = self.cores.clone().acquire_owned().await.map_err(|_| Refusal::crashed())?;
        let waiting = Arc::new(());
        let mut observer = Awaited(Arc::downgrade(&waiting));
        let task = tokio::task::spawn_blocking(move || {
            let _core = core;
            work(&mut observer)
        });
        task.await.map_err(|_| Refusal::crashed())
    }
}
