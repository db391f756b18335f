//! Diameters and witnesses of a stream of points. Knows nothing of operators.
