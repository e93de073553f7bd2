//! `/v1/results`: testers' files go in piece by piece, and come out for whoever has the token.

use std::sync::Arc;

use axum::{
    Json,
    body::Bytes,
    extract::{
        FromRequestParts, Path, State,
        rejection::{BytesRejection, PathRejection},
    },
    http::{StatusCode, header::AUTHORIZATION, request::Parts},
};

use super::{Service, refusal::Refusal, store::Appended};
use crate::{
    input::Problem,
    limits,
    playtest::results::OPENING,
    remote::api::{FileId, Receipt, StoredFile},
};

/// Kept as a hash, which is compared in constant time.
pub(super) struct Token(blake3::Hash);

impl Token {
    const SHORTEST: usize = 16;

    pub fn new(text: &str) -> Result<Self, Problem> {
        let text = text.trim();
        if text.len() < Self::SHORTEST || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            let message = format!("a token is {} or more ASCII characters, with no spaces", Self::SHORTEST);
            return Err(Problem::new(message).hint("`openssl rand -hex 16` makes one"));
        }
        Ok(Self(blake3::hash(text.as_bytes())))
    }
}

fn token(service: &Service) -> Result<&Token, Refusal> {
    service.token.as_ref().ok_or_else(|| Refusal::unavailable("it has no token set, so it takes no results"))
}

/// Proof that a request bears the token.
pub(super) struct Designer;

impl FromRequestParts<Arc<Service>> for Designer {
    type Rejection = Refusal;
    async fn from_request_parts(parts: &mut Parts, service: &Arc<Service>) -> Result<Self, Refusal> {
        let header = parts.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let offered = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        match (token(service)?, offered) {
            (Token(hash), Some((_, text))) if *hash == blake3::hash(text.trim().as_bytes()) => Ok(Self),
            _ => Err(Refusal::new(StatusCode::UNAUTHORIZED, "the token is missing or wrong")),
        }
    }
}

type Place = Result<Path<(FileId, u32)>, PathRejection>;

pub(super) async fn append(
    State(service): State<Arc<Service>>,
    place: Place,
    body: Result<Bytes, BytesRejection>,
) -> Result<Json<Receipt>, Refusal> {
    token(&service)?;
    let Path((file, start)) = place?;
    let body = body.map_err(|rejection| Refusal::of_body(&rejection, limits::PIECE_BYTES))?;
    let piece = str::from_utf8(&body).ok().filter(|text| text.is_ascii() && !text.contains('\0'));
    let piece = piece
        .filter(|text| !text.is_empty() && (start > 0 || text.starts_with(OPENING)))
        .ok_or_else(|| Refusal::bad("this is not a piece of a results file as the game wrote it"))?;
    if u64::from(start) + piece.len() as u64 > limits::RESULTS_BYTES {
        let limit = limits::RESULTS_BYTES >> 20;
        return Err(Refusal::too_large(format!("the file is larger than the limit of {limit} MiB")));
    }
    let _place = service.workers.admit()?;
    match service.store.append(file, start, piece, service.results_bytes).await? {
        Appended::Full => Err(Refusal::unavailable("its storage for results is full")),
        Appended::Receipt(receipt) => {
            service.metrics.count_upload(if receipt.added { piece.len() } else { 0 });
            Ok(Json(receipt))
        }
    }
}

pub(super) async fn list(
    _: Designer,
    State(service): State<Arc<Service>>,
) -> Result<Json<Vec<StoredFile>>, Refusal> {
    Ok(Json(service.store.files().await?))
}

pub(super) async fn read(
    _: Designer,
    State(service): State<Arc<Service>>,
    place: Place,
) -> Result<String, Refusal> {
    let Path((file, start)) = place?;
    service.store.read(file, start).await?.ok_or_else(no_such_file)
}

pub(super) async fn delete(
    _: Designer,
    State(service): State<Arc<Service>>,
    file: Result<Path<FileId>, PathRejection>,
) -> Result<StatusCode, Refusal> {
    service.store.delete(file?.0).await?.then_some(StatusCode::NO_CONTENT).ok_or_else(no_such_file)
}

fn no_such_file() -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, "there is no such results file")
}
