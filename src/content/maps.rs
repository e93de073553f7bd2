//! `assets/maps.ron`: whole maps made by one procedural interior, to compare with the cyclic levels.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::themes::Themes;
use crate::{
    input::{Entries, Format, Problem, Problems, Source, Text},
    interior::Interior,
    names::ThemeName,
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Map {
    pub name: String,
    pub theme: ThemeName,
    pub interior: Interior,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MapsFile {
    #[serde(default, rename = "format")]
    _format: Format,
    maps: Entries<MapSpec>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MapSpec {
    theme: Text,
    interior: Interior,
}

pub(super) fn parse(source: &Source, themes: &Themes, problems: &mut Problems) -> BTreeMap<String, Map> {
    let compile = |(name, spec): (Text, MapSpec)| -> Result<Map, Problem> {
        spec.interior.check().map_err(|reason| source.problem_with(&name, reason))?;
        Ok(Map { name: name.folded(), theme: themes.resolve(source, &spec.theme)?, interior: spec.interior })
    };
    let specs = problems.keep(source.ron::<MapsFile>()).map_or(Vec::new(), |file| file.maps.0);
    specs
        .into_iter()
        .filter_map(|spec| problems.keep(compile(spec)))
        .map(|map| (map.name.clone(), map))
        .collect()
}
