"""Runs a test's script in a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path


def run_script(*parts, **environment):
    tests = Path(__file__).parent
    result = subprocess.run(
        [sys.executable, "-c", "\n".join(map(textwrap.dedent, ["import without_posix", *parts]))],
        cwd=tests,
        env={k: v for k, v in os.environ.items() if k != "OMP_NUM_THREADS"} | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stderr
    return result
