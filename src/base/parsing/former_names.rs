//! Struct names that RON files from an earlier release may contain.
//!
//! RON lets a file write the name of a Rust struct before its brackets, as in `EnemyAttack(damage: 8)`. The
//! game never writes these names, but a user may have. When such a struct is renamed, add it here so that
//! those files still open.

/// Each struct's former name, followed by its current name.
const RENAMED_STRUCTS: &[(&str, &str)] = &[
    ("Alarm", "CarAlarmSettings"),
    ("Aspects", "PacingValues"),
    ("Attack", "EnemyAttack"),
    ("Binding", "ActionBinding"),
    ("Breed", "EnemyType"),
    ("Bsp", "BspSettings"),
    ("Cave", "CaveSettings"),
    ("Condition", "StudyCondition"),
    ("Constraints", "PlacementConstraints"),
    ("Countdown", "BeaconCountdownSettings"),
    ("Crates", "CrateSettings"),
    ("Descent", "DifficultyScalingByDepth"),
    ("Digger", "DiggerSettings"),
    ("Favourites", "FavouriteSeeds"),
    ("Finish", "SurfaceFinish"),
    ("Interior", "ProceduralInterior"),
    ("KindSpec", "RoomKindSpec"),
    ("KindsFile", "RoomKindsFile"),
    ("Limits", "RoomObjectLimits"),
    ("Look", "BlockLookSpec"),
    ("MapSpec", "InteriorMapSpec"),
    ("Outfit", "PlayerHealthAndCombatRules"),
    ("PassageSpec", "RuleAddedPassageSpec"),
    ("PassageTestSpec", "PassageMatchConditionSpec"),
    ("PatternSpec", "GraphPatternSpec"),
    ("PatternsFile", "RuleLibraryFile"),
    ("Preset", "PacingPreset"),
    ("Question", "SurveyQuestion"),
    ("Reserve", "SpareAmmoLimits"),
    ("RoomSpec", "RoomChangeSpec"),
    ("RoomTestSpec", "RoomConditionSpec"),
    ("RoomsFile", "RoomTemplatesFile"),
    ("RuleSpec", "RewriteRuleSpec"),
    ("Rules", "RunRules"),
    ("ScalesFile", "PacingSettingsFile"),
    ("Scatter", "RoomTagSpawnMarkers"),
    ("Score", "HighScoreEntry"),
    ("Scores", "HighScores"),
    ("Settings", "UserSettings"),
    ("Shift", "RoomOffset"),
    ("Size", "RoomCountRange"),
    ("Steering", "ManualLevelOverrides"),
    ("StepSpec", "RecipeStepSpec"),
    ("StockFile", "SpawnMarkerRulesFile"),
    ("Study", "PlaytestStudy"),
    ("TargetSpec", "ReplacementGraphSpec"),
    ("Teamwork", "CoopGameRules"),
    ("TemplateSpec", "RoomTemplateSpec"),
    ("Tuning", "MovementSettings"),
    ("Unsaved", "UnsavedEdits"),
    ("Wave", "HordeSettings"),
    ("Weapon", "WeaponType"),
    ("Written", "SpawnMarkerRuleSpec"),
    ("WrittenOffer", "PacingPaletteEntrySpec"),
    ("WrittenScale", "PacingFactorRangeSpec"),
];

/// Whether the struct that is now called `current` was once called `name`.
pub(super) fn is_former_name(name: &str, current: &str) -> bool {
    RENAMED_STRUCTS.contains(&(name, current))
}

/// Returns `text` with spaces in place of the last `name` before the byte offset `end`. The name is optional,
/// so the text means the same, and every position in it stays valid.
pub(super) fn blank_out_name(text: &str, end: usize, name: &str) -> Option<String> {
    let start = text.get(..end)?.rfind(name)?;
    let mut blanked = text.to_owned();
    blanked.replace_range(start..start + name.len(), &" ".repeat(name.len()));
    Some(blanked)
}
