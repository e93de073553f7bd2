//! Path entry for the editor's dialogs: parsing a typed path, and a small folder browser.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, RichText};

use crate::game::ui::style::MUTED;

/// The most rows that the folder browser shows.
const MAX_LISTED_ENTRIES: usize = 300;

/// Turns a typed or pasted path into an absolute one, removing spaces and quotes around it and expanding
/// `~/`.
pub(super) fn parse_typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let at_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| std::path::absolute(text).unwrap_or_default())
}

/// Lists the folders at the path in `text`, and updates `text` when one is clicked. With `lists_files`, files
/// can be picked too. Without it, the name of a file or a new folder at the end of the path is kept.
pub(super) fn show_folder_browser(ui: &mut egui::Ui, text: &mut String, lists_files: bool) {
    let path = parse_typed_path(text);
    let folder = if path.is_dir() { &*path } else { path.parent().unwrap_or(&path) };
    let kept_name = if path.is_dir() || lists_files { None } else { path.file_name() };
    let parent = folder.parent().map(|parent| ("..".to_owned(), parent.to_owned()));
    let entries = list_folder(folder, lists_files);

    ui.add(egui::Label::new(RichText::new(format!("In {}", folder.display())).color(MUTED)).truncate());
    let list = egui::ScrollArea::vertical().max_height(130.0).min_scrolled_height(130.0).auto_shrink(false);
    list.show(ui, |ui| {
        for (name, entry) in parent.into_iter().chain(entries).take(MAX_LISTED_ENTRIES) {
            let label = if entry.is_file() { name } else { format!("🗀 {name}") };
            if ui.selectable_label(false, label).clicked() {
                let chosen = match kept_name {
                    Some(kept_name) => entry.join(kept_name),
                    None => entry,
                };
                *text = chosen.to_string_lossy().into_owned();
            }
        }
    });
}

/// Returns the names and paths of a folder's entries in order, leaving out hidden ones.
fn list_folder(folder: &Path, lists_files: bool) -> Vec<(String, PathBuf)> {
    let Ok(entries) = folder.read_dir() else { return Vec::new() };
    let mut entries: Vec<_> = entries
        .flatten()
        .take(20 * MAX_LISTED_ENTRIES)
        .filter(|entry| lists_files || entry.file_type().is_ok_and(|kind| !kind.is_file()))
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .filter(|(name, _)| !name.starts_with('.'))
        .collect();
    entries.sort();
    entries
}
