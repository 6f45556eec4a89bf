"""Floats of every kind, whose results are exact and then rounded once."""
