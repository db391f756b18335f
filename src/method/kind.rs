//! Which methods there are, and what each needs and promises.

use super::{Problem, Variant};
use crate::diagnostic::{Error, Result};
use crate::operator::Properties;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    Mar,
    Hppa2,
    Hppa,
    Alternating,
    Dykstra,
    DouglasRachford,
    Haugazeau,
    Aamr(Aamr),
}

/// The constants of the averaged alternating modified reflections.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aamr {
    /// In (0, 1].
    pub averaging: f64,
    /// In (0, 1).
    pub reflection: f64,
}

impl Aamr {
    pub const DEFAULT: Self = Self { averaging: 0.9, reflection: 0.8 };
}

/// Where a method goes when there is a common zero and its hypotheses hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// To the common zero nearest to u.
    NearestPoint,
    SomeCommonZero,
}

impl Method {
    pub const ALL: [Self; 8] = [
        Self::Mar,
        Self::Hppa2,
        Self::Hppa,
        Self::Alternating,
        Self::Dykstra,
        Self::DouglasRachford,
        Self::Haugazeau,
        Self::Aamr(Aamr::DEFAULT),
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Mar => "mar",
            Self::Hppa2 => "hppa2",
            Self::Hppa => "hppa",
            Self::Alternating => "alternating",
            Self::Dykstra => "dykstra",
            Self::DouglasRachford => "douglas_rachford",
            Self::Haugazeau => "haugazeau",
            Self::Aamr(_) => "aamr",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }

    /// The letter of a sequence in reports: the paper's, where it has one.
    pub fn letter(self, variant: Variant) -> &'static str {
        match (self, variant) {
            (Self::Hppa2, Variant::Exact) => "z",
            (Self::Hppa2, Variant::Inexact) => "w",
            (Self::Hppa, _) | (_, Variant::Inexact) => "x",
            (_, Variant::Exact) => "y",
        }
    }

    pub fn takes_errors(self) -> bool {
        matches!(self, Self::Mar | Self::Hppa2 | Self::Alternating)
    }

    pub fn needs_b(self) -> bool {
        self != Self::Hppa
    }

    /// Whether the weights α and λ pull the iterates towards u.
    pub fn uses_weights(self) -> bool {
        matches!(self, Self::Mar | Self::Hppa2 | Self::Hppa)
    }

    /// Whether u enters the steps after the first.
    pub fn uses_anchor(self) -> bool {
        self.limit() == Limit::NearestPoint
    }

    /// Whether it starts at u, whatever x0 is, because it finds the point nearest to its start.
    pub fn starts_at_anchor(self) -> bool {
        matches!(self, Self::Dykstra | Self::Haugazeau)
    }

    pub fn limit(self) -> Limit {
        match self {
            Self::Alternating | Self::DouglasRachford => Limit::SomeCommonZero,
            _ => Limit::NearestPoint,
        }
    }
}

impl Problem {
    /// Refuses a problem for which the method does not mean what it usually does. The error has no place.
    pub fn check(&self) -> Result<()> {
        let name = self.method.name();
        if self.errors.is_some() && !self.method.takes_errors() {
            return Err(Error::new(format!("the method {name} has no error terms"))
                .help("remove [errors], or use mar, hppa2 or alternating"));
        }
        let operators = [("A", self.a.properties()), ("B", self.b.properties())];
        match self.method {
            Method::Dykstra => need_sets(name, &operators),
            Method::Aamr(constants) => need_sets(name, &operators).and_then(|()| constants.check()),
            Method::DouglasRachford => self.check_douglas_rachford(&operators),
            _ => Ok(()),
        }
    }

    fn check_douglas_rachford(&self, operators: &[(&str, Properties); 2]) -> Result<()> {
        // The shadow tends to a zero of A + B. If there is a common zero, that is one too when both
        // operators are paramonotone, or when one is strongly monotone.
        let is_strong = operators.iter().any(|(_, operator)| operator.modulus > 0.0);
        let is_paramonotone =
            |operator: &Properties| operator.is_subdifferential || operator.cocoercivity > 0.0;
        if let Some((letter, _)) =
            operators.iter().find(|(_, operator)| !is_strong && !is_paramonotone(operator))
        {
            return Err(Error::new(
                "douglas_rachford finds a zero of A + B, which here need not be a common zero",
            )
            .label(format!("{letter} is not known to be a subdifferential, cocoercive or strongly monotone"))
            .help("use mar or haugazeau, which take any operators"));
        }
        // The step size of a set changes nothing.
        let sizes = [&self.parameters.beta, &self.parameters.mu].into_iter().zip(operators);
        let sizes: Vec<_> =
            sizes.filter(|(_, (_, operator))| !operator.is_set).map(|(size, _)| size.constant()).collect();
        if sizes.iter().any(|size| size.is_none() || *size != sizes[0]) {
            return Err(Error::new("douglas_rachford needs one constant step size")
                .help("give parameters.beta and parameters.mu the same number"));
        }
        Ok(())
    }
}

fn need_sets(name: &str, operators: &[(&str, Properties); 2]) -> Result<()> {
    match operators.iter().find(|(_, operator)| !operator.is_set) {
        Some((letter, _)) => Err(Error::new(format!("the method {name} needs two sets"))
            .label(format!(
                "{letter} is not a set, so the limit would be a resolvent of A + B, not a common zero"
            ))
            .help("use mar or haugazeau, which find the nearest common zero of any operators")),
        None => Ok(()),
    }
}

impl Aamr {
    fn check(self) -> Result<()> {
        let Self { averaging, reflection } = self;
        let (key, value, range) = if !(averaging > 0.0 && averaging <= 1.0) {
            ("averaging", averaging, "above 0 and at most 1")
        } else if !(reflection > 0.0 && reflection < 1.0) {
            ("reflection", reflection, "between 0 and 1, without the ends")
        } else {
            return Ok(());
        };
        Err(Error::new(format!("aamr.{key} is {value}")).help(format!("give a number {range}")))
    }
}
