//! One client's connection. Nothing else ever waits for it.

use std::{sync::Arc, time::Duration};

use axum::extract::ws::{CloseFrame, Message, Utf8Bytes, WebSocket, close_code};
use tokio::{
    sync::broadcast::error::RecvError,
    time::{Instant, interval_at, timeout},
};

use super::{Ask, Reply, hub::Hub};
use crate::{allowance::Allowance, limits};

/// A client is pinged this often, and is dropped if it takes this long over a message or a ping.
const PATIENCE: Duration = Duration::from_secs(30);
/// Seconds of messages that may come at once.
const BURST: f32 = 3.0;
/// What a request for the whole map counts as.
const MAP_COST: f32 = limits::ASKS_A_SECOND;

pub(super) async fn visit(hub: Arc<Hub>, mut socket: WebSocket) -> Option<()> {
    let (mut news, mut pings) = (hub.news.subscribe(), interval_at(Instant::now() + PATIENCE, PATIENCE));
    let mut allowance = Allowance::new(BURST * limits::ASKS_A_SECOND, limits::ASKS_A_SECOND);
    let mut heard = Instant::now();
    let mut next = Some(Message::Text(reply(&hub, Hub::hello).await?));
    loop {
        if let Some(message) = next.take() {
            timeout(PATIENCE, socket.send(message)).await.ok()?.ok()?;
        }
        let message = tokio::select! {
            message = socket.recv() => message?.ok()?,
            told = news.recv() => {
                next = Some(Message::Text(match told {
                    Err(RecvError::Lagged(_)) => {
                        news = news.resubscribe();
                        reply(&hub, |_| Reply::Lagged).await?
                    }
                    told => told.ok()?,
                }));
                continue;
            }
            _ = pings.tick() => {
                next = Some((heard.elapsed() < 2 * PATIENCE).then(|| Message::Ping(Default::default()))?);
                continue;
            }
        };
        let ask = match &message {
            Message::Text(text) => Some(
                serde_json::from_str(&crate::input::with_integers(text)).map_err(|error| error.to_string()),
            ),
            Message::Binary(_) => Some(Err("a request is JSON text".to_owned())),
            _ => None,
        };
        allowance.pass(std::mem::replace(&mut heard, Instant::now()).elapsed().as_secs_f32());
        if !allowance.spend(if matches!(ask, Some(Ok(Ask::Map {}))) { MAP_COST } else { 1.0 }) {
            let reason = format!("over {} messages a second", limits::ASKS_A_SECOND).into();
            let farewell = socket.send(Message::Close(Some(CloseFrame { code: close_code::POLICY, reason })));
            timeout(PATIENCE, farewell).await.ok()?.ok()?;
            // Closing with its messages unread would reset the connection before it has read why.
            return timeout(Duration::from_secs(1), async { while let Some(Ok(_)) = socket.recv().await {} })
                .await
                .ok();
        }
        if let Some(ask) = ask {
            let answer = move |hub: &Hub| {
                ask.and_then(|ask| hub.answer(ask)).unwrap_or_else(|error| Reply::Error { error })
            };
            next = Some(Message::Text(reply(&hub, answer).await?));
        }
    }
}

/// Making blocks, and a user's hooks, may take a while.
async fn reply(hub: &Arc<Hub>, make: impl FnOnce(&Hub) -> Reply + Send + 'static) -> Option<Utf8Bytes> {
    let hub = hub.clone();
    tokio::task::spawn_blocking(move || hub.worded(make(&hub))).await.ok()
}
