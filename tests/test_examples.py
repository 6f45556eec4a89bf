"""The scripts in examples/ print what is known to be true."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("spanning_trees", f"vertices: {10**8}\n8 by 8 grid: 126231322912498539682594816\n"),
        ("transfer_function", "k/(c*k*s + c*s**3 + k**2 + 3*k*s**2 + s**4)\n"),
        ("hill_cipher", "-> ATTACKATDAWN\n"),
        ("quadratic_integers", "determinant: 1-1√-5\nthe same without division: True\n"),
    ],
)
def test_example(name, expected, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert capsys.readouterr().out.endswith(expected)
