"""Rigorous values of SymPy's expressions at a point, in Arb's complex balls.

A ball that excludes zero proves that an expression is not identically zero. Shared subexpressions
are evaluated once and without recursion, so the cost is that of the distinct nodes.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Sequence
from contextlib import suppress
from functools import partial, reduce
from math import prod

import sympy
from flint import acb, acb_mat, arb, fmpq
from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Float,
    Function,
    Idx,
    Mul,
    Piecewise,
    Product,
    S,
    Sum,
)

from paradj._matrix import Rows
from paradj._subclasses import derives_from
from paradj._sympy.expressions import graphs
from paradj._sympy.zeros import ball_rules
from paradj._sympy.zeros.ball_rules import UNKNOWN, Rule, as_integer, working_precision
from paradj._sympy.zeros.unknowns import Draws, Facts, as_unknown, satisfies

# SymPy writes out a function at integers, a sum or a trace only up to this size and depth.
MAX_WRITTEN_SIZE, MAX_WRITTEN_DEPTH = 24, 2
# A constant's float was rounded, and perhaps computed from others. So many bits are trusted.
TRUSTED_SCALE_BITS = 40

# What a node's value needs, and how it follows from theirs.
_Step = tuple[Sequence[Basic], Rule]


class Point:
    """Values for symbols and undefined functions, within their assumptions, drawn from a seed.

    What Arb cannot evaluate gets a free value as well, and is listed in `opaque`. A ball proves
    nothing once that list has an item. A ball is not finite where a value is not defined.

    Steps, indices and units can make zero at every point what is not zero. They are listed in
    `coarse`, or with `frees_coarse` are opaque. `real` has the ids of nodes known to be real.
    """

    def __init__(
        self,
        seed: int,
        precision: int,
        *,
        scale: int | None = None,
        prefers_integers: bool = False,
        frees_coarse: bool = False,
        real: Container[int] = (),
    ) -> None:
        self.opaque: list[Basic] = []
        self.coarse: list[Basic] = []
        self._precision, self.frees_coarse, self._real = precision, frees_coarse, real
        self._draws = Draws(seed, scale, prefers_integers)
        self._balls: graphs.Folded[acb] = {}
        self._rules: dict[int, Rule] = {}  # Of the nodes that wait for their parts.
        self._free: defaultdict[Hashable, list[tuple[Sequence[acb], acb]]] = defaultdict(list)
        self._depth = 0
        # Of related coordinate systems, the one that is free.
        self._frames: dict[Basic, Basic] = {}

    def value(self, expr: Expr) -> acb:
        with working_precision(self._precision):
            return self._evaluate(expr)

    def determinant(self, rows: Rows[Expr]) -> acb:
        with working_precision(self._precision):
            balls = [[self._evaluate(x) for x in row] for row in rows]
            is_finite = all(x.is_finite() for row in balls for x in row)
            return acb_mat(balls).det() if is_finite else UNKNOWN

    def spread(self) -> int:
        """Return the largest binary exponent of a value so far, whatever its sign."""
        sizes = (abs(z) for _, z in self._balls.values() if z.is_finite() and not z.contains(0))
        pairs = (x.mid().man_exp() for x in sizes)
        return max((abs(int(m.bit_length() + e)) for m, e in pairs), default=0)

    def _evaluate(self, root: Basic) -> acb:
        return graphs.fold(root, self._balls, self._parts, self._ball)

    def _parts(self, node: Basic) -> Sequence[Basic]:
        parts, self._rules[id(node)] = self._step(node)
        return parts

    def _ball(self, node: Basic, values: list[acb]) -> acb:
        rule = self._rules.pop(id(node))
        if rule is not ball_rules.piecewise and not all(x.is_finite() for x in values):
            return UNKNOWN
        return acb(rule(*values).real) if id(node) in self._real else rule(*values)

    def _step(self, node: Basic) -> _Step:
        if step := _elementary_step(node):
            return step
        if not self._is_in_other_frame(node) and (unknown := as_unknown(node)):
            name, arguments, facts = unknown
            return arguments, lambda *at: self._free_value(
                name, at, lambda: self._draw(node, facts)
            )
        if step := self._coarse_step(node):
            self.coarse.append(node)
            return ((), lambda: self._opaque(node)) if self.frees_coarse else step
        if step := self._special_step(node):
            parts, rule = step
            return parts, lambda *z: ball if (ball := rule(*z)).is_finite() else self._opaque(node)
        return (), lambda: self._opaque(node)

    def _is_in_other_frame(self, node: Basic) -> bool:
        if not derives_from(type(node), "sympy", "BaseScalar"):
            return False
        return bool(self._frames.setdefault(node.system._root, node.system) != node.system)

    def _coarse_step(self, node: Basic) -> _Step | None:
        if rule := _rule_in(ball_rules.STEPS, node):
            return node.args, rule
        if isinstance(node, Piecewise):
            return [x for piece in node.args for x in piece.args], ball_rules.piecewise
        if isinstance(node, Idx) and node.label.is_Symbol:
            ends = node.lower, node.upper
            is_given = [x is not None and not x.is_infinite for x in ends]
            given = [x for x, has_end in zip(ends, is_given, strict=True) if has_end]
            return given, partial(self._index, node, is_given)
        if derives_from(type(node), "sympy", "Quantity"):
            is_foreign = _is_defined_outside_si(node)
            return None if is_foreign else self._unit_step(node.scale_factor, node.dimension)
        if derives_from(type(node), "sympy", "Dimension"):
            return self._unit_step(S.One, node)
        if derives_from(type(node), "sympy", "Prefix"):
            return [node.scale_factor], lambda z: z
        return None

    def _unit_step(self, scale_factor: Expr, dimension: Basic) -> _Step | None:
        """Only the base dimensions are free, so that a kilometre is a thousand metres."""
        from sympy.physics.units.systems import SI  # Slow to import, unless units are in use.

        try:
            powers = SI.get_dimension_system().get_dimensional_dependencies(dimension)
        except TypeError:
            return None

        def base(name: Basic) -> acb:
            return self._free_value(name, (), lambda: self._draw(name, {"positive": True}))

        def value(factor: acb, *exponents: acb) -> acb:
            if scale_factor.has(Float):
                factor *= arb(1, (1, -TRUSTED_SCALE_BITS))
            return prod(map(pow, map(base, powers), exponents), start=factor)

        return [scale_factor, *map(S, powers.values())], value

    def _special_step(self, node: Basic) -> _Step | None:
        """These rules may fail where the value is defined."""
        if isinstance(node, sympy.hyper):
            parts = *node.ap, *node.bq, node.argument
            return parts, partial(ball_rules.hypergeometric, len(node.ap))
        if isinstance(node, (Sum, Product)):
            return node.limits[-1][1:], lambda *z: self._written(_term_by_term, node, z)
        if isinstance(node, Derivative):
            return (), lambda: self._written(_differentiated, node, ())
        if isinstance(node, (sympy.Trace, sympy.Determinant)):
            return _matrix_step(node)
        module = type(node).__module__ or ""  # An undefined function has none.
        is_sympys = isinstance(node, Function) and module.startswith("sympy.")
        if not (is_sympys and all(isinstance(x, Expr) for x in node.args)):
            return None
        rule = _rule_in(ball_rules.SPECIAL, node)

        def value(*z: acb) -> acb:
            ball = rule(*z) if rule else UNKNOWN
            return ball if ball.is_finite() else self._written(_at_integers, node, z)

        return node.args, value

    def _written(
        self, write: ball_rules.Variadic[Expr | None], node: Basic, at: Sequence[acb]
    ) -> acb:
        """Evaluate what SymPy makes of a node, once it knows which arguments are integers."""
        if self._depth == MAX_WRITTEN_DEPTH:
            return UNKNOWN
        expr = write(node, *map(as_integer, at))
        if expr is None or expr.has(node):
            return UNKNOWN
        self._depth += 1
        ball = self._evaluate(expr)
        self._depth -= 1
        return ball

    def _opaque(self, node: Basic) -> acb:
        self.opaque.append(node)
        return self._free_value(("opaque", node), (), lambda: self._draw(node, {}))

    def _free_value(self, name: Hashable, at: Sequence[acb], draw: Callable[[], acb]) -> acb:
        """Arguments that may be equal, as sin(x)**2 + cos(x)**2 and 1 are, get the same value."""
        known = self._free[name]
        near = [value for other, value in known if all(map(acb.overlaps, at, other))]
        if any(value is not near[0] for value in near):
            return UNKNOWN
        value = near[0] if near else draw()
        known.append((at, value))
        return value

    def _draw(self, node: Basic, facts: Facts) -> acb:
        number = self._draws.number(facts)
        return self._opaque(node) if number is None else self._evaluate(number)

    def _index(self, node: Basic, is_given: list[bool], *ends: acb) -> acb:
        """An `Idx` shares its value with its label, and so with any other `Idx` of that label."""
        known = [k for k in map(as_integer, ends) if k is not None]
        if len(known) < len(ends):
            return UNKNOWN
        low = known[0] if is_given[0] else min([0, *known]) - 64 * is_given[1]
        high = known[-1] if is_given[1] else low + 2**16
        if not (choices := range(low, high + 1)):
            return UNKNOWN
        ball = self._free_value(node.label, (), lambda: acb(self._draws.integer(choices)))
        k = as_integer(ball)
        fits = k is not None and k in choices and satisfies(S(k), node.label.assumptions0)
        return ball if fits else self._opaque(node)


def _is_defined_outside_si(unit: Basic) -> bool:
    """The SI takes the gauss for a base unit, which misses that a maxwell is a gauss times cm²."""
    from sympy.physics.units import UnitSystem

    systems = UnitSystem._unit_systems.values()
    is_base = unit.dimension.name == unit.name
    return is_base and any(unit in system._quantity_scale_factors for system in systems)


def _rule_in(table: dict[tuple[type, int | None], Rule], node: Basic) -> Rule | None:
    return table.get((type(node), None)) or table.get((type(node), len(node.args)))


def _elementary_step(node: Basic) -> _Step | None:
    if node.is_Rational:
        return (), lambda: acb(fmpq(node.p, node.q))
    if node.is_Float:
        sign, mantissa, exponent, _ = node._mpf_
        return (), lambda: acb(arb((int(-mantissa if sign else mantissa), int(exponent))))
    if node.is_Pow and node.exp.is_Rational:
        return [node.base], lambda z: ball_rules.rational_power(z, node.exp)
    if rule := _rule_in(ball_rules.ELEMENTARY, node):
        return node.args, rule
    if isinstance(node, sympy.CRootOf):
        return (), lambda: ball_rules.indexed_root(node)
    if isinstance(node, sympy.AlgebraicNumber):
        return [node.root, *node.coeffs()], lambda z, *c: reduce(lambda a, b: a * z + b, c, acb(0))
    return None


def _matrix_step(node: Basic) -> _Step | None:
    M, n = node.arg, S(node.arg.rows)
    if not (n.is_Integer and n <= MAX_WRITTEN_SIZE):
        return None
    if isinstance(node, sympy.Trace):
        return [M[i, i] for i in range(n)], lambda *z: sum(z, acb(0))
    return [M[i, j] for i in range(n) for j in range(n)], lambda *z: acb_mat(n.p, n.p, z).det()


def _differentiated(node: Basic) -> Basic:
    return node.doit(deep=False)


def _term_by_term(node: Basic, low: int | None, high: int | None) -> Expr | None:
    if low is None or high is None or not 0 <= high - low <= MAX_WRITTEN_SIZE:
        return None
    *inner, (variable, _, _) = node.limits
    term = node.func(node.function, *inner) if inner else node.function
    combine = Add if isinstance(node, Sum) else Mul
    return combine(*(term.subs(variable, k) for k in range(low, high + 1)))


def _at_integers(node: Basic, *integers: int | None) -> Expr | None:
    sizes = [abs(k) for k in integers if k is not None]
    if sizes and max(sizes) <= MAX_WRITTEN_SIZE:
        arguments = (x if k is None else S(k) for x, k in zip(node.args, integers, strict=True))
        with suppress(TypeError, ValueError):  # Such as for totient(-1).
            expr = sympy.expand_func(node.func(*arguments), deep=False)
            return None if isinstance(expr, type(node)) else expr
    return None
