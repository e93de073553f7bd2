//! Packs a playtest of the content as it stands, saved or not, off the main thread.

use std::path::{Path, PathBuf};

use crate::{
    Error,
    app::ui::sandbox::builder::Builder,
    design::job::Job,
    input::Problem,
    playtest::{
        pack::{pack, this_executable},
        study::{BUILT_IN, Plan},
    },
};

/// The recipe of the built-in study's other condition.
const CONTROL: &str = "branching";

pub(super) struct Packing(Job<Result<PathBuf, Error>>);

impl Packing {
    /// With no `study` file it is the built-in one, with the open recipe in the place of the default.
    pub fn start(study: Option<&Path>, folder: PathBuf, builder: &Builder) -> Result<Self, Problem> {
        if builder.is_busy() || builder.error.is_some() {
            return Err(Problem::new("the content gives no level as it stands"));
        }
        let (content, executable) = (builder.order.content.clone(), this_executable()?);
        let built_in = || match builder.order.recipe() {
            Some(open)
                if content.recipes.get(&open.name).is_some_and(|own| std::ptr::eq(&**own, open))
                    && open.name != CONTROL =>
            {
                Ok(Plan::built_in(&open.name))
            }
            _ => Err(Problem::new(format!("`{BUILT_IN}` compares the open recipe with `{CONTROL}`"))
                .hint("open another of the content's recipes, or give a study's file")),
        };
        let source = study.map_or_else(built_in, Plan::source)?;
        Ok(Self(Job::start(move |_| pack(&Plan::new(source, content)?, &executable, &folder))))
    }

    pub fn names_a_file(study: &str) -> bool {
        !study.trim().eq_ignore_ascii_case(BUILT_IN)
    }

    pub fn is_done(&self) -> bool {
        !self.0.is_running()
    }

    pub fn outcome(self) -> String {
        match self.0.finish().unwrap_or(Err(Error::CannotBuild("packing crashed".to_owned()))) {
            Ok(archive) => format!("The playtest is packed. Hand out {}", archive.display()),
            Err(error) => format!("The playtest was not packed.\n\n{error}"),
        }
    }
}
