"""All that imports SymPy. No module here but `patch` is loaded until the caller has done so."""
