//! What a level service and its clients say to each other, and a client. `docs/service.md` has the routes.

pub(crate) mod api;
mod client;
mod consignment;
pub(crate) mod policy;

pub(crate) use client::{Client, Failed};
pub(crate) use consignment::Consignment;
