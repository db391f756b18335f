mod analysis;
mod errors;
mod index_function;

use super::{Domain, Parameters, Sequence};
use crate::diagnostic::{Place, Result};
use crate::formula::Formula;
use crate::input::{Node, parse_document};

pub(crate) fn table(text: &str) -> Node {
    parse_document(&Place::whole("test.toml", text)).unwrap()
}

fn parameters(text: &str) -> Result<Parameters> {
    Parameters::read(table(&format!("[parameters]\n{text}")).field("parameters")?)
}

#[test]
fn parameters_have_defaults_and_take_numbers() {
    let read = parameters("beta = 0.1\nmu = 1e-7").unwrap();
    assert_eq!((read.alpha.at(2), read.lambda.constant(), read.mu.constant()), (0.25, None, Some(1e-7)));
    assert_eq!(read.beta.analysis().constant().unwrap().to_string(), "1/10");
}

#[test]
fn a_bad_first_value_is_refused_at_once() {
    for (text, summary) in [
        ("alpha = '1/n'", "`parameters.alpha` must lie in [0, 1]: it is inf at n = 0"),
        ("lambda = -0.5", "`parameters.lambda` must lie in [0, 1]: it is -0.5 at n = 0"),
        ("beta = 0", "`parameters.beta` must be finite and > 0: it is 0.0 at n = 0"),
        ("mu = 'sqrt(n-1)'", "`parameters.mu` must be finite and > 0: it is undefined at n = 0"),
        ("mu = inf", "`parameters.mu` must be a finite number or a formula in quotes: found inf"),
    ] {
        assert_eq!(parameters(text).unwrap_err().summary(), summary);
    }
}

#[test]
fn a_batch_says_how_many_values_were_good() {
    let weight = Sequence::new("alpha", Formula::generated("n/1000"), Domain::Weight).unwrap();
    let mut batch = [0.0; 300];
    assert!(weight.fill_checked(701, &mut batch).is_ok());
    let rejected = weight.fill_checked(800, &mut batch).unwrap_err();
    assert_eq!((rejected.good, batch[200]), (201, 1.0));
    assert!(rejected.error.summary().ends_with("it is 1.001 at n = 1001"));
}
