"""The exception for a matrix that has no inverse."""


class SingularMatrixError(ZeroDivisionError, ValueError):
    """The determinant is zero or, among residues, not a unit."""

    __module__ = "paradj"

    def __init__(self, message: str = "the matrix is singular") -> None:
        super().__init__(message)
