//! Parameter sequences, error sequences and window functions.
