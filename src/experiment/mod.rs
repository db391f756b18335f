//! The driver: runs, verdicts, audits and sweeps.
