//! Packs a playtest build, which is a folder and a zip of that folder with the executable, a study and the
//! study's content.

use std::{
    fs,
    io::{self, Cursor, Write},
    path::{Component, Path, PathBuf},
};

use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use super::{
    manifest,
    study::{CONTENT_FOLDER, LoadedStudy},
};
use crate::{
    Error,
    base::{
        atomic_file::AtomicFile,
        parsing::{Diagnostic, extension},
    },
};

/// The name of a build's study file. An executable with this file beside it starts the study instead of the
/// menu.
pub(crate) const STUDY_FILE: &str = "study.ron";
/// The name of the folder in a build that results files are written to.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const RESULTS_FOLDER: &str = "results";
/// The Unix permissions of the build's executable.
const EXECUTABLE_MODE: u32 = 0o755;

/// One file of a playtest build, held in memory.
struct PlaytestBuildFile {
    /// The file's path within the build, with `/` as the separator.
    name: String,
    bytes: Vec<u8>,
    is_executable: bool,
}

impl PlaytestBuildFile {
    fn text(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), bytes: text.into(), is_executable: false }
    }
}

/// Returns the path of the running program.
pub(crate) fn current_executable() -> Result<PathBuf, Diagnostic> {
    std::env::current_exe()
        .map_err(|error| Diagnostic::new(format!("cannot find this program's own file: {error}")))
}

/// Creates a playtest build in `folder` and a zip of it beside the folder, and returns the path of the zip.
/// Either both are created whole, or neither is.
pub(crate) fn pack_build(plan: &LoadedStudy, executable: &Path, folder: &Path) -> Result<PathBuf, Error> {
    let refusal = |message: &str| Diagnostic::new(message).in_file(folder.display());
    let destination =
        std::path::absolute(folder).map_err(|error| Diagnostic::cannot_write(folder, &error))?;
    let Some((parent, name)) = destination.parent().zip(destination.file_name()) else {
        return Err(refusal("a build needs a folder of its own").into());
    };
    if destination.exists() && !destination.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(refusal("there is something here already, and it may hold results")
            .with_hint("choose a new folder")
            .into());
    }

    plan.check_levels_generate()?;
    let files = collect_build_files(plan, executable)?;
    let name = name.to_string_lossy();
    let archive = parent.join(format!("{name}.zip"));
    if archive.exists() {
        return Err(Diagnostic::new("this file exists already")
            .in_file(archive.display())
            .with_hint("choose a new folder")
            .into());
    }

    // The build is written to a temporary folder, and moved into place once it is complete.
    let write = || {
        fs::create_dir_all(parent)?;
        let scratch = tempfile::Builder::new().prefix(".undercroft").tempdir_in(parent)?;
        let build = scratch.path().join("build");
        for file in &files {
            write_build_file(file, &build)?;
        }
        let mut zip = AtomicFile::create(&archive)?;
        zip.write_all(&zip_build_files(&files, &name)?)?;
        if destination.exists() {
            fs::remove_dir(&destination)?;
        }
        fs::rename(build, &destination)?;
        zip.finish()
    };
    write().map_err(|error| Diagnostic::cannot_write(folder, &error))?;
    Ok(archive)
}

/// Returns every file of a build: the study, its content, the executable and a README.
fn collect_build_files(plan: &LoadedStudy, executable: &Path) -> Result<Vec<PlaytestBuildFile>, Diagnostic> {
    let bytes = fs::read(executable).map_err(|error| {
        Diagnostic::new(format!("cannot read the executable: {error}")).in_file(executable.display())
    })?;
    let name = if extension(executable) == "exe" { "undercroft.exe" } else { "undercroft" };

    let mut entries = vec![PlaytestBuildFile::text(STUDY_FILE, &plan.source.text)];
    for (relative_path, source) in &plan.content.overrides {
        let attached =
            source.attachments().into_iter().map(|(name, bytes)| (relative_path.with_file_name(name), bytes));
        for (path, bytes) in attached.chain([(relative_path.clone(), source.text.as_bytes().into())]) {
            let outside_error =
                || source.diagnostic("it names a file outside the content folder, which cannot be packed");
            let name = path_in_build(&path).ok_or_else(outside_error)?;
            if entries.iter().all(|entry| entry.name != name) {
                entries.push(PlaytestBuildFile { name, bytes: bytes.to_vec(), is_executable: false });
            }
        }
    }
    if let Some(source) = plan.content.added_pacing.first() {
        return Err(source
            .diagnostic("these curves are outside the content folder")
            .with_hint("move them into rules/pacing"));
    }

    let bytes = manifest::append_file_list(bytes, entries.iter().map(|entry| entry.name.as_str()));
    entries.push(PlaytestBuildFile { name: name.to_owned(), bytes, is_executable: true });
    entries.push(PlaytestBuildFile::text("README.txt", &readme_text(plan, name)));
    Ok(entries)
}

/// Returns the instructions for testers. `name` is the file name of the executable.
fn readme_text(plan: &LoadedStudy, name: &str) -> String {
    let (ending, sending) = match &plan.study.upload {
        Some(url) => (
            "if the game says that your results were not sent, ",
            format!("Once you agree, results go to {url}."),
        ),
        None => ("", "Nothing is sent by itself.".to_owned()),
    };
    format!(
        "{}\n\n1. Unpack this whole folder, and start {name}. There is nothing to install.\n\
         2. Read what is recorded, and agree or decline.\n\
         3. Play, and answer the questions. F8 reports a problem.\n\
         4. At the end, {ending}press \"Show the file\" and send that one file to whoever asked you to play.\n\n\
         {sending} If the game closes, start it again and it goes on.\n",
        plan.study.title
    )
}

/// Converts a path relative to the content folder to a path within the build. Returns `None` if the path
/// leads outside the content folder.
fn path_in_build(relative_path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in relative_path.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            Component::ParentDir => {
                parts.pop()?;
            }
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(format!("{CONTENT_FOLDER}/{}", parts.join("/")))
}

/// Writes one file into the build's folder, creating its parent folders.
fn write_build_file(entry: &PlaytestBuildFile, build: &Path) -> io::Result<()> {
    let path = build.join(&entry.name);
    fs::create_dir_all(path.parent().unwrap_or(build))?;
    fs::write(&path, &entry.bytes)?;
    #[cfg(unix)]
    if entry.is_executable {
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(EXECUTABLE_MODE))?;
    }
    Ok(())
}

/// Returns a zip archive with the build's files inside a top-level `folder`.
fn zip_build_files(entries: &[PlaytestBuildFile], folder: &str) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1));
    for entry in entries {
        zip.start_file(
            format!("{folder}/{}", entry.name),
            options.unix_permissions(if entry.is_executable { EXECUTABLE_MODE } else { 0o644 }),
        )?;
        zip.write_all(&entry.bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
