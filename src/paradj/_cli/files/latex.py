"""LaTeX output, which `pasted` reads back."""

from collections.abc import Iterator

from flint import fmpz

from paradj._cli.files.entries import Entry, Gaussian, Result

# amsmath's MaxMatrixCols
_MAX_BMATRIX_COLUMNS = 10


def write(result: Result) -> Iterator[str]:
    width = result.shape[1]
    is_wide = width > _MAX_BMATRIX_COLUMNS
    yield f"\\left[\\begin{{array}}{{{'c' * width}}}\n" if is_wide else "\\begin{bmatrix}\n"
    for row in result.lines if width else ():
        yield " & ".join(map(_format, row)) + " \\\\\n"
    yield "\\end{array}\\right]\n" if is_wide else "\\end{bmatrix}\n"


def _format(x: Entry) -> str:
    if isinstance(x, Gaussian):
        sign = "+" if x.imag > 0 else "-"
        return f"{_format(x.real)} {sign} {_format(x.imag).removeprefix('-')}i"
    if isinstance(x, fmpz):
        return x.str()
    return f"{'-' if x < 0 else ''}\\frac{{{abs(x.p).str()}}}{{{x.q.str()}}}"
