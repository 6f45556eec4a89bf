"""The forms of a symbolic result, expanded or nested, and the choice between them."""
