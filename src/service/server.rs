//! Listens on a socket until it is told to stop.
//!
//! It has its own loop because `axum::serve` bounds neither the connections nor the wait for a request's head.

use std::{net::SocketAddr, pin::pin, sync::Arc, time::Duration};

use axum::{Router, serve::Listener};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    signal,
    sync::{Semaphore, watch},
    time::{sleep, timeout},
};

use super::{
    Service, Settings,
    router::{DEADLINE, router},
    runtime, start_logging,
};
use crate::{Content, Error, input::Problem, limits, service::worlds::Host};

/// A connection is closed if no request's head comes in this time.
const IDLE: Duration = Duration::from_secs(20);
/// No connection is kept longer, so that one whose client has stopped reading is not kept for ever.
const LIFETIME: Duration = Duration::from_secs(600);

pub(crate) fn serve(
    address: SocketAddr,
    settings: Settings,
    worlds: impl FnOnce(&Content) -> Result<Host, Error>,
) -> Result<(), Error> {
    start_logging();
    let runtime = runtime()?;
    let served = runtime.block_on(async {
        let unusable =
            |error| Problem::new(format!("cannot listen on {address}: {error}")).hint("see --listen");
        let listener = TcpListener::bind(address).await.map_err(unusable)?;
        let (address, stop) = (listener.local_addr().map_err(unusable)?, stop_signal().map_err(unusable)?);
        let service = Arc::new(Service::start(settings).await?);
        let worlds = worlds(&service.content)?.router();
        tracing::info!(url = format!("http://{address}"), store = service.store.name(), "listening");
        accept(listener, router(service.clone(), worlds), stop).await;
        service.store.close().await;
        tracing::info!("stopped");
        Ok(())
    });
    runtime.shutdown_background();
    served
}

/// Returns once the requests that were in hand at `stop` have been answered.
async fn accept(mut listener: TcpListener, router: Router, stop: impl Future<Output = ()>) {
    let (stopping, places) = (watch::Sender::new(()), Arc::new(Semaphore::new(limits::CONNECTIONS)));
    let mut stop = pin!(stop);
    loop {
        let next = async { (places.clone().acquire_owned().await, Listener::accept(&mut listener).await.0) };
        let (place, stream) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        let conversation = converse(stream, router.clone(), stopping.subscribe());
        tokio::spawn(async move {
            conversation.await;
            drop(place);
        });
    }
    drop(listener);
    tracing::info!("stopping");
    stopping.send_replace(());
    stopping.closed().await;
}

async fn converse(stream: TcpStream, router: Router, mut stopping: watch::Receiver<()>) {
    _ = stream.set_nodelay(true);
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(IDLE)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
        .with_upgrades();
    let mut connection = pin!(connection);
    tokio::select! {
        _ = connection.as_mut() => return,
        () = sleep(LIFETIME) => {}
        _ = stopping.changed() => {}
    }
    connection.as_mut().graceful_shutdown();
    _ = timeout(DEADLINE, connection).await;
}

/// Ctrl-C, or what a supervisor sends. Both are caught from the moment that this is called.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(signal::ctrl_c().await) })
}
