//! A study: the conditions that are compared, and the questions that are asked.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use crate::{
    Blueprint, Content, Error, Request, Seed,
    address::ServiceUrl,
    content::pacing::Aspect,
    generator::Origin,
    input::{Format, Problem, Problems, Source, Text, extension, suggest, whole},
    limits,
    order::{Order, Supply},
};

pub(crate) const BUILT_IN: &str = "cycles";
const BUILT_IN_TEXT: &str = include_str!("../../studies/cycles.ron");
/// The folder beside a study that holds its content, if it has any.
pub(crate) const CONTENT_FOLDER: &str = "content";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Study {
    #[serde(default)]
    format: Format,
    pub title: String,
    #[serde(default)]
    pub intro: String,
    pub conditions: Vec<Condition>,
    #[serde(default)]
    pub seeds: Seeds,
    /// For each tester.
    #[serde(deserialize_with = "whole::<1, { limits::STUDY_RUNS }, _>")]
    pub runs: u32,
    /// Whether testers are asked for a number that the designer gave them, which balances the orders exactly.
    #[serde(default)]
    pub numbered: bool,
    #[serde(default, deserialize_with = "whole::<0, 100, _>")]
    pub rooms_asked: u32,
    #[serde(default)]
    pub questions: Vec<Question>,
    /// The service that results are sent to as they are recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upload: Option<ServiceUrl>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Condition {
    pub name: Text,
    #[serde(default = "default_recipe")]
    recipe: Text,
    pacing: Option<Text>,
    rooms: Option<u32>,
    storeys: Option<u32>,
    #[serde(default = "yes")]
    pub map: bool,
    #[serde(default)]
    pub hint: bool,
    #[serde(default)]
    pub peaceful: bool,
}

fn default_recipe() -> Text {
    Content::DEFAULT_RECIPE.into()
}

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Seeds {
    #[default]
    Random,
    Fixed(Vec<Seed>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Question {
    pub id: Text,
    pub ask: String,
    pub answer: Form,
    #[serde(default)]
    pub after: Moment,
    /// The aspect of pacing that a room's scale is a rating of.
    pub measures: Option<Aspect>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Form {
    /// Its points, and the words at its low and its high end.
    Scale(u8, String, String),
    YesNo,
    Choice(Vec<String>),
    Text,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Moment {
    #[default]
    Run,
    Room,
}

impl Form {
    /// An answer is a position in this list, counted from 1.
    pub fn options(&self) -> Vec<String> {
        match self {
            Self::Scale(points, low, high) => {
                let end = |point| {
                    if point == 1 {
                        low.as_str()
                    } else if point == *points {
                        high
                    } else {
                        ""
                    }
                };
                (1..=*points).map(|point| format!("{point} {}", end(point)).trim_end().to_owned()).collect()
            }
            Self::YesNo => vec!["Yes".to_owned(), "No".to_owned()],
            Self::Choice(options) => options.clone(),
            Self::Text => Vec::new(),
        }
    }
}

/// Something wrong with a study, and the field or the name that it is at.
enum Fault<'a> {
    Field(&'static str, String),
    Named(&'a Text, String),
}

impl Study {
    pub fn questions(&self, after: Moment) -> impl Iterator<Item = &Question> {
        self.questions.iter().filter(move |question| question.after == after)
    }

    /// Whether one that was read from a results file holds together.
    pub fn is_coherent(&self) -> bool {
        self.faults().is_empty()
    }

    fn faults(&self) -> Vec<Fault<'_>> {
        let mut faults = Vec::new();
        if !(1..=limits::CONDITIONS).contains(&self.conditions.len()) {
            faults.push(Fault::Field(
                "conditions",
                format!("a study has 1 to {} conditions", limits::CONDITIONS),
            ));
        }
        if self.seeds == Seeds::Fixed(Vec::new()) {
            faults.push(Fault::Field("seeds", "the list of seeds is empty".to_owned()));
        }
        if self.questions.len() > limits::QUESTIONS {
            faults.push(Fault::Field(
                "questions",
                format!("a study has at most {} questions", limits::QUESTIONS),
            ));
            return faults;
        }
        let conditions: Vec<&Text> =
            self.conditions.iter().take(limits::CONDITIONS).map(|condition| &condition.name).collect();
        for names in [conditions, self.questions.iter().map(|question| &question.id).collect()] {
            let repeats = names
                .iter()
                .enumerate()
                .filter(|&(at, name)| names[..at].iter().any(|other| other.as_str() == name.as_str()));
            faults.extend(repeats.map(|(_, name)| Fault::Named(name, format!("`{name}` is used twice"))));
        }
        for Question { id, answer, after, measures, .. } in &self.questions {
            if *answer != Form::Text && !(2..=limits::OPTIONS).contains(&answer.options().len()) {
                faults.push(Fault::Named(
                    id,
                    format!("`{id}` needs 2 to {} options or points", limits::OPTIONS),
                ));
            }
            if *after == Moment::Room && self.rooms_asked == 0 {
                faults.push(Fault::Named(
                    id,
                    format!("`{id}` would never be asked, because `rooms_asked` is 0"),
                ));
            }
            if measures.is_some() && !(matches!(answer, Form::Scale(..)) && *after == Moment::Room) {
                faults.push(Fault::Named(
                    id,
                    format!("`{id}` can measure pacing only as a scale with `after: Room`"),
                ));
            }
        }
        faults
    }
}

/// A study that has been checked against its content.
#[derive(Clone)]
pub(crate) struct Plan {
    pub study: Study,
    pub source: Source,
    pub content: Arc<Content>,
}

impl Plan {
    /// The built-in study's file, with a recipe in the place of the default one.
    pub fn built_in(recipe: &str) -> Source {
        let text = BUILT_IN_TEXT.replacen(
            &format!("recipe: {:?}", Content::DEFAULT_RECIPE),
            &format!("recipe: {recipe:?}"),
            1,
        );
        Source::decode(format!("{BUILT_IN}.ron"), text.as_bytes())
    }

    /// The built-in study by name, or else the file at this path.
    pub fn source(name_or_path: &Path) -> Result<Source, Problem> {
        let name = name_or_path.to_string_lossy().to_lowercase();
        match () {
            () if name_or_path.is_file() || !extension(name_or_path).is_empty() => {
                Source::read(name_or_path, limits::TEXT_BYTES)
            }
            () if name == BUILT_IN => Ok(Self::built_in(Content::DEFAULT_RECIPE)),
            () => Err(Problem::new(format!("there is no study called `{name}`"))
                .hint(format!("give `{BUILT_IN}`, or a study's file"))),
        }
    }

    /// With no `content` folder given, it uses the one beside the study's file, if there is one.
    pub fn read(name_or_path: &Path, content: Option<&Path>) -> Result<Self, Error> {
        let source = Self::source(name_or_path)?;
        let beside = || {
            Some(name_or_path.with_file_name(CONTENT_FOLDER))
                .filter(|folder| name_or_path.is_file() && folder.is_dir())
        };
        let mut content = Content::load(content.map(PathBuf::from).or_else(beside).as_deref())?;
        content.mark_as_read(name_or_path);
        Ok(Self::new(source, Arc::new(content))?)
    }

    pub fn new(source: Source, content: Arc<Content>) -> Result<Self, Problems> {
        let study: Study = source.ron()?;
        let place = |fault| match fault {
            Fault::Field(field, message) => source.problem_with_field(field, message),
            Fault::Named(name, message) => source.problem_with(name, message),
        };
        let mut problems: Problems = study.faults().into_iter().map(place).collect();
        for Condition { recipe, pacing, .. } in &study.conditions {
            if !content.recipes.contains_key(&recipe.folded::<String>()) {
                let problem = source.problem_with(recipe, format!("there is no recipe called `{recipe}`"));
                problems.push(problem.hint(suggest(recipe.as_str(), content.recipe_names())));
            }
            pacing.iter().for_each(|name| _ = problems.keep(content.presets.check(&source, name)));
        }
        problems.or(Self { study, source, content })
    }

    /// What to generate for a condition of its study.
    pub fn order(&self, condition: &Condition, seed: Seed) -> (Order, Request) {
        let recipe = self.content.recipes[&condition.recipe.folded::<String>()].clone();
        let (&Condition { rooms, storeys, .. }, pacing) =
            (condition, condition.pacing.as_ref().map(Text::to_string));
        (
            Order {
                content: self.content.clone(),
                supply: Supply::Blueprint(Blueprint(Origin::Recipe(recipe))),
            },
            Request { rooms, storeys, pacing, ..Request::new(seed) },
        )
    }

    /// Makes each condition's levels, or one of them if seeds are random, so that no tester finds that it cannot be done.
    pub fn rehearse(&self) -> Result<(), Error> {
        let seeds = match &self.study.seeds {
            Seeds::Fixed(seeds) => &seeds[..],
            Seeds::Random => &[Seed::default()],
        };
        for (condition, seed) in
            self.study.conditions.iter().flat_map(|condition| seeds.iter().map(move |seed| (condition, seed)))
        {
            let (order, request) = self.order(condition, seed.clone());
            order.fill(&request, &mut ()).map_err(|error| {
                let cause = error.to_string();
                let message = format!(
                    "`{}` gives no level for seed {seed}: {}",
                    condition.name,
                    cause.trim_start_matches("error: ")
                );
                match error {
                    Error::BadInput(_) => self.source.problem_with(&condition.name, message).into(),
                    _ => Error::CannotBuild(message),
                }
            })?;
        }
        Ok(())
    }
}
