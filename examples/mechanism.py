"""The accelerations of a chain of pendulums, solved once and compiled with lambdify. Needs SymPy.

Each link has length l, a unit mass at its end, and the angle q from the downward vertical.
Multiplied out, the solution would be huge. Nested, it repeats the same subexpressions, and
`cse=True` computes each of them once.
"""

from math import pi

from sympy import Matrix, cos, lambdify, sin, symbols

import paradj

n = 5
q, u, (g, length) = symbols(f"q:{n}"), symbols(f"u:{n}"), symbols("g l")

# Lagrange's equations M·u' = F. Links i and j both carry the last n - max(i, j) masses.
M = Matrix(n, n, lambda i, j: (n - max(i, j)) * cos(q[i] - q[j]))
centrifugal = Matrix(n, n, lambda i, j: (n - max(i, j)) * sin(q[j] - q[i]) * u[j] ** 2)
F = Matrix(n, 1, lambda i, _: sum(centrifugal[i, :]) - (n - i) * g / length * sin(q[i]))

with paradj.patch_sympy(form="nested"):
    solution = M.solve(F)
accelerations = lambdify([q, u, g, length], list(solution), "math", cse=True, docstring_limit=0)

# Every mass starts in free fall, so only the first link turns.
released = accelerations([pi / 2] * n, [0] * n, 9.81, 1)
print("released from the horizontal:", *(f"{x:z.2f}" for x in released))
