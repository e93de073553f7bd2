//! The bodies of requests and answers. Their comments are the descriptions in the OpenAPI document.

use std::{fmt, str::FromStr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::policy::PolicyChoice;
use crate::{Level, Request, Seed};

/// The level that a client would like.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wish {
    /// The name of a recipe that the service has loaded. Without one, `default`.
    pub recipe: Option<String>,
    /// With a seed, the answer is always the level that `undercroft generate` gives for it.
    pub seed: Option<Seed>,
    /// The fewest passages from start to goal. A criterion of fitness.
    pub main_path: Option<u32>,
    /// The most passages from any room to the main path. A criterion of fitness.
    pub branch_depth: Option<u32>,
    /// The number of rooms, met to within 10%.
    pub rooms: Option<u32>,
    /// The storeys to stack the rooms on.
    pub storeys: Option<u32>,
    /// The name of pacing curves that the service has loaded, or `none`. Without one, the recipe's.
    pub pacing: Option<String>,
    /// When a stored level will do.
    pub policy: Option<PolicyChoice>,
    /// The miss at which a criterion scores 0, as a share of what was wanted. Without one, 1.
    pub tolerance: Option<f64>,
    /// How much each criterion counts.
    pub weights: Option<Weights>,
    /// The ids of stored levels that must not be fetched.
    pub avoid: Option<Vec<LevelId>>,
}

impl Wish {
    /// A wish for the level of a request, with its seed or with any.
    pub fn like(recipe: &str, request: &Request, seed: Option<Seed>) -> Self {
        let Request { rooms, storeys, main_path, branch_depth, pacing, .. } = request.clone();
        let recipe = Some(recipe.to_owned());
        Self { recipe, seed, main_path, branch_depth, rooms, storeys, pacing, ..Self::default() }
    }

    /// What to generate for it, from its own seed or else from a random one.
    pub fn request(&self) -> Request {
        let Self { rooms, storeys, main_path, branch_depth, .. } = *self;
        let (seed, pacing) = (self.seed.clone().unwrap_or_else(Seed::random), self.pacing.clone());
        Request { rooms, storeys, main_path, branch_depth, pacing, ..Request::new(seed) }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Weights {
    pub main_path: f64,
    pub branch_depth: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { main_path: 1.0, branch_depth: 1.0 }
    }
}

/// A level, and how it came about.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Delivery", bound = "")]
pub(crate) struct Delivery<L> {
    pub source: Provenance,
    /// How well it fits the criteria, from 0 to 1.
    pub fitness: f64,
    pub id: LevelId,
    #[schemars(with = "Level")]
    pub level: L,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Provenance {
    Generated,
    Fetched,
}

macro_rules! hash_id {
    ($(#[$doc:meta])* $name:ident, $bytes:literal, $pattern:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[serde(try_from = "String", into = "String")]
        #[schemars(extend("pattern" = $pattern))]
        pub(crate) struct $name(pub [u8; $bytes]);

        impl $name {
            /// The start of the hash of these bytes.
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
                self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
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
    /// A level's hash, as `autoplay` and results give it.
    LevelId, 8, "^[0-9a-fA-F]{16}$"
);
hash_id!(
    /// A hash of the first line of a results file, which holds the tester's random number.
    FileId, 16, "^[0-9a-fA-F]{32}$"
);

hash_id!(
    /// The first eight bytes of a BLAKE3 hash.
    PieceHash, 8, "^[0-9a-fA-F]{16}$"
);

/// The answer to a piece of a results file.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Receipt {
    /// Whether the piece was added. It is only if it starts where the stored file ends.
    pub added: bool,
    /// The bytes of the file that are safely stored. The next piece starts here.
    pub stored: u64,
    /// Where the last stored piece starts.
    pub last_start: u64,
    /// That piece's hash, by which a client can tell whether the stored file is its own.
    pub last_hash: PieceHash,
}

impl Receipt {
    /// For a file that ends in this piece.
    pub fn new(added: bool, last_start: u64, piece: &[u8]) -> Self {
        Self { added, stored: last_start + piece.len() as u64, last_start, last_hash: PieceHash::of(piece) }
    }
}

/// A results file that the service holds.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct StoredFile {
    pub id: FileId,
    pub bytes: u64,
}

/// Why a request was not met.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Complaint {
    pub error: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
}
