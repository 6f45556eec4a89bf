"""SymPy's entries: the elements of its polynomial domains, and its expressions."""
