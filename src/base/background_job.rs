//! Runs work on a background thread, and cancels it when its result is no longer wanted.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::JoinHandle,
};

/// A handle to work that runs on its own thread. Dropping the handle asks the work to stop.
pub(crate) struct BackgroundJob<T> {
    thread: Option<JoinHandle<T>>,
    cancelled: Arc<AtomicBool>,
}

impl<T: Send + 'static> BackgroundJob<T> {
    /// Runs `work` on a new thread. `work` receives a flag that is set when the job is cancelled.
    pub fn start(work: impl FnOnce(Arc<AtomicBool>) -> T + Send + 'static) -> Self {
        let cancelled = Arc::<AtomicBool>::default();
        let flag = cancelled.clone();
        Self { thread: Some(std::thread::spawn(|| work(flag))), cancelled }
    }

    pub fn is_running(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Waits for the job's thread to end and returns its result, or `None` if it panicked.
    pub fn finish(mut self) -> Option<T> {
        self.thread.take()?.join().ok()
    }
}

impl<T> BackgroundJob<T> {
    /// Sets the job's cancellation flag, without waiting for the work to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl<T> Drop for BackgroundJob<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}
