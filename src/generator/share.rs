//! Share codes: short lines of text from which a level can be generated again.
//!
//! A code is a prefix, a version, and a [`ShareCode`] in postcard and base64. Postcard stores fields and
//! variants by position, so any change to the serialised types here needs a new version.

use std::{fmt, str::FromStr};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};

use super::{ManualLevelOverrides, level_source::LevelSourceInput};
#[cfg(any(feature = "game", test))]
use crate::base::ids::normalise_name;
use crate::{Content, Level, Request, base::parsing::Diagnostic};

const PREFIX: &str = "UC";
const VERSION: u32 = 1;
/// The most characters that a share code may have.
const MAX_CODE_LENGTH: usize = 4096;

/// Everything needed to generate a level again from the same content, with checksums to detect a mismatch.
/// The fields are stored by position, so any change to them needs a new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShareCode {
    source: ShareCodeSource,
    terms: SerialisedLevelRequest,
    /// The first bytes of the content's fingerprint.
    content: [u8; 3],
    /// The first bytes of the level's fingerprint.
    level: [u8; 3],
}

/// The serialisable form of a [`Request`], which a share code stores and a co-op host sends to its guests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SerialisedLevelRequest {
    seed: String,
    rooms: Option<u32>,
    storeys: Option<u32>,
    main_path: Option<u32>,
    branch_depth: Option<u32>,
    pacing: Option<String>,
    steering: Option<ManualLevelOverrides>,
}

impl SerialisedLevelRequest {
    #[cfg(any(feature = "game", test))]
    pub fn new(request: &Request) -> Self {
        let Request { seed, rooms, storeys, main_path, branch_depth, pacing, overrides } = request.clone();
        let overrides = Some(overrides).filter(|overrides| !overrides.is_empty());
        Self { seed: seed.to_string(), rooms, storeys, main_path, branch_depth, pacing, steering: overrides }
    }

    pub fn to_request(&self) -> Request {
        let Self { seed, rooms, storeys, main_path, branch_depth, pacing, steering: overrides } =
            self.clone();
        let seed = seed.as_str().into();
        let overrides = overrides.unwrap_or_default();
        Request { seed, rooms, storeys, main_path, branch_depth, pacing, overrides }
    }
}

/// The recipe, map or file that a share code's level was generated from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum ShareCodeSource {
    DefaultRecipe,
    Recipe(String),
    Map(String),
    /// A file outside the content. The code does not hold the file, so it must be shared separately.
    File,
}

fn hash_prefix(hash: &blake3::Hash) -> [u8; 3] {
    [0, 1, 2].map(|index| hash.as_bytes()[index])
}

impl ShareCode {
    #[cfg(any(feature = "game", test))]
    pub fn new(subject: &LevelSourceInput, request: &Request, content: &Content, level: &Level) -> Self {
        let name = normalise_name(&subject.path().to_string_lossy());
        let source = match subject {
            LevelSourceInput::Recipe(_) if name == Content::DEFAULT_RECIPE => ShareCodeSource::DefaultRecipe,
            LevelSourceInput::Recipe(_) if content.recipe_names().any(|known| known == name) => {
                ShareCodeSource::Recipe(name)
            }
            LevelSourceInput::Map(_) => ShareCodeSource::Map(name),
            _ => ShareCodeSource::File,
        };
        Self {
            source,
            terms: SerialisedLevelRequest::new(request),
            content: hash_prefix(&content.fingerprint),
            level: hash_prefix(&level.fingerprint()),
        }
    }

    /// The recipe or map that the code names, or `None` if the level came from a file.
    pub fn subject(&self) -> Option<LevelSourceInput> {
        // Path characters are replaced, so that a code can name only content and never a file on this
        // machine.
        let sanitise = |name: &str| name.replace(['/', '\\', '.', ':'], "_").into();
        match &self.source {
            ShareCodeSource::DefaultRecipe => Some(LevelSourceInput::default()),
            ShareCodeSource::Recipe(recipe) => Some(LevelSourceInput::Recipe(sanitise(recipe))),
            ShareCodeSource::Map(map) => Some(LevelSourceInput::Map(sanitise(map))),
            ShareCodeSource::File => None,
        }
    }

    pub fn request(&self) -> Request {
        self.terms.to_request()
    }

    /// Compares the content and the regenerated level with the code's checksums, and describes any mismatch.
    pub fn mismatch_warning(&self, content: &Content, level: &Level) -> Option<&'static str> {
        let is_same_content = hash_prefix(&content.fingerprint) == self.content;
        let is_same_level = hash_prefix(&level.fingerprint()) == self.level;
        match (is_same_content, is_same_level) {
            (true, true) => None,
            (false, true) => Some("the code was made with different content, but the level is the same"),
            (false, false) => Some("the code was made with different content, so this is not the same level"),
            (true, false) if self.source == ShareCodeSource::File => {
                Some("the code was made from another file, so this is not the same level")
            }
            (true, false) => {
                Some("this is not the same level: the code is mistyped, or from another release")
            }
        }
    }
}

impl fmt::Display for ShareCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = postcard::to_allocvec(self).map_err(|_| fmt::Error)?;
        write!(f, "{PREFIX}{VERSION}-{}", URL_SAFE_NO_PAD.encode(bytes))
    }
}

impl FromStr for ShareCode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // Chat programs wrap lines and add quotes.
        let text: String = text
            .chars()
            .filter(|letter| !letter.is_whitespace() && !"\"'`“”".contains(*letter))
            .take(MAX_CODE_LENGTH + 1)
            .collect();
        let version_and_body = text.split_once('-').and_then(|(head, body)| {
            Some((head.to_uppercase().strip_prefix(PREFIX)?.parse::<u32>().ok()?, body))
        });

        match version_and_body {
            None => Err(format!("this is not a share code, which starts with {PREFIX}{VERSION}-")),
            Some(_) if text.len() > MAX_CODE_LENGTH => {
                Err(format!("the code is longer than the limit of {MAX_CODE_LENGTH} characters"))
            }
            Some((VERSION, body)) => {
                let bytes = URL_SAFE_NO_PAD.decode(body).unwrap_or_default();
                let decoded = postcard::take_from_bytes(&bytes).ok().filter(|(_, rest)| rest.is_empty());
                decoded.map(|(code, _)| code).ok_or_else(|| "the code is incomplete or mistyped".to_owned())
            }
            Some((version, _)) => {
                Err(format!("the code is of version {version}, and this release reads version {VERSION}"))
            }
        }
    }
}

/// The error for a share code whose level came from a file, when the user gives no such file.
pub(crate) fn missing_file_error() -> Diagnostic {
    Diagnostic::new("the code's level was made from a file, which a code does not hold")
        .with_hint("give the file too, with --recipe, --graph or --level")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{
        generator::{RerollStage, RoomOffset},
        testing::{built_in_blueprint, content, content_with, generate_level, proptest_config, request},
    };

    #[test]
    fn a_code_is_short_gives_the_level_back_and_tells_when_content_differs() {
        let plain = generate_level(&built_in_blueprint("default"), &Request::new(42)).level;
        assert!(
            ShareCode::new(&LevelSourceInput::default(), &Request::new(42), content(), &plain)
                .to_string()
                .len()
                <= 26
        );

        let mut request = Request { seed: "grotte é".into(), ..request(0, 2) };
        request.overrides.reroll(RerollStage::Furnishing);
        request.overrides.shifts.insert("3".into(), RoomOffset { x: -2, z: 1 });
        let level = generate_level(&built_in_blueprint("keep"), &request).level;
        let text =
            ShareCode::new(&LevelSourceInput::Recipe("Keep".into()), &request, content(), &level).to_string();
        let code: ShareCode = format!(" \"{}\n{}\"", &text[..9], &text[9..]).parse().unwrap();
        assert_eq!(
            (code.subject(), code.request()),
            (Some(LevelSourceInput::Recipe("keep".into())), request.clone())
        );
        assert_eq!(code.mismatch_warning(content(), &level), None);

        let other = content_with(&[("assets/stock.ron", "(stock: [])")]).unwrap();
        let differing = crate::generate(&other, &crate::Blueprint::recipe(&other, "keep").unwrap(), &request)
            .unwrap()
            .level;
        assert!(
            code.mismatch_warning(&other, &differing).unwrap().contains("different content, so this is not")
        );
        assert!(text[..text.len() - 3].parse::<ShareCode>().unwrap_err().contains("incomplete"));
        assert!(text.replace("UC1", "UC2").parse::<ShareCode>().unwrap_err().contains("version 2"));
    }

    #[test]
    fn a_code_of_version_1_reads_the_same() {
        let code: ShareCode =
            "UC1-AQRrZWVwAjQyAAECAAABBXdhdmVzAQEBAwEBMwVwb3JjaAEBNAMCAQE1AgECAwQFBg".parse().unwrap();
        let request = code.request();
        let steering = code.request().overrides;
        assert_eq!(
            (code.subject(), request.seed, request.storeys),
            (Some(LevelSourceInput::Recipe("keep".into())), 42.into(), Some(2))
        );
        assert_eq!(
            (&steering.pins[&"3".into()], steering.shifts[&"4".into()]),
            (&"porch".into(), RoomOffset { x: -2, z: 1 })
        );
        assert_eq!((request.pacing.as_deref(), steering.picks[&"5".into()]), (Some("waves"), 2));
    }

    proptest! {
        #![proptest_config(proptest_config(500))]
        #[test]
        fn whatever_is_read_is_written_back_and_names_no_file(bytes in prop::collection::vec(0u8..4, 13..17)) {
            if let Ok(code) = format!("UC1-{}", URL_SAFE_NO_PAD.encode(bytes)).parse::<ShareCode>() {
                prop_assert_eq!(code.to_string().parse(), Ok(code.clone()));
                let with_path = ShareCode { source: ShareCodeSource::Recipe("../x.ron".into()), ..code };
                prop_assert_eq!(with_path.subject(), Some(LevelSourceInput::Recipe("___x_ron".into())));
            }
        }
    }
}
