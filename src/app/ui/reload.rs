//! Reads the level's files again when they change on disk. A broken one leaves the last level up.

use std::{
    path::PathBuf,
    time::{Duration, SystemTime},
};

use bevy::{prelude::*, time::common_conditions::on_real_timer};

use crate::{
    Error,
    app::{Mode, simulation::generation::Commission},
    content::ron_files,
    order::Inputs,
};

const POLL: Duration = Duration::from_millis(400);

/// Where the commission's order was read from. Changing `inputs` reads it anew.
#[derive(Resource)]
pub(in crate::app) struct Watched {
    pub(super) inputs: Inputs,
    /// Why they could not be read.
    pub(super) error: Option<Error>,
    read: Version,
}

/// Enough about some inputs to notice any edit.
#[derive(PartialEq)]
struct Version {
    inputs: Inputs,
    files: Vec<Stamp>,
}

#[derive(PartialEq)]
struct Stamp {
    path: PathBuf,
    modified: Option<SystemTime>,
    bytes: Option<u64>,
}

impl Version {
    fn of(inputs: &Inputs) -> Self {
        let content = inputs.content.iter().flat_map(|folder| ron_files(folder).unwrap_or_default());
        let stamp = |path: PathBuf| {
            let metadata = path.metadata().ok();
            Stamp {
                modified: metadata.as_ref().and_then(|file| file.modified().ok()),
                bytes: metadata.map(|file| file.len()),
                path,
            }
        };
        Self {
            inputs: inputs.clone(),
            files: content.chain([inputs.subject.path().to_owned()]).map(stamp).collect(),
        }
    }
}

impl Watched {
    /// The name of the recipe or file that the level comes from, after that of any content folder.
    pub fn subject_name(&self) -> String {
        let paths = self.inputs.content.as_deref().into_iter().chain([self.inputs.subject.path()]);
        paths
            .map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
            .collect::<Vec<_>>()
            .join("/")
    }

    pub fn new(inputs: Inputs) -> Self {
        Self { read: Version::of(&inputs), inputs, error: None }
    }
}

pub(super) fn plugin(app: &mut App) {
    let due = on_real_timer(POLL).or_else(|watched: Res<Watched>| watched.inputs != watched.read.inputs);
    // A run is never swept away by a file being saved.
    app.add_systems(Update, reload.run_if(in_state(Mode::Designing).and_then(due)));
}

fn reload(mut watched: ResMut<Watched>, mut commission: ResMut<Commission>) {
    let version = Version::of(&watched.inputs);
    if version != watched.read {
        watched.read = version;
        watched.error = watched.inputs.read().map(|order| commission.order = order).err();
    }
}
