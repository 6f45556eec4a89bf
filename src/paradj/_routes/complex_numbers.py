"""Complex numbers with rational parts, as `Terms` in the one variable √-1."""

from flint import fmpq

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._routes import algebraic
from paradj._routes.polynomials import Terms


def parts(x: Terms) -> tuple[fmpq, fmpq]:
    return fmpq(x.get((0,), 0)), fmpq(x.get((1,), 0))


def of(*values: fmpq) -> Terms:
    return {(k,): c for k, c in enumerate(values) if c}


def answer(question: Question, options: Options) -> Answer:
    if not any((1,) in x for x in question.entries()):
        return rationals.answer_of_fmpq(question.map(lambda x: parts(x)[0]), options).map(of)
    return algebraic.answer(question, [algebraic.IMAGINARY], options)
