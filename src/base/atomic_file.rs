//! Writes files atomically, so that a failure never leaves a half-written file.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

/// A writer that fills a temporary file, and moves it over the destination in [`Self::finish`]. Dropping the
/// writer before then leaves the destination unchanged.
pub(crate) struct AtomicFile {
    writer: BufWriter<fs::File>,
    /// The temporary file and its destination. `None` if the destination is a device or a pipe, which cannot
    /// be replaced and is written directly.
    replacement: Option<(NamedTempFile, PathBuf)>,
}

impl AtomicFile {
    /// Starts writing the file at `path`, creating its folder if needed.
    pub fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self { writer: BufWriter::new(fs::File::create(path)?), replacement: None });
        }

        // Resolving a symbolic link first means that its target is replaced, and the link stays a link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;

        // The temporary file is opened like any new file, so that it gets ordinary permissions instead of the
        // private ones that `tempfile` gives.
        let temporary = tempfile::Builder::new()
            .prefix(".undercroft")
            .make_in(folder, |path| fs::File::create_new(path))?;
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions())?;
        }

        Ok(Self {
            writer: BufWriter::new(temporary.as_file().try_clone()?),
            replacement: Some((temporary, path)),
        })
    }

    /// Flushes the data to disk and moves the temporary file over the destination.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Some((temporary, path)) = self.replacement {
            temporary.as_file().sync_all()?;
            temporary.persist(path)?;
        }
        Ok(())
    }

    /// Writes a whole file atomically in one call.
    pub fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(bytes)?;
        file.finish()
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
