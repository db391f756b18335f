//! Monotone maps that are given by their values, and need not be subdifferentials.

register! {
    linear_map,
    scalar_map,
}
