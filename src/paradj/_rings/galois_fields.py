"""The finite fields of galois, as python-flint's. Their own operators would be compiled first.

galois stores c₀ + c₁x + c₂x² + … over GF(p) as the integer c₀ + c₁p + c₂p² + …, its label here.
"""

from functools import lru_cache, partial
from typing import Any

from flint import fmpz_mod_poly_ctx, fq_default, fq_default_ctx
from galois import FieldArray

from paradj._bridge import field_calls
from paradj._options import Options
from paradj._pure.dense import column_count
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import finite_fields, integers, modular
from paradj._rings.subclasses import arithmetic_owner, library_of


def is_field(kind: type) -> bool:
    owner = arithmetic_owner(kind)
    return issubclass(kind, FieldArray) and owner is not None and library_of(owner) == "galois"


def accepts(types: set[type]) -> bool:
    others = {kind for kind in types if not is_field(kind)}
    return others != types and integers.accepts(others)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    field = next(type(x) for x in question.entries() if is_field(type(x)))
    return answer_of_labels(field, question.read(partial(label_of, field)), options).map(field)


def label_of(field: Any, x: Any) -> int:
    if integers.is_integer(type(x)):
        return int(int(x) % field.characteristic)
    if type(x) is not field:
        raise TypeError(f"not in one field with the {field.name} entries before it")
    if x.ndim:
        raise TypeError("expected a scalar; pass a stack of matrices as one galois array")
    return int(x)


def answer_of_labels(field: Any, question: Question, options: Options) -> Answer:
    p, degree = int(field.characteristic), field.degree
    if not question.A:
        return Answer.of([], 1)
    if degree == 1:
        return modular.answer(question, p, options)
    context = context_of(field)
    if question.pattern or not field_calls.serves(options):
        elements = question.map(lambda x: context(_digits(x, p, degree)))
        result = finite_fields.answer(elements, {fq_default}, options)
        return result.map(lambda x: sum(int(c) * p**k for k, c in enumerate(x.to_list())))

    packing = field_calls.field_of(context)

    def to_elements(rows: Rows) -> Rows:
        entries = len(rows) * column_count(rows)
        field_calls.require_room(packing, 0, entries, field_calls.object_bytes(packing))
        return packing.to_elements(packing.from_labels(rows), column_count(rows)) or rows

    def to_labels(rows: Rows) -> Rows:
        packed = packing.from_elements(rows)
        assert packed is not None
        return packing.to_labels(packed, column_count(rows))

    A, B = to_elements(question.A), question.B and to_elements(question.B)
    X, det = finite_fields.answer(Question(A, B, question.divided), {fq_default}, options)
    return Answer(to_labels(X) or X, lambda: to_labels([[det()]])[0][0])


@lru_cache(maxsize=16)
def context_of(field: Any) -> Any:
    p, degree = int(field.characteristic), field.degree
    if degree == 1:
        return fq_default_ctx(p)
    modulus = fmpz_mod_poly_ctx(p)(_digits(int(field.irreducible_poly), p, degree + 1))
    return fq_default_ctx(modulus=modulus.monic())


def _digits(label: int, p: int, count: int) -> list[Any]:
    return [label // p**k % p for k in range(count)]
