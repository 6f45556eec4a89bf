"""An optional library that is too old affects its own matrices only."""

import pytest
from subprocesses import run_script

# A package of the library's name, with a matrix class and none of the names that paradj imports.
OLD_LIBRARY = """
    import sys, types
    old = sys.modules[name] = types.ModuleType(name)
    old.__version__ = "0.0.1"
    Matrix = type("Matrix", (), {"__module__": name + ".matrices"})
"""


@pytest.mark.parametrize("name", ["galois", "mpmath", "pandas", "scipy", "symengine", "sympy"])
def test_an_old_library_affects_only_its_own_matrices(name):
    run_script(
        f"name = {name!r}",
        OLD_LIBRARY,
        """
        from fractions import Fraction
        import flint, numpy as np, paradj

        class Own:
            __add__ = __sub__ = __mul__ = lambda self, other: self

        assert paradj.det(np.eye(2)) == paradj.det([[1.0]]) == paradj.det([[Fraction(1)]]) == 1
        assert paradj.det([[Fraction(3)]], modulus=2) == paradj.det([[flint.fmpz_poly(1)]]) == 1
        assert type(paradj.det([[Own()]])) is Own
        for call in [lambda: paradj.det(Matrix())] + [paradj.patch_sympy] * (name == "sympy"):
            try:
                call()
            except ImportError as error:
                assert f"needs {name} " in str(error) and "0.0.1" in str(error), error
            else:
                raise AssertionError
        """,
    )
