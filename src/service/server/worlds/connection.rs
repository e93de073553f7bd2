//! Serves one client's WebSocket connection to a world. A slow client never delays the world or its other
//! clients.

use std::{sync::Arc, time::Duration};

use axum::extract::ws::{CloseFrame, Message, Utf8Bytes, WebSocket, close_code};
use tokio::{
    sync::broadcast::error::RecvError,
    time::{Instant, interval_at, timeout},
};

use super::{Ask, Reply, served_world::ServedWorld};
use crate::base::{limits, parsing::whole_floats_to_integers, rate_limit::TokenBucket};

/// The interval between pings, and the time that a client has to accept a message or answer a ping before it
/// is disconnected.
const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);
/// How many seconds' worth of its rate limit a client may use at once.
const BURST_SECONDS: f32 = 3.0;
/// How many ordinary messages a request for the whole map counts as in the rate limit.
const MAP_REQUEST_COST: f32 = limits::MAX_CLIENT_MESSAGES_PER_SECOND;

/// Answers a client's requests and forwards the world's broadcasts to it, until it disconnects, times out or
/// exceeds the rate limit. The `Option` is returned only so that `?` can end the connection.
pub(super) async fn serve_client(world: Arc<ServedWorld>, mut socket: WebSocket) -> Option<()> {
    let mut updates = world.updates.subscribe();
    let mut pings = interval_at(Instant::now() + CLIENT_TIMEOUT, CLIENT_TIMEOUT);
    let mut rate_limit = TokenBucket::new(
        BURST_SECONDS * limits::MAX_CLIENT_MESSAGES_PER_SECOND,
        limits::MAX_CLIENT_MESSAGES_PER_SECOND,
    );
    let mut last_heard = Instant::now();
    let mut outgoing = Some(Message::Text(build_reply(&world, ServedWorld::hello_reply).await?));

    loop {
        if let Some(message) = outgoing.take() {
            timeout(CLIENT_TIMEOUT, socket.send(message)).await.ok()?.ok()?;
        }

        let message = tokio::select! {
            message = socket.recv() => message?.ok()?,
            update = updates.recv() => {
                let text = match update {
                    Ok(text) => text,
                    Err(RecvError::Lagged(_)) => {
                        updates = updates.resubscribe();
                        build_reply(&world, |_| Reply::Lagged).await?
                    }
                    Err(RecvError::Closed) => return None,
                };
                outgoing = Some(Message::Text(text));
                continue;
            }
            _ = pings.tick() => {
                if last_heard.elapsed() >= 2 * CLIENT_TIMEOUT {
                    return None;
                }
                outgoing = Some(Message::Ping(Default::default()));
                continue;
            }
        };

        let ask = parse_request(&message);
        let previously_heard = std::mem::replace(&mut last_heard, Instant::now());
        rate_limit.refill(previously_heard.elapsed().as_secs_f32());
        let cost = if matches!(ask, Some(Ok(Ask::Map {}))) { MAP_REQUEST_COST } else { 1.0 };
        if !rate_limit.try_spend(cost) {
            return close_for_flooding(socket).await;
        }

        if let Some(ask) = ask {
            let answer = move |world: &ServedWorld| {
                ask.and_then(|ask| world.answer(ask)).unwrap_or_else(|error| Reply::Error { error })
            };
            outgoing = Some(Message::Text(build_reply(&world, answer).await?));
        }
    }
}

/// Parses a client's message. Returns `None` for a control message, such as a pong, which needs no reply.
fn parse_request(message: &Message) -> Option<Result<Ask, String>> {
    match message {
        Message::Text(text) => {
            Some(serde_json::from_str(&whole_floats_to_integers(text)).map_err(|error| error.to_string()))
        }
        Message::Binary(_) => Some(Err("a request is JSON text".to_owned())),
        _ => None,
    }
}

/// Tells a client that it has exceeded the rate limit, and closes its connection.
async fn close_for_flooding(mut socket: WebSocket) -> Option<()> {
    let reason = format!("over {} messages a second", limits::MAX_CLIENT_MESSAGES_PER_SECOND).into();
    let close = Message::Close(Some(CloseFrame { code: close_code::POLICY, reason }));
    timeout(CLIENT_TIMEOUT, socket.send(close)).await.ok()?.ok()?;

    // The client's remaining messages are read first, because closing a socket with unread data resets the
    // connection before the client has read the reason.
    let drain = async { while let Some(Ok(_)) = socket.recv().await {} };
    timeout(Duration::from_secs(1), drain).await.ok()
}

/// Makes and encodes a reply on a blocking thread, because generating blocks and running the host's hooks can
/// be slow.
async fn build_reply(
    world: &Arc<ServedWorld>,
    make: impl FnOnce(&ServedWorld) -> Reply + Send + 'static,
) -> Option<Utf8Bytes> {
    let world = world.clone();
    tokio::task::spawn_blocking(move || world.encode_reply(make(&world))).await.ok()
}
