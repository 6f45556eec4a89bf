"""The transfer function C·adj(sI - A)·B / det(sI - A) of two masses joined by springs.

A force acts on the first unit mass, which has a spring k and a damper c to the wall and a second
spring k to the other mass. The output is the position of that other mass. Needs SymPy.
"""

from sympy import Matrix, collect, eye, symbols

import paradj

s, k, c = symbols("s k c")
A = Matrix([[0, 1, 0, 0], [-2 * k, -c, k, 0], [0, 0, 0, 1], [k, 0, -k, 0]])
B = Matrix([0, 1, 0, 0])
C = Matrix([[0, 0, 1, 0]])

adj, det = paradj.adj_det(s * eye(4) - A)
print("G(s) =", (C * adj * B)[0] / collect(det, s))
