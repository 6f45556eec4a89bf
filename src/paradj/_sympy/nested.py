"""Expressions as sums of products of the entries as given, with their subexpressions shared."""

from typing import Any

from sympy import Add, Mul, S

from paradj._options import Options, Progress
from paradj._pure import division_free, minors
from paradj._pure.meter import metered
from paradj._question import Answer, Question

# Beyond dense order 10, Berkowitz's O(n⁴) products are fewer than those of the shared minors.
MAX_MINORS = 2**11


class _Expressions:
    """A `Ring` for `minors`, which never divides. A hidden zero is only a wasted term."""

    zero, one = S.Zero, S.One

    def is_zero(self, a: Any) -> bool:
        return a is S.Zero

    def exact_div(self, a: Any, b: Any) -> Any:
        return a / b


def answer(question: Question, options: Options) -> Answer:
    """Answer a question that is not divided."""
    if options.method not in ("auto", "division-free"):
        raise ValueError(f"method {options.method!r} expands; use 'auto' with form='nested'")
    rows, B = question.nonzero_rows(lambda x: x is not S.Zero), question.B
    limit = MAX_MINORS + 4 * len(rows) ** 2
    pattern = [dict.fromkeys(row, True) for row in rows]
    right = B and [[x is not S.Zero for x in row] for row in B]
    if options.method == "auto" and minors.counts(limit, pattern, right) is not None:
        return Answer.of(*minors.cramer(rows, B, _Expressions(), options.progress, _evaluate))
    A = question.dense(S.Zero).A
    return Answer.of(*division_free.cramer(A, B, S.Zero, S.One, options.progress))


def _evaluate(sums: list[minors.Sum], progress: Progress | None) -> list[Any]:
    """Make each sum and each product in one step, as SymPy sorts their arguments every time."""
    return [
        Add(*(Mul(S.NegativeOne, a, b) if negated else Mul(a, b) for negated, a, b in products))
        for products in metered(sums, progress)
    ]
