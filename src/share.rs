//! Share codes: a line of text from which a level can be made again.

use std::{fmt, str::FromStr};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};

use crate::{Content, Level, Request, generator::Steering, input::Problem, names::folded, order::Subject};

const PREFIX: &str = "UC";
const VERSION: u32 = 1;
const LONGEST: usize = 4096;

/// Its fields are stored by position, so any change to them needs a new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShareCode {
    source: Origin,
    terms: Terms,
    /// The first bytes of the fingerprints of the content and of the level.
    content: [u8; 3],
    level: [u8; 3],
}

/// A request, as a share code stores it and as a host sends it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terms {
    seed: String,
    rooms: Option<u32>,
    storeys: Option<u32>,
    main_path: Option<u32>,
    branch_depth: Option<u32>,
    pacing: Option<String>,
    steering: Option<Steering>,
}

impl Terms {
    pub fn new(request: &Request) -> Self {
        let Request { seed, rooms, storeys, main_path, branch_depth, pacing, steering } = request.clone();
        let steering = Some(steering).filter(|steering| !steering.is_idle());
        Self { seed: seed.to_string(), rooms, storeys, main_path, branch_depth, pacing, steering }
    }

    pub fn request(&self) -> Request {
        let Self { seed, rooms, storeys, main_path, branch_depth, pacing, steering } = self.clone();
        let (seed, steering) = (seed.as_str().into(), steering.unwrap_or_default());
        Request { seed, rooms, storeys, main_path, branch_depth, pacing, steering }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Origin {
    DefaultRecipe,
    Recipe(String),
    Map(String),
    /// A file outside the content, which has to be sent along.
    File,
}

fn short(hash: &blake3::Hash) -> [u8; 3] {
    [0, 1, 2].map(|at| hash.as_bytes()[at])
}

impl ShareCode {
    pub fn new(subject: &Subject, request: &Request, content: &Content, level: &Level) -> Self {
        let name = folded(&subject.path().to_string_lossy());
        let source = match subject {
            Subject::Recipe(_) if name == Content::DEFAULT_RECIPE => Origin::DefaultRecipe,
            Subject::Recipe(_) if content.recipe_names().any(|known| known == name) => Origin::Recipe(name),
            Subject::Map(_) => Origin::Map(name),
            _ => Origin::File,
        };
        let (content, level) = (short(&content.fingerprint), short(&level.fingerprint()));
        Self { source, terms: Terms::new(request), content, level }
    }

    /// `None` if the level came from a file.
    pub fn subject(&self) -> Option<Subject> {
        // A code names content. It must not be able to name a file.
        let name = |name: &str| name.replace(['/', '\\', '.', ':'], "_").into();
        match &self.source {
            Origin::DefaultRecipe => Some(Subject::default()),
            Origin::Recipe(recipe) => Some(Subject::Recipe(name(recipe))),
            Origin::Map(map) => Some(Subject::Map(name(map))),
            Origin::File => None,
        }
    }

    pub fn request(&self) -> Request {
        self.terms.request()
    }

    /// How what the code gave here differs from what it was made from, if it does.
    pub fn difference(&self, content: &Content, level: &Level) -> Option<&'static str> {
        match (short(&content.fingerprint) == self.content, short(&level.fingerprint()) == self.level) {
            (true, true) => None,
            (false, true) => Some("the code was made with different content, but the level is the same"),
            (false, false) => Some("the code was made with different content, so this is not the same level"),
            (true, false) if self.source == Origin::File => {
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
            .take(LONGEST + 1)
            .collect();
        let parts = text.split_once('-').and_then(|(head, body)| {
            Some((head.to_uppercase().strip_prefix(PREFIX)?.parse::<u32>().ok()?, body))
        });
        match parts {
            None => Err(format!("this is not a share code, which starts with {PREFIX}{VERSION}-")),
            Some(_) if text.len() > LONGEST => {
                Err(format!("the code is longer than the limit of {LONGEST} characters"))
            }
            Some((VERSION, body)) => {
                let bytes = URL_SAFE_NO_PAD.decode(body).unwrap_or_default();
                let whole = postcard::take_from_bytes(&bytes).ok().filter(|(_, rest)| rest.is_empty());
                whole.map(|(code, _)| code).ok_or_else(|| "the code is incomplete or mistyped".to_owned())
            }
            Some((version, _)) => {
                Err(format!("the code is of version {version}, and this release reads version {VERSION}"))
            }
        }
    }
}

/// The problem with a code whose level came from a file, when no file is given.
pub(crate) fn missing_file() -> Problem {
    Problem::new("the code's level was made from a file, which a code does not hold")
        .hint("give the file too, with --recipe, --graph or --level")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{
        generator::{Roll, Shift},
        testing::{built_in, content, content_with, generated, request, seeded},
    };

    #[test]
    fn a_code_is_short_gives_the_level_back_and_tells_when_content_differs() {
        let plain = generated(&built_in("default"), &Request::new(42)).level;
        assert!(
            ShareCode::new(&Subject::default(), &Request::new(42), content(), &plain).to_string().len() <= 26
        );

        let mut request = Request { seed: "grotte é".into(), ..request(0, 2) };
        request.steering.reroll(Roll::Furnishing);
        request.steering.shifts.insert("3".into(), Shift { x: -2, z: 1 });
        let level = generated(&built_in("keep"), &request).level;
        let text = ShareCode::new(&Subject::Recipe("Keep".into()), &request, content(), &level).to_string();
        let code: ShareCode = format!(" \"{}\n{}\"", &text[..9], &text[9..]).parse().unwrap();
        assert_eq!((code.subject(), code.request()), (Some(Subject::Recipe("keep".into())), request.clone()));
        assert_eq!(code.difference(content(), &level), None);

        let other = content_with(&[("assets/stock.ron", "(stock: [])")]).unwrap();
        let differing = crate::generate(&other, &crate::Blueprint::recipe(&other, "keep").unwrap(), &request)
            .unwrap()
            .level;
        assert!(code.difference(&other, &differing).unwrap().contains("different content, so this is not"));
        assert!(text[..text.len() - 3].parse::<ShareCode>().unwrap_err().contains("incomplete"));
        assert!(text.replace("UC1", "UC2").parse::<ShareCode>().unwrap_err().contains("version 2"));
    }

    #[test]
    fn a_code_of_version_1_reads_the_same() {
        let code: ShareCode =
            "UC1-AQRrZWVwAjQyAAECAAABBXdhdmVzAQEBAwEBMwVwb3JjaAEBNAMCAQE1AgECAwQFBg".parse().unwrap();
        let (request, steering) = (code.request(), code.request().steering);
        assert_eq!(
            (code.subject(), request.seed, request.storeys),
            (Some(Subject::Recipe("keep".into())), 42.into(), Some(2))
        );
        assert_eq!(
            (&steering.pins[&"3".into()], steering.shifts[&"4".into()]),
            (&"porch".into(), Shift { x: -2, z: 1 })
        );
        assert_eq!((request.pacing.as_deref(), steering.picks[&"5".into()]), (Some("waves"), 2));
    }

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn whatever_is_read_is_written_back_and_names_no_file(bytes in prop::collection::vec(0u8..4, 13..17)) {
            if let Ok(code) = format!("UC1-{}", URL_SAFE_NO_PAD.encode(bytes)).parse::<ShareCode>() {
                prop_assert_eq!(code.to_string().parse(), Ok(code.clone()));
                let sly = ShareCode { source: Origin::Recipe("../x.ron".into()), ..code };
                prop_assert_eq!(sly.subject(), Some(Subject::Recipe("___x_ron".into())));
            }
        }
    }
}
