"""Subclasses of known types that override arithmetic. Their bases' rings must not see them."""

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings import generic
from paradj._rings.result import Result
from paradj._rings.subclasses import overrides_arithmetic


def accepts(types: set[type]) -> bool:
    return any(map(overrides_arithmetic, types))


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    return generic.adj_det(rows, options)
