//! A playtest build: a folder, and a zip of it, with the executable, a study and its content.

use std::{
    fs,
    io::{self, Cursor, Write},
    path::{Component, Path, PathBuf},
};

use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use super::{
    manifest,
    study::{CONTENT_FOLDER, Plan},
};
use crate::{
    Error,
    input::{Problem, extension},
    output::PendingFile,
};

/// With this beside it, the executable starts the study instead of the menu.
pub(crate) const STUDY_FILE: &str = "study.ron";
pub(crate) const RESULTS_FOLDER: &str = "results";
const EXECUTABLE: u32 = 0o755;

/// A file of the build.
struct Entry {
    /// With `/` between its parts.
    name: String,
    bytes: Vec<u8>,
    is_executable: bool,
}

impl Entry {
    fn text(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), bytes: text.into(), is_executable: false }
    }
}

pub(crate) fn this_executable() -> Result<PathBuf, Problem> {
    std::env::current_exe()
        .map_err(|error| Problem::new(format!("cannot find this program's own file: {error}")))
}

/// Makes `folder` and the zip beside it, and returns the path of the zip. Either both appear whole, or neither.
pub(crate) fn pack(plan: &Plan, executable: &Path, folder: &Path) -> Result<PathBuf, Error> {
    let refusal = |message: &str| Problem::new(message).in_file(folder.display());
    let place = std::path::absolute(folder).map_err(|error| Problem::unwritable(folder, &error))?;
    let (Some(parent), Some(name)) = (place.parent(), place.file_name()) else {
        return Err(refusal("a build needs a folder of its own").into());
    };
    if place.exists() && !place.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(refusal("there is something here already, and it may hold results")
            .hint("choose a new folder")
            .into());
    }
    plan.rehearse()?;
    let (entries, name) = (entries(plan, executable)?, name.to_string_lossy());
    let archive = parent.join(format!("{name}.zip"));
    if archive.exists() {
        return Err(Problem::new("this file exists already")
            .in_file(archive.display())
            .hint("choose a new folder")
            .into());
    }
    let write = || {
        fs::create_dir_all(parent)?;
        let scratch = tempfile::Builder::new().prefix(".undercroft").tempdir_in(parent)?;
        let build = scratch.path().join("build");
        entries.iter().try_for_each(|entry| lay_out(entry, &build))?;
        let mut zip = PendingFile::create(&archive)?;
        zip.write_all(&zipped(&entries, &name)?)?;
        if place.exists() {
            fs::remove_dir(&place)?;
        }
        fs::rename(build, &place)?;
        zip.finish()
    };
    write().map_err(|error| Problem::unwritable(folder, &error))?;
    Ok(archive)
}

fn entries(plan: &Plan, executable: &Path) -> Result<Vec<Entry>, Problem> {
    let bytes = fs::read(executable).map_err(|error| {
        Problem::new(format!("cannot read the executable: {error}")).in_file(executable.display())
    })?;
    let name = if extension(executable) == "exe" { "undercroft.exe" } else { "undercroft" };
    let (ending, sending) = match &plan.study.upload {
        Some(url) => (
            "if the game says that your results were not sent, ",
            format!("Once you agree, results go to {url}."),
        ),
        None => ("", "Nothing is sent by itself.".to_owned()),
    };
    let guide = format!(
        "{}\n\n1. Unpack this whole folder, and start {name}. There is nothing to install.\n\
         2. Read what is recorded, and agree or decline.\n\
         3. Play, and answer the questions. F8 reports a problem.\n\
         4. At the end, {ending}press \"Show the file\" and send that one file to whoever asked you to play.\n\n\
         {sending} If the game closes, start it again and it goes on.\n",
        plan.study.title
    );
    let mut entries = vec![Entry::text(STUDY_FILE, &plan.source.text)];
    for (place, source) in &plan.content.overrides {
        let attached =
            source.attachments().into_iter().map(|(name, bytes)| (place.with_file_name(name), bytes));
        for (path, bytes) in attached.chain([(place.clone(), source.text.as_bytes().into())]) {
            let outside =
                || source.problem("it names a file outside the content folder, which cannot be packed");
            let name = within_content(&path).ok_or_else(outside)?;
            if entries.iter().all(|entry| entry.name != name) {
                entries.push(Entry { name, bytes: bytes.to_vec(), is_executable: false });
            }
        }
    }
    if let Some(source) = plan.content.added_pacing.first() {
        return Err(source
            .problem("these curves are outside the content folder")
            .hint("move them into rules/pacing"));
    }

    let bytes = manifest::append(bytes, entries.iter().map(|entry| entry.name.as_str()));
    entries.push(Entry { name: name.to_owned(), bytes, is_executable: true });
    entries.push(Entry::text("README.txt", &guide));
    Ok(entries)
}

/// The name in the build of a place in the content folder. `None` if it leads out of that.
fn within_content(place: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in place.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            Component::ParentDir => _ = parts.pop()?,
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(format!("{CONTENT_FOLDER}/{}", parts.join("/")))
}

fn lay_out(entry: &Entry, build: &Path) -> io::Result<()> {
    let path = build.join(&entry.name);
    fs::create_dir_all(path.parent().unwrap_or(build))?;
    fs::write(&path, &entry.bytes)?;
    #[cfg(unix)]
    if entry.is_executable {
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(EXECUTABLE))?;
    }
    Ok(())
}

fn zipped(entries: &[Entry], folder: &str) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1));
    for entry in entries {
        zip.start_file(
            format!("{folder}/{}", entry.name),
            options.unix_permissions(if entry.is_executable { EXECUTABLE } else { 0o644 }),
        )?;
        zip.write_all(&entry.bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
