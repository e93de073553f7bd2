//! Reads `assets/town.ron`, which defines the town above the dungeons and what its blocks are built from.

use super::{props::PropLibrary, themes::ThemeLibrary};
use crate::{
    PropName, ThemeName,
    base::parsing::{Problems, SourceFile, SpannedText, suggestion_hint},
    world::{World, syntax},
};

/// The rules that lay out the town above the dungeons, and the look of each of its blocks.
#[derive(Debug)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct TownDefinition {
    pub world: World,
    /// The look of each block, in the order of the world's list of blocks.
    pub looks: Vec<TownBlockLook>,
}

/// The themes and props that a town block is built from: a [`syntax::BlockLookSpec`] whose names have been
/// checked. The default, for a block that names no look, is bare ground.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct TownBlockLook {
    pub themes: Vec<ThemeName>,
    pub one_of: Vec<PropName>,
    pub each_way: Vec<PropName>,
    pub scatter: Vec<PropName>,
    pub entrance: bool,
}

impl TownDefinition {
    pub(super) fn parse(
        source: &SourceFile,
        props: &PropLibrary,
        themes: &ThemeLibrary,
    ) -> Result<Self, Problems> {
        let world = World::parse(source)?;
        let mut problems = Problems::default();

        let specs = &world.spec().looks.0;
        let resolved: Vec<TownBlockLook> = specs
            .iter()
            .map(|(name, spec)| resolve_look(source, name, spec, props, themes, &mut problems))
            .collect();

        let look_of = |block: &syntax::BlockSpec| {
            let Some(name) = &block.look else { return TownBlockLook::default() };
            let Some(index) = specs.iter().position(|(known, _)| known.as_str() == name.as_str()) else {
                let problem = source.diagnostic_for(name, format!("there is no look called `{name}`"));
                let hint = suggestion_hint(name.as_str(), specs.iter().map(|(known, _)| known.as_str()));
                problems.push(problem.with_hint(hint));
                return TownBlockLook::default();
            };
            resolved[index].clone()
        };
        let looks = world.spec().blocks.iter().map(look_of).collect();
        problems.into_result(Self { world, looks })
    }
}

/// Looks up the props and themes that a look names, and reports any that are unknown.
fn resolve_look(
    source: &SourceFile,
    look_name: &SpannedText,
    spec: &syntax::BlockLookSpec,
    props: &PropLibrary,
    themes: &ThemeLibrary,
    problems: &mut Problems,
) -> TownBlockLook {
    /// The most props in each of a look's lists.
    const MAX_PROPS: usize = 32;

    let mut resolve_props = |names: &[SpannedText]| -> Vec<PropName> {
        if names.len() > MAX_PROPS {
            let message = format!("a look's lists have at most {MAX_PROPS} props");
            problems.push(source.diagnostic_for(look_name, message));
        }
        for name in names {
            if props.get(&name.as_str().into()).is_none() && !props.incomplete {
                let problem = source.diagnostic_for(name, format!("unknown prop `{name}`"));
                problems.push(
                    problem.with_hint(suggestion_hint(name.as_str(), props.names().map(PropName::as_str))),
                );
            }
        }
        names.iter().map(|name| name.as_str().into()).collect()
    };
    let one_of = resolve_props(&spec.one_of);
    let each_way = resolve_props(&spec.each_way);
    let scatter = resolve_props(&spec.scatter);

    let themes =
        spec.themes.iter().filter_map(|theme| problems.ok_or_record(themes.resolve(source, theme))).collect();
    TownBlockLook { themes, one_of, each_way, scatter, entrance: spec.entrance }
}
