"""PARI/GP as a peer: a `gp` process that times itself, so that parsing is not counted."""

import os
import shutil
import subprocess
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from flint import fmpq, fmpz_mpoly, fmpz_poly, fq_default

from bench.check import ModularCase
from bench.worker import Call, Contestant, MissingError

# gp's clock counts milliseconds, so its samples are longer than the others.
STRETCH, MIN_MILLISECONDS = 3, 10

EXPRESSIONS = {
    "adjugate": "matadjoint(A)",
    "det": "matdet(A)",
    "inv": "A^-1",
    "solve": "matsolve(A, B)",
}

# Arguments are evaluated in turn, so the clock is read before the result is copied into X.
DEFINITIONS = """
record(start, result, end) = total += end - start; calls++; X = result;
image(x0, p) = subst(X * Mod(1, p), 'x, x0);
"""


@cache
def version() -> str | None:
    if not shutil.which("gp"):
        return None
    return subprocess.check_output(["gp", "--version-short"], text=True).strip()


def literal(entry: Any) -> str:
    if isinstance(entry, list):
        return f"[{','.join(map(literal, entry))}]"
    if isinstance(entry, fmpz_poly):
        return f"Polrev({literal(entry.coeffs())})" if entry.degree() > 0 else literal(entry[0])
    if isinstance(entry, fmpq):
        return f"{literal(entry.p)}/{literal(entry.q)}"
    if isinstance(entry, fmpz_mpoly):
        return f"({entry})"
    if isinstance(entry, fq_default):
        return f"(0 * z + {entry})"
    if hasattr(entry, "y"):  # One of SymPy's Gaussian numbers.
        return f"({literal(entry.x)} + I * {literal(entry.y)})"
    return hex(int(entry))


def assignment(name: str, matrix: Any) -> str:
    rows = matrix if isinstance(matrix, list) else matrix.tolist()
    lines = [f"{name}[{i},] = {literal(row)};" for i, row in enumerate(rows, 1)]
    return "\n".join([f"{name} = matrix({len(rows)}, {len(rows[0])});", *lines])


def contestant(case: ModularCase, threads: int, expression: str, scale: int = 1) -> Contestant:
    return Contestant(f"PARI {expression}", partial(PariCall, case, threads, expression, scale))


class Session:
    """One `gp` process."""

    def __init__(self, threads: int) -> None:
        if not shutil.which("gp"):
            raise MissingError("gp is not on the PATH")
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        defaults = {
            "nbthreads": threads,
            "parisize": memory // 16,
            "parisizemax": memory // 2,
            "threadsize": memory // 64 // threads,
            "threadsizemax": memory // 4 // threads,
            "debugmem": 0,
            "recover": 0,  # An error ends gp, rather than leaving us waiting for its answer.
        }
        options = [word for key in defaults for word in ("--default", f"{key}={defaults[key]}")]
        self._gp = subprocess.Popen(
            ["gp", "-q", "-f", *options],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.pid = self._gp.pid
        self.run(DEFINITIONS)

    def run(self, *commands: str) -> None:
        self.ask("\n".join([*commands, "print(0)"]))

    def seconds_of(self, expression: str, duration: float) -> float:
        """Evaluate the expression again and again, and leave its value in X."""
        span = max(round(1000 * STRETCH * duration), MIN_MILLISECONDS if duration else 0)
        milliseconds, calls = self.ask(
            f"total = calls = 0; deadline = getwalltime() + {span};"
            "until(getwalltime() >= deadline, X = 0;"
            f" record(getwalltime(), {expression}, getwalltime()));"
            'print(total, " ", calls)'
        )
        return max(milliseconds, 1) / 1000 / calls

    def ask(self, commands: str) -> list[int]:
        print(commands, file=self._gp.stdin, flush=True)
        answer = self._gp.stdout.readline()
        if not answer[:1].isdigit():
            self._gp.kill()
            raise RuntimeError(" ".join(f"gp: {answer}{self._gp.stdout.read()}".split()))
        return [int(word) for word in answer.split()]

    def close(self) -> None:
        self._gp.kill()
        self._gp.communicate()


class PariCall(Call):
    """Evaluates `expression` in A and B. Its value times `scale` must be the result."""

    def __init__(self, case: ModularCase, threads: int, expression: str, scale: int = 1) -> None:
        self._gp, self._expression = Session(threads), expression
        super().__init__(
            run=lambda: self.sample(0), is_right=self._load(case, scale), pid=self._gp.pid
        )

    def _load(self, case: Any, scale: int) -> Callable[[Any], bool]:
        """Send the operands, and return the check of the latest result, X."""
        self._gp.run(*map(assignment, "AB", case.operands))
        image = f"image({case.variables['x']}, {case.prime})"
        digest = image if case.call == "det" else f"{case.u} * {image} * {case.w}~"
        return lambda _: case.matches(scale * self._gp.ask(f"print(lift({digest}))")[0])

    def sample(self, duration: float) -> tuple[float, None]:
        return self._gp.seconds_of(self._expression, duration), None
