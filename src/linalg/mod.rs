//! Vector kernels, and the one wrapper around the matrix library.

mod vector;

pub(crate) use vector::{
    axpy, distance, dot, largest_magnitude, norm, power_of_two_near, scale, squared_distance, sum,
};
