//! Maximal monotone operators, known through their resolvents.
