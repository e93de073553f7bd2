//! Reads `assets/game.ron`, which sets how the player moves.

use serde::Deserialize;

use crate::base::parsing::{Diagnostic, FormatVersion, SourceFile};

/// The player's speeds, acceleration, jump height and gravity, in metres and seconds.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MovementSettings {
    #[serde(default, rename = "format")]
    _format: FormatVersion,
    pub walk_speed: f32,
    pub sprint_speed: f32,
    pub acceleration: f32,
    pub jump_height: f32,
    pub gravity: f32,
}

impl MovementSettings {
    /// The highest jump allowed. A higher one would let a player climb back up a one-way drop.
    const MAX_JUMP_HEIGHT_METRES: f32 = 1.3;
    /// The longest running jump allowed. A longer one would let a player clear a collapsed bridge.
    const MAX_JUMP_LENGTH_METRES: f32 = 6.5;

    /// Parses the settings, and rejects any that are out of range or would let a player jump past a gate.
    pub(super) fn parse(source: &SourceFile) -> Result<Self, Diagnostic> {
        let tuning: Self = source.parse_ron()?;

        let upper_limits = [
            ("walk_speed", tuning.walk_speed, 20.0),
            ("sprint_speed", tuning.sprint_speed, 20.0),
            ("acceleration", tuning.acceleration, 1000.0),
            ("jump_height", tuning.jump_height, Self::MAX_JUMP_HEIGHT_METRES),
            ("gravity", tuning.gravity, 100.0),
        ];
        for (field, value, max) in upper_limits {
            if !(value > 0.0 && value <= max) {
                let problem = source.diagnostic_for_field(field, format!("`{field}` cannot be {value}"));
                return Err(problem.with_hint(format!("use a number above 0 and up to {max}")));
            }
        }

        let top_speed = tuning.walk_speed.max(tuning.sprint_speed);
        let jump_length = top_speed * 2.0 * tuning.jump_speed() / tuning.gravity;
        if jump_length > Self::MAX_JUMP_LENGTH_METRES {
            let problem = source
                .diagnostic(format!("a running jump of {jump_length:.1} m would clear a collapsed bridge"));
            return Err(problem.with_hint(format!(
                "keep it under {} m: less speed, a lower jump or more gravity",
                Self::MAX_JUMP_LENGTH_METRES
            )));
        }
        Ok(tuning)
    }

    /// The upward speed at the start of a jump, in metres a second.
    pub fn jump_speed(&self) -> f32 {
        (2.0 * self.gravity * self.jump_height).sqrt()
    }
}
