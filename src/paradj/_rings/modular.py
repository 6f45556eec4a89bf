"""The integers modulo m, prime or not."""

from typing import Any

from flint import fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from paradj._bridge import binding, modular_calls
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings import integers, rationals
from paradj._rings.entries import read_entries
from paradj._rings.result import Result, map_entries
from paradj._rings.subclasses import overrides_arithmetic
from paradj._routes import long_primes

WORD = 2**64


def adj_det_of_numbers(rows: Rows, modulus: int, options: Options) -> Result:
    """Serve `modulus=`: read integers and fractions as residues, and return integers."""

    def residue(x: Any) -> int:
        if overrides_arithmetic(type(x)):
            raise TypeError("it has arithmetic of its own; modulus= needs integers or fractions")
        if not rationals.is_rational(type(x)):
            raise TypeError("modulus= needs integers or fractions")
        fraction = rationals.to_fmpq(x)
        if fraction.q.gcd(modulus) != 1:
            raise ValueError("the denominator has no inverse for this modulus")
        return int(fraction.p) * pow(int(fraction.q), -1, modulus)

    types = {type(x) for row in rows for x in row}
    if integers.accepts(types):
        return adj_det(map_entries(int, rows), modulus, options).map(integers.result_type(types))
    return adj_det(read_entries(residue, rows), modulus, options)


def adj_det(rows: Rows, modulus: int, options: Options) -> Result:
    """Compute on ints, and return ints in 0..m-1."""
    if _fits_kernel(modulus, options):
        pair = modular_calls.adj_det(nmod_mat(fmpz_mat(rows), modulus), options)
        if pair is not None:
            return Result.of(pair[0].tolist(), pair[1]).map(int)
    elif long_primes.suits(len(rows), modulus, options):
        adj, det = long_primes.adj_det(fmpz_mod_mat(fmpz_mat(rows), fmpz_mod_ctx(modulus)), options)
        return Result.of(adj.tolist(), det).map(int)
    return _adj_det_lifted(rows, modulus, options)


def adj_det_of_nmod_mat(matrix: nmod_mat, options: Options) -> tuple[nmod_mat, int]:
    modulus = matrix.modulus()
    pair = modular_calls.adj_det(matrix, options) if _fits_kernel(modulus, options) else None
    if pair is not None:
        return pair
    adj, det = _adj_det_lifted(map_entries(int, matrix.tolist()), modulus, options)
    return nmod_mat(fmpz_mat(adj), modulus), det()


def balanced(x: int, modulus: int) -> int:
    """Return the residue of least absolute value."""
    half = modulus // 2
    return (x + half) % modulus - half


def _fits_kernel(modulus: int, options: Options) -> bool:
    return binding.AVAILABLE and 2 <= modulus < WORD and options.method in ("auto", "multimodular")


def _adj_det_lifted(rows: Rows, modulus: int, options: Options) -> Result:
    """Compute over the integers and reduce, so that nothing is divided by a zero divisor."""
    lifted = map_entries(lambda x: balanced(x, modulus), rows)
    return integers.adj_det_of_ints(lifted, options).map(lambda x: x % modulus)
