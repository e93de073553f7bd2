//! The validated address of the HTTP service that supplies levels and stores playtest results.

use std::{cell::Cell, fmt, str::FromStr};

use serde::{Deserialize, Serialize};
#[cfg(any(feature = "game", feature = "service"))]
use url::Host;
use url::{SyntaxViolation, Url};

/// The base address of a service: an `http` or `https` URL with no user name, password, query or fragment.
/// It is displayed without a trailing `/`, so that a route can be appended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct ServiceUrl(Url);

#[cfg(any(feature = "game", feature = "service"))]
impl ServiceUrl {
    /// Whether the host is `localhost` or a loopback IP address. No name is looked up.
    pub fn is_loopback(&self) -> bool {
        match self.0.host() {
            Some(Host::Domain(name)) => name == "localhost",
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            None => false,
        }
    }

    pub fn is_https(&self) -> bool {
        self.0.scheme() == "https"
    }
}

/// Parses a URL, refusing what a browser would silently repair or tolerate: a user name or password, white
/// space, backslashes, or the wrong number of slashes after the scheme.
fn parse_strictly(text: &str) -> Option<Url> {
    let has_violation = Cell::new(false);
    let record_violation = |_: SyntaxViolation| has_violation.set(true);
    let url = Url::options().syntax_violation_callback(Some(&record_violation)).parse(text).ok()?;
    if has_violation.get() { None } else { Some(url) }
}

impl FromStr for ServiceUrl {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let is_base_address = |url: &Url| {
            matches!(url.scheme(), "http" | "https") && url.query().is_none() && url.fragment().is_none()
        };
        // The URL parser accepts white space outside ASCII, such as a pasted no-break space, in a path.
        let Some(mut url) = parse_strictly(text).filter(|url| text.is_ascii() && is_base_address(url)) else {
            return Err("a service's address is written as http://HOST:PORT or https://HOST".to_owned());
        };

        // Addresses that differ only in trailing slashes must compare equal.
        let path = url.path().trim_end_matches('/').to_owned();
        url.set_path(&path);
        Ok(Self(url))
    }
}

impl TryFrom<String> for ServiceUrl {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<ServiceUrl> for String {
    fn from(url: ServiceUrl) -> Self {
        url.to_string()
    }
}

impl fmt::Display for ServiceUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_str().trim_end_matches('/'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_web_address_is_taken() {
        let read = |text: &str| text.parse::<ServiceUrl>().ok().map(|url| url.to_string());
        assert_eq!(read(" HTTP://[::1]:7718/levels/ ").as_deref(), Some("http://[::1]:7718/levels"));
        for wrong in
            ["", "localhost:7718", "ftp://a", "http://", "http:///a", "http://a b", "https://me:pw@a"]
        {
            assert_eq!(read(wrong), None, "{wrong}");
        }
    }

    #[test]
    fn an_address_that_a_route_cannot_be_appended_to_is_refused() {
        for wrong in [
            "http://a?",
            "http://a/#b",
            "http://me@a",
            "http://a/b c",
            "http://a/b\u{a0}c",
            "http://a\tb",
            "http://a\\b",
            "http:a",
            "http://a:port",
        ] {
            assert!(wrong.parse::<ServiceUrl>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn loopback_hosts_and_https_are_recognised() {
        for (text, is_loopback, is_https) in [
            ("http://localhost:7718", true, false),
            ("https://127.0.0.2", true, true),
            ("http://[::1]", true, false),
            ("https://localhost.example.org", false, true),
        ] {
            let url: ServiceUrl = text.parse().unwrap();
            assert_eq!(url.is_loopback(), is_loopback, "{text}");
            assert_eq!(url.is_https(), is_https, "{text}");
            assert_eq!(url.to_string(), text);
        }
    }
}
