"""Polynomials in one variable or in many, and their quotients."""
