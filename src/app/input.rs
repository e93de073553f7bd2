//! The keyboard and mouse: they write the player's intent, turn the camera and switch modes.

use bevy::{
    input::mouse::AccumulatedMouseMotion,
    prelude::*,
    window::{CursorGrabMode, CursorOptions, WindowFocused},
};

use super::{
    Mode,
    simulation::{
        player::Intent,
        run::{Run, Suspended},
    },
    view::camera::Look,
};

/// Radians for each count that the mouse reports.
const MOUSE_SENSITIVITY: f32 = 0.0025;
/// Radians a second for the arrow keys.
const TURN_SPEED: f32 = 2.2;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        RunFixedMainLoop,
        control.run_if(in_state(Mode::Playing)).in_set(RunFixedMainLoopSystems::BeforeFixedMainLoop),
    )
    .add_systems(Update, (switch_mode, suit_mode.run_if(state_changed::<Mode>)));
}

/// Right and down, from the keys for left, right, up and down.
pub(super) fn axes(keys: &ButtonInput<KeyCode>, four: [KeyCode; 4]) -> Vec2 {
    // A tap that starts and ends within one slow frame still counts.
    let [left, right, up, down] = four.map(|key| f32::from(keys.pressed(key) || keys.just_pressed(key)));
    Vec2::new(right - left, down - up)
}

pub(super) const WASD: [KeyCode; 4] = [KeyCode::KeyA, KeyCode::KeyD, KeyCode::KeyW, KeyCode::KeyS];
const ARROWS: [KeyCode; 4] = [KeyCode::ArrowLeft, KeyCode::ArrowRight, KeyCode::ArrowUp, KeyCode::ArrowDown];

fn control(
    time: Res<Time>,
    keys: Res<ButtonInput<KeyCode>>,
    mouse: Res<AccumulatedMouseMotion>,
    mut look: ResMut<Look>,
    mut intent: Single<&mut Intent>,
) {
    look.turn(mouse.delta * MOUSE_SENSITIVITY + axes(&keys, ARROWS) * TURN_SPEED * time.delta_secs());
    let stick = axes(&keys, WASD);
    intent.travel = (look.heading() * Vec3::new(stick.x, 0.0, stick.y)).xz().normalize_or_zero();
    intent.sprint = keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
    intent.jump |= keys.just_pressed(KeyCode::Space);
}

fn switch_mode(
    keys: Res<ButtonInput<KeyCode>>,
    mut focus: MessageReader<WindowFocused>,
    mut had_focus: Local<bool>,
    mode: Res<State<Mode>>,
    run: Option<Res<Run>>,
    mut next: ResMut<NextState<Mode>>,
) {
    // A window may open unfocused, which is no reason to pause.
    let has_focus = focus.read().last().map_or(*had_focus, |window| window.focused);
    let lost_focus = std::mem::replace(&mut *had_focus, has_focus) && !has_focus;
    let switches =
        keys.just_pressed(KeyCode::Tab) && !keys.any_pressed([KeyCode::AltLeft, KeyCode::AltRight]);
    let escapes = keys.just_pressed(KeyCode::Escape);
    next.set(match mode.get() {
        Mode::Designing if switches => Mode::Playing,
        _ if switches => Mode::Designing,
        Mode::Playing if run.is_some_and(|run| run.finished) => Mode::Results,
        Mode::Playing if escapes || lost_focus => Mode::Paused,
        Mode::Paused if escapes => Mode::Playing,
        _ => return,
    });
}

/// The run goes on, and the mouse turns the camera, only while playing.
fn suit_mode(
    mut commands: Commands,
    mode: Res<State<Mode>>,
    run: Option<Res<Run>>,
    mut cursor: Single<&mut CursorOptions>,
) {
    let playing = *mode.get() == Mode::Playing;
    cursor.grab_mode = if playing { CursorGrabMode::Locked } else { CursorGrabMode::None };
    cursor.visible = !playing;
    if !playing {
        commands.insert_resource(Suspended);
        return;
    }
    commands.remove_resource::<Suspended>();
    if run.is_some_and(|run| run.finished) {
        commands.trigger(super::simulation::scene::Restart);
    }
}
