"""The scripts in examples/ print what is known to be true."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("spanning_trees", f"vertices: {10**8}\n8 by 8 grid: 126231322912498539682594816\n"),
        ("transfer_function", "k/(c*k*s + c*s**3 + k**2 + 3*k*s**2 + s**4)\n"),
        ("circuit", "Butterworth: 1/(2*s**3 + 4*s**2 + 4*s + 2)\n"),
        ("chemical_equation", "2 KMnO4 + 16 HCl -> 2 KCl + 2 MnCl2 + 8 H2O + 5 Cl2\n"),
        ("steady_state", "sun: 21/46\ncloud: 13/46\nrain: 6/23\n"),
        ("hill_cipher", "-> ATTACKATDAWN\n"),
        ("quadratic_integers", "determinant: 1-1√-5\nthe same without division: True\n"),
    ],
)
def test_example(name, expected, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert capsys.readouterr().out.endswith(expected)


def test_mechanism(capsys):
    accelerations = runpy.run_path(str(EXAMPLES / "mechanism.py"))["accelerations"]
    assert capsys.readouterr().out.endswith("horizontal: -9.81 0.00 0.00 0.00 0.00\n")

    # By Newton's law, each link pulls the masses below it, and it can pull only along itself.
    g, length = 9.81, 0.7
    q, u = np.random.default_rng(0).uniform(-3, 3, (2, 5))
    directions = -1j * np.exp(1j * q)
    of_masses = np.cumsum(
        length * directions * (1j * np.array(accelerations(q, u, g, length)) - u**2)
    )
    pulls = np.cumsum((of_masses + 1j * g)[::-1])[::-1]
    assert (pulls / directions).imag == pytest.approx(0, abs=1e-9)
