//! Fetch policies, which decide when the service returns a stored level instead of generating a new one.

use std::{borrow::Cow, fmt, str::FromStr};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize, de};

use crate::base::parsing::suggestion_hint;

/// The first words of policy names such as `mix-close`, each with the fetch probability that it stands for.
const NAMED_PROBABILITIES: [(&str, f64); 3] = [("generate", 0.0), ("mix", 0.5), ("fetch", 1.0)];
/// The second words of policy names such as `mix-close`, each with the fitness threshold that it stands for.
const NAMED_THRESHOLDS: [(&str, f64); 3] = [("loose", 0.5), ("close", 0.8), ("exact", 1.0)];

/// Decides when the service returns a stored level instead of generating a new one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StoredLevelReusePolicy {
    /// The probability that the service searches its store before generating a level.
    pub fetch_probability: f64,
    /// The lowest fitness, from 0 to 1, that a stored level may have and still be returned.
    pub fitness_threshold: f64,
}

impl StoredLevelReusePolicy {
    /// Lists the nine policies that have a name, from `generate-loose` to `fetch-exact`.
    fn named_policies() -> impl Iterator<Item = (String, Self)> {
        NAMED_PROBABILITIES.into_iter().flat_map(|(verb, fetch_probability)| {
            NAMED_THRESHOLDS.map(|(fit, fitness_threshold)| {
                (format!("{verb}-{fit}"), Self { fetch_probability, fitness_threshold })
            })
        })
    }

    fn names() -> Vec<String> {
        Self::named_policies().map(|(name, _)| name).collect()
    }

    /// Returns this policy with its numbers replaced by any that the client's request gives.
    pub fn with_override(self, choice: Option<FetchPolicyOverride>) -> Self {
        let FetchPolicyFields { fetch_probability, fitness_threshold } =
            choice.map(|choice| choice.0).unwrap_or_default();
        Self {
            fetch_probability: fetch_probability.map_or(self.fetch_probability, |value| value.0),
            fitness_threshold: fitness_threshold.map_or(self.fitness_threshold, |value| value.0),
        }
    }
}

impl FromStr for StoredLevelReusePolicy {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::named_policies().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found.map(|(_, policy)| policy).ok_or_else(|| {
            format!(
                "there is no such policy; {}",
                suggestion_hint(name, Self::names().iter().map(String::as_str))
            )
        })
    }
}

/// The fetch policy in a client's request, written as a policy's name or as an object with either of its two
/// numbers.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct FetchPolicyOverride(FetchPolicyFields);

/// A policy's two numbers. One that is left out keeps the value that the service was started with.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
#[schemars(rename = "Parts")]
struct FetchPolicyFields {
    /// The probability that the service searches its store before generating a level.
    fetch_probability: Option<ZeroToOne>,
    /// The lowest fitness that a stored level may have and still be returned.
    fitness_threshold: Option<ZeroToOne>,
}

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(inline, extend("minimum" = 0, "maximum" = 1))]
#[schemars(rename = "Share")]
struct ZeroToOne(f64);

impl TryFrom<f64> for ZeroToOne {
    type Error = String;
    fn try_from(value: f64) -> Result<Self, String> {
        if (0.0..=1.0).contains(&value) {
            Ok(Self(value))
        } else {
            Err(format!("{value} is not from 0 to 1"))
        }
    }
}

impl<'de> Deserialize<'de> for FetchPolicyOverride {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// Deserialises a fetch policy from either its name or an object of its numbers.
        struct FetchPolicyVisitor;

        impl<'de> de::Visitor<'de> for FetchPolicyVisitor {
            type Value = FetchPolicyFields;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a policy's name, or its `fetch_probability` and `fitness_threshold`")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<FetchPolicyFields, E> {
                let policy: StoredLevelReusePolicy = name.parse().map_err(E::custom)?;
                Ok(FetchPolicyFields {
                    fetch_probability: Some(ZeroToOne(policy.fetch_probability)),
                    fitness_threshold: Some(ZeroToOne(policy.fitness_threshold)),
                })
            }

            fn visit_map<A: de::MapAccess<'de>>(self, fields: A) -> Result<FetchPolicyFields, A::Error> {
                FetchPolicyFields::deserialize(de::value::MapAccessDeserializer::new(fields))
            }
        }

        deserializer.deserialize_any(FetchPolicyVisitor).map(Self)
    }
}

impl JsonSchema for FetchPolicyOverride {
    fn schema_name() -> Cow<'static, str> {
        "Policy".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"oneOf": [{"type": "string", "enum": StoredLevelReusePolicy::names()}, generator.subschema_for::<FetchPolicyFields>()]})
    }
}
