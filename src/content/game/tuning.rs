//! `assets/game.ron`: how the player moves.

use serde::Deserialize;

use crate::input::{Format, Problem, Source};

/// Lengths are in metres and times in seconds.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tuning {
    #[serde(default, rename = "format")]
    _format: Format,
    pub walk_speed: f32,
    pub sprint_speed: f32,
    pub acceleration: f32,
    pub jump_height: f32,
    pub gravity: f32,
}

impl Tuning {
    /// A higher jump would climb a drop's ledge.
    const HIGHEST_JUMP: f32 = 1.3;
    /// A longer jump would clear a collapsed bridge.
    const LONGEST_JUMP: f32 = 6.5;

    pub(super) fn parse(source: &Source) -> Result<Self, Problem> {
        let tuning: Self = source.ron()?;
        let ranges = [
            ("walk_speed", tuning.walk_speed, 20.0),
            ("sprint_speed", tuning.sprint_speed, 20.0),
            ("acceleration", tuning.acceleration, 1000.0),
            ("jump_height", tuning.jump_height, Self::HIGHEST_JUMP),
            ("gravity", tuning.gravity, 100.0),
        ];
        for (field, value, most) in ranges {
            if !(value > 0.0 && value <= most) {
                let problem = source.problem_with_field(field, format!("`{field}` cannot be {value}"));
                return Err(problem.hint(format!("use a number above 0 and up to {most}")));
            }
        }
        let reach = tuning.walk_speed.max(tuning.sprint_speed) * 2.0 * tuning.jump_speed() / tuning.gravity;
        if reach > Self::LONGEST_JUMP {
            let problem =
                source.problem(format!("a running jump of {reach:.1} m would clear a collapsed bridge"));
            return Err(problem.hint(format!(
                "keep it under {} m: less speed, a lower jump or more gravity",
                Self::LONGEST_JUMP
            )));
        }
        Ok(tuning)
    }

    /// The upward speed at the start of a jump.
    pub fn jump_speed(&self) -> f32 {
        (2.0 * self.gravity * self.jump_height).sqrt()
    }
}
