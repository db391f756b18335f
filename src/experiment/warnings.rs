//! Things that are allowed, but are probably not what the user meant.

use super::certify::Watch;
use super::confront::emptiness;
use super::theory::keys_of;
use super::{Theory, WindowRow};
use crate::config::Experiment;
use crate::hypothesis::Status;

pub(super) fn config_warnings(experiment: &Experiment, theory: &Theory, watch: &Watch) -> Vec<String> {
    let Experiment { problem, config, .. } = experiment;
    let method = problem.method.name();
    let mut warnings = Vec::new();
    if !problem.method.needs_b() && config.get("B").is_some() {
        warnings.push(format!("the method {method} has one operator, so [B] is ignored"));
    }
    if problem.method.starts_at_anchor() && problem.x0 != problem.u {
        warnings.push(format!("the method {method} has to start at u, so x0 is ignored"));
    }
    let given = |key: &str| config.get("rates").and_then(|rates| rates.get(key)).is_some();
    for hypothesis in theory.hypotheses.iter().filter(|hypothesis| hypothesis.status == Status::Fails) {
        if keys_of(hypothesis.name).iter().any(|key| given(key)) {
            warnings.push(format!(
                "what [rates] gives for {} is not used: {}",
                hypothesis.name, hypothesis.detail
            ));
        }
    }
    warnings.extend(watch.certifier.warnings.iter().cloned());
    if let Some((kappa, Some(contradiction))) = watch.certifier.kappa() {
        warnings.push(format!("the given kappa = {kappa} is false: {contradiction}"));
    }
    warnings.extend(watch.seems_empty(theory).then(|| emptiness(watch, experiment)));
    warnings
}

pub(super) fn missed_tolerance(experiment: &Experiment, theory: &Theory, watch: &Watch) -> Option<String> {
    let (tolerance, error) = (experiment.limits.tolerance?, watch.certified_error(experiment));
    if error.is_some_and(|error| error <= tolerance) {
        return None;
    }
    let so_far = || Some(format!("the certified error is about {:.2e}", error?));
    let why = watch.tolerance_obstacle(experiment, theory).or_else(so_far)?;
    Some(format!("`tolerance` = {tolerance:e} was not reached: {why}"))
}

pub(super) fn window_warnings(windows: &[WindowRow]) -> Vec<String> {
    let mut warnings = Vec::new();
    for WindowRow { question, search, .. } in windows {
        let (f, n) = (&question.f, search.n.unwrap_or_default());
        let warning = if search.trivial {
            format!(
                "for f = {f}, the window of n = {n} has fewer than two points, so it is stable by definition; \
                 see first_nontrivial, or use an f with f(n) ≥ n + 2"
            )
        } else if search.near_tie {
            format!(
                "for k = {} and f = {f}, rounding could move the witness n = {n} of {}",
                question.k, question.sequence
            )
        } else {
            continue;
        };
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    warnings
}
