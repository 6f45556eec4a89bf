"""The rings: how each is computed in, or mapped to another. None changes its input."""
