//! Paths that are typed, pasted or clicked together.

use std::path::PathBuf;

use bevy_egui::egui::{self, RichText};

use crate::app::ui::style::FAINT;

/// A path as people type or paste it.
pub(super) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let at_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| std::path::absolute(text).unwrap_or_default())
}

/// The folders around a path, to click through. A file's or a new folder's name is kept.
pub(super) fn browse(ui: &mut egui::Ui, text: &mut String, lists_files: bool) {
    const MOST_LISTED: usize = 300;
    let path = typed_path(text);
    let (folder, name) =
        if path.is_dir() { (&*path, None) } else { (path.parent().unwrap_or(&path), path.file_name()) };
    let inside = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .take(20 * MOST_LISTED)
        .filter(|entry| lists_files || entry.file_type().is_ok_and(|kind| !kind.is_file()));
    let mut inside: Vec<_> = inside
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .filter(|(name, _)| !name.starts_with('.'))
        .collect();
    inside.sort();
    ui.add(egui::Label::new(RichText::new(format!("In {}", folder.display())).color(FAINT)).truncate());
    egui::ScrollArea::vertical().max_height(130.0).min_scrolled_height(130.0).auto_shrink(false).show(
        ui,
        |ui| {
            for (label, other) in folder
                .parent()
                .map(|parent| ("..".to_owned(), parent.to_owned()))
                .into_iter()
                .chain(inside)
                .take(MOST_LISTED)
            {
                let is_file = other.is_file();
                if ui.selectable_label(false, if is_file { label } else { format!("🗀 {label}") }).clicked()
                {
                    let name = name.filter(|_| !lists_files);
                    *text =
                        name.map_or(other.clone(), |name| other.join(name)).to_string_lossy().into_owned();
                }
            }
        },
    );
}
