//! Builds the text that the player reads about objectives, keys and events in a run.

use std::f32::consts::FRAC_PI_4;

use bevy::math::Vec3;

use crate::{
    base::{
        colour::KEY_COLOURS,
        ids::Tag,
        prose::{count_occurrences, format_list},
    },
    game::simulation::{
        run::guide::PlayerObjective,
        shared::{current_level::CurrentLevel, notices::NoticeKind},
    },
    geometry::town,
    level::mission::DoorKeyStyle,
    world::Site,
};

/// The names of the eight compass directions, clockwise from north.
const COMPASS_POINTS: [&str; 8] =
    ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

/// Names a key by its colour and emblem, such as "red star key". Players never see the designer's
/// name for it.
pub(crate) fn key_description(look: DoorKeyStyle) -> String {
    let colour = KEY_COLOURS.iter().find(|&&(_, colour)| colour == look.colour).map_or("", |(name, _)| name);
    format!("{colour} {:?} key", look.emblem).to_lowercase()
}

/// Returns the objective text in the town: the distance and direction from the player to a dungeon entrance.
pub(crate) fn directions_to_entrance(entrance: Option<Site>, player_position: Vec3) -> String {
    let Some(site) = entrance else { return "Find a way down".to_owned() };
    let offset = town::block_centre(site) - player_position;
    let depth = town::depth_at(site) + 1;

    let metres = (offset.length() / 10.0).round() * 10.0;
    if metres < 15.0 {
        return format!("Take the metro stairs, to depth {depth}");
    }

    let bearing = offset.x.atan2(-offset.z);
    let point = (bearing / FRAC_PI_4).round().rem_euclid(8.0) as usize;
    format!("Find the metro, {metres} m {}, to depth {depth}", COMPASS_POINTS[point % COMPASS_POINTS.len()])
}

/// Returns the text that tells the player what to do next in a dungeon.
pub(crate) fn objective_text(objective: PlayerObjective, dungeon: &CurrentLevel) -> String {
    match objective {
        PlayerObjective::Keys(room) if dungeon.level().room(room).has_tag(Tag::SWITCH) => {
            "Find the lever".to_owned()
        }
        PlayerObjective::Keys(room) => {
            let keys = dungeon
                .level()
                .room(room)
                .keys
                .iter()
                .map(|name| key_description(dungeon.key_looks.style_of(name)));
            format!("Find the {}", format_list(keys))
        }
        PlayerObjective::Beacon => "Reach the golden beacon".to_owned(),
        PlayerObjective::NoRoute => "No way to the beacon is known".to_owned(),
    }
}

/// Returns the HUD text for an event that concerns the local player or the whole team, if the event has any.
pub(crate) fn notice_text(notice: &NoticeKind, dungeon: &CurrentLevel) -> Option<String> {
    let describe = |name| format!("the {}", key_description(dungeon.key_looks.style_of(name)));
    let is_lever =
        |key| dungeon.level().rooms.iter().any(|room| room.has_tag(Tag::SWITCH) && room.keys.contains(key));

    Some(match notice {
        NoticeKind::TookKey(key) => format!("You take {}", describe(key)),
        NoticeKind::PulledLever => "Far away, a gate grinds open".to_owned(),
        NoticeKind::TookWeapon(weapon) => {
            format!("You take the {}", dungeon.game().items.weapons.name(*weapon))
        }
        NoticeKind::TookAmmo => "Ammunition".to_owned(),
        NoticeKind::TookMedkit => "A medkit".to_owned(),
        NoticeKind::TookLoot(worth) => format!("Loot +{worth}"),
        NoticeKind::DecoyVanished => {
            "The beacon was a trick of the light. The real one is elsewhere".to_owned()
        }
        NoticeKind::TrapsActivated => "Behind you, the traps wake up".to_owned(),
        NoticeKind::AlarmRaised => "A car alarm! Everything down here has heard it".to_owned(),
        NoticeKind::FoundSecret => "The wall gives way".to_owned(),
        NoticeKind::DoorRefused(None) => "A grate. There must be another way round".to_owned(),
        NoticeKind::DoorRefused(Some(gate)) if gate.latched => "Latched from the other side".to_owned(),
        NoticeKind::DoorRefused(Some(gate)) if gate.keys().all(is_lever) => {
            "A lever somewhere works this gate".to_owned()
        }
        NoticeKind::DoorRefused(Some(gate)) => {
            let keys = count_occurrences(gate.keys()).into_iter().map(|(key, count)| match count {
                1 => describe(key),
                _ => format!("{count} of {}", describe(key)),
            });
            format!("Locked: it takes {}", format_list(keys))
        }
        NoticeKind::BridgeCollapsed => "The bridge collapses behind you".to_owned(),
        NoticeKind::FellInPit => "You climb back out of the pit".to_owned(),
        NoticeKind::ExtractionCalled => "Extraction called. Hold the zone!".to_owned(),
        NoticeKind::Revived => "A friend gets you up".to_owned(),
        NoticeKind::Respawned => "You come round beside the team, without your medkits".to_owned(),
        NoticeKind::CutOff => "There is no way on from here. Hold tight".to_owned(),
        NoticeKind::Regrouped => "You are back with the team".to_owned(),
        NoticeKind::ProgressRestored => {
            "Nobody had a way on. The bridges stand again, and your keys are back".to_owned()
        }
        NoticeKind::WaitingForTeam => "Waiting for the team to gather here".to_owned(),
        NoticeKind::PlayerDowned | NoticeKind::DoorOpened | NoticeKind::LeftLevel(_) => return None,
    })
}

/// Returns the HUD text for an event that happened to a teammate, or `None` if the team need not know of it.
pub(crate) fn teammate_notice_text(
    notice: &NoticeKind,
    name: &str,
    dungeon: &CurrentLevel,
) -> Option<String> {
    Some(match notice {
        NoticeKind::TookKey(taken) => {
            format!("{name} takes the {}", key_description(dungeon.key_looks.style_of(taken)))
        }
        NoticeKind::PlayerDowned => format!("{name} is down! Stand by them"),
        NoticeKind::Revived | NoticeKind::Respawned => format!("{name} is up again"),
        NoticeKind::Regrouped => format!("{name} is back with the team"),
        NoticeKind::WaitingForTeam => format!("{name} is going down an entrance. Join them"),
        _ => return None,
    })
}
