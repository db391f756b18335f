//! One result type to JSON, CSV, SVG and HTML.
