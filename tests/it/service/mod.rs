//! The level service, as separate processes on real stores.
//!
//! The PostgreSQL tests are ignored unless asked for. `scripts/test` starts a server and runs them.

mod deployment;
#[cfg(feature = "lambda")]
mod lambda;
mod levels;
mod origins;
mod results;
mod running;
pub mod server;
mod worlds;

use server::{Server, Store};

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let wait = || std::thread::sleep(std::time::Duration::from_millis(20));
    assert!(std::iter::repeat_with(wait).take(3000).any(|()| holds()));
}

/// Runs a test on each kind of store.
macro_rules! on_both_stores {
    ($($test:ident),*) => {
        mod sqlite {
            $(#[test] fn $test() { super::$test(&crate::service::Store::sqlite()) })*
        }
        mod postgres {
            $(#[test] #[ignore = "needs PostgreSQL"] fn $test() { super::$test(&crate::service::Store::postgres()) })*
        }
    };
}
use on_both_stores;
