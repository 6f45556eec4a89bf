"""The value of SymPy's `count_ops` for long sums and their quotients, without building anything."""

from sympy import Expr, Function, Mul, S, count_ops, exp, fraction


class OperationCounter:
    """Remembers what each factor counts: by its `id`, since SymPy's hash is written in Python."""

    def __init__(self) -> None:
        self._seen: dict[int, Expr] = {}  # Keeps the factors alive, and so their ids apart.
        self._counts: dict[int, int] = {}
        self._divisors: set[int] = set()

    def __call__(self, expr: Expr) -> int:
        if expr.is_Add:
            counts, negatives = zip(*map(self._unsigned, expr.args), strict=True)
            return len(counts) - 1 + int(sum(counts)) + all(negatives)
        if expr.is_Mul and not expr.as_coeff_Mul()[0].is_negative:
            p, q = fraction(expr)
            if q is not S.One and not p.is_Integer:
                return 1 + self(p) + self(q)
        return int(count_ops(expr))

    def _unsigned(self, term: Expr) -> tuple[int, bool]:
        """Count a term without its sign, and tell whether that is a minus."""
        factors = Mul.make_args(term)
        c, factors = (factors[0], factors[1:]) if factors[0].is_Number else (S.One, factors)
        ids = set(map(id, factors))
        if not c.is_Rational or not (self._counts.keys() >= ids or all(map(self._learn, factors))):
            is_negative = bool(c.is_negative)
            return count_ops(-term if is_negative else term), is_negative
        # Each factor brings a product or a quotient, but for the first above the line.
        has_number_above = abs(c.p) != 1 or self._divisors.issuperset(ids)
        joints = len(ids) - 1 + has_number_above + (c.q != 1)
        return joints + sum(map(self._counts.__getitem__, ids)), c.p < 0

    def _learn(self, x: Expr) -> bool:
        """Count a power of a symbol or function; return False for any other factor."""
        if id(x) not in self._seen:
            self._seen[id(x)] = x
            base, e = x.as_base_exp()
            is_plain = base.is_Symbol or (isinstance(base, Function) and not isinstance(base, exp))
            if is_plain and e.is_Integer and (power := base ** abs(e)).as_base_exp()[0] == base:
                self._counts[id(x)] = int(count_ops(power))
                if e.p < 0:
                    self._divisors.add(id(x))
        return id(x) in self._counts
