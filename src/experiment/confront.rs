//! What the certificate says of the hypotheses.

use super::certify::Watch;
use super::common_zero::CommonZero;
use super::{Theory, ZeroSource};
use crate::certificate::distance_above;
use crate::config::Experiment;
use crate::hypothesis::{Hypothesis, Status};
use crate::linalg::norm;

/// A lower bound > 0 for a sentence: three digits, rounded down.
pub(crate) fn at_least(value: f64) -> String {
    let text = format!("{value:.12e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let short = format!("{digits:.4}e{exponent}");
    short
        .parse()
        .ok()
        .filter(|short| (1e-3..1e6).contains(short))
        .map_or(short, |short: f64| short.to_string())
}

/// That there seems to be no common zero, or is none, and how far that is proved.
pub(super) fn emptiness(watch: &Watch, experiment: &Experiment) -> String {
    if watch.certifier.is_empty() {
        "there is no common zero: the one zero of a strongly monotone operator is not a zero of the rest"
            .to_owned()
    } else {
        let within = at_least(watch.lower(&experiment.space));
        format!("there seems to be no common zero, and none lies within {within} of u")
    }
}

impl Theory {
    /// Brings the hypotheses up to date with a certificate.
    pub(super) fn confront(&mut self, experiment: &Experiment, watch: &Watch) {
        let certifier = &watch.certifier;
        let problem = &experiment.problem;
        let too_near =
            || format!("no common zero lies within {} of u", at_least(watch.lower(&experiment.space)));
        if let Some((kappa, contradiction)) = certifier.kappa() {
            match contradiction {
                Some(why) => {
                    self.set("kappa", Status::Fails, format!("the given κ = {kappa} is false: {why}"))
                }
                None => {
                    self.set("kappa", Status::Assumed, format!("the given κ = {kappa} is not contradicted"))
                }
            }
        }
        // Where sets only touch, a point with residual r can be about √r from every common zero.
        let is_too_near = |zero: &mut CommonZero| {
            let size = 1.0 + norm(&zero.point);
            let margin = 4.0 * (zero.residual + certifier.step_rounding(size)).sqrt() * size.sqrt();
            certifier.is_empty() && zero.source == ZeroSource::Estimated
                || certifier.lower() > distance_above(&problem.u, &zero.point) + margin
        };
        if let Some(zero) = self.zero.take_if(is_too_near) {
            // That the search was wrong does not show that there is no common zero further out.
            let status = if zero.source == ZeroSource::Given { Status::Fails } else { Status::Unknown };
            self.set("common_zero", status, format!("q only looks like a common zero: {}", too_near()));
            self.rates.radius = None;
        }
        if let Some(given) = &experiment.rates.radius
            && given.to_f64().value().next_up() / 2.0 < certifier.lower()
        {
            self.set("N", Status::Fails, format!("the given N = {given} is too small: {}", too_near()));
            self.rates.radius = None;
        }
        if watch.seems_empty(self) {
            let is_assumed =
                self.zero.is_some() || experiment.rates.radius.is_some() && self.rates.radius.is_some();
            let was_claimed = self.status_named("common_zero") != Some(Status::Unknown);
            let status = match () {
                _ if certifier.is_empty() || was_claimed && !is_assumed => Status::Fails,
                _ if is_assumed => Status::Assumed,
                _ => Status::Unknown,
            };
            self.set("common_zero", status, emptiness(watch, experiment));
            self.rates.radius.take_if(|_| status == Status::Fails);
        }
        self.adopt_certified_zero(experiment, watch);
    }

    /// A certified point proves that there is a common zero, and gives N if the search found no q.
    fn adopt_certified_zero(&mut self, experiment: &Experiment, watch: &Watch) {
        let Some(located) = watch.certifier.located().filter(|located| located.status == Status::Proved)
        else {
            return;
        };
        let zero = CommonZero::within(&experiment.problem, located.point, located.error);
        if self.zero.is_none() && experiment.rates.radius.is_none() {
            self.rates.radius = Some(zero.radius.clone());
        }
        if self.rates.radius.as_ref().is_some_and(|radius| zero.radius <= *radius)
            && self.status_named("common_zero") != Some(Status::Proved)
        {
            let detail = "the certificate proves that there is one, for which N is large enough";
            self.set("common_zero", Status::Proved, detail.to_owned());
            self.zero.get_or_insert(zero);
        }
    }

    pub(super) fn status_named(&self, name: &str) -> Option<Status> {
        self.hypotheses.iter().find(|hypothesis| hypothesis.name == name).map(|hypothesis| hypothesis.status)
    }

    fn set(&mut self, name: &'static str, status: Status, detail: String) {
        let new = Hypothesis { name, status, detail };
        match self.hypotheses.iter_mut().find(|hypothesis| hypothesis.name == name) {
            Some(old) => *old = new,
            None => self.hypotheses.push(new),
        }
    }
}
