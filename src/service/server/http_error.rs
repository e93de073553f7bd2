//! The service's error responses, each of which has a JSON body.

use axum::{
    Json,
    extract::rejection::{BytesRejection, PathRejection},
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};

use super::store::StoreError;
use crate::{Error, base::parsing::Diagnostic, service::api::ErrorBody};

/// An error that a request handler returns: an HTTP status, and the JSON body to send with it.
#[derive(Debug)]
pub(super) struct HttpError {
    status: StatusCode,
    pub body: ErrorBody,
}

impl HttpError {
    pub fn new(status: StatusCode, error: impl Into<String>) -> Self {
        Self { status, body: ErrorBody { error: error.into(), hint: None } }
    }

    pub fn bad_request(error: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, error)
    }

    pub fn too_large(error: impl Into<String>) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, error)
    }

    pub fn unavailable(error: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, error)
    }

    pub fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the service failed; its log says why")
    }

    /// Makes the error for a request body that could not be read, or that is over `limit` bytes.
    pub fn from_body_rejection(rejection: &BytesRejection, limit: usize) -> Self {
        match rejection.status() {
            StatusCode::PAYLOAD_TOO_LARGE => {
                Self::too_large(format!("the body is larger than the limit of {} KiB", limit >> 10))
            }
            _ => Self::bad_request("the body could not be read"),
        }
    }
}

impl From<Diagnostic> for HttpError {
    fn from(Diagnostic { message, hint, .. }: Diagnostic) -> Self {
        Self { status: StatusCode::BAD_REQUEST, body: ErrorBody { error: message, hint } }
    }
}

impl From<Error> for HttpError {
    fn from(error: Error) -> Self {
        Diagnostic::from(error).into()
    }
}

impl From<PathRejection> for HttpError {
    fn from(rejection: PathRejection) -> Self {
        Self::bad_request(rejection.body_text())
    }
}

/// The cause of a store error may name the database, so it is logged but not sent to the client.
impl From<StoreError> for HttpError {
    fn from(_: StoreError) -> Self {
        Self::unavailable("the store is down")
    }
}

impl IntoResponse for HttpError {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(self.body)).into_response();
        let extra_header = match self.status {
            StatusCode::TOO_MANY_REQUESTS => Some((header::RETRY_AFTER, "1")),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "5")),
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        if let Some((name, value)) = extra_header {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}
