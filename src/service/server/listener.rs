//! Accepts and serves HTTP connections until the process is told to stop.
//!
//! This module has its own accept loop, because `axum::serve` limits neither the number of connections nor
//! the wait for a request's headers.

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
    ServiceSettings, ServiceState, build_runtime,
    router::{REQUEST_TIMEOUT, build_router},
    start_logging,
    worlds::Host,
};
use crate::{
    Content, Error,
    base::{limits, parsing::Diagnostic},
};

/// A connection is closed if the headers of its next request do not arrive within this time.
const IDLE_TIMEOUT: Duration = Duration::from_secs(20);
/// Every connection is shut down at this age, so that a client that has stopped reading cannot hold one for
/// ever.
const MAX_CONNECTION_AGE: Duration = Duration::from_secs(600);

/// Runs the service on `address` until Ctrl-C or SIGTERM. `load_worlds` is given the loaded content, and
/// returns the worlds to serve over WebSocket.
pub(crate) fn serve(
    address: SocketAddr,
    settings: ServiceSettings,
    load_worlds: impl FnOnce(&Content) -> Result<Host, Error>,
) -> Result<(), Error> {
    start_logging();
    let runtime = build_runtime()?;
    let result = runtime.block_on(async {
        let cannot_listen =
            |error| Diagnostic::new(format!("cannot listen on {address}: {error}")).with_hint("see --listen");
        let listener = TcpListener::bind(address).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let stop = stop_signal().map_err(cannot_listen)?;

        let service = Arc::new(ServiceState::start(settings).await?);
        let world_routes = load_worlds(&service.content)?.router();
        tracing::info!(url = format!("http://{address}"), store = service.store.name(), "listening");
        accept_connections(listener, build_router(service.clone(), world_routes), stop).await;

        service.store.close().await;
        tracing::info!("stopped");
        Ok(())
    });
    runtime.shutdown_background();
    result
}

/// Serves connections until `stop` completes, and then waits for the requests in progress to be answered.
async fn accept_connections(mut listener: TcpListener, router: Router, stop: impl Future<Output = ()>) {
    let stopping = watch::Sender::new(());
    let slots = Arc::new(Semaphore::new(limits::MAX_CONNECTIONS));
    let mut stop = pin!(stop);
    loop {
        let next = async {
            let permit = slots.clone().acquire_owned().await;
            let (stream, _) = Listener::accept(&mut listener).await;
            (permit, stream)
        };
        let (permit, stream) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        let connection = handle_connection(stream, router.clone(), stopping.subscribe());
        tokio::spawn(async move {
            connection.await;
            drop(permit);
        });
    }

    drop(listener);
    tracing::info!("stopping");
    stopping.send_replace(());
    stopping.closed().await;
}

/// Serves one connection until it closes, reaches its maximum age, or the server stops.
async fn handle_connection(stream: TcpStream, router: Router, mut stopping: watch::Receiver<()>) {
    _ = stream.set_nodelay(true);
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(IDLE_TIMEOUT)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
        .with_upgrades();
    let mut connection = pin!(connection);
    tokio::select! {
        _ = connection.as_mut() => return,
        () = sleep(MAX_CONNECTION_AGE) => {}
        _ = stopping.changed() => {}
    }
    connection.as_mut().graceful_shutdown();
    _ = timeout(REQUEST_TIMEOUT, connection).await;
}

/// Returns a future that completes on Ctrl-C or SIGTERM. Both signals are caught from the moment of this
/// call.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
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
