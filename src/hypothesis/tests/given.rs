use super::Case;
use crate::hypothesis::Status;

#[test]
fn the_least_true_rate_is_assumed_and_a_smaller_one_fails() {
    let errors = "[errors]; e = { norm = '1/((n+1)(n+2))' }";
    let slow_errors = "lambda = 1; [errors]; e_prime = { norm = '1/(n+1)' }";
    let vanishing_weight = "alpha = 'n/(n+1)^2'; [errors]; e = { norm = '1/(n+1)^3' }";
    for (setting, name, key, good, bad, example) in [
        ("", "Q1", "alpha", "k-1", "k-2", "it is 0 at k = 2, yet α is 0.5 > 1/3 at n = 0"),
        ("", "Q2", "lambda", "k", "min(k, 500)", "it is 500 at k = 502"),
        ("", "Q3", "divergence", "4^k", "2^k", "Σα up to there is at most 1.45"),
        (
            "lambda = '1/(n+2)^2'",
            "product",
            "product",
            "(m+1)*(k+1)-2",
            "(m+1)*(k+1)-3",
            "at m = 0 and k = 1",
        ),
        ("mu = '0.1+1/(n+1)'", "Q4", "R", "10", "9", "at n = 90"),
        ("beta = 'if(n==777, 9, 1)'", "Q5", "step_max", "9", "8", "β is 9 > 8 at n = 777"),
        ("beta = 'n+1'", "Q6", "beta_ratio", "k", "k-1", "at n = 0"),
        ("mu = 'n+1'", "Q7", "mu_ratio", "k", "sqrt(k)", "at n = 2"),
        ("", "Q8", "weight_floor", "n/2+1", "n/2", "α + λ is 1 < 1/0 at n = 0"),
        // These first go wrong where the bound is past 2⁶⁴.
        ("beta = '2^n'", "Q5", "step_max", "2^n", "n^20+2", "at n = 144"),
        ("alpha = '0.5^n'; lambda = 0", "Q8", "weight_floor", "2^n", "n^20+2", "at n = 144"),
        (vanishing_weight, "errors", "e_over_alpha", "k+1", "k", "‖e‖/α is inf > 1/1 at n = 0"),
        (errors, "errors", "e", "k-1", "k-2", "it is 0 at k = 2"),
        ("alpha = 0; lambda = 0; [errors]; e = { norm = '0.9^n' }", "errors", "M", "10", "9", "by n = 21"),
        (slow_errors, "errors", "e_prime_over_lambda", "k", "k-1", "‖e′‖/λ is 1 > 1/2 at n = 0"),
    ] {
        let [good, bad] = [good, bad].map(|rate| Case::new(&format!("{setting}; [rates]; {key} = '{rate}'")));
        let (good, bad) = (good.hypothesis(name), bad.hypothesis(name));
        assert_eq!((good.status, bad.status), (Status::Assumed, Status::Fails), "{good:?} {bad:?}");
        assert!(bad.detail.contains(example), "{bad:?}");
    }
}

#[test]
fn a_weight_at_or_near_zero_does_not_refute_a_true_ratio() {
    for (alpha, norm) in [("n/(n+1)^2", "n/(n+1)^3"), ("exp(0.5^(n+1))-1", "0.1^(n+1)")] {
        let config =
            format!("alpha = '{alpha}'; [errors]; e = {{ norm = '{norm}' }}; [rates]; e_over_alpha = 'k'");
        let case = Case::new(&config);
        assert_eq!(case.hypothesis("errors").status, Status::Assumed, "{:?}", case.hypothesis("errors"));
    }
}

#[test]
fn a_given_rate_replaces_the_derived_one() {
    let rates =
        Case::new("[rates]; N = 2.5; R = 7; M = 4; alpha = 'k + k%2'; lambda = 0; e = 'k'").assessment.rates;
    assert_eq!((rates.radius, rates.step_floor), (Some(3u8.into()), Some(7u8.into())));
    assert_eq!((rates.alpha.unwrap().text.as_str(), rates.errors.unwrap().total), ("k+2", 4u8.into()));
    assert!(rates.lambda.is_none());
}

#[test]
fn no_rate_rescues_what_is_proved_false() {
    let case =
        Case::new("alpha = 1e-9; lambda = '1/(n+2)^2'; beta = '1/(n+1)'; [rates]; alpha = 'k'; R = 1e9");
    assert_eq!(case.unproved(), "Q1 fails, Q4 fails");
    let summable = Case::new("alpha = '0.5^n'; lambda = '0.5^n'; [rates]; divergence = '10^(k+9)'");
    assert!(summable.hypothesis("Q3").detail.starts_with("Σα and Σλ are both finite"));
}

#[test]
fn a_long_horizon_is_searched_by_blocks_and_says_what_was_left_out() {
    let config = "beta = 'if(n==123456789, 2, 1)'; [rates]; step_max = 1; alpha = 'k'; R = 1";
    let case = Case::read(config, false, 1_000_000_000).unwrap();
    assert!(case.hypothesis("Q5").detail.ends_with("at n = 123456789"));
    assert!(case.hypothesis("Q4").detail.ends_with("tested at every n ≤ 1000000000"));
    assert!(case.hypothesis("Q1").detail.ends_with("at samples up to n = 1000000000"));
    for horizon in [0, u64::MAX] {
        let case = Case::read("[rates]; R = 1; divergence = '4^k'", false, horizon).unwrap();
        assert_eq!(case.unproved(), "Q3 assumed, Q4 assumed");
    }
}

#[test]
fn mistakes_have_remedies() {
    for (rates, words) in [
        ("alpha = 'n'", "formula in `k`"),
        ("product = 'n'", "formula in `m` and `k`"),
        ("divergance = 'k'", "did you mean `divergence`"),
        ("N = 0", "a number > 0"),
        ("R = 'k'", "no variables"),
        ("alpha = 'k*ln(k)'", "undefined at k = 0"),
        ("alpha = '1/sin(k+1)'", "no monotone function"),
        ("e = 'k'; e_over_alpha = 'k'", "both given"),
    ] {
        let message = Case::read(&format!("[rates]; {rates}"), false, 10).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// The errors are 10λ. The even terms of ‖x − y‖ rise to 9.9, and the last error comes on top of that.
#[test]
fn an_error_that_is_small_only_beside_lambda_counts_twice_in_the_total() {
    let lambda = "if(n==1000, 1, 0.01)";
    let errors = format!("[errors]; e = {{ norm = '10*{lambda}*(n<=1000)' }}");
    let config = format!("alpha = 0; lambda = '{lambda}'; {errors}; [rates]; e_over_lambda = 1001");
    assert_eq!(Case::new(&config).assessment.rates.errors.unwrap().total, 20u8.into());
    assert!(Case::new(&format!("{config}; M = 19")).hypothesis("errors").detail.ends_with("add up to 19.9"));
}
