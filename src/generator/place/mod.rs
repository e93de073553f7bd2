//! Puts rooms on the grid, with a lane between every two, and then draws them together.

mod compact;
mod floor_plan;
mod separate;

use compact::Compactor;
pub(super) use compact::span;
use floor_plan::{FloorPlan, Plot};

use super::{Observer, Settling, Sketch, Steering, sites::Site, untangle::Point};
use crate::{
    content::rooms::{Door, Shape},
    grid::Cell,
    mission::{Mission, Ways},
    names::{PassageId, RoomId},
};

/// A room on the grid.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub site: &'a Site,
    pub turns: usize,
    /// Where its shape's origin is.
    pub origin: Cell,
}

impl<'a> Placed<'a> {
    fn centred(site: &'a Site, turns: usize, centre: Point) -> Self {
        let size = site.shapes.rotations(site.mirrored)[turns].bounds.size();
        let corner = |centre: f32, size: i32| (centre - size as f32 / 2.0).round() as i32;
        Self {
            site,
            turns,
            origin: Cell::new(corner(centre.x, size.x), site.storey, corner(centre.z, size.z)),
        }
    }

    pub fn shape(self) -> &'a Shape {
        &self.site.shapes.rotations(self.site.mirrored)[self.turns]
    }

    fn plot(self) -> Plot {
        Plot { bounds: self.shape().bounds.moved(self.origin), margin: self.site.margin }
    }

    /// The doors that a passage may use: the guarded one if it is that passage, else any other.
    pub fn doors(self, passage: Option<PassageId>) -> impl Iterator<Item = Door> + use<'a> {
        let doors = match &self.shape().guard {
            Some(guard) if passage.is_some() && passage == self.site.guarded => {
                std::slice::from_ref(&guard.door)
            }
            _ => &self.shape().doors,
        };
        doors.iter().map(move |door| door.moved(self.origin))
    }

    /// The room in another rotation, about the same centre.
    fn turned_to(self, turns: usize) -> Self {
        let turned = Self { turns, ..self };
        let growth = turned.shape().bounds.size() - self.shape().bounds.size();
        Self { origin: self.origin - Cell::new(growth.x / 2, 0, growth.z / 2), ..turned }
    }

    /// Whether two rotations of a room differ for the corridors around it.
    fn differs_from(self, other: Self) -> bool {
        self.turns != other.turns
            && (self.shape().guard.is_some() || self.shape().doors != other.shape().doors)
    }
}

pub(super) fn place<'a>(
    mission: &Mission,
    ways: &Ways,
    sites: &'a [Site],
    mut points: Vec<Point>,
    observer: &mut dyn Observer,
) -> Vec<Placed<'a>> {
    separate::separate(sites, &mut points, observer);
    let mut placed: Vec<Placed> = mission.room_ids().map(|room| facing(room, ways, sites, &points)).collect();

    // From the middle outward, so that whatever has to give way moves toward open ground.
    let middle =
        points.iter().fold(Point::default(), |sum, &point| sum + point) * (1.0 / points.len() as f32);
    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_cached_key(|room| {
        (((points[room.index()] - middle).length() - sites[room.index()].radius()) * 16.0) as i64
    });
    let mut plan = snap(&mut placed, order);
    sketch(observer, Settling::Snapped, &placed);
    Compactor::new(mission, ways, sites).compact(&mut placed, &mut plan);
    sketch(observer, Settling::Compacted, &placed);
    placed
}

/// A layout with the designer's rooms where they want them. Any room in their way steps aside.
pub(super) fn rearrange<'a>(
    mission: &Mission,
    unsteered: &[Placed],
    sites: &'a [Site],
    steering: &Steering,
    observer: &mut dyn Observer,
) -> Vec<Placed<'a>> {
    let steer = |room: RoomId| {
        let (old, shift) = (
            unsteered[room.index()],
            steering.shifts.get(&mission.room(room).name).copied().unwrap_or_default(),
        );
        let new = Placed { site: &sites[room.index()], turns: old.turns, origin: old.origin };
        let growth = new.shape().bounds.size() - old.shape().bounds.size();
        Placed {
            origin: old.origin
                + Cell::new(i32::from(shift.x) - growth.x / 2, 0, i32::from(shift.z) - growth.z / 2),
            ..new
        }
    };
    let mut placed: Vec<Placed> = mission.room_ids().map(steer).collect();
    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_key(|&room| {
        let name = &mission.room(room).name;
        (!steering.shifts.contains_key(name), !steering.pins.contains_key(name))
    });
    snap(&mut placed, order);
    sketch(observer, Settling::Steered, &placed);
    placed
}

/// Moves each room in turn to the nearest place that those before it have left free.
fn snap(placed: &mut [Placed], order: Vec<RoomId>) -> FloorPlan {
    let mut plan = FloorPlan::new(placed.len());
    for room in order {
        let wanted = placed[room.index()];
        let mut around = outward().map(|offset| Placed { origin: wanted.origin + offset, ..wanted });
        placed[room.index()] =
            around.find(|candidate| plan.is_free(candidate.plot(), room)).unwrap_or(wanted);
        plan.insert(room, placed[room.index()].plot());
    }
    plan
}

fn sketch(observer: &mut dyn Observer, settling: Settling, placed: &[Placed]) {
    observer.sketch(Sketch::OnGrid(settling, &mut placed.iter().map(|room| room.plot().bounds)));
}

/// The room at its point, turned so that its doors look toward its neighbours.
fn facing<'a>(room: RoomId, ways: &Ways, sites: &'a [Site], points: &[Point]) -> Placed<'a> {
    let first = Placed::centred(&sites[room.index()], 0, points[room.index()]);
    let detours = |placed: &Placed| -> i32 {
        let detour = |way: &crate::mission::Way| {
            let target = Cell::new(points[way.to.index()].x as i32, 0, points[way.to.index()].z as i32);
            placed.doors(Some(way.passage)).map(|door| door.front().plan_distance(target)).min().unwrap_or(0)
        };
        ways.from(room).iter().map(detour).sum()
    };
    let others = (1..4).map(|turns| first.turned_to(turns)).filter(|turned| turned.differs_from(first));
    std::iter::once(first).chain(others).min_by_key(detours).unwrap_or(first)
}

/// Offsets in ever wider diamonds. Only so many rooms are placed, so a search along it ends; far
/// out it skips cells, so that it ends soon.
fn outward() -> impl Iterator<Item = Cell> {
    let stride = |radius: i32| 1 + radius / 12;
    let radii = std::iter::successors(Some(1), move |radius| Some(radius + stride(*radius)));
    let diamonds = radii.flat_map(move |radius| {
        let side = (0..radius)
            .step_by(stride(radius) as usize)
            .map(move |along| Cell::new(radius - along, 0, along));
        side.flat_map(|offset| std::iter::successors(Some(offset), |offset| Some(offset.turned())).take(4))
    });
    std::iter::once(Cell::default()).chain(diamonds)
}
