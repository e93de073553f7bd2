//! The Prometheus metrics of one instance of the service, which `GET /metrics` returns.

use std::time::Duration;

use axum::http::StatusCode;
use prometheus_client::{
    encoding::{EncodeLabelSet, text::encode},
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

use crate::service::api::GeneratedOrStored;

pub(super) const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// The labels of the request time histogram. `route` is a pattern and not a path, so that a client cannot
/// create new label values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct RequestMetricLabels {
    route: String,
    status: u16,
}

/// The label of the counter of levels served: `fetched` or `generated`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct LevelsServedMetricLabels {
    source: &'static str,
}

/// The Prometheus counters, gauges and histograms of one instance of the service.
pub(super) struct ServiceMetrics {
    registry: Registry,
    request_seconds: Family<RequestMetricLabels, Histogram>,
    levels: Family<LevelsServedMetricLabels, Counter>,
    uploaded_bytes: Counter,
    requests_in_progress: Gauge,
    store_up: Gauge,
}

impl ServiceMetrics {
    pub fn new() -> Self {
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 2.0, 15));
        let mut metrics = Self {
            registry: Registry::with_prefix("undercroft"),
            request_seconds: Family::new_with_constructor(buckets),
            levels: Family::default(),
            uploaded_bytes: Counter::default(),
            requests_in_progress: Gauge::default(),
            store_up: Gauge::default(),
        };

        let Self { registry, request_seconds, levels, uploaded_bytes, requests_in_progress, store_up } =
            &mut metrics;
        registry.register("request_seconds", "Time to answer, by route and status", request_seconds.clone());
        registry.register("levels", "Levels handed out, by source", levels.clone());
        registry.register("uploaded_bytes", "Bytes of results stored", uploaded_bytes.clone());
        registry.register(
            "requests_in_hand",
            "Requests that are queued or being worked on",
            requests_in_progress.clone(),
        );
        registry.register("store_up", "Whether the last use of the store worked", store_up.clone());
        metrics
    }

    pub fn record_request(&self, route: &str, status: StatusCode, elapsed: Duration) {
        let labels = RequestMetricLabels { route: route.to_owned(), status: status.as_u16() };
        self.request_seconds.get_or_create(&labels).observe(elapsed.as_secs_f64());
    }

    pub fn count_level(&self, source: GeneratedOrStored) {
        let source = if source == GeneratedOrStored::Fetched { "fetched" } else { "generated" };
        self.levels.get_or_create(&LevelsServedMetricLabels { source }).inc();
    }

    pub fn count_upload(&self, bytes: usize) {
        self.uploaded_bytes.inc_by(bytes as u64);
    }

    /// Updates the two gauges, and returns all of the metrics in the OpenMetrics text format.
    pub fn render(&self, request_count: usize, store_is_up: bool) -> String {
        self.requests_in_progress.set(request_count as i64);
        self.store_up.set(store_is_up.into());
        let mut text = String::new();
        // Writing to a string cannot fail.
        _ = encode(&mut text, &self.registry);
        text
    }
}
