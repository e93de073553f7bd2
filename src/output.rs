//! Writing files so that a failure never leaves half of one.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

/// A file that takes its place only when finished. Dropping it leaves what was there before.
pub(crate) struct PendingFile {
    writer: BufWriter<fs::File>,
    /// `None` for a device or a pipe, which cannot be replaced and is written directly.
    replacement: Option<(NamedTempFile, PathBuf)>,
}

impl PendingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self { writer: BufWriter::new(fs::File::create(path)?), replacement: None });
        }
        // Following a link first keeps it a link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        // Opened like any new file, so that it gets ordinary permissions and not a temporary file's.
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

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Some((temporary, path)) = self.replacement {
            temporary.as_file().sync_all()?;
            temporary.persist(path)?;
        }
        Ok(())
    }

    /// Writes a whole file at once.
    pub fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(bytes)?;
        file.finish()
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
