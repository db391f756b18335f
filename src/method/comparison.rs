//! The steps of the methods that MAR is compared with. Each turns `next` from a copy of the
//! current point into the next one.

use super::engine::Parts;
use super::{Aamr, Method};
use crate::diagnostic::{Error, Result};
use crate::linalg::{axpy, distance, dot, norm};
use crate::window::{State, parity};

/// What a method carries from step to step besides its point, at the start.
pub(super) fn first_carried(method: Method, u: &[f64], start: &[f64]) -> Vec<f64> {
    match method {
        Method::Dykstra => vec![0.0; 2 * u.len()],
        Method::DouglasRachford => start.to_vec(),
        Method::Aamr(_) => start.iter().zip(u).map(|(x, u)| x - u).collect(),
        _ => Vec::new(),
    }
}

/// Each set gets back what its last projection took away.
pub(super) fn dykstra(parts: &mut Parts, state: &mut State, next: &mut [f64]) -> Result<()> {
    let increment = &mut state.carried[parity(state.index) * next.len()..][..next.len()];
    axpy(1.0, increment, next);
    increment.copy_from_slice(next);
    parts.resolve(state.index, next)?;
    axpy(-1.0, next, increment);
    Ok(())
}

/// With the governing point z: first J_A z, then J_B(2J_A z − z), which moves z by their difference.
pub(super) fn douglas_rachford(parts: &mut Parts, state: &mut State, next: &mut [f64]) -> Result<()> {
    let (governing, shadow) = (&mut state.carried, &state.points[1]);
    if parity(state.index) == 0 {
        next.copy_from_slice(governing);
        return parts.resolve(state.index, next);
    }
    next.iter_mut().zip(&*governing).for_each(|(y, z)| *y = 2.0 * *y - z);
    parts.resolve(state.index, next)?;
    governing.iter_mut().zip(next.iter().zip(shadow)).for_each(|(z, (next, shadow))| *z += next - shadow);
    Ok(())
}

/// As Douglas–Rachford about the origin u, with the reflections 2βP − Id and the averaging α.
pub(super) fn aamr(constants: Aamr, parts: &mut Parts, state: &mut State, next: &mut [f64]) -> Result<()> {
    let (governing, shadow) = (&mut state.carried, &state.points[1]);
    let inputs = next.iter_mut().zip(governing.iter().zip(&parts.u));
    if parity(state.index) == 0 {
        inputs.for_each(|(y, (z, u))| *y = u + z);
        return parts.resolve(state.index, next);
    }
    inputs.for_each(|(y, (z, u))| *y = u + (2.0 * constants.reflection * (*y - u) - z));
    parts.resolve(state.index, next)?;
    let rate = 2.0 * constants.averaging * constants.reflection;
    governing
        .iter_mut()
        .zip(next.iter().zip(shadow))
        .for_each(|(z, (next, shadow))| *z += rate * (next - shadow));
    Ok(())
}

/// Projects u onto two half-spaces that hold every common zero: the one at the current point y
/// with the normal u − y, and the one at Jy with the normal y − Jy.
pub(super) fn haugazeau(parts: &mut Parts, state: &State, next: &mut [f64]) -> Result<()> {
    let (step, y) = (state.index, state.point());
    parts.resolve(step, next)?;
    let (travelled, residual) = (distance(&parts.u, y), distance(y, next));
    if travelled == 0.0 || !residual.is_finite() {
        return Ok(());
    }
    // A residual that is only rounding has no direction, and its half-space could cut off the answer.
    let noise = 4.0 * f64::EPSILON * norm(y);
    if residual <= noise {
        next.copy_from_slice(y);
        return Ok(());
    }
    // Unit normals keep the products below from overflowing.
    let outward = |i: usize| (parts.u[i] - y[i]) / travelled;
    next.iter_mut().zip(y).for_each(|(resolved, y)| *resolved = (y - *resolved) / residual);
    let cosine: f64 = next.iter().enumerate().map(|(i, normal)| normal * outward(i)).sum();
    next.iter_mut().enumerate().for_each(|(i, normal)| *normal -= cosine * outward(i));
    let sine_squared = dot(next, next);
    if cosine * residual >= travelled * sine_squared {
        // Only the new half-space binds.
        let (along, across) = (travelled * sine_squared - cosine * residual, residual + cosine * travelled);
        next.iter_mut().enumerate().for_each(|(i, w)| *w = y[i] + along * outward(i) - across * *w);
    } else if cosine > 0.0 || sine_squared.sqrt() > noise / residual + 4.0 * f64::EPSILON {
        next.iter_mut().zip(y).for_each(|(w, y)| *w = y - residual * (*w / sine_squared));
    } else if residual
        > parts.operators[parity(step)].properties().rounding(parts.schedule.size(step), y.len(), norm(y))
    {
        return Err(Error::new(format!(
            "haugazeau cannot go on at n = {}: A and B seem to have no common zero",
            step / 2
        ))
        .label("two half-spaces that would hold every common zero do not meet, up to rounding")
        .help("use mar, which runs without a common zero"));
    } else {
        next.copy_from_slice(y);
    }
    Ok(())
}
