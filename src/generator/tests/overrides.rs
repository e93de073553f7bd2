//! Tests that a manual override changes what it names, and leaves the earlier stages of generation unchanged.

use crate::{
    Cell, Level, Request,
    base::grid::CellBounds,
    generate,
    generator::{ManualLevelOverrides, RerollStage, RoomOffset},
    testing::{built_in_blueprint, content, request},
};

/// Generates a default level after `edit` has changed the request's manual overrides.
fn generate_with_overrides(
    request: &Request,
    edit: impl FnOnce(&mut ManualLevelOverrides),
) -> Result<Level, String> {
    let mut request = request.clone();
    edit(&mut request.overrides);
    generate(content(), &built_in_blueprint("default"), &request)
        .map(|generated| generated.level)
        .map_err(|error| error.to_string())
}

fn map_rooms<T>(level: &Level, property: impl Fn(&crate::Room) -> T) -> Vec<T> {
    level.rooms.iter().map(property).collect()
}

#[test]
fn a_reroll_keeps_the_stages_before_it() {
    for request in (0..12).map(|seed| request(seed, 1 + seed as u32 % 2)) {
        let first = generate_with_overrides(&request, |_| ()).unwrap();
        for (roll, same_templates, same_cells) in [
            (RerollStage::Templates, false, false),
            (RerollStage::Layout, true, false),
            (RerollStage::Furnishing, true, true),
        ] {
            let level = generate_with_overrides(&request, |overrides| overrides.reroll(roll)).unwrap();
            assert!(level != first && level.mission() == first.mission(), "{roll:?}");
            assert_eq!(
                map_rooms(&level, |room| room.template.clone())
                    == map_rooms(&first, |room| room.template.clone()),
                same_templates
            );
            assert_eq!(
                map_rooms(&level, |room| room.cells.clone()) == map_rooms(&first, |room| room.cells.clone()),
                same_cells
            );
        }
    }
}

#[test]
fn a_moved_room_goes_where_it_is_put_and_far_rooms_stay() {
    for request in (0..20).map(Request::new) {
        let first = generate_with_overrides(&request, |_| ()).unwrap();
        let corner =
            |level: &Level, room: usize| CellBounds::around(level.rooms[room].cells.iter().copied()).min;
        let has_window = |room: usize| {
            first.windows.iter().flat_map(|window| window.doors()).any(|(end, _)| end.index() == room)
        };
        let room = (0..first.rooms.len())
            .filter(|&room| !has_window(room))
            .max_by_key(|&room| corner(&first, room).x)
            .unwrap();
        let level = generate_with_overrides(&request, |overrides| {
            overrides.shifts.insert(first.rooms[room].name.clone(), RoomOffset { x: 12, z: -2 });
        })
        .unwrap();
        assert_eq!(corner(&level, room) - corner(&first, room), Cell::new(12, 0, -2));
        let moved =
            (0..first.rooms.len()).filter(|&other| corner(&level, other) != corner(&first, other)).count();
        assert!(moved <= 4 && level.mission() == first.mission(), "seed {}: {moved} moved", request.seed);
    }
}

#[test]
fn a_pinned_template_is_used_and_one_that_cannot_be_is_refused_with_the_reason() {
    let first = generate_with_overrides(&Request::new(2), |_| ()).unwrap();
    let pin = |template: &str| {
        generate_with_overrides(&Request::new(2), |overrides| {
            overrides.pins.insert(first.room(first.start).name.clone(), template.into());
        })
    };
    let mut expected = map_rooms(&first, |room| room.template.clone());
    expected[first.start.index()] = "rotunda".into();
    assert_eq!(map_rooms(&pin("rotunda").unwrap(), |room| room.template.clone()), expected);
    assert!(
        pin("ledge").unwrap_err().contains("no way out")
            && pin("nothing").unwrap_err().contains("no such template")
    );
}
