//! A world in the JSON of Tiago Alves's rule-based-map-generator.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    Grid,
    syntax::{BlockSpec, Connector, WorldSpec},
};
use crate::{
    Seed,
    constraints::Constraints,
    input::{Entries, Problem, Source, Text},
    names::Tag,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct File {
    #[serde(default)]
    seed: Seed,
    strategy: Option<Strategy>,
    map_center: Option<Text>,
    initial_map_size: Option<u32>,
    bounds: Option<Bounds>,
    blocks: Vec<Block>,
    #[serde(default)]
    connectors: Vec<List>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Strategy {
    SquareGrid,
    HexagonalGrid,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bounds {
    horizontal: Option<u32>,
    vertical: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Block {
    id: Text,
    #[serde(default)]
    classes: Vec<Tag>,
    weight: Option<u32>,
    #[serde(default)]
    connectors: Entries<Option<Text>>,
    #[serde(default)]
    constraints: Limits,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Limits {
    max_occupation: Option<usize>,
    max_occupation_percentage: Option<f64>,
    minimum_distance: BTreeMap<Tag, u32>,
    lifespan: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct List {
    id: Text,
    #[serde(rename = "type")]
    kind: Text,
    #[serde(default)]
    block_ids: Vec<Text>,
    #[serde(default)]
    block_classes: Vec<Text>,
}

pub(super) fn parse(source: &Source) -> Result<WorldSpec, Problem> {
    let File { seed, strategy, map_center, initial_map_size, bounds, blocks, connectors } = source.json()?;
    let Bounds { horizontal: width, vertical: height } = bounds.unwrap_or_default();
    let connector = |List { id, kind, block_ids, block_classes }| match &*kind.as_str().to_lowercase() {
        "whitelist" => Ok((id, Connector::Allow([block_ids, block_classes].concat()))),
        "blacklist" => Ok((id, Connector::Deny([block_ids, block_classes].concat()))),
        _ => Err(source.problem_with(&kind, "a connector's `type` is `whitelist` or `blacklist`")),
    };
    Ok(WorldSpec {
        seed,
        grid: if matches!(strategy, Some(Strategy::HexagonalGrid)) { Grid::Hexagonal } else { Grid::Square },
        initial_size: initial_map_size,
        width,
        height,
        centre: map_center,
        connectors: Entries(connectors.into_iter().map(connector).collect::<Result<_, _>>()?),
        blocks: blocks.into_iter().map(BlockSpec::from).collect(),
        ..WorldSpec::default()
    })
}

impl From<Block> for BlockSpec {
    fn from(Block { id, classes, weight, connectors, constraints }: Block) -> Self {
        const WORDS: [(&str, &str); 6] = [
            ("up", "north"),
            ("bottom", "south"),
            ("down", "south"),
            ("left", "west"),
            ("right", "east"),
            ("_", "-"),
        ];
        let side = |name: Text| {
            name.standing_for(
                WORDS.iter().fold(name.as_str().to_lowercase(), |name, (from, to)| name.replace(from, to)),
            )
        };
        let Limits {
            max_occupation: max_count,
            max_occupation_percentage: max_share,
            minimum_distance,
            lifespan,
        } = constraints;
        Self {
            id,
            classes,
            weight,
            sides: Entries(
                connectors.0.into_iter().filter_map(|(name, to)| Some((side(name), to?))).collect(),
            ),
            constraints: Constraints {
                max_count,
                max_share,
                min_distance: minimum_distance,
                ..Constraints::default()
            },
            lifespan,
            ..Self::default()
        }
    }
}
