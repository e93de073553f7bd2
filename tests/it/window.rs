//! Tests that open the game's real window on a virtual X display.

use std::{collections::BTreeSet, ops::Range, time::Duration};

use resvg::tiny_skia::Pixmap;

use crate::{ProcessOutput, TestDir};

/// Runs the program under `xvfb-run` with `--screenshot`, and returns the picture.
fn take_screenshot(arguments: &str) -> Pixmap {
    let dir = TestDir::new();
    let mut command = assert_cmd::Command::new("xvfb-run");
    command.args([
        "--auto-servernum",
        "--server-args=-screen 0 1280x720x24",
        env!("CARGO_BIN_EXE_undercroft"),
    ]);
    command
        .args(arguments.split(' '))
        .arg("--screenshot")
        .arg(dir.path("shot.png"))
        .env_remove("WAYLAND_DISPLAY");
    let output = command
        .timeout(Duration::from_secs(600))
        .output()
        .expect("xvfb-run is installed; scripts/test installs it");
    ProcessOutput::from(output).assert_status(0);
    Pixmap::decode_png(&dir.read("shot.png")).unwrap()
}

/// How bright and how varied a rectangle of a screenshot is.
struct PixelStats {
    /// The fraction of the rectangle's pixels that are not nearly black.
    lit: f32,
    /// The number of different colours, after each channel is reduced to 32 levels.
    colours: usize,
}

fn measure_pixels(picture: &Pixmap, columns: Range<u32>, rows: Range<u32>) -> PixelStats {
    let pixels = rows.flat_map(|y| columns.clone().map(move |x| picture.pixel(x, y).unwrap()));
    let pixels: Vec<[u8; 3]> = pixels.map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    let lit = pixels.iter().filter(|pixel| pixel.iter().any(|&channel| channel > 45)).count();
    PixelStats {
        lit: lit as f32 / pixels.len() as f32,
        colours: BTreeSet::from_iter(pixels.iter().map(|pixel| pixel.map(|channel| channel / 8))).len(),
    }
}

/// The tests that use `xvfb-run` hold a lock, because two runs at once may pick the same display.
#[test]
fn the_window_shows_a_drawn_level() {
    let _lock = crate::lock_heavy_tests();
    let [start, other] = ["", " --room 3"]
        .map(|room| take_screenshot(&format!("play --seed 1 --window 640x360 --quality low{room}")));
    assert_eq!((start.width(), start.height()), (640, 360));
    for picture in [&start, &other] {
        // The left and right sides of the picture are measured, to avoid the player's figure and the text.
        for side in [measure_pixels(picture, 0..200, 90..300), measure_pixels(picture, 440..640, 90..300)] {
            assert!(side.lit > 0.5 && side.colours > 30, "{} lit, {} colours", side.lit, side.colours);
        }
    }
    assert!(start != other);

    let sandbox = take_screenshot("design --seed 1 --quality low");
    let level = measure_pixels(&sandbox, 320..930, 60..660);
    let graph = measure_pixels(&sandbox, 960..1270, 160..660);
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
    let _lock = crate::lock_heavy_tests();
    let line = "VK_ICD_FILENAMES=none VK_DRIVER_FILES=none WAYLAND_DISPLAY= xvfb-run --auto-servernum $0 play --seed 1";
    TestDir::new().run_shell(line).assert_status(2).assert_prints("there is no graphics adapter");
}

#[test]
fn without_a_display_there_is_a_message_and_no_panic() {
    let dir = TestDir::new();
    let mut command = dir.command("play");
    ProcessOutput::from(command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap())
        .assert_status(2)
        .assert_prints("no display");
    dir.run("play --seed 1 --screenshot a.png --room 99")
        .assert_status(2)
        .assert_prints("there is no room 99");
}
