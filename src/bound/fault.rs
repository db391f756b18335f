//! Why an evaluation stopped.

use crate::diagnostic::{Error, Place};
use crate::magnitude::Refusal;

pub(super) type Evaluated<T> = Result<T, Fault>;

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub cause: Cause,
    /// The innermost part of a user's text that was being evaluated.
    pub place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(super) enum Cause {
    /// An operation is undefined, or has no enclosure that can be proved.
    Refused(Refusal),
    /// An `iter` is too long to step through, and its step has no closed form for this reason.
    NoClosedForm(Refusal),
    /// A number stands where a function should, or the like.
    Misuse(String),
    /// Calls nest too deeply, last in the definition of this name.
    TooDeep(String),
    OutOfEffort,
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self { cause, place: None }
    }
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Cause::Refused(refusal).into()
    }
}

impl Fault {
    /// The reason, if another route to the value may still succeed.
    pub fn refusal(&self) -> Option<Refusal> {
        match self.cause {
            Cause::Refused(refusal) | Cause::NoClosedForm(refusal) => Some(refusal),
            _ => None,
        }
    }

    pub fn into_error(self, name: &str) -> Error {
        let error = match self.cause {
            Cause::Refused(reason) => Error::new(format!("no proved value was found for {name}"))
                .label(reason)
                .help("keep this part defined and its numbers small enough to be exact, or replace it by a monotone bound"),
            Cause::NoClosedForm(reason) => {
                Error::new(format!("{name} has an iteration that is too long to compute and cannot be enclosed"))
                    .label(reason)
                    .help("lower the count, or build the step from sums, products, powers, max and min of growing parts")
            }
            Cause::Misuse(reason) => Error::new(format!("{name} cannot be evaluated"))
                .label(reason)
                .help("write a function as n -> …, and call it with all its arguments"),
            Cause::TooDeep(definition) => Error::new(format!("the calls in {name} nest too deeply"))
                .label(format!("`{definition}` is still being called at the limit, so this recursion may never end"))
                .help("write repetition as iter(g, count, start)"),
            Cause::OutOfEffort => Error::new(format!("{name} takes too much work to evaluate"))
                .label("the limit on effort was reached here")
                .help("write repetition as iter(g, count, start) with a monotone g, which has a closed form"),
        };
        match &self.place {
            Some(place) => error.at(place),
            None => error,
        }
    }
}
