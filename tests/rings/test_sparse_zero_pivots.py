"""Singular sparse matrices of floats, whose elimination meets many pivots that are exactly zero."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from scipy import sparse

import paradj

for seed in range(261, 301, 2):
    random = np.random.default_rng(seed)
    n = int(random.choice([30, 170, 250]))
    A = random.random((n, n)) < random.choice([0.5, 1, 2, 3]) / n
    A[np.arange(n), random.permutation(n)] = True
    for _ in range(random.integers(1, n // 2)):
        i, j = random.integers(n, size=2)
        A[i] = A[j] = A[i] | A[j]
    assert len(np.unique(A, axis=0)) < n
    try:
        paradj.solve(sparse.csr_array(A.astype(float)), np.ones(n))
    except paradj.SingularMatrixError:
        print("singular")
"""


def test_equal_rows_are_refused_whatever_fresh_memory_holds():
    """With this variable glibc fills fresh memory, so that an index read from it is far off."""
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env={**os.environ, "MALLOC_PERTURB_": "165"},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert (done.returncode, done.stdout.split()) == (0, ["singular"] * 20), done.stderr
