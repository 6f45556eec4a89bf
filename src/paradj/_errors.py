"""Why a problem has no result."""


class SingularMatrixError(ZeroDivisionError, ValueError):
    """The determinant is zero or, among residues, not a unit, so `inv` or `solve` has no result.

    It is both a `ZeroDivisionError` and a `ValueError`. For NumPy, SciPy, pandas and galois input
    it is a `numpy.linalg.LinAlgError` too.

    >>> inv([[1, 2], [2, 4]])
    Traceback (most recent call last):
        ...
    paradj.SingularMatrixError: the matrix is singular
    """

    __module__ = "paradj"

    def __init__(self, message: str = "the matrix is singular") -> None:
        super().__init__(message)


class InconsistentSystemError(ValueError):
    """The equations given to `linsolve` contradict each other. It is a `ValueError`.

    >>> linsolve([[1, 1], [2, 2]], [3, 7])
    Traceback (most recent call last):
        ...
    paradj.InconsistentSystemError: the system has no solution
    """

    __module__ = "paradj"

    def __init__(self, message: str = "the system has no solution") -> None:
        super().__init__(message)


class UndecidedError(Exception):
    """The determinant is proved neither zero nor non-zero, and the caller takes only proofs."""


class TooManyTermsError(Exception):
    """Expanding was given up, because it passed the budget of terms that the caller set."""


def no_fractions(ring: str) -> TypeError:
    return TypeError(
        f"{ring} has no type for fractions; adj_det gives the numerators and their denominator"
    )
