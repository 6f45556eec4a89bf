"""Why a question has no answer."""


class SingularMatrixError(ZeroDivisionError, ValueError):
    """The determinant is zero or, among residues, not a unit."""

    __module__ = "paradj"

    def __init__(self, message: str = "the matrix is singular") -> None:
        super().__init__(message)


class TooManyTermsError(Exception):
    """Expanding was given up, because it passed the budget of terms that the caller set."""


def no_fractions(ring: str) -> TypeError:
    return TypeError(
        f"{ring} has no type for fractions; adj_det gives the numerators and their denominator"
    )
