//! Reads `rules/kinds.ron`, which defines the kinds of room and the markers that tags put in a room.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{
    base::{
        colour::Colour,
        ids::{Kind, MarkerKind, Tag, normalise_name},
        parsing::{
            Diagnostic, FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText, suggestion_hint,
        },
    },
    level::mission::{RoomExitRule, RoomKindEffects},
};

/// Every kind of room that the content defines, and the markers that each tag scatters in a room.
#[derive(Debug, Default)]
pub(crate) struct RoomKinds {
    by_name: BTreeMap<Kind, RoomKindSpec>,
    markers_by_tag: BTreeMap<Tag, RoomTagSpawnMarkers>,
    /// Whether a file failed to parse. Unknown kinds are then not reported, as that file may define them.
    incomplete: bool,
}

/// The top level of `rules/kinds.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RoomKindsFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    #[serde(default)]
    kinds: OrderedEntries<RoomKindSpec>,
    #[serde(default)]
    tags: BTreeMap<Tag, RoomTagSpawnMarkers>,
}

/// The markers that a tag scatters on a room's free floor. The room gets at least one, and the first goes
/// nearest its middle.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoomTagSpawnMarkers {
    pub marker: MarkerKind,
    /// The percentage of the room's free cells that get a marker.
    #[serde(default)]
    pub percent: u8,
    /// The most markers in one room.
    #[serde(default)]
    pub most: usize,
}

/// The definition of one kind of room: its colour on maps, how it may be left, and whether it holds a key.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RoomKindSpec {
    colour: Option<Colour>,
    exits: RoomExitRule,
    holds_key: bool,
}

impl RoomKinds {
    /// The colour on maps of a kind of room that has none of its own.
    const DEFAULT_COLOUR: Colour = Colour([0x8a, 0x93, 0xa6]);

    pub(super) fn parse<'a>(sources: impl Iterator<Item = &'a SourceFile>, problems: &mut Problems) -> Self {
        let mut kinds = Self::default();
        for source in sources {
            let Some(file) = problems.ok_or_record(source.parse_ron::<RoomKindsFile>()) else {
                kinds.incomplete = true;
                continue;
            };
            kinds.by_name.extend(file.kinds.0.into_iter().map(|(name, spec)| (name.to_name(), spec)));
            for (tag, markers) in file.tags {
                kinds
                    .markers_by_tag
                    .insert(tag, RoomTagSpawnMarkers { marker: markers.marker.canonical(), ..markers });
            }
        }
        kinds
    }

    /// Looks up a kind of room by name, in any letter case. An unknown name is an error at its place in
    /// `source`.
    pub(super) fn resolve(&self, source: &SourceFile, name: &SpannedText) -> Result<Kind, Diagnostic> {
        let kind = name.to_name();
        if self.incomplete || self.by_name.contains_key(&kind) {
            return Ok(kind);
        }
        let hint = suggestion_hint(name.as_str(), self.by_name.keys().map(Kind::as_str));
        Err(source
            .diagnostic_for(name, format!("unknown kind `{name}`"))
            .with_hint(hint + " (kinds are in rules/kinds.ron)"))
    }

    /// How rooms of this kind are left and whether they hold a key. An unknown kind behaves as a plain room.
    pub fn behaviour(&self, kind: &Kind) -> RoomKindEffects {
        let behaviour =
            |spec: &RoomKindSpec| RoomKindEffects { exits: spec.exits, holds_key: spec.holds_key };
        self.by_name.get(kind).map(behaviour).unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &Kind> {
        self.by_name.keys()
    }

    /// The tags that scatter markers in a room.
    pub fn tags(&self) -> impl Iterator<Item = &Tag> {
        self.markers_by_tag.keys()
    }

    pub fn markers_for_tag(&self, tag: &Tag) -> Option<&RoomTagSpawnMarkers> {
        self.markers_by_tag.get(tag)
    }

    /// The colour of rooms of this kind in maps and graphs.
    pub fn colour(&self, kind: &Kind) -> Colour {
        let name: Kind = normalise_name(kind.as_str()).as_str().into();
        self.by_name.get(&name).and_then(|spec| spec.colour).unwrap_or(Self::DEFAULT_COLOUR)
    }
}
