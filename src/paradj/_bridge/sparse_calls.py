"""The kernel's call for an integer matrix with many zeros."""

from typing import Any

import paradj._core as _core
from paradj._bridge import supervise
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Question


def answer(question: Question, options: Options) -> tuple[Any, Any] | None:
    """As `integer_calls.answer`, given a B; None too for a dense matrix or a named method."""
    A, B, divided, pattern = question
    if options.method != "auto":
        return None
    task = _core.sparse_task(A, pattern, B, divided, options.threads)
    if task is None:
        return None
    supervise.run(task, options.progress)
    pair = task.result()
    if pair is None:
        raise SingularMatrixError
    return ([], pair[1]) if question.is_for_det and not divided else pair
