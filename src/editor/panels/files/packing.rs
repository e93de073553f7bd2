//! Packs a playtest of the editor's current content, saved or not, on a background thread.

use std::path::{Path, PathBuf};

use crate::{
    Error,
    base::{background_job::BackgroundJob, parsing::Diagnostic},
    editor::panels::regenerator::LevelRegenerator,
    playtest::{
        pack::{current_executable, pack_build},
        study::{BUILT_IN_STUDY, LoadedStudy},
    },
};

/// The recipe that the built-in study compares the open recipe with.
const CONTROL_RECIPE: &str = "branching";

/// A background job that packs a playtest into an archive, and returns the archive's path.
pub(super) struct PlaytestPackJob(BackgroundJob<Result<PathBuf, Error>>);

impl PlaytestPackJob {
    /// Starts packing into `folder`. With no `study` file, the built-in study is used, with the open recipe
    /// in place of the default one.
    pub fn start(
        study: Option<&Path>,
        folder: PathBuf,
        regenerator: &LevelRegenerator,
    ) -> Result<Self, Diagnostic> {
        if regenerator.is_busy() || regenerator.error.is_some() {
            return Err(Diagnostic::new("the content gives no level as it stands"));
        }
        let content = regenerator.source.content.clone();
        let executable = current_executable()?;

        // The built-in study needs the open recipe to be part of the content, and not to be the control
        // itself.
        let built_in = || match regenerator.source.recipe() {
            Some(open)
                if content.recipes.get(&open.name).is_some_and(|known| std::ptr::eq(&**known, open))
                    && open.name != CONTROL_RECIPE =>
            {
                Ok(LoadedStudy::built_in_source(&open.name))
            }
            _ => Err(Diagnostic::new(format!(
                "`{BUILT_IN_STUDY}` compares the open recipe with `{CONTROL_RECIPE}`"
            ))
            .with_hint("open another of the content's recipes, or give a study's file")),
        };
        let source = study.map_or_else(built_in, LoadedStudy::read_source)?;
        Ok(Self(BackgroundJob::start(move |_| {
            pack_build(&LoadedStudy::new(source, content)?, &executable, &folder)
        })))
    }

    /// Returns whether the text in the dialog's study field is a path, rather than the name of the built-in
    /// study.
    pub fn is_study_file(study: &str) -> bool {
        !study.trim().eq_ignore_ascii_case(BUILT_IN_STUDY)
    }

    pub fn is_done(&self) -> bool {
        !self.0.is_running()
    }

    /// Returns the message that tells the designer how the finished job went.
    pub fn into_message(self) -> String {
        match self.0.finish().unwrap_or(Err(Error::CannotBuild("packing crashed".to_owned()))) {
            Ok(archive) => format!("The playtest is packed. Hand out {}", archive.display()),
            Err(error) => format!("The playtest was not packed.\n\n{error}"),
        }
    }
}
