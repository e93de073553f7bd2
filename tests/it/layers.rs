//! Checks that imports run one way, by reading the source in `src/`.

use std::collections::{BTreeMap, BTreeSet};

use pathfinding::prelude::strongly_connected_components;
use syn::visit::{self, Visit};
use syn::{ItemMod, ItemUse, UseTree};

use crate::read_files_in;

/// A path from the crate's root, such as `["game", "net", "Lobby"]`.
type ItemPath = Vec<String>;

/// A source file, and every path inside this crate that it names.
struct Module {
    path: ItemPath,
    uses: Vec<ItemPath>,
}

impl Module {
    fn parse(file_name: &str, source: &str) -> Self {
        let name = file_name.trim_end_matches(".rs").trim_end_matches("/mod");
        let path = if name == "lib" { Vec::new() } else { name.split('/').map(String::from).collect() };
        let mut module = Self { path, uses: Vec::new() };
        module.visit_file(&syn::parse_file(source).unwrap());
        module
    }

    /// Records a path that starts with `crate` or `super`. Any other path stays inside this module or
    /// leaves the crate, so it matters only in the crate's root, where it may be a re-export.
    fn record(&mut self, path: &[String]) {
        let levels_up = path.iter().take_while(|name| *name == "super").count();
        if levels_up > 0 {
            let ancestor = &self.path[..self.path.len() - levels_up];
            self.uses.push([ancestor, &path[levels_up..]].concat());
        } else if path[0] == "crate" {
            self.uses.push(path[1..].to_vec());
        } else if self.path.is_empty() {
            self.uses.push(path.to_vec());
        }
    }

    fn record_tree(&mut self, prefix: &[String], tree: &UseTree) {
        let extended = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.record_tree(&extended(&path.ident), &path.tree),
            UseTree::Name(leaf) => self.record(&extended(&leaf.ident)),
            UseTree::Rename(leaf) => self.record(&extended(&leaf.ident)),
            UseTree::Glob(_) => self.record(prefix),
            UseTree::Group(group) => {
                for branch in &group.items {
                    self.record_tree(prefix, branch);
                }
            }
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.record_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let names: ItemPath = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.record(&names);
        visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_item_mod(&mut self, item: &ItemMod) {
        let name = item.ident.to_string();
        if !is_test_module(&name) {
            self.path.push(name);
            visit::visit_item_mod(self, item);
            self.path.pop();
        }
    }
}

/// Whether a module is compiled only for tests. Tests may use any layer.
fn is_test_module(name: &str) -> bool {
    name == "tests" || name == "testing" || name.ends_with("_tests")
}

/// Every module of the library, except its root and its tests. A name that the root re-exports, such as
/// `crate::Level`, is replaced by the path that it is exported from.
fn library_modules() -> Vec<Module> {
    let is_program = |name: &str| name == "main.rs" || name.starts_with("bin/");
    let (roots, mut modules): (Vec<Module>, Vec<Module>) = read_files_in("src")
        .iter()
        .filter(|(name, _)| name.ends_with(".rs") && !is_program(name))
        .map(|(name, source)| Module::parse(name, source))
        .filter(|module| !module.path.iter().any(|name| is_test_module(name)))
        .partition(|module| module.path.is_empty());

    for used in modules.iter_mut().flat_map(|module| &mut module.uses) {
        if let Some(export) = roots[0].uses.iter().find(|export| export.last() == used.first()) {
            used.clone_from(export);
        }
    }
    modules
}

/// The name of the file or folder directly inside `folder` that `path` leads into.
fn child_of<'a>(folder: &[&str], path: &'a [String]) -> Option<&'a str> {
    let child = path.get(folder.len())?;
    (path[..folder.len()] == *folder).then_some(child)
}

/// Lists each place where a child of `folder` uses a child that comes later in `order`.
fn uses_of_later_layers(modules: &[Module], folder: &[&str], order: &[&str]) -> Vec<String> {
    let position = |name: &str| order.iter().position(|layer| *layer == name);
    let mut faults = Vec::new();
    for module in modules {
        let Some(layer) = child_of(folder, &module.path) else { continue };
        let own_position = position(layer).unwrap_or_else(|| panic!("{layer} has no place in the order"));
        for used in &module.uses {
            let Some(used_layer) = child_of(folder, used) else { continue };
            // A name that is not a layer is an item of the folder itself, which is above all its layers.
            if position(used_layer).is_none_or(|used_position| used_position > own_position) {
                faults.push(format!("{} uses {}", module.path.join("::"), used.join("::")));
            }
        }
    }
    faults
}

/// Lists each group of children of `folder` that import one another in a circle.
fn import_cycles<'a>(modules: &'a [Module], folder: &[&str]) -> Vec<BTreeSet<&'a str>> {
    let mut imports = BTreeMap::<&str, BTreeSet<&str>>::new();
    for module in modules {
        let Some(user) = child_of(folder, &module.path) else { continue };
        imports.entry(user).or_default().extend(module.uses.iter().filter_map(|path| child_of(folder, path)));
    }

    let children: Vec<&str> = imports.keys().copied().collect();
    strongly_connected_components(&children, |child| imports.get(child).cloned().unwrap_or_default())
        .into_iter()
        .filter(|group| group.len() > 1)
        .map(BTreeSet::from_iter)
        .collect()
}

#[test]
fn no_top_level_module_uses_a_later_one() {
    let order = [
        "base",
        "level",
        "world",
        "content",
        "geometry",
        "generator",
        "export",
        "playtest",
        "service",
        "plugin",
        "game",
        "editor",
        "app",
        "cli",
    ];
    assert_eq!(uses_of_later_layers(&library_modules(), &[], &order), [""; 0]);
}

#[test]
fn no_part_of_the_simulation_uses_a_later_one() {
    // `plugin` is the function that adds every feature to an app.
    let order = ["shared", "player", "weapons", "enemies", "mechanisms", "run", "plugin", "headless"];
    assert_eq!(uses_of_later_layers(&library_modules(), &["game", "simulation"], &order), [""; 0]);
}

#[test]
fn the_simulation_the_network_and_the_bots_have_no_import_cycles() {
    let modules = library_modules();
    let is_checked = |path: &[&str]| matches!(path, ["game", "simulation" | "net" | "bot", ..]);
    let folders: Vec<Vec<&str>> = modules
        .iter()
        .map(|module| module.path.iter().map(String::as_str).collect::<Vec<_>>())
        .filter(|path| is_checked(path))
        .collect();

    assert!(folders.contains(&vec!["game", "net", "host"]));
    for folder in folders {
        assert_eq!(import_cycles(&modules, &folder), [], "in {}", folder.join("::"));
    }
}

#[test]
fn the_checks_find_imports_that_run_the_wrong_way() {
    let modules = [
        Module::parse(
            "top/low.rs",
            "use super::{high::{Roof, Tile}}; mod tests { use crate::top::high::Ok; }",
        ),
        Module::parse("top/high/mod.rs", "fn build() { crate::top::low::dig() }"),
    ];
    assert_eq!(
        uses_of_later_layers(&modules, &["top"], &["low", "high"]),
        ["top::low uses top::high::Roof", "top::low uses top::high::Tile"]
    );
    assert_eq!(import_cycles(&modules, &["top"]), [BTreeSet::from(["high", "low"])]);
}
