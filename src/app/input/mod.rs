//! The person at the controls: they write the player's intent, turn the camera and switch modes.

mod controls;
mod trigger;
mod wheel;

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions, WindowFocused},
};
pub(super) use controls::{Controls, Devices};
use trigger::Trigger;

use super::{
    Mode,
    bot::Careful,
    net::{Company, Voice},
    playtest::{Aids, Sitting, Step},
    profile::{
        Stored,
        bindings::{Action, Button},
        settings::Settings,
    },
    simulation::{
        arms::Draw,
        ballistics::Ballistics,
        guide::Guide,
        party::{Own, Visiting},
        player::{CHEST, Intent},
    },
    view::camera::{Look, Rig},
};

/// The share of its speed that the view turns at while the player takes aim.
const STEADY_TURN: f32 = 0.6;
/// Shots go toward what is under the crosshair, taken to be between these distances ahead.
const CONVERGENCE: [f32; 2] = [1.5, 80.0];

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((trigger::plugin, wheel::plugin));
    app.add_systems(
        RunFixedMainLoop,
        control.run_if(in_state(Mode::Playing)).in_set(RunFixedMainLoopSystems::BeforeFixedMainLoop),
    )
    .add_systems(OnExit(Mode::Playing), let_go)
    .add_systems(
        Update,
        (
            switch_mode,
            toggle_hint.run_if(in_state(Mode::Playing)),
            grab_cursor.run_if(state_changed::<Mode>.or_else(on_message::<WindowFocused>)),
        ),
    );
}

fn control(
    time: Res<Time>,
    (controls, mut trigger): (Controls, ResMut<Trigger>),
    (mut look, rig): (ResMut<Look>, Res<Rig>),
    ballistics: Ballistics,
    player: Single<(&Transform, &mut Intent), (With<Own>, Without<Careful>)>,
    (company, mut voice): (Option<Res<Company>>, Voice),
    mut latched_sprint: Local<bool>,
) {
    let (at, mut intent) = player.into_inner();
    intent.steady = controls.holds(Action::Aim);
    look.turn(controls.turn(time.delta_secs()) * if intent.steady { STEADY_TURN } else { 1.0 });
    let stick = controls.travel();
    intent.travel = (look.heading() * Vec3::new(stick.x, 0.0, stick.y)).xz();
    // A thumb cannot keep a stick clicked, so on a gamepad a sprint lasts until the player stops.
    let clicked = controls
        .settings
        .bindings
        .of(Action::Sprint)
        .pad
        .is_some_and(|button| controls.devices.is_fresh(button));
    *latched_sprint = (*latched_sprint != clicked) && stick != Vec2::ZERO;
    intent.sprint = controls.holds(Action::Sprint) || *latched_sprint;
    intent.fire = trigger.is_pulled(&controls);
    intent.jump |= controls.starts(Action::Jump);
    intent.reload |= controls.starts(Action::Reload);
    intent.heal |= controls.starts(Action::Heal);
    let draws = [
        (Action::NextWeapon, Draw::Next),
        (Action::PreviousWeapon, Draw::Previous),
        (Action::FirstWeapon, Draw::Slot(0)),
        (Action::SecondWeapon, Draw::Slot(1)),
        (Action::ThirdWeapon, Draw::Slot(2)),
    ];
    intent.draw =
        draws.into_iter().find(|&(action, _)| controls.starts(action)).map(|(_, draw)| draw).or(intent.draw);

    // The line starts level with the player, so that nothing behind them catches it.
    let (chest, ahead) = (at.translation + Vec3::Y * CHEST, look.rotation() * Dir3::NEG_Z);
    let eye = rig.eye(at.translation, *look.as_ref());
    let sightline = Ray3d::new(eye + ahead * (chest - eye).dot(*ahead), ahead);
    let metres = ballistics.cast(sightline, CONVERGENCE[1]).point.distance(sightline.origin);
    // A little way in, so that a shot from the side does not graze past.
    intent.aim = Dir3::new(sightline.get_point(metres.max(CONVERGENCE[0]) + 0.2) - chest).unwrap_or(ahead);
    if company.is_some() && controls.starts(Action::Ping) {
        voice.ping(sightline.get_point(metres));
    }
}

/// In co-op the game goes on behind a menu, and the player must not walk on with it.
fn let_go(mut intent: Single<&mut Intent, With<Own>>) {
    **intent = intent.idle();
}

fn toggle_hint(
    aids: Res<Aids>,
    mut both: ParamSet<(Controls, ResMut<Stored<Settings>>)>,
    mut guide: Single<&mut Guide, (With<Own>, Without<Careful>)>,
) {
    if aids.hint && both.p0().starts(Action::Hint) {
        let mut settings = both.p1();
        settings.hint = !settings.hint;
        settings.save();
    }
    guide.consulted = aids.hint && both.p0().settings.hint;
}

fn switch_mode(
    controls: Controls,
    mut focus: MessageReader<WindowFocused>,
    mut had_focus: Local<bool>,
    (mode, company, visiting): (Res<State<Mode>>, Option<Res<Company>>, Option<Res<Visiting>>),
    (aids, sitting, mut steps): (Res<Aids>, Option<Res<Sitting>>, MessageWriter<Step>),
    outing: Option<Res<super::Outing>>,
    mut next: ResMut<NextState<Mode>>,
) {
    // A window may open unfocused, which is no reason to pause.
    let has_focus = focus.read().last().map_or(*had_focus, |window| window.focused);
    let lost_focus = std::mem::replace(&mut *had_focus, has_focus) && !has_focus;
    let (devices, keys) = (&controls.devices, &controls.devices.keys);
    let switches = visiting.is_none()
        && outing.is_none()
        && sitting.is_none()
        && keys.just_pressed(KeyCode::Tab)
        && !keys.any_pressed([KeyCode::AltLeft, KeyCode::AltRight]);
    let escapes = keys.just_pressed(KeyCode::Escape) || devices.is_fresh(Button::Pad(GamepadButton::Start));
    if sitting.is_some() && mode.is_in_run() && keys.just_pressed(KeyCode::F8) {
        steps.write(Step::ReportProblem);
    }
    next.set(match mode.get() {
        Mode::Designing if switches => Mode::Playing,
        Mode::Playing | Mode::Map if switches => Mode::Designing,
        Mode::Playing if escapes || lost_focus => Mode::Paused,
        Mode::Playing if aids.map && controls.starts(Action::Map) => Mode::Map,
        Mode::Playing if company.is_some() && controls.starts(Action::Chat) => Mode::Chatting,
        Mode::Map if escapes || controls.starts(Action::Map) => Mode::Playing,
        _ => return,
    });
}

/// A host can put a guest into play while its user is in another window.
fn grab_cursor(mode: Res<State<Mode>>, window: Single<(&Window, &mut CursorOptions)>) {
    let (window, mut cursor) = window.into_inner();
    let playing = *mode.get() == Mode::Playing && window.focused;
    cursor.grab_mode = if playing { CursorGrabMode::Locked } else { CursorGrabMode::None };
    cursor.visible = !playing;
}
