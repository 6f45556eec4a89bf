"""Algebraic numbers, as polynomials modulo their relations."""
