"""The kernel's calls for polynomials in one variable."""

import paradj._core as _core
from paradj._matrix import Dense
from paradj._options import Options
from paradj._polynomial_types import Poly
from paradj._problem import Problem, Result
from paradj._runtime import supervise


class Evaluation:
    """A dense problem of `fmpz_poly`, `nmod_poly` or `fmpz_mod_poly`, with its bounds.

    No polynomial of the result has more than `length` coefficients, and over the integers, with
    residues lifted, none of those reaches 2^`bits`.
    """

    def __init__(self, problem: Problem[Poly], zero: Poly, options: Options) -> None:
        n, entries = problem.order, list(problem.entries())
        columns = None if problem.operation.gives_whole_matrix else problem.columns
        self._task = task = _core.UnivariateTask(entries, n, columns, zero, options.threads)
        self.length, self.bits = task.length, task.bits
        self.nonzero = task.nonzero  # entries of A
        self.cycles = task.cycles  # infinite if there are not enough primes with enough points
        # The kernel keeps a coefficient of every entry for each power that occurs anywhere.
        self.terms, self.kept_terms = task.terms, task.powers * len(entries)

    def cramer(self, problem: Problem[Poly], options: Options) -> Result[Poly]:
        """Run the task, for the problem that it was planned for."""
        supervise.run(self._task, options.progress)
        *entries, det = self._task.result()
        return Result.of(Dense.of_flat(entries, problem.order, problem.columns), det)


def total_words(problem: Problem[Poly]) -> int:
    """Return the machine words of all the coefficients."""
    return _core.polynomial_words(problem.A.rows + problem.B.rows if problem.B else problem.A.rows)


packed, unpacked = _core.packed, _core.unpacked
