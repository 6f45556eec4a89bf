"""One module for each kind of input. To add one, write it and list it here. It defines:

FAMILIES  for each name, a function from a `Draw` to a matrix
Case      a subclass of `check.Case`, which checks the results
PEERS     for each program, a function from a case and a thread count to its contestants;
          the likeliest winner comes first
read      only if its matrices may come from a file
"""

from bench.rings import (
    algebraic,
    bands,
    dense_polynomials,
    fields,
    float_stacks,
    floats,
    integers,
    polynomials,
    rationals,
    residues,
    sparse_polynomials,
    stacks,
    sympy_matrices,
)

RINGS = (
    integers,
    bands,
    rationals,
    residues,
    fields,
    polynomials,
    dense_polynomials,
    sparse_polynomials,
    sympy_matrices,
    algebraic,
    floats,
    stacks,
    float_stacks,
)
RING_OF = {family: ring for ring in RINGS for family in ring.FAMILIES}
FAMILIES = {family: ring.FAMILIES[family] for family, ring in RING_OF.items()}
PEERS = tuple(dict.fromkeys(peer for ring in RINGS for peer in ring.PEERS))
