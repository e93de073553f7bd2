//! The `/v1/results` routes. Anyone may upload a playtest results file piece by piece, but listing, reading
//! and deleting files needs the service's token.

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

use super::{ServiceState, http_error::HttpError, store::ResultsAppendOutcome};
use crate::{
    base::{limits, parsing::Diagnostic},
    playtest::results::SESSION_LINE_PREFIX,
    service::api::{FileId, StoredResultsFile, UploadReceipt},
};

/// The secret that a client needs to read results. It is kept as a hash, which is compared in constant time.
pub(super) struct AccessToken(blake3::Hash);

impl AccessToken {
    const MIN_LENGTH: usize = 16;

    pub fn new(text: &str) -> Result<Self, Diagnostic> {
        let text = text.trim();
        if text.len() < Self::MIN_LENGTH || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            let message = format!("a token is {} or more ASCII characters, with no spaces", Self::MIN_LENGTH);
            return Err(Diagnostic::new(message).with_hint("`openssl rand -hex 16` makes one"));
        }
        Ok(Self(blake3::hash(text.as_bytes())))
    }
}

/// Returns the service's token, or an error with status 503 if none is set, which turns the results routes
/// off.
fn configured_token(service: &ServiceState) -> Result<&AccessToken, HttpError> {
    service
        .token
        .as_ref()
        .ok_or_else(|| HttpError::unavailable("it has no token set, so it takes no results"))
}

/// An axum extractor that rejects a request unless its `Authorization` header has the service's token.
pub(super) struct AccessTokenGuard;

impl FromRequestParts<Arc<ServiceState>> for AccessTokenGuard {
    type Rejection = HttpError;
    async fn from_request_parts(parts: &mut Parts, service: &Arc<ServiceState>) -> Result<Self, HttpError> {
        let header = parts.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let offered = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        match (configured_token(service)?, offered) {
            (AccessToken(hash), Some((_, text))) if *hash == blake3::hash(text.trim().as_bytes()) => Ok(Self),
            _ => Err(HttpError::new(StatusCode::UNAUTHORIZED, "the token is missing or wrong")),
        }
    }
}

/// The results file's id and the byte offset in the path `/v1/results/{file}/{start}`.
type FileOffsetPath = Result<Path<(FileId, u32)>, PathRejection>;

/// Appends an uploaded piece to a results file, if the piece starts where the stored file ends.
pub(super) async fn append_piece(
    State(service): State<Arc<ServiceState>>,
    path: FileOffsetPath,
    body: Result<Bytes, BytesRejection>,
) -> Result<Json<UploadReceipt>, HttpError> {
    configured_token(&service)?;
    let Path((file, start)) = path?;
    let body =
        body.map_err(|rejection| HttpError::from_body_rejection(&rejection, limits::MAX_UPLOAD_CHUNK_BYTES))?;
    let piece = str::from_utf8(&body).ok().filter(|text| text.is_ascii() && !text.contains('\0'));
    let piece = piece
        .filter(|text| !text.is_empty() && (start > 0 || text.starts_with(SESSION_LINE_PREFIX)))
        .ok_or_else(|| {
            HttpError::bad_request("this is not a piece of a results file as the game wrote it")
        })?;
    if u64::from(start) + piece.len() as u64 > limits::MAX_RESULTS_FILE_BYTES {
        let limit = limits::MAX_RESULTS_FILE_BYTES >> 20;
        return Err(HttpError::too_large(format!("the file is larger than the limit of {limit} MiB")));
    }

    let _permit = service.workers.admit_request()?;
    match service.store.append(file, start, piece, service.max_results_bytes).await? {
        ResultsAppendOutcome::Full => Err(HttpError::unavailable("its storage for results is full")),
        ResultsAppendOutcome::Receipt(receipt) => {
            service.metrics.count_upload(if receipt.added { piece.len() } else { 0 });
            Ok(Json(receipt))
        }
    }
}

pub(super) async fn list_files(
    _: AccessTokenGuard,
    State(service): State<Arc<ServiceState>>,
) -> Result<Json<Vec<StoredResultsFile>>, HttpError> {
    Ok(Json(service.store.list_files().await?))
}

/// Responds with the next part of a results file from a byte offset. The part is empty at the end of the
/// file.
pub(super) async fn read_file(
    _: AccessTokenGuard,
    State(service): State<Arc<ServiceState>>,
    path: FileOffsetPath,
) -> Result<String, HttpError> {
    let Path((file, start)) = path?;
    service.store.read(file, start).await?.ok_or_else(no_such_file)
}

pub(super) async fn delete_file(
    _: AccessTokenGuard,
    State(service): State<Arc<ServiceState>>,
    file: Result<Path<FileId>, PathRejection>,
) -> Result<StatusCode, HttpError> {
    let Path(file) = file?;
    let existed = service.store.delete(file).await?;
    if existed { Ok(StatusCode::NO_CONTENT) } else { Err(no_such_file()) }
}

fn no_such_file() -> HttpError {
    HttpError::new(StatusCode::NOT_FOUND, "there is no such results file")
}
