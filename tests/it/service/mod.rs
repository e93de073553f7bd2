//! Tests of the level service, which run it as separate processes on real databases.
//!
//! The PostgreSQL tests are ignored unless they are asked for. `scripts/test` starts a server and runs them.

mod deployment;
#[cfg(feature = "lambda")]
mod lambda;
mod levels;
mod origins;
mod results;
mod running;
pub mod server;
mod worlds;

use server::{TestServer, TestStore};

/// Polls `condition` until it is true, and panics if it is still false after about a minute.
#[track_caller]
pub fn assert_eventually(mut condition: impl FnMut() -> bool) {
    let wait = || std::thread::sleep(std::time::Duration::from_millis(20));
    assert!(std::iter::repeat_with(wait).take(3000).any(|()| condition()));
}

/// Defines an SQLite test and a PostgreSQL test for each of the named functions, which take the store to use.
macro_rules! on_both_stores {
    ($($test:ident),*) => {
        mod sqlite {
            $(#[test] fn $test() { super::$test(&crate::service::TestStore::sqlite()) })*
        }
        mod postgres {
            $(#[test] #[ignore = "needs PostgreSQL"] fn $test() { super::$test(&crate::service::TestStore::postgres()) })*
        }
    };
}
use on_both_stores;
