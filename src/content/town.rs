//! `assets/town.ron`: the world above the dungeons, and what its blocks are built from.

use super::{props::Props, themes::Themes};
use crate::{
    PropName, ThemeName,
    input::{Problems, Source, Text, suggest},
    world::{World, syntax},
};

#[derive(Debug)]
pub(crate) struct Town {
    pub world: World,
    /// One for each of its blocks.
    pub looks: Vec<Look>,
}

/// A [`syntax::Look`] whose names are known. A block that names none is bare ground.
#[derive(Clone, Debug, Default)]
pub(crate) struct Look {
    pub themes: Vec<ThemeName>,
    pub one_of: Vec<PropName>,
    pub each_way: Vec<PropName>,
    pub scatter: Vec<PropName>,
    pub entrance: bool,
}

impl Town {
    pub(super) fn parse(source: &Source, props: &Props, themes: &Themes) -> Result<Self, Problems> {
        /// Of each list of a look.
        const MOST_PROPS: usize = 32;
        let (world, mut problems) = (World::parse(source)?, Problems::default());
        let mut resolve = |(name, look): &(Text, syntax::Look)| {
            let mut props = |names: &[Text]| {
                if names.len() > MOST_PROPS {
                    problems.push(
                        source.problem_with(name, format!("a look's lists have at most {MOST_PROPS} props")),
                    );
                }
                let is_unknown =
                    |name: &&Text| props.get(&name.as_str().into()).is_none() && !props.incomplete;
                for name in names.iter().filter(is_unknown) {
                    let problem = source.problem_with(name, format!("unknown prop `{name}`"));
                    problems.push(problem.hint(suggest(name.as_str(), props.names().map(PropName::as_str))));
                }
                names.iter().map(|name| name.as_str().into()).collect()
            };
            let [one_of, each_way, scatter] =
                [&look.one_of, &look.each_way, &look.scatter].map(|names| props(names));
            let themes =
                look.themes.iter().filter_map(|theme| problems.keep(themes.resolve(source, theme))).collect();
            Look { themes, one_of, each_way, scatter, entrance: look.entrance }
        };
        let named = &world.spec().looks.0;
        let resolved: Vec<Look> = named.iter().map(&mut resolve).collect();
        let look_of = |block: &syntax::BlockSpec| {
            let Some(name) = &block.look else { return Look::default() };
            let at = named.iter().position(|(own, _)| own.as_str() == name.as_str()).ok_or_else(|| {
                let problem = source.problem_with(name, format!("there is no look called `{name}`"));
                problem.hint(suggest(name.as_str(), named.iter().map(|(own, _)| own.as_str())))
            });
            problems.keep(at).map(|at| resolved[at].clone()).unwrap_or_default()
        };
        let looks = world.spec().blocks.iter().map(look_of).collect();
        problems.or(Self { world, looks })
    }
}
