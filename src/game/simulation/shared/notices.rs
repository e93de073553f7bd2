//! The messages that the simulation sends to the HUD, the renderer and the audio: text notices and effect
//! cues.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::multiplayer::PlayerSlot;
use crate::{
    Gate,
    base::ids::Key,
    content::game::{
        DefinitionId,
        enemies::EnemyAppearance,
        items::{WeaponAppearance, WeaponType},
    },
};

/// Sent by the simulation when something happens that players should be told about. The HUD shows it as text,
/// and a host forwards it to its guests.
#[derive(Message, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GameNotice {
    pub kind: NoticeKind,
    /// The player that the notice is about, or `None` if it is about the whole team.
    pub player: Option<PlayerSlot>,
}

/// The gameplay event that a [`GameNotice`] reports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum NoticeKind {
    TookKey(Key),
    PulledLever,
    TookWeapon(DefinitionId<WeaponType>),
    TookAmmo,
    TookMedkit,
    /// A player picked up loot that is worth this many points.
    TookLoot(u32),
    DecoyVanished,
    /// Dormant traps became active, because the room that they guard was looted.
    TrapsActivated,
    AlarmRaised,
    FoundSecret,
    DoorOpened,
    BridgeCollapsed,
    FellInPit,
    /// A player got outside the level's walls at this position, which is a defect in the level.
    LeftLevel(Vec3),
    ExtractionCalled,
    PlayerDowned,
    Revived,
    /// Nobody revived a downed player in time, so they got up beside a teammate.
    Respawned,
    /// A player has no route to the goal, and will soon be teleported to a teammate.
    CutOff,
    /// A player was teleported to the rest of the team.
    Regrouped,
    /// No player had a route to the goal, so the bridges were rebuilt, spent keys were returned, and the team
    /// was moved to the start.
    ProgressRestored,
    /// A player is standing in one of the town's entrances, and their teammates are not near it.
    WaitingForTeam,
    /// A door did not open for a player. The value is the door's gate, or `None` if the door never opens from
    /// that side. This variant is not serialised, so it must stay last to keep the others' indices.
    #[serde(skip)]
    DoorRefused(Option<Gate>),
}

impl NoticeKind {
    /// Whether guests generate this notice locally, so that the host need not send it.
    pub fn is_predicted(&self) -> bool {
        matches!(self, Self::TrapsActivated | Self::DoorRefused(_))
    }
}

/// Sent by the simulation when something visible or audible happens at a position. The renderer and the audio
/// play the matching effect, and a host forwards the cue to nearby guests.
#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(crate) struct EffectCue {
    pub kind: EffectKind,
    pub position: Vec3,
    /// The player who caused the effect or was hurt by it, if any.
    pub player: Option<PlayerSlot>,
}

/// The sound or visual effect that an [`EffectCue`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum EffectKind {
    Shot(WeaponAppearance),
    /// A bullet or pellet ended its flight at the cue's position.
    Tracer,
    Ricochet,
    /// A shot hit an enemy.
    EnemyHit {
        victim: Entity,
        headshot: bool,
    },
    Death(EnemyAppearance),
    /// A player took damage that came from the cue's position.
    PlayerHurt,
    /// An enemy noticed a player.
    Growl(EnemyAppearance),
    Swing,
    Spit,
    /// An enemy's spit hit something or reached the end of its range.
    Splash,
    Slam,
    CrateBroken,
    Reload,
    Heal,
    Pickup,
    /// A key, a lever or a treasure was reached, or the extraction finished.
    Chime,
    Door,
    BridgeCollapse,
    Siren,
    Spikes,
    Countdown,
    /// A player marked the cue's position for the team.
    Ping,
}

impl EffectCue {
    /// Whether the guest in `slot` generates this cue locally, so that the host need not send it.
    pub fn is_predicted_by(&self, slot: PlayerSlot) -> bool {
        let is_gunplay = matches!(
            self.kind,
            EffectKind::Shot(_) | EffectKind::Tracer | EffectKind::Ricochet | EffectKind::Reload
        );
        matches!(self.kind, EffectKind::Spikes | EffectKind::Ping) || is_gunplay && self.player == Some(slot)
    }
}

/// A system parameter for sending [`GameNotice`] and [`EffectCue`] messages.
#[derive(bevy::ecs::system::SystemParam)]
pub(crate) struct NoticeAndEffectWriters<'w> {
    notices: MessageWriter<'w, GameNotice>,
    cues: MessageWriter<'w, EffectCue>,
}

impl NoticeAndEffectWriters<'_> {
    /// Sends a notice about the whole team.
    pub fn notify(&mut self, kind: NoticeKind) {
        self.notices.write(GameNotice { kind, player: None });
    }

    /// Sends a notice about the player in `slot`.
    pub fn notify_about(&mut self, slot: PlayerSlot, kind: NoticeKind) {
        self.notices.write(GameNotice { kind, player: Some(slot) });
    }

    /// Sends an effect cue that belongs to no player.
    pub fn play_effect(&mut self, kind: EffectKind, position: Vec3) {
        self.cues.write(EffectCue { kind, position, player: None });
    }

    /// Sends an effect cue that belongs to the player in `slot`.
    pub fn play_player_effect(&mut self, slot: PlayerSlot, kind: EffectKind, position: Vec3) {
        self.cues.write(EffectCue { kind, position, player: Some(slot) });
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.add_message::<GameNotice>().add_message::<EffectCue>();
}
