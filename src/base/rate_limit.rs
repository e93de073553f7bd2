//! A token bucket, which limits the average rate of an action while allowing short bursts.

/// A rate limiter. Each action spends tokens, which refill at a steady rate up to the bucket's capacity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TokenBucket {
    tokens: f32,
    /// The most tokens that the bucket holds, which is the largest burst that it allows.
    capacity: f32,
    refill_per_second: f32,
}

impl TokenBucket {
    /// Creates a full bucket of `burst` tokens, which refills at `refill_per_second` tokens a second.
    pub const fn new(capacity: f32, refill_per_second: f32) -> Self {
        Self { tokens: capacity, capacity, refill_per_second }
    }

    /// Adds the tokens that accrue in this many seconds.
    pub fn refill(&mut self, seconds: f32) {
        self.tokens = (self.tokens + self.refill_per_second * seconds).min(self.capacity);
    }

    /// Spends one token if the bucket has one, and returns whether it did.
    #[cfg(feature = "game")]
    pub fn try_take(&mut self) -> bool {
        self.try_spend(1.0)
    }

    /// Spends `cost` tokens if the bucket has that many, and returns whether it did.
    pub fn try_spend(&mut self, cost: f32) -> bool {
        let has_enough = self.tokens >= cost;
        if has_enough {
            self.tokens -= cost;
        }
        has_enough
    }
}
