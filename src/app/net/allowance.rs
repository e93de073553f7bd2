//! A limit on how often something may be done, which lets a burst through.

#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    left: f32,
    burst: f32,
    per_second: f32,
}

impl Allowance {
    pub const fn new(burst: f32, per_second: f32) -> Self {
        Self { left: burst, burst, per_second }
    }

    pub fn pass(&mut self, seconds: f32) {
        self.left = (self.left + self.per_second * seconds).min(self.burst);
    }

    /// Uses one, if there is one.
    pub fn take(&mut self) -> bool {
        let has_one = self.left >= 1.0;
        self.left -= f32::from(has_one);
        has_one
    }
}
