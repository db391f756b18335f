//! Numbers too large to write, with outward rounding.
