//! What one instance has done, for Prometheus.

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

use crate::remote::api::Provenance;

pub(super) const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// `route` is a pattern, so no request can add a label of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answered {
    route: String,
    status: u16,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Delivered {
    source: &'static str,
}

pub(super) struct Metrics {
    registry: Registry,
    seconds: Family<Answered, Histogram>,
    levels: Family<Delivered, Counter>,
    uploaded: Counter,
    in_hand: Gauge,
    store_up: Gauge,
}

impl Metrics {
    pub fn new() -> Self {
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 2.0, 15));
        let mut metrics = Self {
            registry: Registry::with_prefix("undercroft"),
            seconds: Family::new_with_constructor(buckets),
            levels: Family::default(),
            uploaded: Counter::default(),
            in_hand: Gauge::default(),
            store_up: Gauge::default(),
        };
        let Self { registry, seconds, levels, uploaded, in_hand, store_up } = &mut metrics;
        registry.register("request_seconds", "Time to answer, by route and status", seconds.clone());
        registry.register("levels", "Levels handed out, by source", levels.clone());
        registry.register("uploaded_bytes", "Bytes of results stored", uploaded.clone());
        registry.register("requests_in_hand", "Requests that are queued or being worked on", in_hand.clone());
        registry.register("store_up", "Whether the last use of the store worked", store_up.clone());
        metrics
    }

    pub fn count_answer(&self, route: &str, status: StatusCode, took: Duration) {
        let labels = Answered { route: route.to_owned(), status: status.as_u16() };
        self.seconds.get_or_create(&labels).observe(took.as_secs_f64());
    }

    pub fn count_level(&self, source: Provenance) {
        let source = if source == Provenance::Fetched { "fetched" } else { "generated" };
        self.levels.get_or_create(&Delivered { source }).inc();
    }

    pub fn count_upload(&self, bytes: usize) {
        self.uploaded.inc_by(bytes as u64);
    }

    pub fn text(&self, in_hand: usize, store_is_up: bool) -> String {
        self.in_hand.set(in_hand as i64);
        self.store_up.set(store_is_up.into());
        let mut text = String::new();
        // Writing to a string cannot fail.
        _ = encode(&mut text, &self.registry);
        text
    }
}
