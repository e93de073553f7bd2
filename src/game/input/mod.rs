//! Turns the player's input into their character's intent, the camera's direction, and changes of game mode.

mod controls;
mod trigger;
mod wheel;

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions, WindowFocused},
};
use trigger::FireButtonLatch;

use super::{
    AppMode,
    bot::careful::CarefulBot,
    net::{ChatSender, lobby::Lobby},
    playtest::{NavigationAids, TesterAction, TesterSession},
    profile::{
        FileBackedResource,
        bindings::{InputAction, InputButton},
        settings::UserSettings,
    },
    render::camera::{CameraRig, LookDirection},
    simulation::{
        player::location::CHEST_HEIGHT,
        run::guide::RouteGuide,
        shared::{
            intent::{PlayerIntent, WeaponSwitch},
            multiplayer::{LocalPlayer, RunningAsGuest},
            town_state::TownProgress,
        },
        weapons::ballistics::ShotCaster,
    },
};
pub(super) use controls::{InputActionState, InputDevices};

/// The factor by which the view turns more slowly while the player aims.
const AIMING_TURN_SCALE: f32 = 0.6;
/// Shots aim at what is under the crosshair, but never at a point nearer than this.
const MIN_AIM_METRES: f32 = 1.5;
/// How far ahead the game looks for what is under the crosshair.
const MAX_AIM_METRES: f32 = 80.0;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((trigger::plugin, wheel::plugin));
    app.add_systems(
        RunFixedMainLoop,
        apply_player_input
            .run_if(in_state(AppMode::Playing))
            .in_set(RunFixedMainLoopSystems::BeforeFixedMainLoop),
    )
    .add_systems(OnExit(AppMode::Playing), clear_player_intent)
    .add_systems(
        Update,
        (
            switch_mode,
            toggle_hint.run_if(in_state(AppMode::Playing)),
            grab_cursor.run_if(state_changed::<AppMode>.or_else(on_message::<WindowFocused>)),
        ),
    );
}

/// Turns the camera, and writes the local player's intent from the controls, unless a bot is playing.
fn apply_player_input(
    time: Res<Time>,
    controls: InputActionState,
    mut fire_latch: ResMut<FireButtonLatch>,
    mut look: ResMut<LookDirection>,
    rig: Res<CameraRig>,
    ballistics: ShotCaster,
    player: Single<(&Transform, &mut PlayerIntent), (With<LocalPlayer>, Without<CarefulBot>)>,
    lobby: Option<Res<Lobby>>,
    mut chat: ChatSender,
    mut latched_sprint: Local<bool>,
) {
    let (at, mut intent) = player.into_inner();
    intent.aim_down_sights = controls.pressed(InputAction::Aim);
    look.turn(
        controls.look_delta(time.delta_secs()) * if intent.aim_down_sights { AIMING_TURN_SCALE } else { 1.0 },
    );
    let movement = controls.movement();
    intent.movement = (look.yaw_rotation() * Vec3::new(movement.x, 0.0, movement.y)).xz();

    // A stick is hard to keep clicked, so a gamepad toggles a sprint that lasts until the player stops.
    let sprint_button = controls.settings.bindings.get(InputAction::Sprint).pad;
    let toggled = sprint_button.is_some_and(|button| controls.devices.just_pressed(button));
    *latched_sprint = (*latched_sprint != toggled) && movement != Vec2::ZERO;
    intent.sprint = controls.pressed(InputAction::Sprint) || *latched_sprint;

    // A press stays set until a simulation step clears it, because some frames run no step.
    intent.fire = fire_latch.should_fire(&controls);
    intent.jump |= controls.just_pressed(InputAction::Jump);
    intent.reload |= controls.just_pressed(InputAction::Reload);
    intent.heal |= controls.just_pressed(InputAction::Heal);
    intent.switch_weapon = requested_weapon(&controls).or(intent.switch_weapon);

    // The ray through the crosshair starts level with the player, so that it hits nothing behind them.
    let chest = at.translation + Vec3::Y * CHEST_HEIGHT;
    let ahead = look.rotation() * Dir3::NEG_Z;
    let camera = rig.camera_position(at.translation, *look.as_ref());
    let sightline = Ray3d::new(camera + ahead * (chest - camera).dot(*ahead), ahead);
    let metres = ballistics.cast(sightline, MAX_AIM_METRES).point.distance(sightline.origin);
    // The shot aims a little inside the target, so that it does not graze past when fired from the side.
    intent.aim = Dir3::new(sightline.get_point(metres.max(MIN_AIM_METRES) + 0.2) - chest).unwrap_or(ahead);

    if lobby.is_some() && controls.just_pressed(InputAction::Ping) {
        chat.ping(sightline.get_point(metres));
    }
}

/// Returns the weapon switch whose button was pressed in this frame, if there is one.
fn requested_weapon(controls: &InputActionState) -> Option<WeaponSwitch> {
    let switches = [
        (InputAction::NextWeapon, WeaponSwitch::Next),
        (InputAction::PreviousWeapon, WeaponSwitch::Previous),
        (InputAction::FirstWeapon, WeaponSwitch::Slot(0)),
        (InputAction::SecondWeapon, WeaponSwitch::Slot(1)),
        (InputAction::ThirdWeapon, WeaponSwitch::Slot(2)),
    ];
    switches.into_iter().find(|&(action, _)| controls.just_pressed(action)).map(|(_, switch)| switch)
}

/// Stops the player when a menu or the map opens. A co-op game is not paused, so the player would keep
/// walking.
fn clear_player_intent(mut intent: Single<&mut PlayerIntent, With<LocalPlayer>>) {
    **intent = intent.idle();
}

/// Toggles and saves the hint setting when its button is pressed, and passes the setting on to the player's
/// guide.
fn toggle_hint(
    aids: Res<NavigationAids>,
    mut params: ParamSet<(InputActionState, ResMut<FileBackedResource<UserSettings>>)>,
    mut guide: Single<&mut RouteGuide, (With<LocalPlayer>, Without<CarefulBot>)>,
) {
    if aids.hint && params.p0().just_pressed(InputAction::Hint) {
        let mut settings = params.p1();
        settings.hint = !settings.hint;
        settings.save();
    }
    guide.wants_path = aids.hint && params.p0().settings.hint;
}

/// Handles the buttons that open or close the editor, the pause menu, the map and the chat, and a tester's
/// key for reporting a problem.
fn switch_mode(
    controls: InputActionState,
    mut focus: MessageReader<WindowFocused>,
    mut had_focus: Local<bool>,
    mode: Res<State<AppMode>>,
    lobby: Option<Res<Lobby>>,
    as_guest: Option<Res<RunningAsGuest>>,
    aids: Res<NavigationAids>,
    tester_session: Option<Res<TesterSession>>,
    mut steps: MessageWriter<TesterAction>,
    town_progress: Option<Res<TownProgress>>,
    mut next: ResMut<NextState<AppMode>>,
) {
    // Only losing the focus pauses the game, because a window may open without it.
    let has_focus = focus.read().last().map_or(*had_focus, |window| window.focused);
    let lost_focus = *had_focus && !has_focus;
    *had_focus = has_focus;

    let keys = &controls.devices.keys;
    let can_edit = as_guest.is_none() && town_progress.is_none() && tester_session.is_none();
    let toggles_editor = can_edit
        && keys.just_pressed(KeyCode::Tab)
        && !keys.any_pressed([KeyCode::AltLeft, KeyCode::AltRight]);
    let escapes = keys.just_pressed(KeyCode::Escape)
        || controls.devices.just_pressed(InputButton::Pad(GamepadButton::Start));
    if tester_session.is_some() && mode.is_in_run() && keys.just_pressed(KeyCode::F8) {
        steps.write(TesterAction::ReportProblem);
    }

    next.set(match mode.get() {
        AppMode::Editing if toggles_editor => AppMode::Playing,
        AppMode::Playing | AppMode::Map if toggles_editor => AppMode::Editing,
        AppMode::Playing if escapes || lost_focus => AppMode::Paused,
        AppMode::Playing if aids.map && controls.just_pressed(InputAction::Map) => AppMode::Map,
        AppMode::Playing if lobby.is_some() && controls.just_pressed(InputAction::Chat) => AppMode::Chatting,
        AppMode::Map if escapes || controls.just_pressed(InputAction::Map) => AppMode::Playing,
        _ => return,
    });
}

/// Locks and hides the cursor during play, but only while the window has the focus. A host can start a run
/// while a guest is using another window.
fn grab_cursor(mode: Res<State<AppMode>>, window: Single<(&Window, &mut CursorOptions)>) {
    let (window, mut cursor) = window.into_inner();
    let playing = *mode.get() == AppMode::Playing && window.focused;
    cursor.grab_mode = if playing { CursorGrabMode::Locked } else { CursorGrabMode::None };
    cursor.visible = !playing;
}
