"""All that imports mpmath, apart from what SymPy brings."""
