//! Serves named worlds to clients over WebSocket. `docs/world.md` describes the messages.

mod connection;
mod messages;
mod served_world;

use std::{
    collections::BTreeMap,
    sync::{Arc, Weak},
    time::Duration,
};

use axum::{
    Json, Router,
    extract::{
        Path, State, WebSocketUpgrade, rejection::PathRejection, ws::rejection::WebSocketUpgradeRejection,
    },
    http::StatusCode,
    response::Response,
    routing::get,
};
use served_world::ServedWorld;
use tokio::sync::Semaphore;

use super::http_error::HttpError;
use crate::{base::limits, world::World};

pub use messages::{Ask, Change, Patch, Reply};

/// Callbacks that can inspect and change the messages between a [`Host`] and its clients. Both methods are
/// called on threads where blocking is allowed.
pub trait Hooks: Send + Sync + 'static {
    /// Called before a client's request is answered. Returning an error refuses the request, and the client
    /// is sent the error's text.
    fn request(&self, _world: &str, _ask: &mut Ask) -> Result<(), String> {
        Ok(())
    }

    /// Called before any reply is sent. For a broadcast it is called once, and not once for each client.
    fn reply(&self, _world: &str, _reply: &mut Reply) {}
}

impl Hooks for () {}

/// Serves worlds over WebSocket at `/v1/worlds/NAME`. It needs the feature `service`, and
/// `examples/worlds.rs` shows its use.
pub struct Host {
    worlds: BTreeMap<String, World>,
    hooks: Arc<dyn Hooks>,
    epoch_duration: Duration,
}

impl Default for Host {
    fn default() -> Self {
        Self { worlds: BTreeMap::new(), hooks: Arc::new(()), epoch_duration: Duration::from_secs(60) }
    }
}

/// The state that the `/v1/worlds` routes share.
struct WorldRoutesState {
    by_name: BTreeMap<String, Arc<ServedWorld>>,
    /// One permit for each client that may be connected, over all worlds together.
    client_slots: Arc<Semaphore>,
}

impl Host {
    /// Adds a world to serve, replacing any other of the same name.
    pub fn world(mut self, name: impl Into<String>, world: World) -> Self {
        self.worlds.insert(name.into(), world);
        self
    }

    /// Sets the callbacks that can inspect and change requests and replies.
    pub fn hooks(self, hooks: impl Hooks) -> Self {
        Self { hooks: Arc::new(hooks), ..self }
    }

    /// Sets the length of an epoch, which is one minute by default. Epochs are counted from the call to
    /// [`Self::router`].
    pub fn epoch_length(self, length: Duration) -> Self {
        Self { epoch_duration: length.max(Duration::from_millis(10)), ..self }
    }

    /// Builds the axum 0.8 routes that serve the worlds, and starts counting epochs.
    ///
    /// # Panics
    /// Panics if it is called outside a Tokio runtime, which runs the tasks that advance the worlds' epochs.
    pub fn router(self) -> Router {
        let serve_world = |(name, world): (String, World)| {
            (name.clone(), Arc::new(ServedWorld::new(name, world, self.hooks.clone())))
        };
        let by_name: BTreeMap<_, _> = self.worlds.into_iter().map(serve_world).collect();
        for world in by_name.values().filter(|world| world.has_lifespans()) {
            tokio::spawn(advance_epochs(Arc::downgrade(world), self.epoch_duration));
        }

        let list_names = async |State(state): State<Arc<WorldRoutesState>>| {
            Json(state.by_name.keys().cloned().collect::<Vec<_>>())
        };
        let state =
            WorldRoutesState { by_name, client_slots: Arc::new(Semaphore::new(limits::MAX_WORLD_CLIENTS)) };
        Router::new()
            .route("/v1/worlds", get(list_names))
            .route("/v1/worlds/{name}", get(connect_client))
            .with_state(Arc::new(state))
    }
}

/// Advances a world's epoch at every `interval`, until the world is dropped.
async fn advance_epochs(world: Weak<ServedWorld>, interval: Duration) {
    loop {
        tokio::time::sleep(interval).await;
        let Some(world) = world.upgrade() else { return };
        if tokio::task::spawn_blocking(move || world.advance_epoch()).await.is_err() {
            return;
        }
    }
}

/// Handles `GET /v1/worlds/NAME` by upgrading the connection to a WebSocket for that world.
async fn connect_client(
    State(state): State<Arc<WorldRoutesState>>,
    name: Result<Path<String>, PathRejection>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response, HttpError> {
    let world = state.by_name.get(&name?.0).cloned();
    let world = world
        .ok_or_else(|| HttpError::new(StatusCode::NOT_FOUND, "there is no such world; see /v1/worlds"))?;
    let upgrade = upgrade.map_err(|_| HttpError::bad_request("a world is reached by WebSocket"))?;
    let permit = state.client_slots.clone().try_acquire_owned();
    let permit = permit
        .map_err(|_| HttpError::new(StatusCode::TOO_MANY_REQUESTS, "the worlds have too many clients"))?;

    let upgrade = upgrade
        .max_message_size(limits::MAX_CLIENT_MESSAGE_BYTES)
        .max_frame_size(limits::MAX_CLIENT_MESSAGE_BYTES);
    Ok(upgrade.on_upgrade(async move |socket| {
        connection::serve_client(world, socket).await;
        drop(permit);
    }))
}
