//! A blocking client of a level service. Nothing that a service says is trusted.

use std::{io::ErrorKind, net::IpAddr, sync::Arc, time::Duration};

use serde::de::DeserializeOwned;
use ureq::{
    Agent, Body,
    http::{Response, Uri},
    tls::{Certificate, RootCerts, TlsConfig},
};

use super::api::{Complaint, Delivery, FileId, LevelId, Receipt, StoredFile, Wish};
use crate::{Level, address::ServiceUrl, input::Problem, limits};

pub(crate) struct Client {
    agent: Agent,
    url: ServiceUrl,
}

/// Why a call came to nothing, as the end of a sentence about the service.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Failed {
    /// It may work later.
    #[error("{0}")]
    ForNow(String),
    #[error("{0}")]
    ForGood(String),
}

impl From<ureq::Error> for Failed {
    fn from(error: ureq::Error) -> Self {
        Self::ForNow(match error {
            ureq::Error::Timeout(_) => "did not answer in time".to_owned(),
            ureq::Error::Io(error) if error.kind() == ErrorKind::ConnectionRefused => {
                "is not there".to_owned()
            }
            error => format!("could not be reached ({error})"),
        })
    }
}

impl From<Failed> for Problem {
    fn from(failed: Failed) -> Self {
        Self::new(format!("the service {failed}"))
    }
}

impl Client {
    /// Each call is given up after `patience`.
    pub fn new(url: ServiceUrl, patience: Duration) -> Self {
        #[allow(
            deprecated,
            reason = "sqlx uses ring too, and aws-lc would add a second, far larger C library"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(provider)
            .root_certs(root_certificates(&url));
        let config = Agent::config_builder()
            .timeout_global(Some(patience))
            .http_status_as_error(false)
            // Results and the token go to the address that was given, and to no other.
            .max_redirects(0)
            .tls_config(tls.build());
        let config = if is_loopback(&url) { config.proxy(None) } else { config };
        Self { agent: config.build().into(), url }
    }

    /// A level that has been checked as a file would be.
    pub fn level(&self, wish: &Wish) -> Result<(LevelId, Level), Failed> {
        let body = serde_json::to_vec(wish).unwrap_or_default();
        let call = self.agent.post(format!("{}/v1/levels", self.url)).content_type("application/json");
        let Delivery::<Level> { id, level, .. } = parsed(call.send(body)?)?;
        let broken = |faults: Vec<String>| Failed::ForGood(format!("sent a broken level: {}", faults[0]));
        Ok((id, level.checked().map_err(broken)?))
    }

    pub fn upload(&self, file: FileId, start: u64, piece: &[u8]) -> Result<Receipt, Failed> {
        let call = self.agent.put(format!("{}/v1/results/{file}/{start}", self.url));
        parsed(call.content_type("text/plain").send(piece)?)
    }

    pub fn files(&self, token: &str) -> Result<Vec<StoredFile>, Failed> {
        let call = self.agent.get(format!("{}/v1/results", self.url));
        parsed(call.header("authorization", format!("Bearer {token}")).call()?)
    }

    pub fn download(&self, file: &StoredFile, token: &str) -> Result<Vec<u8>, Failed> {
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < file.bytes.min(limits::RESULTS_BYTES) {
            let call = self.agent.get(format!("{}/v1/results/{}/{}", self.url, file.id, bytes.len()));
            match body(call.header("authorization", format!("Bearer {token}")).call()?)? {
                piece if piece.is_empty() => return Err(Failed::ForNow("sent half a file".to_owned())),
                piece => bytes.extend(piece),
            }
        }
        Ok(bytes)
    }
}

/// The certificates that the system trusts, which include those that a company or a school has added.
/// A system that has none, such as a bare container, gets Mozilla's.
fn root_certificates(url: &ServiceUrl) -> RootCerts {
    let is_encrypted = url.to_string().starts_with("https:");
    let system = if is_encrypted { rustls_native_certs::load_native_certs().certs } else { Vec::new() };
    if system.is_empty() {
        return RootCerts::WebPki;
    }
    system.iter().map(|der| Certificate::from_der(der).to_owned()).into()
}

fn is_loopback(url: &ServiceUrl) -> bool {
    url.to_string().parse::<Uri>().ok().as_ref().and_then(Uri::host).is_some_and(|host| {
        host == "localhost" || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}

fn body(response: Response<Body>) -> Result<Vec<u8>, Failed> {
    use std::io::Read;
    /// Characters of a service's own words that are passed on.
    const QUOTED: usize = 200;
    let (status, mut bytes) = (response.status(), Vec::new());
    // The limit is put on what comes out of the decompressor.
    let mut reader = response.into_body().into_reader().take(limits::ANSWER_BYTES as u64 + 1);
    reader.read_to_end(&mut bytes).map_err(ureq::Error::from)?;
    if bytes.len() > limits::ANSWER_BYTES {
        return Err(Failed::ForGood(format!("sent more than {} MiB", limits::ANSWER_BYTES >> 20)));
    }
    if status.is_success() {
        return Ok(bytes);
    }
    let said = serde_json::from_slice::<Complaint>(&bytes).map_or(status.to_string(), |said| said.error);
    let said: String = said.chars().filter(|letter| !letter.is_control()).take(QUOTED).collect();
    let may_pass = status.is_server_error() || [408, 429].contains(&status.as_u16());
    Err(if may_pass { Failed::ForNow } else { Failed::ForGood }(format!("refused: {said}")))
}

fn parsed<T: DeserializeOwned>(response: Response<Body>) -> Result<T, Failed> {
    // A network's sign-in page answers like this, and is gone later.
    serde_json::from_slice(&body(response)?)
        .map_err(|_| Failed::ForNow("gave an answer that this release cannot read".to_owned()))
}
