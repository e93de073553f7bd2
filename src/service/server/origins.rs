//! Which web pages may use the service.
//!
//! CORS headers alone would only keep a foreign page from reading an answer. A browser sends a plain POST,
//! or opens a WebSocket, without asking first, so a request that names a foreign origin is refused outright.

use std::{str::FromStr, sync::Arc, time::Duration};

use axum::{
    extract::{Request, State},
    http::{HeaderValue, Method, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use tower_http::cors::{AllowOrigin, CorsLayer};
use url::Url;

use super::http_error::HttpError;

/// One value of `--allow-origin`, which says which web pages may use the service.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CorsOriginRule {
    Any,
    /// One allowed origin: a scheme, a host and perhaps a port, spelt as a browser sends them.
    Exactly(String),
    /// An empty entry, as from an empty environment variable or a trailing comma. It allows no origin.
    Empty,
}

impl FromStr for CorsOriginRule {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_bare = |url: &Url| url.as_str() == format!("{}/", url.origin().ascii_serialization());
        match text.trim() {
            "" => Ok(Self::Empty),
            "*" => Ok(Self::Any),
            text => match Url::parse(text).ok().filter(|url| is_bare(url) && !text.contains('*')) {
                Some(url) => Ok(Self::Exactly(url.origin().ascii_serialization())),
                None => Err(
                    "write it as https://example.org or http://localhost:8080, with no path, or as * for all",
                ),
            },
        }
    }
}

/// The origins of the web pages that may use the service.
#[derive(Clone)]
pub(super) struct AllowedOrigins(Arc<[CorsOriginRule]>);

impl AllowedOrigins {
    pub fn new(rules: Vec<CorsOriginRule>) -> Self {
        Self(rules.into())
    }

    fn allows(&self, origin: &HeaderValue) -> bool {
        self.0.iter().any(|rule| match rule {
            CorsOriginRule::Any => true,
            CorsOriginRule::Exactly(allowed) => origin == allowed,
            CorsOriginRule::Empty => false,
        })
    }

    /// Answers browsers' preflight requests, and lets the allowed pages read answers.
    pub fn cors_layer(&self) -> CorsLayer {
        let origins = self.clone();
        CorsLayer::new()
            .allow_origin(AllowOrigin::predicate(move |origin, _| origins.allows(origin)))
            .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
            .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
            .expose_headers([header::RETRY_AFTER])
            .max_age(Duration::from_secs(3600))
    }
}

/// Refuses a request from a page whose origin is neither allowed nor the service's own.
pub(super) async fn refuse_foreign_origin(
    State(origins): State<AllowedOrigins>,
    request: Request,
    next: Next,
) -> Response {
    let headers = request.headers();
    let is_own = |origin: &HeaderValue| {
        let authority = origin.to_str().ok().and_then(|origin| Some(origin.split_once("://")?.1));
        authority.zip(headers.get(header::HOST)).is_some_and(|(authority, host)| host == authority)
    };
    if headers.get(header::ORIGIN).is_some_and(|origin| !origins.allows(origin) && !is_own(origin)) {
        let error = "pages of this origin may not use the service; start it with --allow-origin to let them";
        return HttpError::new(StatusCode::FORBIDDEN, error).into_response();
    }
    next.run(request).await
}
