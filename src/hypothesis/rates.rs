//! The data that the paper's bounds are built from.

use dashu_int::UBig;

use crate::formula::Formula;

/// The constants and rates of the hypotheses that are proved or assumed; the others are `None`.
///
/// Every formula is monotone. Its value is rounded up, and counts as 0 below 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rates {
    /// N ≥ max{2‖u − q‖, ‖x₀ − q‖, ‖q‖, 1} for a common zero q.
    pub radius: Option<UBig>,
    /// R of (Q4): 1/R ≤ β, μ.
    pub step_floor: Option<UBig>,
    /// a of (Q1), in `k`.
    pub alpha: Option<Formula>,
    /// ℓ of (Q2), in `k`.
    pub lambda: Option<Formula>,
    /// A of (Q3), in `k`.
    pub divergence: Option<Formula>,
    /// A′ of condition (5), in `m` and `k`.
    pub product: Option<Formula>,
    /// t of (Q5), in `n`.
    pub step_max: Option<Formula>,
    /// r_β of (Q6), in `k`.
    pub beta_ratio: Option<Formula>,
    /// r_μ of (Q7), in `k`.
    pub mu_ratio: Option<Formula>,
    /// P of (Q8), in `n`.
    pub weight_floor: Option<Formula>,
    pub errors: Option<ErrorRates>,
}

/// What Lemmas 5.1 and 5.2 and Remark 5.3 need of the two error sequences.
#[derive(Clone, Debug)]
pub(crate) struct ErrorRates {
    pub e: ErrorRate,
    pub e_prime: ErrorRate,
    /// M of Lemma 5.1, or M′ of Remark 5.3: at least 1, and at least every ‖x_n − y_n‖.
    pub total: UBig,
}

#[derive(Clone, Debug)]
pub(crate) struct ErrorRate {
    pub condition: ErrorCondition,
    /// In `k`: a Cauchy rate of the series, or a rate of convergence of the ratio.
    pub rate: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorCondition {
    /// Σ‖e_n‖ < ∞.
    Summable,
    /// ‖e_n‖/α_n → 0.
    SmallBesideAlpha,
    /// ‖e_n‖/λ_n → 0.
    SmallBesideLambda,
}
