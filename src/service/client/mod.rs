//! A blocking HTTP client for the level service. It checks every response, because a service is not trusted.

pub(crate) mod upload;

use std::{
    io::{ErrorKind, Read},
    sync::Arc,
    time::Duration,
};

use serde::de::DeserializeOwned;
use ureq::{
    Agent, Body,
    http::Response,
    tls::{Certificate, RootCerts, TlsConfig},
};

use super::api::{ErrorBody, FileId, StoredResultsFile, UploadReceipt};
#[cfg(feature = "game")]
use super::api::{LevelId, LevelRequest, LevelResponse};
#[cfg(feature = "game")]
use crate::Level;
use crate::base::{limits, parsing::Diagnostic, service_url::ServiceUrl};

/// A blocking HTTP client that asks a level service for levels, and uploads and downloads playtest results.
pub(crate) struct ServiceClient {
    agent: Agent,
    url: ServiceUrl,
}

/// Why a call to the level service failed. The text completes a sentence that starts with "the service".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum ServiceCallError {
    /// A failure such as a timeout, after which the same call may succeed later.
    #[error("{0}")]
    Temporary(String),
    /// A failure such as a rejected request, which repeating the call will not cure.
    #[error("{0}")]
    Permanent(String),
}

impl From<ureq::Error> for ServiceCallError {
    fn from(error: ureq::Error) -> Self {
        Self::Temporary(match error {
            ureq::Error::Timeout(_) => "did not answer in time".to_owned(),
            ureq::Error::Io(error) if error.kind() == ErrorKind::ConnectionRefused => {
                "is not there".to_owned()
            }
            error => format!("could not be reached ({error})"),
        })
    }
}

impl From<ServiceCallError> for Diagnostic {
    fn from(failed: ServiceCallError) -> Self {
        Self::new(format!("the service {failed}"))
    }
}

impl ServiceClient {
    /// Creates a client whose calls each fail if they take longer than `timeout`.
    pub fn new(url: ServiceUrl, timeout: Duration) -> Self {
        #[allow(
            deprecated,
            reason = "sqlx uses ring too, and aws-lc would add a second, far larger C library"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(provider)
            .root_certs(root_certificates(&url));

        let config = Agent::config_builder()
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            // Redirects are not followed, so that results and the token go only to the address that was
            // given.
            .max_redirects(0)
            .tls_config(tls.build());
        let config = if url.is_loopback() { config.proxy(None) } else { config };
        Self { agent: config.build().into(), url }
    }

    /// Asks the service for a level, and validates it in the same way as a level that is read from a file.
    #[cfg(feature = "game")]
    pub fn request_level(&self, level_request: &LevelRequest) -> Result<(LevelId, Level), ServiceCallError> {
        let body = serde_json::to_vec(level_request).unwrap_or_default();
        let call = self.agent.post(format!("{}/v1/levels", self.url)).content_type("application/json");
        let LevelResponse::<Level> { id, level, .. } = read_json(call.send(body)?)?;
        let invalid_level =
            |errors: Vec<String>| ServiceCallError::Permanent(format!("sent a broken level: {}", errors[0]));
        Ok((id, level.validated().map_err(invalid_level)?))
    }

    /// Sends the piece of a results file that begins at the byte offset `start`.
    pub fn upload_piece(
        &self,
        file: FileId,
        start: u64,
        piece: &[u8],
    ) -> Result<UploadReceipt, ServiceCallError> {
        let call = self.agent.put(format!("{}/v1/results/{file}/{start}", self.url));
        read_json(call.content_type("text/plain").send(piece)?)
    }

    /// Lists the results files that the service has stored.
    pub fn list_files(&self, token: &str) -> Result<Vec<StoredResultsFile>, ServiceCallError> {
        let call = self.agent.get(format!("{}/v1/results", self.url));
        read_json(call.header("authorization", format!("Bearer {token}")).call()?)
    }

    /// Downloads a whole results file, which may take several requests.
    pub fn download_file(&self, file: &StoredResultsFile, token: &str) -> Result<Vec<u8>, ServiceCallError> {
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < file.bytes.min(limits::MAX_RESULTS_FILE_BYTES) {
            let call = self.agent.get(format!("{}/v1/results/{}/{}", self.url, file.id, bytes.len()));
            let piece = read_body(call.header("authorization", format!("Bearer {token}")).call()?)?;
            if piece.is_empty() {
                return Err(ServiceCallError::Temporary("sent half a file".to_owned()));
            }
            bytes.extend(piece);
        }
        Ok(bytes)
    }
}

/// Returns the root certificates that the system trusts, including any that a company or a school has added.
/// A system that has none, such as a bare container, gets Mozilla's list.
fn root_certificates(url: &ServiceUrl) -> RootCerts {
    let system = if url.is_https() { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
    if system.is_empty() {
        return RootCerts::WebPki;
    }
    system.iter().map(|der| Certificate::from_der(der).to_owned()).into()
}

/// Reads the body of a response. An error status or an oversized body becomes an error.
fn read_body(response: Response<Body>) -> Result<Vec<u8>, ServiceCallError> {
    /// The maximum number of characters of a service's error message that are shown to the user.
    const MAX_QUOTED_CHARS: usize = 200;

    let status = response.status();
    let mut bytes = Vec::new();
    // The size limit applies to the body after it has been decompressed.
    let mut reader = response.into_body().into_reader().take(limits::MAX_RESPONSE_BYTES as u64 + 1);
    reader.read_to_end(&mut bytes).map_err(ureq::Error::from)?;
    if bytes.len() > limits::MAX_RESPONSE_BYTES {
        return Err(ServiceCallError::Permanent(format!(
            "sent more than {} MiB",
            limits::MAX_RESPONSE_BYTES >> 20
        )));
    }
    if status.is_success() {
        return Ok(bytes);
    }

    let message =
        serde_json::from_slice::<ErrorBody>(&bytes).map_or(status.to_string(), |error_body| error_body.error);
    let message: String =
        message.chars().filter(|letter| !letter.is_control()).take(MAX_QUOTED_CHARS).collect();
    let reason = format!("refused: {message}");
    let is_temporary = status.is_server_error() || [408, 429].contains(&status.as_u16());
    Err(if is_temporary { ServiceCallError::Temporary(reason) } else { ServiceCallError::Permanent(reason) })
}

fn read_json<T: DeserializeOwned>(response: Response<Body>) -> Result<T, ServiceCallError> {
    // A body that cannot be parsed is a temporary error, because it may be a Wi-Fi network's sign-in page.
    serde_json::from_slice(&read_body(response)?)
        .map_err(|_| ServiceCallError::Temporary("gave an answer that this release cannot read".to_owned()))
}
