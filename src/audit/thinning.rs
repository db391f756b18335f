//! Which steps of a long run are tested. The choice depends only on the dimension.

/// Every step is tested until this many coordinates have been computed, within the limits below.
const DENSE_COORDINATES: u64 = 4_000_000;
const DENSE_STEPS: [u64; 2] = [400, 2_000_000];
/// Two rounds, which hold an instance of every statement about consecutive steps.
const BURST: u64 = 4;
/// After the dense start, this share of it is tested each time the index grows by the factor e.
const SPARSENESS: u64 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Thinning {
    /// Every step from an index below this is tested. It is even.
    pub dense: u64,
    /// The first index of the present or the next burst.
    burst: u64,
}

impl Thinning {
    pub fn for_dimension(dimension: usize) -> Self {
        Self::after((DENSE_COORDINATES / dimension as u64).clamp(DENSE_STEPS[0], DENSE_STEPS[1]))
    }

    pub fn after(steps: u64) -> Self {
        let dense = steps - steps % 2;
        Self { dense, burst: dense }
    }

    /// The least index from this one on whose step is tested. The indices asked for must not fall.
    pub fn next_tested(&mut self, index: u64) -> u64 {
        if index < self.dense {
            return index;
        }
        while index >= self.burst + BURST {
            self.burst += BURST * (SPARSENESS * self.burst / self.dense);
        }
        index.max(self.burst)
    }
}
