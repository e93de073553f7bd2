//! A first layout from each room's distance to a few far-apart rooms (pivot MDS, Brandes and Pich 2006).

use super::{Point, distances::Distances};
use crate::names::RoomId;

/// Rounds of power iteration. The springs correct what is left.
const ROUNDS: usize = 24;

pub(super) struct Pivot {
    pub room: RoomId,
    /// To each room.
    pub distances: Vec<f32>,
}

/// Picks `count` rooms, each as far as can be from those before it.
pub(super) fn spread(distances: &mut Distances, rooms: usize, first: RoomId, count: usize) -> Vec<Pivot> {
    let mut to_nearest = vec![f32::MAX; rooms];
    let mut room = first;
    let mut pivots = Vec::with_capacity(count);
    for _ in 0..count {
        let mut pivot = Pivot { room, distances: vec![0.0; rooms] };
        distances.nearest(room, rooms, |other, distance| {
            pivot.distances[other.index()] = distance;
            to_nearest[other.index()] = to_nearest[other.index()].min(distance);
        });
        pivots.push(pivot);
        room = RoomId::all(rooms)
            .max_by(|a, b| to_nearest[a.index()].total_cmp(&to_nearest[b.index()]))
            .unwrap_or(first);
    }
    pivots
}

/// Projects the rooms onto the two directions in which they are most spread out.
pub(super) fn project(pivots: &[Pivot], rooms: usize) -> Vec<Point> {
    let mut columns: Vec<Vec<f64>> =
        pivots.iter().map(|pivot| pivot.distances.iter().map(|&d| f64::from(d * d)).collect()).collect();
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / rooms as f64;
        column.iter_mut().for_each(|value| *value -= mean);
    }
    for room in 0..rooms {
        let mean = columns.iter().map(|column| column[room]).sum::<f64>() / pivots.len() as f64;
        columns.iter_mut().for_each(|column| column[room] -= mean);
    }
    let products: Vec<Vec<f64>> =
        columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let first = leading_direction(&products, &[]);
    let second = leading_direction(&products, &first);
    let [xs, zs] = [first, second].map(|direction| {
        let along =
            |room: usize| columns.iter().zip(&direction).map(|(column, weight)| column[room] * weight).sum();
        let mut values: Vec<f64> = (0..rooms).map(along).collect();
        // The projection is in squared distances, which exaggerates the longer axis.
        let scale = dot(&values, &values).sqrt().sqrt().max(f64::MIN_POSITIVE);
        values.iter_mut().for_each(|value| *value /= scale);
        values
    });
    let points: Vec<Point> = xs.iter().zip(zs).map(|(&x, z)| Point { x: x as f32, z: z as f32 }).collect();

    let pairs = || {
        pivots.iter().flat_map(|pivot| {
            points
                .iter()
                .zip(&pivot.distances)
                .map(|(&point, &wanted)| (point - points[pivot.room.index()], wanted))
        })
    };
    let scale = pairs().map(|(_, wanted)| wanted).sum::<f32>()
        / pairs().map(|(apart, _)| apart.length()).sum::<f32>().max(1e-3);
    points.iter().map(|&point| point * scale).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The leading eigenvector of a symmetric matrix, at right angles to `apart_from`.
fn leading_direction(matrix: &[Vec<f64>], apart_from: &[f64]) -> Vec<f64> {
    // Any start will do that is not itself at right angles to the answer.
    let mut direction: Vec<f64> =
        (0..matrix.len()).map(|at| ((at * at * 7 + apart_from.len() * at) % 11) as f64 - 4.5).collect();
    for _ in 0..ROUNDS {
        direction = matrix.iter().map(|row| dot(row, &direction)).collect();
        let shared = dot(&direction, apart_from);
        direction.iter_mut().zip(apart_from).for_each(|(value, other)| *value -= shared * other);
        let length = dot(&direction, &direction).sqrt().max(f64::MIN_POSITIVE);
        direction.iter_mut().for_each(|value| *value /= length);
    }
    direction
}
