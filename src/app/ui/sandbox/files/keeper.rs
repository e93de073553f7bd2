//! Keeps a copy of unsaved edits in the user's own folder, so that they outlive a crash or a quit.

use crate::{
    app::profile::{DataFolder, Stored},
    design::document::{Document, Unsaved},
    input::Problem,
};

pub(super) struct Keeper {
    kept: Stored<Unsaved>,
    /// Whether `kept` is from an earlier session, and the designer has yet to say what becomes of it.
    is_offered: bool,
    /// The document's content revision that was last kept, and how many of its files were unsaved.
    followed: Option<(u64, usize)>,
}

impl Keeper {
    /// Each content folder has a file of its own.
    pub fn open(document: &Document, folder: &DataFolder) -> Self {
        let roots: Vec<_> =
            document.roots().map(|path| path.canonicalize().unwrap_or(path.to_owned())).collect();
        let name = blake3::hash(format!("{roots:?}").as_bytes()).to_hex();
        let kept = Stored::<Unsaved>::open(folder.file(&format!("unsaved/{}.ron", &name[..16])));
        Self { is_offered: !kept.files.is_empty(), kept, followed: None }
    }

    pub fn problem(&self) -> Option<&Problem> {
        self.kept.problem.as_ref()
    }

    pub fn offer(&self) -> Option<&Unsaved> {
        self.is_offered.then_some(&self.kept)
    }

    /// Ends the offer, and returns what was offered.
    pub fn answer(&mut self) -> Unsaved {
        self.is_offered = false;
        self.kept.clone()
    }

    pub fn follow(&mut self, document: &Document) {
        let state = Some((document.content_revision(), document.edited().count()));
        if !self.is_offered && std::mem::replace(&mut self.followed, state) != state {
            self.keep(document.unsaved());
        }
    }

    pub fn keep(&mut self, unsaved: Unsaved) {
        if std::mem::replace(&mut *self.kept, unsaved) != *self.kept {
            self.kept.save();
        }
    }
}
