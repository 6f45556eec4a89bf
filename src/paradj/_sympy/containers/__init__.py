"""SymPy's matrices and arrays."""
