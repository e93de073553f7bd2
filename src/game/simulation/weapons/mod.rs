//! Firing weapons, and finding what a shot hits.

pub(crate) mod ballistics;
pub(crate) mod firing;
