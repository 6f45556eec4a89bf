"""Algorithms in pure Python, on lists of rows. They know nothing of containers or of FLINT."""
