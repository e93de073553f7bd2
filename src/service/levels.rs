//! `POST /v1/levels`.

use std::{error::Error, sync::Arc};

use axum::{
    Json,
    body::Bytes,
    extract::{State, rejection::BytesRejection},
};
use rand::RngExt;
use serde_json::value::RawValue;

use super::{
    Service,
    catalogue::Job,
    fitness::Criteria,
    refusal::Refusal,
    store::{Item, Search},
};
use crate::{
    Seed,
    input::{Source, with_integers},
    limits,
    remote::api::{Delivery, Provenance, Wish},
};

pub(super) async fn deliver(
    State(service): State<Arc<Service>>,
    body: Result<Bytes, BytesRejection>,
) -> Result<Json<Delivery<Box<RawValue>>>, Refusal> {
    let wish = read(&body.map_err(|rejection| Refusal::of_body(&rejection, limits::WISH_BYTES))?)?;
    let criteria = Criteria::of(&wish)?;
    let job = Arc::new(Job::new(&service.content, wish)?);
    let _place = service.workers.admit()?;
    let (source, Item { id, figures, json }) = match fetch(&service, &job, criteria).await {
        Some(item) => (Provenance::Fetched, item),
        None => (Provenance::Generated, generate(&service, &job).await?),
    };
    service.metrics.count_level(source);
    Ok(Json(Delivery { source, fitness: criteria.fitness(figures), id, level: json }))
}

/// No body is a wish for anything. The content type is not looked at, so that `curl -d` works.
fn read(body: &[u8]) -> Result<Wish, Refusal> {
    let text = Source::decode("", body).text;
    match text.trim_start().chars().next() {
        None => Ok(Wish::default()),
        Some('{') => {
            Json::from_bytes(with_integers(&text).as_bytes()).map(|Json(wish)| wish).map_err(|rejection| {
                Refusal::bad(rejection.source().map_or_else(|| rejection.body_text(), ToString::to_string))
            })
        }
        Some(_) => Err(Refusal::bad("the body is not a JSON object")),
    }
}

async fn fetch(service: &Service, job: &Job, criteria: Criteria) -> Option<Item> {
    let (policy, mut random) = (service.policy.amended(job.wish.policy), Seed::random().streams().random());
    if job.wish.seed.is_some() || !random.random_bool(policy.fetch_probability) {
        return None;
    }
    let (threshold, avoid) = (policy.fitness_threshold, job.wish.avoid.as_deref().unwrap_or_default());
    let search = Search { family: &job.family, criteria, threshold, avoid };
    service.store.draw(search, random.random()).await.ok()?
}

/// A level of a given seed is not stored: a client could otherwise choose what others are handed.
async fn generate(service: &Arc<Service>, job: &Arc<Job>) -> Result<Item, Refusal> {
    let (shared, work) = (service.clone(), job.clone());
    let item = service.workers.run(move |observer| work.make(&shared.content, observer)).await??;
    if job.wish.seed.is_none() {
        // The store logs its own failures, and the level is good without it.
        _ = service.store.keep(&job.family, &item).await;
    }
    Ok(item)
}
