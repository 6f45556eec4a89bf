"""The kernel's calls for polynomials in one variable."""

from typing import Any

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options
from paradj._pure.dense import column_count
from paradj._question import Answer, Question


class Evaluation:
    """A dense question about `fmpz_poly`, `nmod_poly` or `fmpz_mod_poly`, with its bounds.

    No polynomial of the answer has more than `length` coefficients, and over the integers, with
    residues lifted, none of those reaches 2^`bits`.
    """

    def __init__(self, question: Question, zero: Any, options: Options) -> None:
        n, entries = len(question.A), list(question.entries())
        columns = None if question.B is None else column_count(question.B)
        self._question, self._progress = question, options.progress
        self._columns = n if columns is None else columns
        self._task = task = _core.UnivariateTask(entries, n, columns, zero, options.threads)
        self.length, self.bits = task.length, task.bits
        self.nonzero = task.nonzero  # entries of A
        self.cycles = task.cycles  # infinite if there are not enough primes with enough points
        # The kernel keeps a coefficient of every entry for each power that occurs anywhere.
        self.terms, self.kept_terms = task.terms, task.powers * len(entries)

    def answer(self) -> Answer:
        supervise.run(self._task, self._progress)
        *entries, det = self._task.result()
        n, width = 0 if self._question.is_for_det else len(self._question.A), self._columns
        return Answer.of([entries[i * width : (i + 1) * width] for i in range(n)], det)


packed, unpacked = _core.packed, _core.unpacked
