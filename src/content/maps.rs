//! Reads `assets/maps.ron`, which lists whole maps. Each is a level made by one procedural interior, for
//! comparison with the cyclic levels.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{interior::ProceduralInterior, themes::ThemeLibrary};
use crate::base::{
    ids::ThemeName,
    parsing::{Diagnostic, FormatVersion, OrderedEntries, Problems, SourceFile, SpannedText},
};

/// A whole level that is carved as one procedural interior, with no mission graph.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CarvedLevelDefinition {
    pub name: String,
    pub theme: ThemeName,
    pub interior: ProceduralInterior,
}

/// The top level of `assets/maps.ron`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MapsFile {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    maps: OrderedEntries<InteriorMapSpec>,
}

/// One entry of `assets/maps.ron`, before its theme has been looked up.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InteriorMapSpec {
    theme: SpannedText,
    interior: ProceduralInterior,
}

/// Reads the maps of one file, by name. A map with an error is reported and left out.
pub(super) fn parse(
    source: &SourceFile,
    themes: &ThemeLibrary,
    problems: &mut Problems,
) -> BTreeMap<String, CarvedLevelDefinition> {
    let compile =
        |(name, spec): (SpannedText, InteriorMapSpec)| -> Result<CarvedLevelDefinition, Diagnostic> {
            spec.interior.check().map_err(|reason| source.diagnostic_for(&name, reason))?;
            Ok(CarvedLevelDefinition {
                name: name.to_name(),
                theme: themes.resolve(source, &spec.theme)?,
                interior: spec.interior,
            })
        };

    let Some(file) = problems.ok_or_record(source.parse_ron::<MapsFile>()) else { return BTreeMap::new() };
    let maps = file.maps.0.into_iter().filter_map(|entry| problems.ok_or_record(compile(entry)));
    maps.map(|map| (map.name.clone(), map)).collect()
}
