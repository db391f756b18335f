use dashu_ratio::RBig;

use crate::diagnostic::{Place, Result};
use crate::formula::tests::Writer;
use crate::formula::{Formula, Interval, is_plainly_monotone};
use crate::sequence::{IndexFunction, WholeValued, WindowConvention};

fn parse(text: &str, convention: WindowConvention) -> Result<IndexFunction> {
    IndexFunction::parse(text, &Place::whole("--f", text), convention)
}

fn function(text: &str) -> IndexFunction {
    parse(text, WindowConvention::To).unwrap()
}

#[test]
fn ends_are_rounded_up_exactly() {
    for (text, n, end) in [
        ("Linear", 3, 8),
        ("quadratic", 4_000_000_001, 16_000_000_008_000_000_003),
        ("EXPONENTIAL", 63, (1 << 63) + 2),
        ("exponential", 64, u64::MAX),
        ("exponential", u64::MAX, u64::MAX),
        ("2^2^n - n", 1000, u64::MAX),
        ("1.1*n", 10, 11),
        ("1.1*n", 11, 13),
        ("n+1", 1 << 60, (1 << 60) + 1),
        ("n - 5", 2, 0),
        ("sqrt(n^2+1)", 1_000_000_000, 1_000_000_001),
        ("n^1.5", 1_000_000, 1_000_000_000),
        ("n*ln(n+1)/ln(2)", 7, 21),
        ("n + 0.5^n", 2000, 2001),
        ("n + 2^-200", 5, 6),
        ("n + 0.5^n", 1_000_000, 1_000_001),
        ("2*n + exp(-n)", 300, 601),
        ("2*n + exp(-n)", 1_000_000, 2_000_001),
        ("2*n - exp(-n)", 1_000_000, 2_000_000),
        ("n*ln(8)/ln(2) + exp(-n)", 300, 901),
        ("floor(ln(n+1)/ln(10)) + sqrt(n)", 999, 35),
        ("1/ln(6)*n*ln(n+1)", 35, 70),
        ("2*n + (-1)^n*exp(-n)", 1_000_001, 2_000_002),
        ("2*n + (-1)^n*exp(-n)", 1_000_002, 2_000_005),
        ("2*n + 0.5^n - 0.6^n", 300, 600),
        ("2*n - 0.5^n + 0.6^n", 300, 601),
        ("if(sqrt(n)^2 == n, 2n, 0)", 7, 14),
        ("n + 2*cos(pi*n/3) + 2*sin(pi*n/6)", 5, 7),
        ("n + 2*cos(pi*n/3) + 2*sin(pi*n/6)", 11, 11),
        ("exp(n)", 40, 235_385_266_837_019_986),
    ] {
        assert_eq!(function(text).end(n).unwrap(), end, "{text}");
    }
}

#[test]
fn nearness_to_a_whole_number_is_not_equality() {
    for (text, n, end) in [
        ("ln(2^n+1)/ln(2)", 100, 101),
        ("ln(2^n+1)/ln(2)", 300, 301),
        ("floor(ln(2^(n+1)-1)/ln(2))", 300, 300),
        ("ln(exp(n)+1)", 200, 201),
        ("n + (ln(exp(n)+1) - n)*exp(n)*100", 200, 300),
        ("n + sin(n)^2 + cos(n)^2 + 2^-300", 20, 22),
    ] {
        let found = WholeValued::new(&Formula::generated(text).expr, &["n"]).at([n]);
        assert!(found == Some(end) || (found.is_none() && n != 100), "{text} at {n}: {found:?}");
    }
}

#[test]
fn what_is_undefined_has_no_whole_value() {
    for text in ["(-1)^(n+0.5)", "ilog(1.5, n)", "1 % n", "n*ln(n)", "ln(n) - ln(n)"] {
        assert_eq!(WholeValued::new(&Formula::generated(text).expr, &["n"]).at([0]), None, "{text}");
    }
}

#[test]
fn quick_arithmetic_rounds_as_intervals_do() {
    let (mut writer, mut compared) = (Writer::new(5), 0);
    for _ in 0..1000 {
        let (text, n) = (writer.formula(3), writer.pick(&[0, 1, 2, 7, 40]));
        let expr = Formula::generated(&text).expr;
        let Some(exact) = Interval::of(&expr, &["n"], &[Interval::exact(n)]) else { continue };
        if let Some(whole) = exact.ceil().max(&Interval::exact(0)).min(&Interval::exact(u64::MAX)).value() {
            compared += 1;
            let found = WholeValued::new(&expr, &["n"]).at([n]);
            assert_eq!(found.map(RBig::from).as_ref(), Some(whole), "{text} at {n}");
        }
    }
    assert!(compared > 500);
}

#[test]
fn a_length_is_added_to_n() {
    let length = parse("10 - n", WindowConvention::Length).unwrap();
    assert_eq!([0, 4, 30].map(|n| length.end(n).unwrap()), [10, 10, 30]);
    let named = parse("linear", WindowConvention::Length).unwrap();
    assert_eq!((named.label(), named.end(3).unwrap(), named.is_monotone()), ("linear", 11, true));
}

#[test]
fn mistakes_have_remedies() {
    for (text, words) in
        [("linaer", "did you mean `linear`"), ("n*ln(n)", "at n = 0"), ("2k", "formula in `n`")]
    {
        let message = parse(text, WindowConvention::To).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(function("n + 1/(n-100)").end(100).unwrap_err().summary().contains("at n = 100"));
}

#[test]
fn majorants_stay_close_to_the_formula() {
    for (text, is_monotone, majorant) in [
        ("n^2+n+2", true, "n^2+n+2"),
        ("n^2-n+3", true, "n^2+3"),
        ("2n+(-1)^n", true, "2*n+1"),
        ("n+10*(n%2)", false, "n+20"),
        ("if(n%7==0, 3n, n+2)", false, "max(3*n, n+2)"),
        ("100-n", false, "100"),
        ("n*(2+sin(n))", false, "3*n"),
    ] {
        let f = function(text);
        assert_eq!((f.is_monotone(), f.majorant().unwrap().text.as_str()), (is_monotone, majorant), "{text}");
    }
}

#[test]
fn claims_about_random_functions_hold() {
    let (mut writer, mut monotone) = (Writer::new(7), 0);
    for _ in 0..200 {
        let Ok(f) = parse(&writer.formula(2), writer.pick(&[WindowConvention::To, WindowConvention::Length]))
        else {
            continue;
        };
        let ends: Vec<u64> = (0..80).map_while(|n| f.end(n).ok()).collect();
        assert!(!f.is_monotone() || ends.is_sorted(), "{}", f.label());
        monotone += usize::from(f.is_monotone());
        let Ok(bound) = f.majorant() else { continue };
        assert!(is_plainly_monotone(&bound.expr, &["n"]));
        let values = WholeValued::new(&bound.expr, &["n"]);
        assert!(
            (0..).zip(ends).all(|(n, end)| values.at([n]).is_none_or(|most| most >= end)),
            "{}",
            f.label()
        );
    }
    assert!(monotone > 50);
}
