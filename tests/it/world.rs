//! Tests of `undercroft world`.

use resvg::tiny_skia::Pixmap;
use serde_json::json;

use crate::TestDir;

#[test]
fn a_region_is_written_as_rows_or_drawn() {
    let dir = TestDir::new();
    dir.write("isles.ron", include_str!("../samples/world-1.ron"));
    let rows =
        |flags: &str| dir.run(&format!("world isles.ron {flags}")).assert_status(0).json()["blocks"].take();
    let whole = rows("--region=-3,-2,40,1");
    assert_eq!(
        json!([whole.as_array().unwrap().len(), whole[0].as_array().unwrap().len(), whole[2][3]]),
        json!([4, 44, "Keep"])
    );
    assert_eq!(rows("--region 40,-1,40,0 --seed isles"), json!([[whole[1][43]], [whole[2][43]]]));
    assert_ne!(rows("--region=-3,-2,40,1 --seed -1"), whole);

    dir.run("world town --region=-20,-10,19,9 -o map.PNG").assert_status(0);
    let picture = Pixmap::decode_png(&dir.read("map.PNG")).unwrap();
    let square = picture.pixel(20 * 25 + 12, 10 * 25 + 12).unwrap();
    assert_eq!([square.red(), square.green(), square.blue()], [0xe8, 0xe0, 0xc8]);

    for (flags, cause) in [
        ("--region=1,0,0,0", "X0 at most X1"),
        ("--region=0,0,9", "four whole numbers"),
        ("--region=0,0,0,3000000000", "past the limit"),
        ("--region=-2000000000,-2000000000,2000000000,2000000000 -o big.json", "at most 16777216 sites"),
        ("-o map.svg", ".json or a .png"),
    ] {
        dir.run(&format!("world isles.ron {flags}")).assert_status(2).assert_prints(cause);
    }
    assert!(!dir.path("big.json").exists());
}
