//! Reads and validates a playtest study, which lists the conditions to compare and the questions to ask.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use crate::{
    Blueprint, Content, Error, Request, Seed,
    base::{
        limits,
        parsing::{
            Diagnostic, FormatVersion, Problems, SourceFile, SpannedText, extension, suggestion_hint, whole,
        },
        service_url::ServiceUrl,
    },
    content::pacing::PacingAspect,
    generator::{
        BlueprintData,
        level_source::{BlueprintOrLevel, LoadedLevelSource},
    },
};

/// The name of the study that is built into the program.
pub(crate) const BUILT_IN_STUDY: &str = "cycles";
const BUILT_IN_STUDY_TEXT: &str = include_str!("../../studies/cycles.ron");
/// The name of the folder beside a study file that holds the study's own content, if it has any.
pub(crate) const CONTENT_FOLDER: &str = "content";

/// A designer's study file, which says what testers play and what they are asked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlaytestStudy {
    #[serde(default)]
    format: FormatVersion,
    pub title: String,
    #[serde(default)]
    pub intro: String,
    pub conditions: Vec<StudyCondition>,
    #[serde(default)]
    pub seeds: PlaytestSeedSource,
    /// The number of runs that each tester plays.
    #[serde(deserialize_with = "whole::<1, { limits::MAX_STUDY_RUNS }, _>")]
    pub runs: u32,
    /// Whether testers are asked for a number that the designer gave them, which balances the orders of the
    /// conditions exactly.
    #[serde(default)]
    pub numbered: bool,
    /// The number of rooms in each run that the tester is asked about.
    #[serde(default, deserialize_with = "whole::<0, 100, _>")]
    pub rooms_asked: u32,
    #[serde(default)]
    pub questions: Vec<SurveyQuestion>,
    /// The service that results are sent to as they are recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upload: Option<ServiceUrl>,
}

/// One variant of the game that a study compares with the others: how its levels are generated, and which
/// aids the tester has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StudyCondition {
    pub name: SpannedText,
    #[serde(default = "default_recipe")]
    recipe: SpannedText,
    pacing: Option<SpannedText>,
    rooms: Option<u32>,
    storeys: Option<u32>,
    /// Whether the tester can open the map.
    #[serde(default = "yes")]
    pub map: bool,
    /// Whether the tester can ask for a hint about which way to go.
    #[serde(default)]
    pub hint: bool,
    #[serde(default)]
    pub peaceful: bool,
}

fn default_recipe() -> SpannedText {
    Content::DEFAULT_RECIPE.into()
}

/// Returns `true`, as the serde default of a field that is on unless the file turns it off.
fn yes() -> bool {
    true
}

/// Whether a study's levels come from random seeds or from a fixed list.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum PlaytestSeedSource {
    #[default]
    Random,
    Fixed(Vec<Seed>),
}

/// A question that testers are asked after a run or a room.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SurveyQuestion {
    pub id: SpannedText,
    /// The wording that the tester sees.
    pub ask: String,
    pub answer: AnswerFormat,
    #[serde(default)]
    pub after: QuestionTiming,
    /// The aspect of pacing that this question rates. It can be set only on a scale that is asked after a
    /// room.
    pub measures: Option<PacingAspect>,
}

/// The kind of answer that a survey question takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum AnswerFormat {
    /// A rating scale, with its number of points and the labels of its low and high ends.
    Scale(u8, String, String),
    YesNo,
    Choice(Vec<String>),
    Text,
}

/// Whether a survey question is asked after a whole run or on leaving a room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum QuestionTiming {
    #[default]
    Run,
    Room,
}

impl AnswerFormat {
    /// Returns the labels of the options that a tester chooses from. An answer's value is a position in this
    /// list, counted from 1.
    pub fn options(&self) -> Vec<String> {
        match self {
            Self::Scale(points, low, high) => {
                let end_label = |point| {
                    if point == 1 {
                        low.as_str()
                    } else if point == *points {
                        high
                    } else {
                        ""
                    }
                };
                (1..=*points)
                    .map(|point| format!("{point} {}", end_label(point)).trim_end().to_owned())
                    .collect()
            }
            Self::YesNo => vec!["Yes".to_owned(), "No".to_owned()],
            Self::Choice(options) => options.clone(),
            Self::Text => Vec::new(),
        }
    }
}

/// A mistake in a study file, with the place in the file to report it at.
enum StudyFileError<'a> {
    /// An error message about the field with this name.
    Field(&'static str, String),
    /// An error message about the condition or question with this name.
    Named(&'a SpannedText, String),
}

impl PlaytestStudy {
    /// Lists the questions that are asked after a run, or those that are asked after a room.
    pub fn questions_after(&self, after: QuestionTiming) -> impl Iterator<Item = &SurveyQuestion> {
        self.questions.iter().filter(move |question| question.after == after)
    }

    /// Whether the study passes the checks that need no content. This is used for studies read back from
    /// results files.
    pub fn is_valid(&self) -> bool {
        self.validation_errors().is_empty()
    }

    fn validation_errors(&self) -> Vec<StudyFileError<'_>> {
        let mut errors = Vec::new();
        if !(1..=limits::MAX_STUDY_CONDITIONS).contains(&self.conditions.len()) {
            errors.push(StudyFileError::Field(
                "conditions",
                format!("a study has 1 to {} conditions", limits::MAX_STUDY_CONDITIONS),
            ));
        }
        if self.seeds == PlaytestSeedSource::Fixed(Vec::new()) {
            errors.push(StudyFileError::Field("seeds", "the list of seeds is empty".to_owned()));
        }
        if self.questions.len() > limits::MAX_STUDY_QUESTIONS {
            errors.push(StudyFileError::Field(
                "questions",
                format!("a study has at most {} questions", limits::MAX_STUDY_QUESTIONS),
            ));
            return errors;
        }

        let conditions: Vec<&SpannedText> = self
            .conditions
            .iter()
            .take(limits::MAX_STUDY_CONDITIONS)
            .map(|condition| &condition.name)
            .collect();
        for names in [conditions, self.questions.iter().map(|question| &question.id).collect()] {
            let repeats = names
                .iter()
                .enumerate()
                .filter(|&(index, name)| names[..index].iter().any(|other| other.as_str() == name.as_str()));
            errors.extend(
                repeats.map(|(_, name)| StudyFileError::Named(name, format!("`{name}` is used twice"))),
            );
        }

        for SurveyQuestion { id, answer, after, measures, .. } in &self.questions {
            if *answer != AnswerFormat::Text
                && !(2..=limits::MAX_QUESTION_OPTIONS).contains(&answer.options().len())
            {
                errors.push(StudyFileError::Named(
                    id,
                    format!("`{id}` needs 2 to {} options or points", limits::MAX_QUESTION_OPTIONS),
                ));
            }
            if *after == QuestionTiming::Room && self.rooms_asked == 0 {
                errors.push(StudyFileError::Named(
                    id,
                    format!("`{id}` would never be asked, because `rooms_asked` is 0"),
                ));
            }
            if measures.is_some()
                && !(matches!(answer, AnswerFormat::Scale(..)) && *after == QuestionTiming::Room)
            {
                errors.push(StudyFileError::Named(
                    id,
                    format!("`{id}` can measure pacing only as a scale with `after: Room`"),
                ));
            }
        }
        errors
    }
}

/// A study that has been validated, with its source file and the content that its levels are generated from.
#[derive(Clone)]
pub(crate) struct LoadedStudy {
    pub study: PlaytestStudy,
    pub source: SourceFile,
    pub content: Arc<Content>,
}

impl LoadedStudy {
    /// Returns the built-in study's file, with `recipe` in place of the default recipe.
    pub fn built_in_source(recipe: &str) -> SourceFile {
        let text = BUILT_IN_STUDY_TEXT.replacen(
            &format!("recipe: {:?}", Content::DEFAULT_RECIPE),
            &format!("recipe: {recipe:?}"),
            1,
        );
        SourceFile::decode(format!("{BUILT_IN_STUDY}.ron"), text.as_bytes())
    }

    /// Returns the built-in study's file if given its name, and otherwise reads the file at this path.
    pub fn read_source(name_or_path: &Path) -> Result<SourceFile, Diagnostic> {
        let name = name_or_path.to_string_lossy().to_lowercase();
        if name_or_path.is_file() || !extension(name_or_path).is_empty() {
            SourceFile::read(name_or_path, limits::MAX_TEXT_FILE_BYTES)
        } else if name == BUILT_IN_STUDY {
            Ok(Self::built_in_source(Content::DEFAULT_RECIPE))
        } else {
            Err(Diagnostic::new(format!("there is no study called `{name}`"))
                .with_hint(format!("give `{BUILT_IN_STUDY}`, or a study's file")))
        }
    }

    /// Reads a study and its content. If no `content` folder is given, the one beside the study's file is
    /// used, if it exists.
    pub fn read(name_or_path: &Path, content: Option<&Path>) -> Result<Self, Error> {
        let source = Self::read_source(name_or_path)?;
        let folder_beside_study = || {
            Some(name_or_path.with_file_name(CONTENT_FOLDER))
                .filter(|folder| name_or_path.is_file() && folder.is_dir())
        };
        let mut content = Content::load(content.map(PathBuf::from).or_else(folder_beside_study).as_deref())?;
        content.mark_as_read(name_or_path);
        Ok(Self::new(source, Arc::new(content))?)
    }

    /// Parses a study and checks it against the content, reporting every mistake that it finds.
    pub fn new(source: SourceFile, content: Arc<Content>) -> Result<Self, Problems> {
        let study: PlaytestStudy = source.parse_ron()?;
        let to_diagnostic = |error| match error {
            StudyFileError::Field(field, message) => source.diagnostic_for_field(field, message),
            StudyFileError::Named(name, message) => source.diagnostic_for(name, message),
        };
        let mut problems: Problems = study.validation_errors().into_iter().map(to_diagnostic).collect();

        for StudyCondition { recipe, pacing, .. } in &study.conditions {
            if !content.recipes.contains_key(&recipe.to_name::<String>()) {
                let problem = source.diagnostic_for(recipe, format!("there is no recipe called `{recipe}`"));
                problems.push(problem.with_hint(suggestion_hint(recipe.as_str(), content.recipe_names())));
            }
            if let Some(name) = pacing {
                problems.ok_or_record(content.pacing_presets.check_name(&source, name));
            }
        }
        problems.into_result(Self { study, source, content })
    }

    /// Returns the level source and the request that generate a level for one of the study's conditions.
    pub fn level_request(&self, condition: &StudyCondition, seed: Seed) -> (LoadedLevelSource, Request) {
        let recipe = self.content.recipes[&condition.recipe.to_name::<String>()].clone();
        let blueprint_or_level = BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Recipe(recipe)));
        let request = Request {
            rooms: condition.rooms,
            storeys: condition.storeys,
            pacing: condition.pacing.as_ref().map(SpannedText::to_string),
            ..Request::new(seed)
        };
        (LoadedLevelSource { content: self.content.clone(), blueprint_or_level }, request)
    }

    /// Generates each condition's level for every fixed seed, or for one seed if seeds are random. A failure
    /// then reaches the designer before it reaches a tester.
    pub fn check_levels_generate(&self) -> Result<(), Error> {
        let seeds = match &self.study.seeds {
            PlaytestSeedSource::Fixed(seeds) => &seeds[..],
            PlaytestSeedSource::Random => &[Seed::default()],
        };
        for condition in &self.study.conditions {
            for seed in seeds {
                self.try_generating(condition, seed)?;
            }
        }
        Ok(())
    }

    /// Generates one level, and names the condition and the seed in any error.
    fn try_generating(&self, condition: &StudyCondition, seed: &Seed) -> Result<(), Error> {
        let (source, request) = self.level_request(condition, seed.clone());
        let Err(error) = source.generate(&request, &mut ()) else { return Ok(()) };

        let cause = error.to_string();
        let message = format!(
            "`{}` gives no level for seed {seed}: {}",
            condition.name,
            cause.trim_start_matches("error: ")
        );
        match error {
            Error::BadInput(_) => Err(self.source.diagnostic_for(&condition.name, message).into()),
            _ => Err(Error::CannotBuild(message)),
        }
    }
}
