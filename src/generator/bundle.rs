//! Bundles everything that another machine needs to generate the same level: the request, and the files that
//! are not built in.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use super::{
    BlueprintData,
    level_source::{BlueprintOrLevel, LoadedLevelSource},
    share::SerialisedLevelRequest,
};
use crate::{
    Blueprint, Content, Error, Level, Request, ThemeName,
    base::{
        limits,
        parsing::{AttachedFiles, Diagnostic, SourceFile},
    },
    content::{FilePrecedence, built_in_files, interior::ProceduralInterior, maps::CarvedLevelDefinition},
    level::mission::import,
};

/// A request and the files that its level is made from, which a co-op host sends to its guests. A bundle
/// holds no path of the machine that packed it, and unpacking one touches no file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ContentBundle {
    terms: SerialisedLevelRequest,
    /// The files of the content folder, which replace or add to the built-in content.
    overrides: Vec<BundledContentFile>,
    /// Files of pacing curves from outside the content folder.
    added_pacing: Vec<BundledFile>,
    subject: BundledLevelSource,
}

/// One file of a content folder, inside a [`ContentBundle`].
#[derive(Clone, Debug, Serialize, Deserialize)]
struct BundledContentFile {
    /// The file's path within the content folder, with `/` as the separator.
    place: String,
    /// The file's contents, or `None` if they are the same as the built-in file's.
    paper: Option<BundledFile>,
}

/// The name and text of a file inside a [`ContentBundle`], with the other files that it refers to.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct BundledFile {
    name: String,
    text: String,
    attachments: AttachedFiles,
}

/// The recipe, graph, map or level that a [`ContentBundle`]'s level is made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum BundledLevelSource {
    /// The name of one of the content's recipes.
    Recipe(String),
    RecipeFile(BundledFile),
    Graph(BundledFile),
    /// A whole map. Its settings are sent in full, because the editor can change them without changing the
    /// file.
    Map {
        name: String,
        theme: ThemeName,
        interior: BundledFile,
    },
    Level(BundledFile),
}

impl BundledFile {
    fn from_source(source: &SourceFile) -> Self {
        let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, text: source.text.clone(), attachments: source.attachments() }
    }

    fn from_text(name: &str, text: Option<String>) -> Self {
        Self::from_source(&SourceFile::new(name, text.unwrap_or_default()))
    }

    fn into_source(self) -> SourceFile {
        SourceFile::decode(self.name, self.text.as_bytes()).with_bundled_files(self.attachments)
    }
}

impl ContentBundle {
    /// Bundles a level source and a request. Returns an error if the bundle is too large to send.
    pub fn pack(level_source: &LoadedLevelSource, request: &Request) -> Result<Self, Diagnostic> {
        let content = &level_source.content;
        let subject = match &level_source.blueprint_or_level {
            BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Recipe(recipe))) => {
                match level_source.content_recipe_name() {
                    Some(name) => BundledLevelSource::Recipe(name.to_owned()),
                    None => BundledLevelSource::RecipeFile(BundledFile::from_source(&recipe.source)),
                }
            }
            BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Graph(graph))) => {
                BundledLevelSource::Graph(BundledFile::from_source(&graph.source))
            }
            BlueprintOrLevel::Blueprint(Blueprint(BlueprintData::Map(map))) => BundledLevelSource::Map {
                name: map.name.clone(),
                theme: map.theme.clone(),
                interior: BundledFile::from_text("map.ron", ron::to_string(&map.interior).ok()),
            },
            BlueprintOrLevel::Stored(level) => BundledLevelSource::Level(BundledFile::from_text(
                "level.json",
                serde_json::to_string(level).ok(),
            )),
        };

        let pack_override = |(place, source): &(PathBuf, SourceFile)| BundledContentFile {
            place: place.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
            paper: (FilePrecedence::of_file(place, &source.text) != FilePrecedence::BuiltIn)
                .then(|| BundledFile::from_source(source)),
        };
        let bundle = Self {
            terms: SerialisedLevelRequest::new(request),
            overrides: content.overrides.iter().map(pack_override).collect(),
            added_pacing: content.added_pacing.iter().map(BundledFile::from_source).collect(),
            subject,
        };

        bundle.check_size()?;
        Ok(bundle)
    }

    /// Parses and checks the bundled files, in the same way as files from disk.
    pub fn unpack(self) -> Result<(LoadedLevelSource, Request), Error> {
        self.check_size()?;

        let built_in = built_in_files();
        let unpack_override = |BundledContentFile { place, paper }| {
            let built_in_copy = || {
                let (_, bytes) = built_in.iter().find(|(path, _)| path == Path::new(&place))?;
                Some(SourceFile::decode(&place, bytes))
            };
            let source = paper.map(BundledFile::into_source).or_else(built_in_copy);
            let source = source.ok_or_else(|| Diagnostic::new("no such file is built in").in_file(&place))?;
            Ok((place.into(), source))
        };
        let overrides = self.overrides.into_iter().map(unpack_override).collect::<Result<_, Diagnostic>>()?;

        let mut content = Content::with_overrides(overrides)?;
        for file in self.added_pacing {
            content.add_pacing(&file.into_source())?;
        }
        let blueprint_or_level = self.subject.parse(&content)?;
        Ok((LoadedLevelSource { content: Arc::new(content), blueprint_or_level }, self.terms.to_request()))
    }

    fn check_size(&self) -> Result<(), Diagnostic> {
        let bytes = postcard::serialize_with_flavor(self, postcard::ser_flavors::Size::default());
        let files = self.overrides.len() + self.added_pacing.len();
        if bytes.is_ok_and(|bytes| bytes <= limits::MAX_CONTENT_BUNDLE_BYTES)
            && files <= limits::MAX_CONTENT_BUNDLE_FILES
        {
            return Ok(());
        }
        Err(Diagnostic::new(format!(
            "the level's files are too much to send: the limits are {} MiB and {} files",
            limits::MAX_CONTENT_BUNDLE_BYTES >> 20,
            limits::MAX_CONTENT_BUNDLE_FILES
        )))
    }
}

impl BundledLevelSource {
    fn parse(self, content: &Content) -> Result<BlueprintOrLevel, Error> {
        let kind = match self {
            Self::Recipe(name) => {
                let unknown = || Diagnostic::new(format!("there is no recipe called `{name}`"));
                BlueprintData::Recipe(content.recipes.get(&name).ok_or_else(unknown)?.clone())
            }
            Self::RecipeFile(file) => BlueprintData::Recipe(content.parse_recipe(&file.into_source())?),
            Self::Graph(file) => BlueprintData::Graph(Arc::new(import::parse(&file.into_source())?)),
            Self::Map { name, theme, interior } => {
                let source = interior.into_source();
                let interior: ProceduralInterior = source.parse_ron()?;
                interior.check().map_err(|reason| source.diagnostic(reason))?;
                BlueprintData::Map(CarvedLevelDefinition { name, theme, interior })
            }
            Self::Level(file) => {
                return Ok(BlueprintOrLevel::Stored(Arc::new(Level::parse(&file.into_source())?)));
            }
        };
        Ok(BlueprintOrLevel::Blueprint(Blueprint(kind)))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::{
        content::write_built_in,
        generator::level_source::{LevelSourceInput, LevelSourcePaths},
        testing::content,
    };

    const NODES: &str = r#"{"nodes": [{"id": 0, "type": 0, "neighbors": [2]}, {"id": 1, "type": 1, "neighbors": []},
        {"id": 2, "type": 2, "neighbors": [1]}]}"#;
    const RECIPE: &str = r#"(start: (file: "start.json"), steps: [])"#;

    #[test]
    fn every_kind_of_source_gives_the_same_level_once_its_files_are_gone() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        write_built_in(&path("mine")).unwrap();
        let level =
            crate::testing::generate_level(&crate::testing::built_in_blueprint("tutorial"), &Request::new(3))
                .level;
        for (name, text) in [
            ("mine/assets/stock.ron", "(stock: [])"),
            ("mine/rules/recipes/Own.ron", RECIPE),
            ("mine/rules/recipes/start.json", NODES),
            ("start.json", NODES),
            ("default.ron", RECIPE),
            ("drawn.dot", "graph { a -- b -- c -- a }"),
            ("level.ron", &ron::to_string(&level).unwrap()),
            ("curves.ron", include_str!("../../rules/pacing/storm.ron")),
        ] {
            fs::write(path(name), text).unwrap();
        }
        let subjects = [
            LevelSourceInput::default(),
            LevelSourceInput::Recipe("own".into()),
            LevelSourceInput::Recipe(path("default.ron")),
            LevelSourceInput::Graph(path("drawn.dot")),
            LevelSourceInput::Level(path("level.ron")),
        ];
        let maps = content().maps.keys().map(|name| LevelSourceInput::Map(name.into()));
        let read = |subject| {
            LevelSourcePaths { content: Some(path("mine")), subject, pacing: Some(path("curves.ron")) }
                .load()
                .unwrap()
        };
        let sources: Vec<LoadedLevelSource> = subjects.into_iter().chain(maps).map(read).collect();
        let private_path = folder.path().to_string_lossy().into_owned();
        drop(folder);

        for source in sources {
            let request =
                Request { pacing: source.recipe().map(|_| "curves".to_owned()), ..Request::new("grotte é") };
            let bytes = postcard::to_allocvec(&ContentBundle::pack(&source, &request).unwrap()).unwrap();
            assert!(bytes.len() < 40_000 && !String::from_utf8_lossy(&bytes).contains(&private_path));
            let (copy, unpacked_request) =
                postcard::from_bytes::<ContentBundle>(&bytes).unwrap().unpack().unwrap();
            assert_eq!(copy.content.fingerprint, source.content.fingerprint);
            assert_eq!(
                copy.generate(&unpacked_request, &mut ()).unwrap().level,
                source.generate(&request, &mut ()).unwrap().level
            );
        }
    }

    #[test]
    fn a_bundle_cannot_name_a_file_on_this_machine_or_pass_the_limit() {
        let folder = tempfile::tempdir().unwrap();
        let [recipe, nodes] = ["own.ron", "start.json"].map(|name| folder.path().join(name));
        fs::write(&nodes, NODES).unwrap();
        fs::write(&recipe, RECIPE).unwrap();
        let refusal = |subject| {
            let bundle =
                ContentBundle::pack(&LevelSourcePaths::default().load().unwrap(), &Request::new(1)).unwrap();
            ContentBundle { subject, ..bundle }.unpack().unwrap_err().to_string()
        };
        let file = |text: String| BundledFile {
            name: recipe.display().to_string(),
            text,
            attachments: AttachedFiles::new(),
        };
        assert!(
            refusal(BundledLevelSource::Recipe(recipe.display().to_string())).contains("no recipe called")
        );
        assert!(refusal(BundledLevelSource::RecipeFile(file(RECIPE.to_owned()))).contains("not sent along"));
        assert!(
            refusal(BundledLevelSource::Graph(file(" ".repeat(limits::MAX_CONTENT_BUNDLE_BYTES))))
                .contains("4 MiB")
        );
    }
}
