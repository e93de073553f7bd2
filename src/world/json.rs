//! Reads a world from the JSON format of Tiago Alves's rule-based-map-generator.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    Grid,
    syntax::{AllowedBlockNeighbours, BlockSpec, WorldSpec},
};
use crate::{
    Seed,
    base::{
        constraints::PlacementConstraints,
        ids::Tag,
        parsing::{Diagnostic, OrderedEntries, SourceFile, SpannedText},
    },
};

/// The top level of a world's JSON file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct JsonWorldFile {
    #[serde(default)]
    seed: Seed,
    strategy: Option<JsonWorldGridShape>,
    map_center: Option<SpannedText>,
    initial_map_size: Option<u32>,
    bounds: Option<JsonWorldBounds>,
    blocks: Vec<JsonWorldBlockType>,
    #[serde(default)]
    connectors: Vec<JsonBlockNeighbourRule>,
}

/// The JSON format's name for a square or hexagonal grid.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum JsonWorldGridShape {
    SquareGrid,
    HexagonalGrid,
}

/// The width and height of a JSON world, in sites.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonWorldBounds {
    horizontal: Option<u32>,
    vertical: Option<u32>,
}

/// One type of block in a JSON world.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonWorldBlockType {
    id: SpannedText,
    #[serde(default)]
    classes: Vec<Tag>,
    weight: Option<u32>,
    /// The id of the connector on each side, by side names such as `UP` and `LEFT`.
    #[serde(default)]
    connectors: OrderedEntries<Option<SpannedText>>,
    #[serde(default)]
    constraints: JsonBlockConstraints,
}

/// The constraints and lifespan of a block in a JSON world.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct JsonBlockConstraints {
    max_occupation: Option<usize>,
    max_occupation_percentage: Option<f64>,
    minimum_distance: BTreeMap<Tag, u32>,
    lifespan: Option<u32>,
}

/// A connector in a JSON world: a whitelist or blacklist of neighbouring blocks.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct JsonBlockNeighbourRule {
    id: SpannedText,
    #[serde(rename = "type")]
    kind: SpannedText,
    #[serde(default)]
    block_ids: Vec<SpannedText>,
    #[serde(default)]
    block_classes: Vec<SpannedText>,
}

/// Parses a world's JSON file into the form that a RON file has.
pub(super) fn parse(source: &SourceFile) -> Result<WorldSpec, Diagnostic> {
    let JsonWorldFile { seed, strategy, map_center, initial_map_size, bounds, blocks, connectors } =
        source.parse_json()?;
    let JsonWorldBounds { horizontal: width, vertical: height } = bounds.unwrap_or_default();
    let to_connector = |JsonBlockNeighbourRule { id, kind, block_ids, block_classes }| match &*kind
        .as_str()
        .to_lowercase()
    {
        "whitelist" => Ok((id, AllowedBlockNeighbours::Allow([block_ids, block_classes].concat()))),
        "blacklist" => Ok((id, AllowedBlockNeighbours::Deny([block_ids, block_classes].concat()))),
        _ => Err(source.diagnostic_for(&kind, "a connector's `type` is `whitelist` or `blacklist`")),
    };

    Ok(WorldSpec {
        seed,
        grid: if matches!(strategy, Some(JsonWorldGridShape::HexagonalGrid)) {
            Grid::Hexagonal
        } else {
            Grid::Square
        },
        initial_size: initial_map_size,
        width,
        height,
        centre: map_center,
        connectors: OrderedEntries(connectors.into_iter().map(to_connector).collect::<Result<_, _>>()?),
        blocks: blocks.into_iter().map(BlockSpec::from).collect(),
        ..WorldSpec::default()
    })
}

impl From<JsonWorldBlockType> for BlockSpec {
    fn from(JsonWorldBlockType { id, classes, weight, connectors, constraints }: JsonWorldBlockType) -> Self {
        let sides =
            connectors.0.into_iter().filter_map(|(side, connector)| Some((compass_side(&side), connector?)));
        Self {
            id,
            classes,
            weight,
            sides: OrderedEntries(sides.collect()),
            constraints: PlacementConstraints {
                max_count: constraints.max_occupation,
                max_share: constraints.max_occupation_percentage,
                min_distance: constraints.minimum_distance,
                ..PlacementConstraints::default()
            },
            lifespan: constraints.lifespan,
            ..Self::default()
        }
    }
}

/// Translates a JSON side name such as `UP_LEFT` into a compass name such as `north-west`.
fn compass_side(name: &SpannedText) -> SpannedText {
    const REPLACEMENTS: [(&str, &str); 6] = [
        ("up", "north"),
        ("bottom", "south"),
        ("down", "south"),
        ("left", "west"),
        ("right", "east"),
        ("_", "-"),
    ];
    let translated =
        REPLACEMENTS.iter().fold(name.as_str().to_lowercase(), |name, (from, to)| name.replace(from, to));
    name.with_value(translated)
}
