"""Whether an expression is zero, where that can be proved."""
