"""SymPy chooses its integers and rationals once, on import, so each choice needs a process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SELECTION = (
    "(test_sympy.py and not domains[EX] and (domains or classes or modul or polys"
    " or gaussian_integers or floats or lists))"
    " or (test_sympy_patch.py and not tests_of_sympy)"
    " or (test_sympy_inverse.py and (right_sides or lists or zero_divisors or rounded or (domains"
    " and not EX and not sqrt) or MutableDense))"
)
PROGRAM = """
import os, sys, pytest
from sympy.external.gmpy import GROUND_TYPES
assert GROUND_TYPES == os.environ["SYMPY_GROUND_TYPES"]
from sympy import factor_list
from sympy.abc import x
assert len(factor_list(x**6 - 1, modulus=7)[1]) == 6
sys.exit(pytest.main(sys.argv[1:]))
"""


@pytest.mark.thorough
@pytest.mark.parametrize("ground_types", ["python", "gmpy"])
def test_other_ground_types(ground_types):
    if ground_types == "gmpy":
        pytest.importorskip("gmpy2")
    files = [TESTS / f"test_sympy{name}.py" for name in ("", "_patch", "_inverse")]
    command = [sys.executable, "-c", PROGRAM, "-q", "--thorough", "-p", "no:cacheprovider"]
    environment = {**os.environ, "SYMPY_GROUND_TYPES": ground_types}
    run = subprocess.run(
        [*command, "-k", SELECTION, *files], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr
