//! Named worlds over WebSocket. `docs/world.md` has the messages.

mod hub;
mod messages;
mod visit;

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
use hub::Hub;
pub use messages::{Ask, Change, Patch, Reply};
use tokio::sync::Semaphore;

use super::refusal::Refusal;
use crate::{limits, world::World};

/// Sees and may change what passes between a [`Host`] and its clients. Both are called where they may block.
pub trait Hooks: Send + Sync + 'static {
    /// Called before a request is answered. An error refuses it, and is what the client is told.
    fn request(&self, _world: &str, _ask: &mut Ask) -> Result<(), String> {
        Ok(())
    }

    /// Called before anything is sent; for news, once for all clients.
    fn reply(&self, _world: &str, _reply: &mut Reply) {}
}

impl Hooks for () {}

/// Serves worlds at `/v1/worlds/NAME`. It needs the feature `service`; `examples/worlds.rs` uses one.
pub struct Host {
    worlds: BTreeMap<String, World>,
    hooks: Arc<dyn Hooks>,
    epoch: Duration,
}

impl Default for Host {
    fn default() -> Self {
        Self { worlds: BTreeMap::new(), hooks: Arc::new(()), epoch: Duration::from_secs(60) }
    }
}

struct Hubs {
    by_name: BTreeMap<String, Arc<Hub>>,
    places: Arc<Semaphore>,
}

impl Host {
    /// Adds a world, in place of any other of that name.
    pub fn world(mut self, name: impl Into<String>, world: World) -> Self {
        self.worlds.insert(name.into(), world);
        self
    }

    /// Sets its hooks.
    pub fn hooks(self, hooks: impl Hooks) -> Self {
        Self { hooks: Arc::new(hooks), ..self }
    }

    /// Sets the length of an epoch, which is a minute otherwise. They are counted from [`Self::router`].
    pub fn epoch_length(self, length: Duration) -> Self {
        Self { epoch: length.max(Duration::from_millis(10)), ..self }
    }

    /// Its routes, for axum 0.8.
    ///
    /// # Panics
    /// If it is not called within a Tokio runtime, on which the worlds age.
    pub fn router(self) -> Router {
        let hub = |(name, world): (String, World)| {
            (name.clone(), Arc::new(Hub::new(name, world, self.hooks.clone())))
        };
        let by_name: BTreeMap<_, _> = self.worlds.into_iter().map(hub).collect();
        for hub in by_name.values().filter(|hub| hub.ages()) {
            tokio::spawn(age(Arc::downgrade(hub), self.epoch));
        }
        let list =
            async |State(hubs): State<Arc<Hubs>>| Json(hubs.by_name.keys().cloned().collect::<Vec<_>>());
        let hubs = Hubs { by_name, places: Arc::new(Semaphore::new(limits::WORLD_CLIENTS)) };
        Router::new()
            .route("/v1/worlds", get(list))
            .route("/v1/worlds/{name}", get(connect))
            .with_state(Arc::new(hubs))
    }
}

async fn age(hub: Weak<Hub>, epoch: Duration) -> Option<()> {
    loop {
        tokio::time::sleep(epoch).await;
        let hub = hub.upgrade()?;
        tokio::task::spawn_blocking(move || hub.next_epoch()).await.ok()?;
    }
}

async fn connect(
    State(hubs): State<Arc<Hubs>>,
    name: Result<Path<String>, PathRejection>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response, Refusal> {
    let hub = hubs.by_name.get(&name?.0).cloned();
    let hub =
        hub.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is no such world; see /v1/worlds"))?;
    let upgrade = upgrade.map_err(|_| Refusal::bad("a world is reached by WebSocket"))?;
    let place = hubs.places.clone().try_acquire_owned();
    let place =
        place.map_err(|_| Refusal::new(StatusCode::TOO_MANY_REQUESTS, "the worlds have too many clients"))?;
    let upgrade = upgrade.max_message_size(limits::ASK_BYTES).max_frame_size(limits::ASK_BYTES);
    Ok(upgrade.on_upgrade(async move |socket| {
        visit::visit(hub, socket).await;
        drop(place);
    }))
}
