//! The handler of `POST /v1/levels`, which fetches a stored level or generates a new one.

use std::{error::Error, sync::Arc};

use axum::{
    Json,
    body::Bytes,
    extract::{State, rejection::BytesRejection},
};
use rand::RngExt;
use serde_json::value::RawValue;

use super::{
    ServiceState,
    fitness::FitnessCriteria,
    http_error::HttpError,
    level_job::ValidatedLevelRequest,
    store::{SerialisedLevel, StoredLevelQuery},
};
use crate::{
    Seed,
    base::{
        limits,
        parsing::{SourceFile, whole_floats_to_integers},
    },
    service::api::{GeneratedOrStored, LevelRequest, LevelResponse},
};

/// Responds with a stored level if the fetch policy allows it and one fits, and otherwise with a new level.
pub(super) async fn post_level(
    State(service): State<Arc<ServiceState>>,
    body: Result<Bytes, BytesRejection>,
) -> Result<Json<LevelResponse<Box<RawValue>>>, HttpError> {
    let body = body
        .map_err(|rejection| HttpError::from_body_rejection(&rejection, limits::MAX_LEVEL_REQUEST_BYTES))?;
    let request = parse_request(&body)?;
    let criteria = FitnessCriteria::from_request(&request)?;
    let job = Arc::new(ValidatedLevelRequest::new(&service.content, request)?);

    let _permit = service.workers.admit_request()?;
    let (source, SerialisedLevel { id, dimensions, json }) =
        match fetch_stored_level(&service, &job, criteria).await {
            Some(level) => (GeneratedOrStored::Fetched, level),
            None => (GeneratedOrStored::Generated, generate_and_store(&service, &job).await?),
        };
    service.metrics.count_level(source);
    Ok(Json(LevelResponse { source, fitness: criteria.fitness(dimensions), id, level: json }))
}

/// Parses the body of a level request. An empty body asks for any level. The content type is ignored, so that
/// `curl -d` works.
fn parse_request(body: &[u8]) -> Result<LevelRequest, HttpError> {
    let text = SourceFile::decode("", body).text;
    match text.trim_start().chars().next() {
        None => Ok(LevelRequest::default()),
        Some('{') => {
            let Json(request) = Json::<LevelRequest>::from_bytes(whole_floats_to_integers(&text).as_bytes())
                .map_err(|rejection| {
                    HttpError::bad_request(
                        rejection.source().map_or_else(|| rejection.body_text(), ToString::to_string),
                    )
                })?;
            Ok(request)
        }
        Some(_) => Err(HttpError::bad_request("the body is not a JSON object")),
    }
}

/// Picks a random stored level that fits the request. Returns `None` if the request has a seed, the fetch
/// policy skips the store this time, no level fits, or the store is down.
async fn fetch_stored_level(
    service: &ServiceState,
    job: &ValidatedLevelRequest,
    criteria: FitnessCriteria,
) -> Option<SerialisedLevel> {
    let policy = service.default_policy.with_override(job.request.policy);
    let mut rng = Seed::random().streams().rng();
    if job.request.seed.is_some() || !rng.random_bool(policy.fetch_probability) {
        return None;
    }

    let threshold = policy.fitness_threshold;
    let avoid = job.request.avoid.as_deref().unwrap_or_default();
    let query = StoredLevelQuery { family: &job.family, criteria, threshold, avoid };
    service.store.pick_random_level(query, rng.random()).await.ok()?
}

/// Generates a level and stores it. A level whose seed the client chose is not stored, because that client
/// could otherwise choose which levels other clients are given.
async fn generate_and_store(
    service: &Arc<ServiceState>,
    job: &Arc<ValidatedLevelRequest>,
) -> Result<SerialisedLevel, HttpError> {
    let worker_service = service.clone();
    let worker_job = job.clone();
    let level = service
        .workers
        .run(move |observer| worker_job.generate_level(&worker_service.content, observer))
        .await??;
    if job.request.seed.is_none() {
        // A failure is ignored here, because the store logs it and the level can still be returned.
        _ = service.store.insert_level(&job.family, &level).await;
    }
    Ok(level)
}
