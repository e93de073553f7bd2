//! The address of a level service.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// An `http` or `https` URL, without a last `/`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct ServiceUrl(String);

impl FromStr for ServiceUrl {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.trim().split_once("://").map(|(scheme, rest)| (scheme.to_lowercase(), rest));
        let is_plain = |letter: char| letter.is_ascii_graphic() && !"?#@\\\"<>".contains(letter);
        match parts {
            Some((scheme, rest))
                if ["http", "https"].contains(&scheme.as_str())
                    && rest.starts_with(|first| !"/:".contains(first))
                    && rest.chars().all(is_plain) =>
            {
                Ok(Self(format!("{scheme}://{}", rest.trim_end_matches('/'))))
            }
            _ => Err("a service's address is written as http://HOST:PORT or https://HOST".to_owned()),
        }
    }
}

impl TryFrom<String> for ServiceUrl {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for ServiceUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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
}
