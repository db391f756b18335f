//! Roots of increasing functions of one variable, to the last bit.

/// The position of a number among all `f64`s.
fn rank(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

fn with_rank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

/// Where `function` changes sign in [low, high], or the nearer end if it does not. The function
/// may jump and be infinite; a NaN gives NaN.
///
/// This is false position with Anderson and Björck's scaling. If four steps do not halve the count
/// of numbers in the bracket, the fifth does, so it ends within 5·64 steps at any scale.
pub(crate) fn increasing_root(low: f64, high: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    let mut ends = [low, high];
    let mut values = [function(low), function(high)];
    if values[0].is_nan() || values[1].is_nan() {
        return f64::NAN;
    } else if values[0] >= 0.0 {
        return low;
    } else if values[1] <= 0.0 {
        return high;
    }
    let mut weights = values;
    let mut last_side = None;
    let mut earlier_width = u64::MAX;
    for step in 0.. {
        let (first, last) = (rank(ends[0]), rank(ends[1]));
        let width = last.abs_diff(first);
        if width <= 1 || first > last {
            break;
        }
        // Measured from the end that is nearer to the root, the secant's zero keeps its digits.
        let near = usize::from(weights[1] < -weights[0]);
        let share = weights[near] / (weights[near] - weights[1 - near]);
        let secant = ends[near] + share * (ends[1 - near] - ends[near]);
        let is_slow = step % 5 == 4 && width > earlier_width / 2;
        if step % 5 == 0 {
            earlier_width = width;
        }
        let can_interpolate = secant.is_finite() && weights[1 - near].is_finite() && !is_slow;
        let next = if can_interpolate { rank(secant) } else { first.midpoint(last) };
        let trial = with_rank(next.clamp(first + 1, last - 1));
        let value = function(trial);
        if value == 0.0 || value.is_nan() {
            return trial + value;
        }
        let side = usize::from(value > 0.0);
        if last_side == Some(side) {
            let factor = 1.0 - value / values[side];
            weights[1 - side] *= if factor > 0.0 { factor } else { 0.5 };
        }
        (ends[side], values[side], weights[side], last_side) = (trial, value, value, Some(side));
    }
    ends[usize::from(values[1] < -values[0])]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_roots_take_few_steps() {
        let mut calls = 0;
        let root = increasing_root(1.0, 2.0, |t| {
            calls += 1;
            t * t - 2.0
        });
        assert!((root - std::f64::consts::SQRT_2).abs() <= f64::EPSILON);
        assert!(calls <= 12, "{calls}");
    }

    #[test]
    fn jumps_and_infinities_are_found_at_any_scale() {
        for jump in [-1e300, -1.0, 0.0, 1e-300, 7.0] {
            let mut calls = 0;
            let root = increasing_root(-f64::MAX, f64::MAX, |t| {
                calls += 1;
                if t < jump { f64::NEG_INFINITY } else { 1.0 }
            });
            assert_eq!(root, jump);
            assert!(calls <= 5 * 64 + 2);
        }
        assert_eq!(increasing_root(0.0, 1e300, |t| t.powi(9) - 512.0), 2.0);
        assert!(increasing_root(0.0, 1.0, |_| f64::NAN).is_nan());
    }
}
