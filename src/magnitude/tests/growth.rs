//! Growth bounds against the functions they bound, at values from the threshold on.

use super::*;
use crate::magnitude::{Growth, Rounding, Side};

/// A function that is at least 1: its lower and upper bound, and its values at the sample points.
#[derive(Clone)]
struct Sampled {
    bounds: [Growth; 2],
    values: Vec<Range>,
}

fn at(growth: &Growth, x: &Magnitude, side: Rounding) -> Magnitude {
    match growth {
        Growth::Constant(value) => value.clone(),
        Growth::Power { scale, degree, shift } => {
            side.add(&side.multiply(scale, &side.power(x, degree)), shift)
        }
        Growth::Tower { rank, height, inner } => side.apply(*rank, height, &at(inner, x, side)),
    }
}

struct Sampler {
    dice: Dice,
    from: Magnitude,
    points: Vec<Magnitude>,
}

impl Sampler {
    /// Applies a nondecreasing operation to the bounds and to the values, and checks one against the other.
    fn apply(
        &self,
        [a, b]: [&Sampled; 2],
        on_bounds: impl Fn(Side, &Growth, &Growth) -> Growth,
        on_values: impl Fn(Rounding, &Magnitude, &Magnitude) -> Magnitude,
    ) -> Sampled {
        let sides = [NARROW.down(), NARROW.up()].map(|rounding| Side { rounding, from: &self.from });
        let bounds = [0, 1].map(|end| on_bounds(sides[end], &a.bounds[end], &b.bounds[end]));
        let value = |(x, y): (&Range, &Range)| {
            Range::from_ends(NARROW, |side| on_values(side, x.end(side), y.end(side)))
        };
        let values: Vec<Range> = a.values.iter().zip(&b.values).map(value).collect();
        for (x, value) in self.points.iter().zip(&values) {
            let bounded =
                Range { lower: at(&bounds[0], x, NARROW.down()), upper: at(&bounds[1], x, NARROW.up()) };
            assert!(
                meet(&bounded, value),
                "{bounds:?} from {:?} and {:?} at {x:?}: {value:?}",
                a.bounds,
                b.bounds
            );
        }
        Sampled { bounds, values }
    }

    /// `a` − `b`, where it has a lower bound. It is checked as `a` = difference + `b`, which is always defined.
    fn check_difference(&self, a: &Sampled, b: &Sampled) -> bool {
        let (down, up) = (NARROW.down(), NARROW.up());
        let side = |rounding| Side { rounding, from: &self.from };
        let lower = side(down).subtract(&a.bounds[0], &b.bounds[1]);
        let upper = side(up).subtract(&a.bounds[1], &b.bounds[0]).unwrap();
        for ((x, whole), taken) in self.points.iter().zip(&a.values).zip(&b.values) {
            let least = lower.as_ref().map(|lower| down.add(&at(lower, x, down), &taken.lower));
            let most = up.add(&at(&upper, x, up), &taken.upper);
            assert!(
                !most.below(&whole.lower) && least.is_none_or(|least| !whole.upper.below(&least)),
                "{:?} less {:?} at {x:?}",
                a.bounds,
                b.bounds
            );
        }
        lower.is_some() && b.bounds[1].as_constant().is_none()
    }

    fn constant(&self, value: Magnitude) -> Sampled {
        let values = vec![Range { lower: value.clone(), upper: value.clone() }; self.points.len()];
        Sampled { bounds: [Growth::Constant(value.clone()), Growth::Constant(value)], values }
    }

    fn function(&mut self, depth: u32) -> Sampled {
        let ratio = Magnitude::ratio((1 + self.dice.roll(30)).into(), (1 + self.dice.roll(9)).into());
        if depth == 0 {
            let values = self.points.iter().map(|x| Range { lower: x.clone(), upper: x.clone() }).collect();
            let symbol = Sampled { bounds: [Growth::SYMBOL, Growth::SYMBOL], values };
            return if self.dice.roll(4) > 0 { symbol } else { self.constant(NARROW.up().ceil(&ratio)) };
        }
        let shallower = self.dice.roll(depth);
        let (a, b, constant) = (self.function(depth - 1), self.function(shallower), self.constant(ratio));
        let (pair, fixed) = ([&a, &b], [&a, &constant]);
        let (rank, height) = (1 + self.dice.roll(5) as usize / 2, Magnitude::exactly(1 + self.dice.roll(2)));
        let taken = Magnitude::exactly(-i64::from(self.dice.roll(20)));
        let result = match self.dice.roll(11) {
            0 | 1 => self.apply(pair, |side, a, b| side.add(a, b), Rounding::add),
            2 => self.apply(pair, |side, a, b| side.multiply(a, b), Rounding::multiply),
            3 => self.apply(fixed, |side, a, b| side.multiply(a, b), Rounding::multiply),
            4 => self.apply(pair, |side, a, b| side.power(a, b), Rounding::power),
            5 => self.apply(fixed, |side, a, b| side.power(a, b), Rounding::power),
            6 => self.apply(pair, |side, a, b| side.max(a, b), Rounding::max),
            7 => self.apply(pair, |side, a, b| side.min(a, b), Rounding::min),
            8 => self.apply(pair, |side, a, _| side.shift(a, &taken), |side, a, _| side.add(a, &taken)),
            9 if Magnitude::ONE
                .at_most(&Side { rounding: NARROW.down(), from: &self.from }.least(&a.bounds[0])) =>
            {
                self.apply(pair, |side, a, _| side.log10(a), |side, a, _| side.log10(a))
            }
            _ => self.apply(
                pair,
                |side, a, _| side.tower(rank, &height, a.clone()),
                |side, a, _| side.apply(rank, &height, a),
            ),
        };
        self.apply([&result, &self.constant(Magnitude::ONE)], |side, a, b| side.max(a, b), Rounding::max)
    }
}

#[test]
fn growth_bounds_hold_from_their_threshold_on() {
    let mut sampler = Sampler { dice: Dice::new(), from: Magnitude::ONE, points: Vec::new() };
    let (mut ranks, mut differences) = ([0; 4], [0; 2]);
    for round in 0..1500 {
        let from = [1u64, 2, 5, 30, 1000, 1 << 39][round % 6];
        sampler.from = Magnitude::exactly(from);
        sampler.points = [from, from + 1, 3 * from, 1000 * from].map(Magnitude::exactly).into();
        sampler.points.push(NARROW.down().pow10(&Magnitude::exactly(5000)));
        let (function, taken) = (sampler.function(3), sampler.function(round as u32 % 3));
        let rank = function.bounds[0].rank();
        ranks[rank] += 1;
        differences[rank.min(1)] += usize::from(sampler.check_difference(&function, &taken));
    }
    assert!(ranks.iter().all(|&count| count > 30), "{ranks:?}");
    assert!(differences.iter().all(|&count| count > 30), "{differences:?}");
}
