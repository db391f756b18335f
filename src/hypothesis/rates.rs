//! The data that the paper's bounds are built from.

use std::collections::BTreeMap;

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

impl Rates {
    /// Every constant and rate that is known, by its key in `[rates]`.
    pub fn texts(&self) -> BTreeMap<String, String> {
        // Jobs with the same texts share their bounds, so no field may be left out here.
        let Self {
            radius,
            step_floor,
            alpha,
            lambda,
            divergence,
            product,
            step_max,
            beta_ratio,
            mu_ratio,
            weight_floor,
            errors,
        } = self;
        let mut texts = BTreeMap::new();
        for (key, constant) in [("N", radius), ("R", step_floor)] {
            texts.extend(constant.as_ref().map(|value| (key.to_owned(), value.to_string())));
        }
        for (key, rate) in [
            ("alpha", alpha),
            ("lambda", lambda),
            ("divergence", divergence),
            ("product", product),
            ("step_max", step_max),
            ("beta_ratio", beta_ratio),
            ("mu_ratio", mu_ratio),
            ("weight_floor", weight_floor),
        ] {
            texts.extend(rate.as_ref().map(|rate| (key.to_owned(), rate.expr.to_string())));
        }
        if let Some(ErrorRates { e, e_prime, total }) = errors {
            texts.insert("M".to_owned(), total.to_string());
            for (sequence, ErrorRate { condition, rate }) in [("e", e), ("e_prime", e_prime)] {
                texts.insert(condition.key(sequence), rate.expr.to_string());
            }
        }
        texts
    }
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

impl ErrorCondition {
    pub(super) const ALL: [Self; 3] = [Self::Summable, Self::SmallBesideAlpha, Self::SmallBesideLambda];

    /// The key of `[rates]` for this condition on the sequence `e` or `e_prime`.
    pub(super) fn key(self, sequence: &str) -> String {
        match self {
            Self::Summable => sequence.to_owned(),
            Self::SmallBesideAlpha => format!("{sequence}_over_alpha"),
            Self::SmallBesideLambda => format!("{sequence}_over_lambda"),
        }
    }
}
