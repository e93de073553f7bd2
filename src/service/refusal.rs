//! Every way that a request is turned down. Each is answered in JSON.

use axum::{
    Json,
    extract::rejection::{BytesRejection, PathRejection},
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};

use super::store::Down;
use crate::{Error, input::Problem, remote::api::Complaint};

#[derive(Debug)]
pub(super) struct Refusal {
    status: StatusCode,
    pub complaint: Complaint,
}

impl Refusal {
    pub fn new(status: StatusCode, error: impl Into<String>) -> Self {
        Self { status, complaint: Complaint { error: error.into(), hint: None } }
    }

    pub fn bad(error: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, error)
    }

    pub fn too_large(error: impl Into<String>) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, error)
    }

    pub fn unavailable(error: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, error)
    }

    pub fn crashed() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the service failed; its log says why")
    }

    /// For a body that could not be read, or that is over `limit` bytes.
    pub fn of_body(rejection: &BytesRejection, limit: usize) -> Self {
        match rejection.status() {
            StatusCode::PAYLOAD_TOO_LARGE => {
                Self::too_large(format!("the body is larger than the limit of {} KiB", limit >> 10))
            }
            _ => Self::bad("the body could not be read"),
        }
    }
}

impl From<Problem> for Refusal {
    fn from(Problem { message, hint, .. }: Problem) -> Self {
        Self { status: StatusCode::BAD_REQUEST, complaint: Complaint { error: message, hint } }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Problem::from(error).into()
    }
}

impl From<PathRejection> for Refusal {
    fn from(rejection: PathRejection) -> Self {
        Self::bad(rejection.body_text())
    }
}

/// The cause may name the database, so it goes to the log alone.
impl From<Down> for Refusal {
    fn from(_: Down) -> Self {
        Self::unavailable("the store is down")
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(self.complaint)).into_response();
        let advice = match self.status {
            StatusCode::TOO_MANY_REQUESTS => Some((header::RETRY_AFTER, "1")),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "5")),
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            _ => None,
        };
        response.headers_mut().extend(advice.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}
