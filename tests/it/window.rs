//! The real window, on a display of the test's own.

use std::{collections::BTreeSet, ops::Range, time::Duration};

use resvg::tiny_skia::Pixmap;

use crate::{Desk, Ran};

fn screenshot(arguments: &str) -> Pixmap {
    let desk = Desk::new();
    let mut command = assert_cmd::Command::new("xvfb-run");
    command.args([
        "--auto-servernum",
        "--server-args=-screen 0 1280x720x24",
        env!("CARGO_BIN_EXE_undercroft"),
    ]);
    command
        .args(arguments.split(' '))
        .arg("--screenshot")
        .arg(desk.path("shot.png"))
        .env_remove("WAYLAND_DISPLAY");
    let output = command
        .timeout(Duration::from_secs(600))
        .output()
        .expect("xvfb-run is installed; scripts/test installs it");
    Ran::from(output).exits(0);
    Pixmap::decode_png(&desk.read("shot.png")).unwrap()
}

/// What a part of a picture holds.
struct Patch {
    /// The share of its pixels that are not near black.
    lit: f32,
    colours: usize,
}

fn patch(picture: &Pixmap, columns: Range<u32>, rows: Range<u32>) -> Patch {
    let pixels = rows.flat_map(|y| columns.clone().map(move |x| picture.pixel(x, y).unwrap()));
    let pixels: Vec<[u8; 3]> = pixels.map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    let lit = pixels.iter().filter(|pixel| pixel.iter().any(|&channel| channel > 45)).count();
    Patch {
        lit: lit as f32 / pixels.len() as f32,
        colours: BTreeSet::from_iter(pixels.iter().map(|pixel| pixel.map(|channel| channel / 8))).len(),
    }
}

/// Two `xvfb-run`s at once may pick the same display, so these tests take turns.
#[test]
fn the_window_shows_a_drawn_level() {
    let _turn = crate::turn();
    let [start, other] = ["", " --room 3"]
        .map(|room| screenshot(&format!("play --seed 1 --window 640x360 --quality low{room}")));
    assert_eq!((start.width(), start.height()), (640, 360));
    for picture in [&start, &other] {
        // Both sides, clear of the player's figure and the text.
        for side in [patch(picture, 0..200, 90..300), patch(picture, 440..640, 90..300)] {
            assert!(side.lit > 0.5 && side.colours > 30, "{} lit, {} colours", side.lit, side.colours);
        }
    }
    assert!(start != other);

    let sandbox = screenshot("design --seed 1 --quality low");
    let (level, graph) = (patch(&sandbox, 320..930, 60..660), patch(&sandbox, 960..1270, 160..660));
    assert!(
        (0.05..0.8).contains(&level.lit) && level.colours > 100,
        "{} lit, {} colours",
        level.lit,
        level.colours
    );
    assert!(graph.lit > 0.02, "{} lit", graph.lit);
}

#[test]
fn without_a_graphics_adapter_there_is_a_message_and_no_panic() {
    let _turn = crate::turn();
    let line = "VK_ICD_FILENAMES=none VK_DRIVER_FILES=none WAYLAND_DISPLAY= xvfb-run --auto-servernum $0 play --seed 1";
    Desk::new().shell(line).exits(2).says("there is no graphics adapter");
}

#[test]
fn without_a_display_there_is_a_message_and_no_panic() {
    let desk = Desk::new();
    let mut command = desk.command("play");
    Ran::from(command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap())
        .exits(2)
        .says("no display");
    desk.run("play --seed 1 --screenshot a.png --room 99").exits(2).says("there is no room 99");
}
