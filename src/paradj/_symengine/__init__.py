"""All that imports SymEngine."""
