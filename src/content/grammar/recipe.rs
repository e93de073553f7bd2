//! A recipe: a start graph and the steps that rewrite it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{
    Context, KeyRef, Library, Pattern, Rule, Slots, Target,
    syntax::{RecipeSpec, StepSpec},
};
use crate::{
    content::{Kinds, pacing::Presets, themes::Themes},
    input::{Problem, Problems, Source, Text, suggest},
    limits,
    names::{Key, ThemeName},
};

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    /// The name of its file, in lower case.
    pub name: String,
    pub source: Source,
    pub about: String,
    /// The range that a level's size is drawn from. Without one, the steps alone decide.
    pub size: Option<Size>,
    pub style: Style,
    /// The name of the curves that its rooms are filled to.
    pub pacing: Option<String>,
    pub start: Target,
    pub steps: Vec<Step>,
    /// What is listed twice in a recipe file outside the content. The content warns of its own files.
    pub warnings: Vec<String>,
}

/// How a graph is built.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub storeys: u32,
    /// Whether the storeys climb from the start instead of descending.
    pub upward: bool,
    /// The themes for its zones; empty for all.
    pub themes: Vec<ThemeName>,
}

impl Default for Style {
    fn default() -> Self {
        Self { storeys: 1, upward: false, themes: Vec::new() }
    }
}

/// The least and the most rooms.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Size(pub u32, pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub name: String,
    pub enabled: bool,
    pub times: Times,
    pub choices: Vec<Choice>,
}

/// A rule as one step uses it.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub rule: Rule,
    pub enabled: bool,
    pub weight: u32,
}

/// How often a step applies one of its rules. Every step also ends when none matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Times {
    #[default]
    Once,
    Between(u32, u32),
    UntilNoMatch,
    UntilRooms(u32),
    /// Until the graph has this percentage of the level's size.
    UntilPercent(u32),
}

impl Recipe {
    pub(in crate::content) fn parse(
        source: &Source,
        shared: &Library,
        kinds: &Kinds,
        themes: &Themes,
        presets: &Presets,
    ) -> Result<Self, Problems> {
        let spec: RecipeSpec = source.ron()?;
        let mut problems = Problems::default();
        let mut own = Library::default();
        own.add(spec.rules, source, kinds, &mut problems);

        if spec
            .rooms
            .is_some_and(|Size(least, most)| least < 1 || least > most || most as usize > limits::ROOMS)
        {
            let hint = format!("write (least, most), from 1 up to the limit of {}", limits::ROOMS);
            problems.push(source.problem_with_field("rooms", "`rooms` is not a usable range").hint(hint));
        }
        let storeys = spec.storeys.unwrap_or(1);
        if !(1..=limits::STOREYS).contains(&storeys) {
            let problem =
                source.problem_with_field("storeys", format!("a level cannot have {storeys} storeys"));
            problems.push(problem.hint(format!("use 1 to {}", limits::STOREYS)));
        }
        let themes =
            spec.themes.iter().filter_map(|name| problems.keep(themes.resolve(source, name))).collect();
        let style = Style { storeys, upward: spec.upward, themes };
        let context = Context { source, kinds, owner: &Text::default() };
        let start = problems.keep(context.target(spec.start, &Pattern::default(), &Slots::default()));

        let mut steps: Vec<Step> = Vec::new();
        for step in spec.steps {
            if steps.iter().any(|earlier| earlier.name == step.name.as_str()) {
                let problem =
                    source.problem_with(&step.name, format!("two steps are called `{}`", step.name));
                problems.push(problem.hint("a step's name picks its random stream, so each needs its own"));
            }
            problems.keep(step.check_times(source, spec.rooms));
            let listed = || step.rules.0.iter().map(|(name, _)| name.as_str());
            for off in step.off.iter().filter(|off| listed().all(|name| name != off.as_str())) {
                problems.push(
                    source
                        .problem_with(off, format!("`{off}` is not a rule of this step"))
                        .hint(suggest(off.as_str(), listed())),
                );
            }
            let choice = |(name, weight): &(Text, u32)| {
                let rule = problems.keep(find_rule(source, name, [&own, shared]))??;
                Some(Choice {
                    rule: rule.clone(),
                    enabled: step.off.iter().all(|off| off.as_str() != name.as_str()),
                    weight: *weight,
                })
            };
            let choices = step.rules.0.iter().filter_map(choice).collect();
            let (name, enabled) = (step.name.to_string(), step.enabled.unwrap_or(true));
            steps.push(Step { name, enabled, times: step.times, choices });
        }
        if let Some(name) = &spec.pacing {
            problems.keep(presets.check(source, name));
        }
        problems.or(Self {
            name: source.name(),
            source: source.clone(),
            pacing: spec.pacing.map(|name| name.to_string()),
            about: spec.about,
            size: spec.rooms,
            style,
            start: start.unwrap_or_default(),
            steps,
            warnings: Vec::new(),
        })
    }

    /// The start graph and every target of every step.
    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        let choices = self.steps.iter().flat_map(|step| &step.choices);
        std::iter::once(&self.start).chain(choices.flat_map(|choice| &choice.rule.targets))
    }

    /// The keys that it names outright instead of minting.
    pub fn named_keys(&self) -> BTreeSet<Key> {
        let keys = self.targets().flat_map(|target| target.placed_keys().chain(target.wanted_keys()));
        keys.filter_map(|key| if let KeyRef::Named(key) = key { Some(key.clone()) } else { None }).collect()
    }
}

impl StepSpec {
    fn check_times(&self, source: &Source, size: Option<Size>) -> Result<(), Problem> {
        let hint = match self.times {
            Times::Between(least, most) if least > most => "write Between(least, most)".to_owned(),
            Times::Between(_, most) if most as usize > limits::APPLICATIONS => {
                format!("the limit is {} applications", limits::APPLICATIONS)
            }
            Times::UntilRooms(rooms) if rooms as usize > limits::ROOMS => {
                format!("the limit is {} rooms", limits::ROOMS)
            }
            Times::UntilPercent(percent) if percent > 100 => "a percentage is at most 100".to_owned(),
            Times::UntilPercent(_) if size.is_none() => {
                "give the recipe a size, such as `rooms: (20, 30)`".to_owned()
            }
            _ => return Ok(()),
        };
        Err(source.problem_with(&self.name, format!("this step cannot run {:?}", self.times)).hint(hint))
    }
}

/// `None` if the rule, or a file that may hold it, has a mistake that is reported elsewhere.
fn find_rule<'a>(
    source: &Source,
    name: &Text,
    libraries: [&'a Library; 2],
) -> Result<Option<&'a Rule>, Problem> {
    match libraries.iter().find_map(|library| library.rules.get(name.as_str())) {
        Some(rule) => Ok(rule.as_ref()),
        None if libraries.iter().any(|library| library.incomplete) => Ok(None),
        None => {
            let known = libraries.iter().flat_map(|library| library.rules.keys()).map(String::as_str);
            Err(source
                .problem_with(name, format!("there is no rule called `{name}`"))
                .hint(suggest(name.as_str(), known)))
        }
    }
}
