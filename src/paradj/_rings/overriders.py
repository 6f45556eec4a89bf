"""Subclasses of known types that override arithmetic. Their bases' rings must not see them."""

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import generic
from paradj._rings.subclasses import overrides_arithmetic


def accepts(types: set[type]) -> bool:
    return any(map(overrides_arithmetic, types))


def answer(question: Question, types: set[type], options: Options) -> Answer:
    return generic.answer(question, options)
