//! Computes a first layout from each room's distance to a few far-apart rooms, by pivot multidimensional
//! scaling (pivot MDS, Brandes and Pich 2006).

use super::{LayoutPoint, distances::GraphDistances};
use crate::base::ids::RoomId;

/// The rounds of power iteration for each eigenvector. The springs correct any error that remains.
const POWER_ITERATIONS: usize = 24;

/// One of the few far-apart rooms that the first layout measures all distances from.
pub(super) struct LayoutLandmarkRoom {
    pub room: RoomId,
    /// The graph distance from the pivot to each room, in cells.
    pub distances: Vec<f32>,
}

/// Picks `count` pivot rooms, starting with `first`. Each is as far as possible from those before it.
pub(super) fn choose_pivots(
    distances: &mut GraphDistances,
    room_count: usize,
    first: RoomId,
    count: usize,
) -> Vec<LayoutLandmarkRoom> {
    let mut to_nearest_pivot = vec![f32::MAX; room_count];
    let mut room = first;
    let mut pivots = Vec::with_capacity(count);
    for _ in 0..count {
        let mut pivot = LayoutLandmarkRoom { room, distances: vec![0.0; room_count] };
        distances.visit_nearest(room, room_count, |other, distance| {
            pivot.distances[other.index()] = distance;
            to_nearest_pivot[other.index()] = to_nearest_pivot[other.index()].min(distance);
        });
        pivots.push(pivot);

        room = RoomId::all(room_count)
            .max_by(|a, b| to_nearest_pivot[a.index()].total_cmp(&to_nearest_pivot[b.index()]))
            .unwrap_or(first);
    }
    pivots
}

/// Projects the rooms onto the two directions in which they are most spread out.
pub(super) fn project_rooms(pivots: &[LayoutLandmarkRoom], room_count: usize) -> Vec<LayoutPoint> {
    let columns = centred_squared_distances(pivots, room_count);
    let products: Vec<Vec<f64>> =
        columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let first_axis = leading_eigenvector(&products, &[]);
    let second_axis = leading_eigenvector(&products, &first_axis);

    let xs = coordinates_along(&first_axis, &columns, room_count);
    let zs = coordinates_along(&second_axis, &columns, room_count);
    let points: Vec<LayoutPoint> =
        xs.iter().zip(zs).map(|(&x, z)| LayoutPoint { x: x as f32, z: z as f32 }).collect();

    // Scale the layout so that its distances to the pivots add up to the same total as in the graph.
    let mut wanted_total: f32 = 0.0;
    let mut actual_total: f32 = 0.0;
    for pivot in pivots {
        for (&point, &wanted) in points.iter().zip(&pivot.distances) {
            wanted_total += wanted;
            actual_total += (point - points[pivot.room.index()]).length();
        }
    }
    let scale = wanted_total / actual_total.max(1e-3);
    points.iter().map(|&point| point * scale).collect()
}

/// The double-centred matrix of squared distances, with a column for each pivot and a row for each room.
fn centred_squared_distances(pivots: &[LayoutLandmarkRoom], room_count: usize) -> Vec<Vec<f64>> {
    let mut columns: Vec<Vec<f64>> =
        pivots.iter().map(|pivot| pivot.distances.iter().map(|&d| f64::from(d * d)).collect()).collect();
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / room_count as f64;
        for value in column {
            *value -= mean;
        }
    }
    for room in 0..room_count {
        let mean = columns.iter().map(|column| column[room]).sum::<f64>() / pivots.len() as f64;
        for column in &mut columns {
            column[room] -= mean;
        }
    }
    columns
}

/// Each room's coordinate along an axis, which is given as a weight for each column.
fn coordinates_along(axis: &[f64], columns: &[Vec<f64>], room_count: usize) -> Vec<f64> {
    let coordinate =
        |room: usize| columns.iter().zip(axis).map(|(column, weight)| column[room] * weight).sum::<f64>();
    let mut values: Vec<f64> = (0..room_count).map(coordinate).collect();

    // The projection is in squared distances, which exaggerates the longer axis. This scale undoes that.
    let scale = dot(&values, &values).sqrt().sqrt().max(f64::MIN_POSITIVE);
    for value in &mut values {
        *value /= scale;
    }
    values
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Finds a symmetric matrix's leading eigenvector among those orthogonal to `orthogonal_to`, by power
/// iteration. An empty `orthogonal_to` sets no constraint.
fn leading_eigenvector(matrix: &[Vec<f64>], orthogonal_to: &[f64]) -> Vec<f64> {
    // Any starting vector works unless it is orthogonal to the answer, so this is an arbitrary fixed pattern.
    let mut direction: Vec<f64> = (0..matrix.len())
        .map(|index| ((index * index * 7 + orthogonal_to.len() * index) % 11) as f64 - 4.5)
        .collect();
    for _ in 0..POWER_ITERATIONS {
        direction = matrix.iter().map(|row| dot(row, &direction)).collect();
        let overlap = dot(&direction, orthogonal_to);
        for (value, other) in direction.iter_mut().zip(orthogonal_to) {
            *value -= overlap * other;
        }

        let length = dot(&direction, &direction).sqrt().max(f64::MIN_POSITIVE);
        for value in &mut direction {
            *value /= length;
        }
    }
    direction
}
