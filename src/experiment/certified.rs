//! The parts of a report that come from the certificate and the sharp bounds.

use serde::{Serialize, Serializer};

use super::{Verdict, shaped};
use crate::hypothesis::Status;
use crate::input::Shape;

/// An index from which all later iterates, for ever, lie within 1/(k+1) of each other.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SharpRow {
    pub sequence: &'static str,
    pub k: u64,
    /// The least index that was established.
    pub n: Option<u64>,
    /// Whether `n` rests on the iterates of this run.
    pub uses_run: bool,
    /// The index that needs no run.
    pub a_priori: Option<u64>,
    /// What is known of the operators that gives the bound.
    pub basis: Option<&'static str>,
    pub status: Option<Status>,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A witness for a window that ends after the run, from a sharp bound.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct TailWitness {
    pub n: u64,
    /// Whether the run rules out every smaller index.
    pub is_least: bool,
    pub status: Status,
    /// Whether it rests on the user's κ, rather than on what is proved or true to rounding.
    pub rests_on_kappa: bool,
}

/// What is established about p, the common zero nearest to u, in the user's space.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Certificate {
    /// No common zero is nearer to u.
    pub distance_lower: f64,
    pub distance_upper: Option<f64>,
    pub point: Option<ShapedPoint>,
    /// At least ‖point − p‖.
    pub error: Option<f64>,
    /// At least the distance from the last iterate of the exact sequence to p.
    pub iterate_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inexact_iterate_error: Option<f64>,
    /// What gives the point. The lower bound needs nothing.
    pub basis: Option<&'static str>,
    pub status: Option<Status>,
    /// Whether there seems to be no common zero.
    pub seems_empty: bool,
    /// Why there is no point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip)]
    pub history: Vec<CertifiedStation>,
}

/// The certificate as it stood at one index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CertifiedStation {
    pub n: u64,
    pub distance_lower: f64,
    pub iterate_error: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct ShapedPoint {
    pub entries: Vec<f64>,
    pub shape: Shape,
}

impl Serialize for ShapedPoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        shaped(&self.entries, &self.shape).serialize(serializer)
    }
}
