//! Helpers shared by the unit tests.

use std::sync::{Arc, LazyLock};

use proptest::test_runner::{Config, RngSeed};

use crate::{
    Blueprint, Content, Generated, Request, generate,
    generator::Origin,
    input::Source,
    mission::{
        Mission,
        import::{self, Imported},
    },
};

/// Settings for a property test that tries the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn imported(statements: &str) -> Imported {
    let source = Source::decode("test.dot", format!("digraph {{ {statements} }}").as_bytes());
    import::parse(&source).unwrap_or_else(|problem| panic!("{problem}"))
}

/// The mission that these DOT statements draw.
pub(crate) fn drawn(statements: &str) -> Mission {
    imported(statements).mission
}

/// The built-in content, loaded once.
pub(crate) fn content() -> &'static Arc<Content> {
    static CONTENT: LazyLock<Arc<Content>> = LazyLock::new(|| Arc::new(Content::built_in()));
    &CONTENT
}

/// A blueprint for the graph that these DOT statements draw.
pub(crate) fn graph(statements: &str) -> Blueprint {
    Blueprint(Origin::Graph(Arc::new(Imported { warnings: Vec::new(), ..imported(statements) })))
}

/// A blueprint for a built-in recipe.
pub(crate) fn built_in(name: &str) -> Blueprint {
    Blueprint::recipe(content(), name).unwrap()
}

/// A recipe that starts from `start > goal`, with these further fields.
pub(crate) fn recipe_text(fields: &str) -> String {
    let start = r#"(rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")])"#;
    format!("(start: {start},\n{fields})")
}

/// A blueprint for [`recipe_text`].
pub(crate) fn recipe(fields: &str) -> Blueprint {
    let parsed = content().parse_recipe(&Source::decode("test.ron", recipe_text(fields).as_bytes()));
    Blueprint(Origin::Recipe(parsed.unwrap_or_else(|problems| panic!("{problems}"))))
}

pub(crate) fn request(seed: u64, storeys: u32) -> Request {
    Request { storeys: Some(storeys), ..Request::new(seed) }
}

pub(crate) fn generated(blueprint: &Blueprint, request: &Request) -> Generated {
    generate(content(), blueprint, request).unwrap_or_else(|error| panic!("seed {}: {error}", request.seed))
}

/// A recipe that is a plain loop with one built-in rule applied to it.
pub(crate) fn showing(rule: &str) -> Blueprint {
    let guard =
        if ["foreshadow", "latched-shortcut"].contains(&rule) { "\"lock-before-key\": 1" } else { "" };
    let steps = [("loop", "\"main-loop\": 1"), ("guard", guard), ("shown", &format!("\"{rule}\": 1"))];
    recipe(&format!(
        "steps: [{}]",
        steps.map(|(name, rules)| format!("(name: \"{name}\", rules: {{{rules}}}),")).concat()
    ))
}

/// The built-in content, overridden by these files, each given by its place and its text.
pub(crate) fn content_with(files: &[(&str, &str)]) -> Result<Content, String> {
    let folder = tempfile::tempdir().unwrap();
    for (place, text) in files {
        crate::output::PendingFile::save(&folder.path().join(place), text.as_bytes()).unwrap();
    }
    Content::from_folder(folder.path()).map_err(|error| error.to_string())
}

/// A server on loopback that gives each connection the next of some answers, a status and a body.
/// For `None` it says nothing until the client leaves.
#[cfg(feature = "game")]
pub(crate) struct MockService {
    pub url: crate::address::ServiceUrl,
    bodies: std::sync::mpsc::Receiver<String>,
}

#[cfg(feature = "game")]
impl MockService {
    pub fn new(answers: Vec<Option<(u16, String)>>) -> Self {
        use std::io::{BufRead, BufReader, Read, Write};
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap()).parse().unwrap();
        let (heard, bodies) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            for answer in answers {
                let mut stream = BufReader::new(listener.accept().unwrap().0);
                let head: Vec<String> =
                    stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
                let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
                _ = heard.send(std::io::read_to_string(stream.by_ref().take(length.unwrap_or(0))).unwrap());
                _ = match answer {
                    Some((status, body)) => {
                        write!(stream.get_mut(), "HTTP/1.1 {status} \r\nconnection: close\r\n\r\n{body}")
                    }
                    None => stream.read(&mut [0]).map(drop),
                };
            }
        });
        Self { url, bodies }
    }

    /// Those of the requests so far.
    pub fn bodies(&self) -> Vec<String> {
        self.bodies.try_iter().collect()
    }
}
