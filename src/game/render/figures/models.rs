//! The boxes and prisms that each player, enemy and gun is modelled from. A figure faces along -z, and each
//! part's coordinates are in metres from its joint.

use crate::{
    base::colour::Colour,
    content::game::{enemies::EnemyAppearance, items::WeaponAppearance},
    game::render::{
        materials::{BONE_COLOUR, METAL_COLOUR, WOOD_COLOUR},
        mesh_spawner::{ColouredModelSolid, piece, prism},
    },
};

const LEATHER: Colour = Colour([0x7a, 0x4e, 0x2e]);
const TROUSERS: Colour = Colour([0x3a, 0x3d, 0x4d]);
const SKIN: Colour = Colour([0xd9, 0xa5, 0x80]);
const HELMET: Colour = Colour([0xe8, 0xb0, 0x3a]);
const LANTERN: Colour = Colour([0xff, 0xe2, 0xa8]);
const RAGS: Colour = Colour([0x5c, 0x52, 0x48]);
const GORE: Colour = Colour([0x6e, 0x1a, 0x18]);
const GUNMETAL: Colour = Colour([0x3a, 0x3c, 0x44]);
const RED_GLOW: Colour = Colour([0xff, 0x50, 0x28]);
/// The green of a spitter's glands and projectiles.
pub(crate) const BILE: Colour = Colour([0x9c, 0xf0, 0x3c]);

/// The height of a figure's hips above its feet, in metres.
pub(super) const HIP_HEIGHT: f32 = 0.84;
/// The height of a figure's shoulders above its hips, in metres.
pub(super) const SHOULDER_HEIGHT: f32 = 0.56;

/// The body parts and resting posture of one kind of player or enemy figure.
pub(super) struct CharacterModel {
    /// The torso and head, relative to the hips.
    pub trunk: Vec<ColouredModelSolid>,
    /// The glowing parts, such as eyes or a lamp, relative to the hips.
    pub glowing: Vec<ColouredModelSolid>,
    pub leg: Vec<ColouredModelSolid>,
    pub arm: Vec<ColouredModelSolid>,
    /// Half the width of the shoulders, in metres.
    pub shoulder_offset: f32,
    /// The angle by which the trunk leans forward, in radians.
    pub stoop: f32,
    /// The angle by which the arms are raised to hunt or to hold a gun, in radians.
    pub arm_raise: f32,
}

/// An arm or a leg that hangs down from its joint, and ends in a hand or a foot.
fn limb([limb_colour, end_colour]: [Colour; 2], width: f32, length: f32) -> Vec<ColouredModelSolid> {
    vec![
        piece(limb_colour, [0.0, 0.16 - length, 0.0], [width, length - 0.1, width]),
        piece(end_colour, [0.0, -length, -0.02], [width * 0.9, 0.16, width * 1.25]),
    ]
}

fn eyes(colour: Colour, height: f32, ahead: f32) -> Vec<ColouredModelSolid> {
    [-0.065, 0.065].map(|x| piece(colour, [x, height, -ahead], [0.06, 0.04, 0.03])).to_vec()
}

pub(super) fn player_model(coat: Colour) -> CharacterModel {
    CharacterModel {
        trunk: vec![
            piece(coat, [0.0, -0.02, 0.0], [0.5, 0.62, 0.3]),
            piece(LEATHER, [0.0, 0.02, 0.0], [0.53, 0.09, 0.33]),
            piece(LEATHER, [0.0, 0.16, 0.23], [0.36, 0.38, 0.18]),
            piece(METAL_COLOUR, [0.0, 0.54, 0.22], [0.44, 0.12, 0.14]),
            piece(SKIN, [0.0, 0.62, 0.0], [0.25, 0.24, 0.25]),
            piece(HELMET, [0.0, 0.81, 0.0], [0.3, 0.15, 0.3]),
            piece(HELMET, [0.0, 0.8, -0.03], [0.36, 0.035, 0.4]),
        ],
        glowing: vec![piece(LANTERN, [0.0, 0.85, -0.17], [0.09, 0.08, 0.05])],
        leg: limb([TROUSERS, LEATHER], 0.2, HIP_HEIGHT),
        arm: limb([coat, SKIN], 0.14, 0.6),
        shoulder_offset: 0.32,
        stoop: 0.04,
        arm_raise: std::f32::consts::FRAC_PI_2,
    }
}

pub(super) fn enemy_model(body: EnemyAppearance, skin: Colour) -> CharacterModel {
    let head = |ahead: f32| {
        vec![
            piece(skin, [0.0, 0.66, -ahead], [0.28, 0.3, 0.28]),
            piece(GORE, [0.0, 0.68, -ahead - 0.13], [0.17, 0.08, 0.04]),
            piece(BONE_COLOUR, [0.0, 0.735, -ahead - 0.14], [0.15, 0.03, 0.04]),
        ]
    };

    match body {
        EnemyAppearance::Shambler => CharacterModel {
            trunk: [
                head(0.05),
                vec![
                    piece(RAGS, [0.0, -0.04, 0.0], [0.5, 0.44, 0.3]),
                    piece(skin, [0.0, 0.4, 0.0], [0.48, 0.26, 0.27]),
                    piece(RAGS, [-0.15, 0.4, 0.0], [0.21, 0.28, 0.3]),
                    piece(GORE, [0.1, 0.18, -0.15], [0.16, 0.26, 0.03]),
                ],
            ]
            .concat(),
            glowing: eyes(LANTERN, 0.83, 0.19),
            leg: limb([TROUSERS, skin], 0.19, HIP_HEIGHT),
            arm: limb([skin, GORE], 0.13, 0.72),
            shoulder_offset: 0.31,
            stoop: 0.16,
            arm_raise: 1.55,
        },
        EnemyAppearance::Runner => CharacterModel {
            trunk: [
                head(0.1),
                vec![piece(skin, [0.0, -0.04, 0.0], [0.34, 0.7, 0.22])],
                [0.2, 0.32, 0.44, 0.56]
                    .map(|up| piece(BONE_COLOUR, [0.0, up, 0.0], [0.38, 0.04, 0.27]))
                    .to_vec(),
            ]
            .concat(),
            glowing: eyes(RED_GLOW, 0.83, 0.24),
            leg: limb([skin, GORE], 0.13, HIP_HEIGHT),
            arm: limb([skin, BONE_COLOUR], 0.1, 0.85),
            shoulder_offset: 0.24,
            stoop: 0.5,
            arm_raise: 0.5,
        },
        EnemyAppearance::Spitter => CharacterModel {
            trunk: [
                head(0.1),
                vec![
                    ColouredModelSolid(skin, prism(7, 0.6, -0.08, [0.82, 0.74])),
                    piece(RAGS, [0.0, -0.14, 0.0], [0.6, 0.12, 0.56]),
                ],
            ]
            .concat(),
            glowing: [
                eyes(BILE, 0.83, 0.24),
                [[-0.17, 0.3, 0.26], [0.15, 0.48, 0.22], [0.0, 0.12, -0.33]]
                    .map(|at| piece(BILE, at, [0.26, 0.26, 0.2]))
                    .to_vec(),
            ]
            .concat(),
            leg: limb([TROUSERS, skin], 0.19, HIP_HEIGHT),
            arm: limb([skin, BILE], 0.11, 0.55),
            shoulder_offset: 0.34,
            stoop: 0.05,
            arm_raise: 0.4,
        },
        EnemyAppearance::Sentinel => CharacterModel {
            trunk: [
                vec![
                    ColouredModelSolid(skin, prism(6, 1.35, -0.06, [0.48, 0.7])),
                    ColouredModelSolid(GUNMETAL, prism(8, 0.7, 0.66, [0.38, 0.32])),
                ],
                [-0.36, 0.36].map(|x| piece(HELMET, [x, 0.52, 0.0], [0.26, 0.16, 0.34])).to_vec(),
            ]
            .concat(),
            glowing: vec![
                piece(RED_GLOW, [0.0, 0.78, -0.15], [0.24, 0.06, 0.08]),
                ColouredModelSolid(RED_GLOW, prism(6, 0.6, 0.98, [0.12, 0.12])),
            ],
            leg: limb([GUNMETAL, skin], 0.2, HIP_HEIGHT),
            arm: [
                limb([GUNMETAL, skin], 0.16, 0.6),
                vec![piece(BONE_COLOUR, [0.0, -1.15, 0.0], [0.04, 0.56, 0.14])],
            ]
            .concat(),
            shoulder_offset: 0.4,
            stoop: 0.0,
            arm_raise: 0.8,
        },
        EnemyAppearance::Brute => CharacterModel {
            trunk: [
                head(0.2),
                vec![
                    piece(RAGS, [0.0, -0.12, 0.0], [0.56, 0.3, 0.4]),
                    piece(skin, [0.0, 0.16, 0.02], [0.74, 0.6, 0.5]),
                ],
                [-0.42, 0.42].map(|x| piece(GUNMETAL, [x, 0.56, 0.0], [0.34, 0.24, 0.46])).to_vec(),
                [-0.46, -0.17, 0.17, 0.46]
                    .map(|x| piece(BONE_COLOUR, [x, 0.76, -0.12], [0.06, 0.3, 0.06]))
                    .to_vec(),
            ]
            .concat(),
            glowing: [eyes(RED_GLOW, 0.83, 0.34), vec![piece(RED_GLOW, [0.0, 0.3, -0.23], [0.2, 0.2, 0.04])]]
                .concat(),
            leg: limb([RAGS, GUNMETAL], 0.25, HIP_HEIGHT),
            arm: [
                limb([skin, skin], 0.22, 0.8),
                vec![piece(GUNMETAL, [0.0, -0.98, 0.0], [0.34, 0.32, 0.34])],
            ]
            .concat(),
            shoulder_offset: 0.5,
            stoop: 0.22,
            arm_raise: 0.35,
        },
    }
}

/// The pieces of a gun, with its grip at the origin and its barrel pointing along -z.
pub(crate) fn gun_model(form: WeaponAppearance) -> Vec<ColouredModelSolid> {
    let grip = piece(GUNMETAL, [0.0, -0.1, 0.02], [0.05, 0.14, 0.07]);
    match form {
        WeaponAppearance::Pistol => vec![grip, piece(METAL_COLOUR, [0.0, 0.03, -0.09], [0.06, 0.08, 0.3])],
        WeaponAppearance::Rifle => vec![
            grip,
            piece(GUNMETAL, [0.0, 0.0, -0.12], [0.08, 0.12, 0.56]),
            piece(METAL_COLOUR, [0.0, 0.05, -0.56], [0.04, 0.04, 0.34]),
            piece(METAL_COLOUR, [0.0, -0.2, -0.18], [0.05, 0.22, 0.1]),
            piece(METAL_COLOUR, [0.0, 0.12, -0.1], [0.04, 0.05, 0.2]),
            piece(GUNMETAL, [0.0, -0.05, 0.28], [0.06, 0.15, 0.26]),
        ],
        WeaponAppearance::Shotgun => vec![
            grip,
            piece(METAL_COLOUR, [0.0, 0.04, -0.3], [0.1, 0.06, 0.82]),
            piece(WOOD_COLOUR, [0.0, -0.04, -0.36], [0.11, 0.08, 0.3]),
            piece(WOOD_COLOUR, [0.0, -0.06, 0.24], [0.07, 0.15, 0.36]),
        ],
    }
}
