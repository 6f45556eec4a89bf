"""Dense polynomials in one variable."""

from flint import fmpz_poly

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._routes.kronecker import Packing, Terms


def answer(question: Question, options: Options) -> Answer:
    """For lists of `fmpz_poly`, in the same type. The kernel serves, and nothing is divided."""

    def build(terms: Terms) -> fmpz_poly:
        return fmpz_poly([terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1)])

    lifted = question.map(lambda x: {(k,): int(c) for k, c in enumerate(x.coeffs()) if c}).dense({})
    return Packing(lifted, 1).answer(lifted, options).map(build)
