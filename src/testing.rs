//! Helpers shared by the unit tests.

use std::sync::{Arc, LazyLock};

use proptest::test_runner::{Config, RngSeed};

use crate::{
    Blueprint, Content, Generated, Request,
    base::parsing::SourceFile,
    generate,
    generator::BlueprintData,
    level::mission::{
        Mission,
        import::{self, ImportedGraph},
    },
};

/// Settings for a property test that tries the same cases on every run.
pub(crate) fn proptest_config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Imports a graph from the statements of a DOT `digraph`, and panics if they are invalid.
fn import_dot(statements: &str) -> ImportedGraph {
    let source = SourceFile::decode("test.dot", format!("digraph {{ {statements} }}").as_bytes());
    import::parse(&source).unwrap_or_else(|problem| panic!("{problem}"))
}

/// Builds a mission from the statements of a DOT `digraph`.
pub(crate) fn mission_from_dot(statements: &str) -> Mission {
    import_dot(statements).mission
}

/// The built-in content, loaded once.
pub(crate) fn content() -> &'static Arc<Content> {
    static CONTENT: LazyLock<Arc<Content>> = LazyLock::new(|| Arc::new(Content::built_in()));
    &CONTENT
}

/// Builds a blueprint from the statements of a DOT `digraph`, discarding any warnings.
pub(crate) fn dot_blueprint(statements: &str) -> Blueprint {
    Blueprint(BlueprintData::Graph(Arc::new(ImportedGraph {
        warnings: Vec::new(),
        ..import_dot(statements)
    })))
}

/// Returns the blueprint of the built-in recipe with this name.
pub(crate) fn built_in_blueprint(name: &str) -> Blueprint {
    Blueprint::recipe(content(), name).unwrap()
}

/// Returns the RON text of a recipe that starts from the graph `start > goal` and has these further fields.
pub(crate) fn recipe_text(fields: &str) -> String {
    let start = r#"(rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s > g")])"#;
    format!("(start: {start},\n{fields})")
}

/// Builds a blueprint from the recipe that [`recipe_text`] returns for these fields.
pub(crate) fn recipe_blueprint(fields: &str) -> Blueprint {
    let parsed = content().parse_recipe(&SourceFile::decode("test.ron", recipe_text(fields).as_bytes()));
    Blueprint(BlueprintData::Recipe(parsed.unwrap_or_else(|problems| panic!("{problems}"))))
}

pub(crate) fn request(seed: u64, storeys: u32) -> Request {
    Request { storeys: Some(storeys), ..Request::new(seed) }
}

/// Generates a level from the built-in content, and panics with the seed if that fails.
pub(crate) fn generate_level(blueprint: &Blueprint, request: &Request) -> Generated {
    generate(content(), blueprint, request).unwrap_or_else(|error| panic!("seed {}: {error}", request.seed))
}

/// Builds a blueprint that makes a plain loop and then applies one built-in rule to it.
pub(crate) fn blueprint_with_rule(rule: &str) -> Blueprint {
    let needs_lock = ["foreshadow", "latched-shortcut"].contains(&rule);
    let guard = if needs_lock { "\"lock-before-key\": 1" } else { "" };
    let shown = format!("\"{rule}\": 1");

    let steps = [("loop", "\"main-loop\": 1"), ("guard", guard), ("shown", shown.as_str())];
    let steps = steps.map(|(name, rules)| format!("(name: \"{name}\", rules: {{{rules}}}),")).concat();
    recipe_blueprint(&format!("steps: [{steps}]"))
}

/// Loads the built-in content with these files overriding it. Each file is a relative path and its text.
pub(crate) fn content_with(files: &[(&str, &str)]) -> Result<Content, String> {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files {
        crate::base::atomic_file::AtomicFile::save(&folder.path().join(path), text.as_bytes()).unwrap();
    }
    Content::from_folder(folder.path()).map_err(|error| error.to_string())
}

/// An HTTP server on the loopback address that gives each connection the next of a list of responses.
#[cfg(feature = "game")]
pub(crate) struct MockService {
    pub url: crate::base::service_url::ServiceUrl,
    request_bodies: std::sync::mpsc::Receiver<String>,
}

#[cfg(feature = "game")]
impl MockService {
    /// Starts the server. Each response is a status code and a body, or `None` to stay silent until the
    /// client disconnects.
    pub fn new(responses: Vec<Option<(u16, String)>>) -> Self {
        use std::io::{BufRead, BufReader, Read, Write};
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap()).parse().unwrap();
        let (body_sender, request_bodies) = std::sync::mpsc::channel();

        std::thread::spawn(move || {
            for response in responses {
                let mut stream = BufReader::new(listener.accept().unwrap().0);
                let headers: Vec<String> =
                    stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
                let length =
                    headers.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
                let request_body =
                    std::io::read_to_string(stream.by_ref().take(length.unwrap_or(0))).unwrap();
                // Errors are ignored from here on, because the test or its client may already have finished.
                let _ = body_sender.send(request_body);

                if let Some((status, body)) = response {
                    let _ = write!(stream.get_mut(), "HTTP/1.1 {status} \r\nconnection: close\r\n\r\n{body}");
                } else {
                    let _ = stream.read(&mut [0]);
                }
            }
        });
        Self { url, request_bodies }
    }

    /// Returns the bodies of the requests that have arrived since the last call.
    pub fn take_request_bodies(&self) -> Vec<String> {
        self.request_bodies.try_iter().collect()
    }
}
