//! Keeps the window within the screen when the desktop is scaled.
//!
//! A window of 1280x720 at 150% takes all of a 1080p screen, and its title bar is then out of reach. The
//! scale is lowered until the window fits, so that menus keep the space that they are laid out for.

use bevy::{
    prelude::*,
    window::{Monitor, PrimaryMonitor},
};

/// The share of the screen's width or height that a scaled window may take.
const MAX_SCREEN_FRACTION: f32 = 0.85;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, fit_to_screen.run_if(run_once));
}

fn fit_to_screen(mut window: Single<&mut Window>, monitors: Query<(&Monitor, Has<PrimaryMonitor>)>) {
    let Some((monitor, _)) = monitors.iter().max_by_key(|&(_, is_primary)| is_primary) else { return };
    let scale = window.scale_factor();
    let fitting = fitting_scale(window.size(), scale, monitor.physical_size().as_vec2());
    if fitting < scale {
        let logical_size = window.size();
        window.resolution.set_scale_factor_override(Some(fitting));
        window.resolution.set(logical_size.x, logical_size.y);
    }
}

/// The desktop's scale, or a lower one at which the window fits the screen. It is never lowered below 1.
fn fitting_scale(logical_size: Vec2, desktop_scale: f32, screen_pixels: Vec2) -> f32 {
    (MAX_SCREEN_FRACTION * screen_pixels / logical_size).min_element().max(1.0).min(desktop_scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_scale_that_would_fill_the_screen_is_lowered() {
        let height = |scale, screen: [f32; 2]| {
            (720.0 * fitting_scale(Vec2::new(1280.0, 720.0), scale, screen.into())).round()
        };
        assert_eq!(height(1.5, [1920.0, 1080.0]), 918.0);
        assert_eq!(height(1.25, [1920.0, 1080.0]), 900.0);
        assert_eq!(height(2.0, [3840.0, 2160.0]), 1440.0);
        assert_eq!(height(1.25, [1366.0, 768.0]), 720.0);
    }
}
