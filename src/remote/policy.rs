//! When a service hands out a stored level in place of a new one.

use std::{borrow::Cow, fmt, str::FromStr};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize, de};

use crate::input::suggest;

const PROBABILITIES: [(&str, f64); 3] = [("generate", 0.0), ("mix", 0.5), ("fetch", 1.0)];
const THRESHOLDS: [(&str, f64); 3] = [("loose", 0.5), ("close", 0.8), ("exact", 1.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Policy {
    pub fetch_probability: f64,
    pub fitness_threshold: f64,
}

impl Policy {
    /// The nine that have a name.
    fn named() -> impl Iterator<Item = (String, Self)> {
        PROBABILITIES.into_iter().flat_map(|(verb, fetch_probability)| {
            THRESHOLDS.map(|(fit, fitness_threshold)| {
                (format!("{verb}-{fit}"), Self { fetch_probability, fitness_threshold })
            })
        })
    }

    fn names() -> Vec<String> {
        Self::named().map(|(name, _)| name).collect()
    }

    /// This one, with whatever a request has chosen otherwise.
    pub fn amended(self, choice: Option<PolicyChoice>) -> Self {
        let Parts { fetch_probability, fitness_threshold } =
            choice.map(|choice| choice.0).unwrap_or_default();
        Self {
            fetch_probability: fetch_probability.map_or(self.fetch_probability, |share| share.0),
            fitness_threshold: fitness_threshold.map_or(self.fitness_threshold, |share| share.0),
        }
    }
}

impl FromStr for Policy {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::named().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
        found.map(|(_, policy)| policy).ok_or_else(|| {
            format!("there is no such policy; {}", suggest(name, Self::names().iter().map(String::as_str)))
        })
    }
}

/// A policy in a request: a name, or either of its two numbers.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct PolicyChoice(Parts);

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
struct Parts {
    /// The chance that the store is looked in.
    fetch_probability: Option<Share>,
    /// The least fitness of a stored level that will do.
    fitness_threshold: Option<Share>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(inline, extend("minimum" = 0, "maximum" = 1))]
struct Share(f64);

impl TryFrom<f64> for Share {
    type Error = String;
    fn try_from(share: f64) -> Result<Self, String> {
        (0.0..=1.0)
            .contains(&share)
            .then_some(Self(share))
            .ok_or_else(|| format!("{share} is not from 0 to 1"))
    }
}

impl<'de> Deserialize<'de> for PolicyChoice {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Parts;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a policy's name, or its `fetch_probability` and `fitness_threshold`")
            }
            fn visit_str<E: de::Error>(self, name: &str) -> Result<Parts, E> {
                let policy: Policy = name.parse().map_err(E::custom)?;
                Ok(Parts {
                    fetch_probability: Some(Share(policy.fetch_probability)),
                    fitness_threshold: Some(Share(policy.fitness_threshold)),
                })
            }
            fn visit_map<A: de::MapAccess<'de>>(self, fields: A) -> Result<Parts, A::Error> {
                Parts::deserialize(de::value::MapAccessDeserializer::new(fields))
            }
        }
        deserializer.deserialize_any(Visitor).map(Self)
    }
}

impl JsonSchema for PolicyChoice {
    fn schema_name() -> Cow<'static, str> {
        "Policy".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"oneOf": [{"type": "string", "enum": Policy::names()}, generator.subschema_for::<Parts>()]})
    }
}
