//! Floating-point numbers as text.

/// The shortest text that reads back as the same number.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// Rounded to so many significant digits, without trailing zeros.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    exact(
        format!("{value:.*e}", digits - 1)
            .parse()
            .ok()
            .filter(|rounded: &f64| rounded.is_finite())
            .unwrap_or(value),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_exactly() {
        for value in [0.1 + 0.2, -1e-300, 5e-324, f64::MAX, 123456.0, 1.0 / 3.0] {
            assert_eq!(exact(value).parse::<f64>().unwrap(), value);
        }
        assert_eq!(
            [significant(1.7321212, 4), significant(-1.23456e-7, 2), significant(0.5, 4)],
            ["1.732", "-1.2e-7", "0.5"]
        );
    }
}
