//! The routes, and what is done for every request. `serve` and Lambda share them.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Json, Router,
    extract::{DefaultBodyLimit, MatchedPath, Request, State},
    http::{StatusCode, header::CONTENT_TYPE},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::{delete, get, post, put},
};
use schemars::JsonSchema;
use serde::Serialize;
use tower_http::{CompressionLevel, catch_panic::CatchPanicLayer, compression::CompressionLayer};

use super::{Service, levels, metrics, openapi, origins, refusal::Refusal, results};
use crate::limits;

/// For a request's body to arrive and its answer to be made. API Gateway gives up after 30 seconds.
pub(super) const DEADLINE: Duration = Duration::from_secs(25);

/// `more` are the routes that need a process that lasts.
pub(super) fn router(service: Arc<Service>, more: Router) -> Router {
    let piece = put(results::append).layer(DefaultBodyLimit::max(limits::PIECE_BYTES)).get(results::read);
    Router::new()
        .route("/v1/levels", post(levels::deliver).layer(DefaultBodyLimit::max(limits::WISH_BYTES)))
        .route("/v1/results", get(results::list))
        .route("/v1/results/{file}", delete(results::delete))
        .route("/v1/results/{file}/{start}", piece)
        .route("/healthz", get(health))
        .route("/metrics", get(measurements))
        .route("/openapi.json", get(async || Json(openapi::document())))
        .with_state(service.clone())
        .merge(more)
        .fallback(async || Refusal::new(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json"))
        .method_not_allowed_fallback(async || {
            Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method; see /openapi.json")
        })
        .layer(CatchPanicLayer::custom(|_| Refusal::crashed().into_response()))
        .layer(service.origins.cors_layer())
        .layer(middleware::from_fn_with_state(service.origins.clone(), origins::refuse_foreign))
        .layer(middleware::from_fn_with_state(service, oversee))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
}

/// The log has a route's pattern and not its path, because a file's id lets anyone add to that file.
async fn oversee(State(service): State<Arc<Service>>, request: Request, next: Next) -> Response {
    let (began, method) = (Instant::now(), request.method().clone());
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unknown", MatchedPath::as_str);
    let late = |_| Refusal::unavailable(format!("the request took over {} seconds", DEADLINE.as_secs()));
    let response = tokio::time::timeout(DEADLINE, next.run(request)).await.map_err(late).into_response();
    let (status, took) = (response.status(), began.elapsed());
    service.metrics.count_answer(route, status, took);
    let method = ["GET", "HEAD", "POST", "PUT", "DELETE"]
        .into_iter()
        .find(|&known| method == known)
        .unwrap_or("other");
    tracing::info!(
        method,
        route,
        status = status.as_u16(),
        ms = took.as_micros() as f64 / 1000.0,
        "answered"
    );
    response
}

/// An instance that answers can generate, whatever the state of its store.
#[derive(Serialize, JsonSchema)]
pub(super) struct Health {
    store_up: bool,
    /// Undercroft's version.
    release: &'static str,
    /// The names that a request may give.
    recipes: Vec<String>,
    pacing: Vec<String>,
}

async fn health(State(service): State<Arc<Service>>) -> Json<Health> {
    Json(Health {
        store_up: service.store.ping().await.is_ok(),
        release: env!("CARGO_PKG_VERSION"),
        recipes: service.content.recipe_names().map(String::from).collect(),
        pacing: service.content.pacing_names().map(String::from).collect(),
    })
}

async fn measurements(State(service): State<Arc<Service>>) -> impl IntoResponse {
    let text = service.metrics.text(service.workers.in_hand(), service.store.is_up());
    ([(CONTENT_TYPE, metrics::CONTENT_TYPE)], text)
}
