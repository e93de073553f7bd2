//! Imports run one way.

use crate::files_in;

/// Each module of `src/` may use only those before it.
const ORDER: &str = "address allowance colour limits names output raster grid seed input error constraints interior model mission \
    level world content geometry scenery town pacing generator order share parcel export analysis playtest design \
    remote service plugin app cli";

/// The first word of each path in a `use` tree or an expression that follows `crate::`.
fn roots(after: &str) -> Vec<&str> {
    let word = |at: usize| {
        after[at..].trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    };
    if !after.starts_with('{') {
        return vec![word(0)];
    }
    let (mut depth, mut roots) = (0, Vec::new());
    for (at, letter) in after.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        match (depth, letter) {
            (0, _) => break,
            (1, '{' | ',') => roots.push(word(at + 1)),
            _ => {}
        }
    }
    roots
}

/// Whether a file is compiled only for tests. `playtest` is not such a name.
fn is_test_code(path: &str) -> bool {
    path.trim_end_matches(".rs")
        .split('/')
        .any(|part| ["tests", "testing"].contains(&part) || part.ends_with("_tests"))
}

#[test]
fn no_module_uses_a_later_one() {
    let (order, files): (Vec<&str>, _) = (ORDER.split_whitespace().collect(), files_in("src"));
    let exports = &files.iter().find(|(name, _)| name == "lib.rs").unwrap().1;
    let rank = |name: &str| {
        let exporting =
            |statement: &&str| statement.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        let statements = exports.split("\npub use ").skip(1).filter_map(|rest| rest.split(';').next());
        let home = statements.into_iter().find(exporting).and_then(|statement| statement.split("::").next());
        [Some(name), home].into_iter().find_map(|name| order.iter().position(|&module| Some(module) == name))
    };
    let mut wrong = Vec::new();
    for (name, text) in files.iter().filter(|(name, _)| name.ends_with(".rs") && !is_test_code(name)) {
        let module = name.split(['/', '.']).next().unwrap();
        if ["lib", "main", "bin"].contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("{module} has no place in the order"));
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let used = code.split("crate::").skip(1).flat_map(roots).filter(|root| !root.is_empty());
        wrong.extend(used.filter(|root| rank(root) > Some(own)).map(|root| format!("{name} uses {root}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
