//! Steering by hand changes what it says, and nothing before it.

use crate::{
    Cell, Level, Request, generate,
    generator::{Roll, Shift, Steering},
    grid::Bounds,
    testing::{built_in, content, request},
};

fn steered(request: &Request, steer: impl FnOnce(&mut Steering)) -> Result<Level, String> {
    let mut request = request.clone();
    steer(&mut request.steering);
    generate(content(), &built_in("default"), &request)
        .map(|generated| generated.level)
        .map_err(|error| error.to_string())
}

fn each<T>(level: &Level, part: impl Fn(&crate::Room) -> T) -> Vec<T> {
    level.rooms.iter().map(part).collect()
}

#[test]
fn a_reroll_keeps_the_stages_before_it() {
    for request in (0..12).map(|seed| request(seed, 1 + seed as u32 % 2)) {
        let first = steered(&request, |_| ()).unwrap();
        for (roll, same_templates, same_cells) in
            [(Roll::Templates, false, false), (Roll::Layout, true, false), (Roll::Furnishing, true, true)]
        {
            let level = steered(&request, |steering| steering.reroll(roll)).unwrap();
            assert!(level != first && level.mission() == first.mission(), "{roll:?}");
            assert_eq!(
                each(&level, |room| room.template.clone()) == each(&first, |room| room.template.clone()),
                same_templates
            );
            assert_eq!(
                each(&level, |room| room.cells.clone()) == each(&first, |room| room.cells.clone()),
                same_cells
            );
        }
    }
}

#[test]
fn a_moved_room_goes_where_it_is_put_and_far_rooms_stay() {
    for request in (0..20).map(Request::new) {
        let first = steered(&request, |_| ()).unwrap();
        let corner = |level: &Level, room: usize| Bounds::around(level.rooms[room].cells.iter().copied()).min;
        let has_window = |room: usize| {
            first.windows.iter().flat_map(|window| window.doors()).any(|(end, _)| end.index() == room)
        };
        let room = (0..first.rooms.len())
            .filter(|&room| !has_window(room))
            .max_by_key(|&room| corner(&first, room).x)
            .unwrap();
        let level = steered(&request, |steering| {
            steering.shifts.extend([(first.rooms[room].name.clone(), Shift { x: 12, z: -2 })])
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
    let first = steered(&Request::new(2), |_| ()).unwrap();
    let pin = |template: &str| {
        steered(&Request::new(2), |steering| {
            steering.pins.extend([(first.room(first.start).name.clone(), template.into())])
        })
    };
    let mut expected = each(&first, |room| room.template.clone());
    expected[first.start.index()] = "rotunda".into();
    assert_eq!(each(&pin("rotunda").unwrap(), |room| room.template.clone()), expected);
    assert!(
        pin("ledge").unwrap_err().contains("no way out")
            && pin("nothing").unwrap_err().contains("no such template")
    );
}
