"""Reading expressions as polynomials, and building them again."""
