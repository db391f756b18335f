//! Vector kernels, and the one wrapper around the matrix library.
