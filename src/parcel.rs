//! All that another machine needs to make a level again: the request, and the files that are not built in.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use crate::{
    Blueprint, Content, Error, Level, Request, ThemeName,
    content::{Precedence, built_in_files, maps::Map},
    generator::Origin,
    input::{Attached, Problem, Source},
    interior::Interior,
    limits,
    mission::import,
    order::{Order, Supply},
    share::Terms,
};

/// It holds no path of the machine that packed it, and unpacking it touches no file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parcel {
    terms: Terms,
    overrides: Vec<Override>,
    added_pacing: Vec<Paper>,
    subject: Enclosure,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Override {
    place: String,
    /// `None` for a copy of the built-in file.
    paper: Option<Paper>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Paper {
    name: String,
    text: String,
    attachments: Attached,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Enclosure {
    /// The name of one of the content's recipes.
    Recipe(String),
    RecipeFile(Paper),
    Graph(Paper),
    /// The sandbox can change a map's numbers without changing its file.
    Map {
        name: String,
        theme: ThemeName,
        interior: Paper,
    },
    Level(Paper),
}

impl Paper {
    fn of(source: &Source) -> Self {
        let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, text: source.text.clone(), attachments: source.attachments() }
    }

    fn written(name: &str, text: Option<String>) -> Self {
        Self::of(&Source::new(name, text.unwrap_or_default()))
    }

    fn source(self) -> Source {
        Source::decode(self.name, self.text.as_bytes()).enclosing(self.attachments)
    }
}

impl Parcel {
    pub fn pack(order: &Order, request: &Request) -> Result<Self, Problem> {
        let content = &order.content;
        let subject = match &order.supply {
            Supply::Blueprint(Blueprint(Origin::Recipe(recipe))) => match order.named_recipe() {
                Some(name) => Enclosure::Recipe(name.to_owned()),
                None => Enclosure::RecipeFile(Paper::of(&recipe.source)),
            },
            Supply::Blueprint(Blueprint(Origin::Graph(graph))) => Enclosure::Graph(Paper::of(&graph.source)),
            Supply::Blueprint(Blueprint(Origin::Map(map))) => Enclosure::Map {
                name: map.name.clone(),
                theme: map.theme.clone(),
                interior: Paper::written("map.ron", ron::to_string(&map.interior).ok()),
            },
            Supply::Stored(level) => {
                Enclosure::Level(Paper::written("level.json", serde_json::to_string(level).ok()))
            }
        };
        let pack = |(place, source): &(PathBuf, Source)| Override {
            place: place.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
            paper: (Precedence::of(place, &source.text) != Precedence::BuiltIn).then(|| Paper::of(source)),
        };
        let parcel = Self {
            terms: Terms::new(request),
            overrides: content.overrides.iter().map(pack).collect(),
            added_pacing: content.added_pacing.iter().map(Paper::of).collect(),
            subject,
        };
        parcel.check_size().map(|()| parcel)
    }

    /// Reads what it holds as any files are read.
    pub fn unpack(self) -> Result<(Order, Request), Error> {
        self.check_size()?;
        let built_in = built_in_files();
        let unpack = |Override { place, paper }| {
            let copy = || {
                let (_, bytes) = built_in.iter().find(|(own, _)| own == Path::new(&place))?;
                Some(Source::decode(&place, bytes))
            };
            let source = paper.map(Paper::source).or_else(copy);
            let source = source.ok_or_else(|| Problem::new("no such file is built in").in_file(&place))?;
            Ok((place.into(), source))
        };
        let mut content =
            Content::with_overrides(self.overrides.into_iter().map(unpack).collect::<Result<_, Problem>>()?)?;
        self.added_pacing.into_iter().try_for_each(|paper| content.add_pacing(&paper.source()))?;
        let supply = self.subject.read(&content)?;
        Ok((Order { content: Arc::new(content), supply }, self.terms.request()))
    }

    fn check_size(&self) -> Result<(), Problem> {
        let bytes = postcard::serialize_with_flavor(self, postcard::ser_flavors::Size::default());
        let files = self.overrides.len() + self.added_pacing.len();
        if bytes.is_ok_and(|bytes| bytes <= limits::PARCEL_BYTES) && files <= limits::PARCEL_FILES {
            return Ok(());
        }
        Err(Problem::new(format!(
            "the level's files are too much to send: the limits are {} MiB and {} files",
            limits::PARCEL_BYTES >> 20,
            limits::PARCEL_FILES
        )))
    }
}

impl Enclosure {
    fn read(self, content: &Content) -> Result<Supply, Error> {
        let origin = match self {
            Self::Recipe(name) => {
                let unknown = || Problem::new(format!("there is no recipe called `{name}`"));
                Origin::Recipe(content.recipes.get(&name).ok_or_else(unknown)?.clone())
            }
            Self::RecipeFile(paper) => Origin::Recipe(content.parse_recipe(&paper.source())?),
            Self::Graph(paper) => Origin::Graph(Arc::new(import::parse(&paper.source())?)),
            Self::Map { name, theme, interior } => {
                let source = interior.source();
                let interior: Interior = source.ron()?;
                interior.check().map_err(|reason| source.problem(reason))?;
                Origin::Map(Map { name, theme, interior })
            }
            Self::Level(paper) => return Ok(Supply::Stored(Arc::new(Level::parse(&paper.source())?))),
        };
        Ok(Supply::Blueprint(Blueprint(origin)))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::{
        content::write_built_in,
        order::{Inputs, Subject},
        testing::content,
    };

    const NODES: &str = r#"{"nodes": [{"id": 0, "type": 0, "neighbors": [2]}, {"id": 1, "type": 1, "neighbors": []},
        {"id": 2, "type": 2, "neighbors": [1]}]}"#;
    const RECIPE: &str = r#"(start: (file: "start.json"), steps: [])"#;

    #[test]
    fn every_kind_of_order_gives_the_same_level_once_its_files_are_gone() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        write_built_in(&path("mine")).unwrap();
        let level = crate::testing::generated(&crate::testing::built_in("tutorial"), &Request::new(3)).level;
        for (name, text) in [
            ("mine/assets/stock.ron", "(stock: [])"),
            ("mine/rules/recipes/Own.ron", RECIPE),
            ("mine/rules/recipes/start.json", NODES),
            ("start.json", NODES),
            ("default.ron", RECIPE),
            ("drawn.dot", "graph { a -- b -- c -- a }"),
            ("level.ron", &ron::to_string(&level).unwrap()),
            ("curves.ron", include_str!("../rules/pacing/storm.ron")),
        ] {
            fs::write(path(name), text).unwrap();
        }
        let subjects = [
            Subject::default(),
            Subject::Recipe("own".into()),
            Subject::Recipe(path("default.ron")),
            Subject::Graph(path("drawn.dot")),
            Subject::Level(path("level.ron")),
        ];
        let maps = content().maps.keys().map(|name| Subject::Map(name.into()));
        let read = |subject| {
            Inputs { content: Some(path("mine")), subject, pacing: Some(path("curves.ron")) }.read().unwrap()
        };
        let orders: Vec<Order> = subjects.into_iter().chain(maps).map(read).collect();
        let secret = folder.path().to_string_lossy().into_owned();
        drop(folder);

        for order in orders {
            let request =
                Request { pacing: order.recipe().map(|_| "curves".to_owned()), ..Request::new("grotte é") };
            let bytes = postcard::to_allocvec(&Parcel::pack(&order, &request).unwrap()).unwrap();
            assert!(bytes.len() < 40_000 && !String::from_utf8_lossy(&bytes).contains(&secret));
            let (copy, asked) = postcard::from_bytes::<Parcel>(&bytes).unwrap().unpack().unwrap();
            assert_eq!(copy.content.fingerprint, order.content.fingerprint);
            assert_eq!(
                copy.fill(&asked, &mut ()).unwrap().level,
                order.fill(&request, &mut ()).unwrap().level
            );
        }
    }

    #[test]
    fn a_parcel_cannot_name_a_file_on_this_machine_or_pass_the_limit() {
        let folder = tempfile::tempdir().unwrap();
        let [recipe, nodes] = ["own.ron", "start.json"].map(|name| folder.path().join(name));
        fs::write(&nodes, NODES).unwrap();
        fs::write(&recipe, RECIPE).unwrap();
        let refusal = |subject| {
            let parcel = Parcel::pack(&Inputs::default().read().unwrap(), &Request::new(1)).unwrap();
            Parcel { subject, ..parcel }.unpack().unwrap_err().to_string()
        };
        let paper =
            |text: String| Paper { name: recipe.display().to_string(), text, attachments: Attached::new() };
        assert!(refusal(Enclosure::Recipe(recipe.display().to_string())).contains("no recipe called"));
        assert!(refusal(Enclosure::RecipeFile(paper(RECIPE.to_owned()))).contains("not sent along"));
        assert!(refusal(Enclosure::Graph(paper(" ".repeat(limits::PARCEL_BYTES)))).contains("4 MiB"));
    }
}
