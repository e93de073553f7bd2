//! The JSON bodies of the level service's requests and responses.
//!
//! The doc comments in this file are also the descriptions in the OpenAPI document.

pub(crate) mod policy;

use std::{fmt, str::FromStr};

use policy::FetchPolicyOverride;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Level, Request, Seed};

/// The body of `POST /v1/levels`, which describes the level that a client wants. Every field is optional.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Wish")]
pub(crate) struct LevelRequest {
    /// The name of a recipe that the service has loaded. If it is left out, the recipe `default` is used.
    pub recipe: Option<String>,
    /// If a seed is given, the response is always the level that `undercroft generate` makes from that seed.
    pub seed: Option<Seed>,
    /// The wanted number of passages on the shortest route from start to goal. It counts towards fitness.
    pub main_path: Option<u32>,
    /// The wanted number of passages between the main path and the room that is farthest from it. It counts
    /// towards fitness.
    pub branch_depth: Option<u32>,
    /// The wanted number of rooms, which is met to within 10%.
    pub rooms: Option<u32>,
    /// The number of storeys to stack the rooms on.
    pub storeys: Option<u32>,
    /// The name of pacing curves that the service has loaded, or `none`. If it is left out, the recipe's
    /// curves are used.
    pub pacing: Option<String>,
    /// The policy that decides when the service may return a stored level instead of generating one.
    pub policy: Option<FetchPolicyOverride>,
    /// The difference from a wanted value, as a fraction of that value, at which a criterion of fitness
    /// scores 0. The default is 1.
    pub tolerance: Option<f64>,
    /// How much the main path and the branch depth each count towards fitness.
    pub weights: Option<FitnessWeights>,
    /// The ids of stored levels that the service must not return, such as those that the client already has.
    pub avoid: Option<Vec<LevelId>>,
}

impl LevelRequest {
    /// Asks the service for a level with the settings of a generator [`Request`]. If `seed` is `None`, any
    /// seed will do.
    #[cfg(feature = "game")]
    pub fn from_request(recipe: &str, request: &Request, seed: Option<Seed>) -> Self {
        let Request { rooms, storeys, main_path, branch_depth, pacing, .. } = request.clone();
        let recipe = Some(recipe.to_owned());
        Self { recipe, seed, main_path, branch_depth, rooms, storeys, pacing, ..Self::default() }
    }

    /// Converts this to a [`Request`] for the generator, drawing a random seed if the client gave none.
    pub fn to_request(&self) -> Request {
        let Self { rooms, storeys, main_path, branch_depth, .. } = *self;
        let seed = self.seed.clone().unwrap_or_else(Seed::random);
        let pacing = self.pacing.clone();
        Request { rooms, storeys, main_path, branch_depth, pacing, ..Request::new(seed) }
    }
}

/// The weight of each criterion in a level's fitness, which is a weighted mean. Both default to 1.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Weights")]
pub(crate) struct FitnessWeights {
    pub main_path: f64,
    pub branch_depth: f64,
}

impl Default for FitnessWeights {
    fn default() -> Self {
        Self { main_path: 1.0, branch_depth: 1.0 }
    }
}

/// The response to `POST /v1/levels`: a level, and whether it was generated or fetched from the store.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Delivery", bound = "")]
pub(crate) struct LevelResponse<L> {
    pub source: GeneratedOrStored,
    /// How well the level matches the wanted main path and branch depth, from 0 to 1.
    pub fitness: f64,
    pub id: LevelId,
    #[schemars(with = "Level")]
    pub level: L,
}

/// Whether the service generated a level for this request or fetched it from its store.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "Provenance")]
pub(crate) enum GeneratedOrStored {
    Generated,
    Fetched,
}

/// Defines an id type that holds the first `$bytes` bytes of a BLAKE3 hash and is written in hexadecimal.
/// `$pattern` is the regular expression for its JSON Schema.
macro_rules! hash_id {
    ($(#[$doc:meta])* $name:ident, $bytes:literal, $pattern:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[serde(try_from = "String", into = "String")]
        #[schemars(extend("pattern" = $pattern))]
        pub(crate) struct $name(pub [u8; $bytes]);

        impl $name {
            /// Hashes `bytes`, and keeps the start of the hash as the id.
            pub fn of(bytes: &[u8]) -> Self {
                let hash = blake3::hash(bytes);
                Self(std::array::from_fn(|at| hash.as_bytes()[at]))
            }
        }

        impl FromStr for $name {
            type Err = String;
            fn from_str(text: &str) -> Result<Self, String> {
                let digits = (text.len() == 2 * $bytes && !text.starts_with('+')).then_some(text);
                let number = digits.and_then(|digits| u128::from_str_radix(digits, 16).ok());
                let bytes = number.ok_or(format!("an id is {} hexadecimal digits", 2 * $bytes))?.to_be_bytes();
                Ok(Self(std::array::from_fn(|at| bytes[bytes.len() - $bytes + at])))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                for byte in self.0 {
                    write!(f, "{byte:02x}")?;
                }
                Ok(())
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;
            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(id: $name) -> Self {
                id.to_string()
            }
        }
    };
}

hash_id!(
    /// A level's id: the same hash of the level that `autoplay` prints and that results files record.
    LevelId, 8, "^[0-9a-fA-F]{16}$"
);
hash_id!(
    /// The id of a playtest results file: a hash of its first line, which holds the tester's random number.
    FileId, 16, "^[0-9a-fA-F]{32}$"
);

hash_id!(
    /// The first eight bytes of the BLAKE3 hash of one uploaded piece of a results file.
    PieceHash, 8, "^[0-9a-fA-F]{16}$"
);

/// The service's response to an uploaded piece of a playtest results file.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Receipt")]
pub(crate) struct UploadReceipt {
    /// Whether the piece was appended. A piece is appended only if it starts where the stored file ends.
    pub added: bool,
    /// The number of bytes of the file that are safely stored. The next piece must start at this offset.
    pub stored: u64,
    /// The byte offset at which the last stored piece starts.
    pub last_start: u64,
    /// The hash of the last stored piece, by which a client can tell whether the stored file is its own.
    pub last_hash: PieceHash,
}

impl UploadReceipt {
    /// Makes the receipt for a stored file whose last piece is `piece`, at the byte offset `last_start`.
    pub fn new(added: bool, last_start: u64, piece: &[u8]) -> Self {
        Self { added, stored: last_start + piece.len() as u64, last_start, last_hash: PieceHash::of(piece) }
    }
}

/// The id and size of a playtest results file that the service has stored.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "StoredFile")]
pub(crate) struct StoredResultsFile {
    pub id: FileId,
    pub bytes: u64,
}

/// The body of an error response: what went wrong, and perhaps a hint on how to correct it.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Complaint")]
pub(crate) struct ErrorBody {
    pub error: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
}
