//! A limit on how often something may be done, which lets a burst through.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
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
        self.spend(1.0)
    }

    /// Uses this many, if there are that many.
    pub fn spend(&mut self, cost: f32) -> bool {
        let has_enough = self.left >= cost;
        self.left -= if has_enough { cost } else { 0.0 };
        has_enough
    }
}
