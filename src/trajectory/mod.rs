//! A run of one sequence that can be replayed and asked about its windows.
