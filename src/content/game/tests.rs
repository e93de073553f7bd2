//! Tests of the content files for enemies, items, stock and the rules of a run.

use crate::Content;

/// Loads the built-in content with the first `from` in one file of `assets/` replaced by `to`.
fn content_with_edit(place: &str, from: &str, to: &str) -> Result<Content, String> {
    let (_, bytes) =
        crate::content::files::built_in_files().into_iter().find(|(path, _)| path.ends_with(place)).unwrap();
    let text = String::from_utf8_lossy(bytes);
    assert!(text.contains(from), "{from}");
    crate::testing::content_with(&[(&format!("assets/{place}"), &text.replacen(from, to, 1))])
}

#[test]
fn a_wrong_number_or_name_is_refused_at_its_line() {
    for (place, from, to, expected) in [
        ("enemies.ron", "speed: 3.3", "speed: 0", "above 0 and up to 20"),
        ("enemies.ron", "speed: 3.3", "speed: NaN", "above 0 and up to 20"),
        ("enemies.ron", "drops: \"ammo\"", "drops: \"amo\"", "did you mean `ammo`"),
        ("items.ron", "magazine: 12", "magazine: 0", "from 1 to 1000"),
        ("items.ron", "interval: 0.26", "intervall: 0.26", "did you mean `interval`"),
        ("run.ron", "weapon: \"pistol\"", "weapon: \"medkit\"", "unknown weapon `medkit`"),
        ("run.ron", "\"runner\": 3", "\"runer\": 3", "did you mean `runner`"),
        ("run.ron", "seconds: 45", "seconds: -1", "from 0 to 600"),
        ("stock.ron", "count: (2, 4)", "count: (4, 2)", "smaller number first"),
        ("stock.ron", "Percent(72)", "Percent(170)", "from 0 to 100"),
        ("stock.ron", "[\"goal\"]", "[\"gaol\"]", "unknown kind `gaol`"),
    ] {
        let error = content_with_edit(place, from, to).unwrap_err();
        assert!(error.contains(expected) && error.contains(to), "{error}");
        assert_eq!(error.matches("error").count(), 1, "{error}");
    }
}

#[test]
fn a_custom_enemy_is_added_to_the_built_in_ones() {
    let file =
        "(enemies: {\"Ghoul\": (body: Runner, colour: \"#ffffff\", health: 5, speed: 2, sight: 9, hearing: 9,
        points: 1, attack: (style: Strike, damage: 1, range: 2, wind_up: 0, rest: 1))})";
    let enemies = crate::testing::content_with(&[("assets/enemies.ron", file)]).unwrap().game.enemies;
    assert_eq!(enemies[enemies.find("GHOUL").unwrap()].health, 5.0);
    assert!(enemies.find("zombie").is_some());
}
