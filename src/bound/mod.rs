//! The paper's formulas as text, and their evaluator.
