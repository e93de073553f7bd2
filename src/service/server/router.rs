//! The service's HTTP routes and middleware, which `undercroft serve` and the Lambda function share.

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

use super::{ServiceState, http_error::HttpError, levels, metrics, openapi, origins, results};
use crate::base::limits;

/// The time allowed for receiving a request's body and making its response. It is less than the 30 seconds
/// after which AWS API Gateway gives up.
pub(super) const REQUEST_TIMEOUT: Duration = Duration::from_secs(25);

/// Builds the service's routes and middleware. `extra_routes` are those that need a long-running process,
/// such as the WebSocket routes, which Lambda cannot serve.
pub(super) fn build_router(service: Arc<ServiceState>, extra_routes: Router) -> Router {
    let piece_routes = put(results::append_piece)
        .layer(DefaultBodyLimit::max(limits::MAX_UPLOAD_CHUNK_BYTES))
        .get(results::read_file);
    Router::new()
        .route(
            "/v1/levels",
            post(levels::post_level).layer(DefaultBodyLimit::max(limits::MAX_LEVEL_REQUEST_BYTES)),
        )
        .route("/v1/results", get(results::list_files))
        .route("/v1/results/{file}", delete(results::delete_file))
        .route("/v1/results/{file}/{start}", piece_routes)
        .route("/healthz", get(get_health))
        .route("/metrics", get(get_metrics))
        .route("/openapi.json", get(async || Json(openapi::document())))
        .with_state(service.clone())
        .merge(extra_routes)
        .fallback(async || HttpError::new(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json"))
        .method_not_allowed_fallback(async || {
            HttpError::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route takes another method; see /openapi.json",
            )
        })
        .layer(CatchPanicLayer::custom(|_| HttpError::internal().into_response()))
        .layer(service.origins.cors_layer())
        .layer(middleware::from_fn_with_state(service.origins.clone(), origins::refuse_foreign_origin))
        .layer(middleware::from_fn_with_state(service, time_and_log_request))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
}

/// Middleware that applies the request timeout, and records each request in the metrics and the log.
///
/// The log has the route's pattern and not the real path, because anyone who learns the id of a results file
/// can append to that file.
async fn time_and_log_request(
    State(service): State<Arc<ServiceState>>,
    request: Request,
    next: Next,
) -> Response {
    let start = Instant::now();
    let method = request.method().clone();
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unknown", MatchedPath::as_str);

    let timed_out =
        |_| HttpError::unavailable(format!("the request took over {} seconds", REQUEST_TIMEOUT.as_secs()));
    let response =
        tokio::time::timeout(REQUEST_TIMEOUT, next.run(request)).await.map_err(timed_out).into_response();

    let status = response.status();
    let elapsed = start.elapsed();
    service.metrics.record_request(route, status, elapsed);
    let method = ["GET", "HEAD", "POST", "PUT", "DELETE"]
        .into_iter()
        .find(|&known| method == known)
        .unwrap_or("other");
    tracing::info!(
        method,
        route,
        status = status.as_u16(),
        ms = elapsed.as_micros() as f64 / 1000.0,
        "answered"
    );
    response
}

/// The response to `GET /healthz`. An instance that responds can generate levels, even if its store is down.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Health")]
pub(super) struct HealthResponse {
    /// Whether the database is answering.
    store_up: bool,
    /// The version of Undercroft that the service runs.
    release: &'static str,
    /// The names of the recipes that a request may ask for.
    recipes: Vec<String>,
    /// The names of the pacing curves that a request may ask for.
    pacing: Vec<String>,
}

async fn get_health(State(service): State<Arc<ServiceState>>) -> Json<HealthResponse> {
    Json(HealthResponse {
        store_up: service.store.ping().await.is_ok(),
        release: env!("CARGO_PKG_VERSION"),
        recipes: service.content.recipe_names().map(String::from).collect(),
        pacing: service.content.pacing_names().map(String::from).collect(),
    })
}

async fn get_metrics(State(service): State<Arc<ServiceState>>) -> impl IntoResponse {
    let text = service.metrics.render(service.workers.requests_in_progress(), service.store.is_up());
    ([(CONTENT_TYPE, metrics::CONTENT_TYPE)], text)
}
