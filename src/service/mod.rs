//! The level service: its messages, a client and the server. `docs/service.md` has the routes.

pub(crate) mod api;
pub(crate) mod client;
#[cfg(feature = "service")]
pub(crate) mod server;
