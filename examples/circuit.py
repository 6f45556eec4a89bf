"""The transfer function of a low-pass ladder filter, by nodal analysis. Needs SymPy.

A source drives node 0 through R. L joins node 0 to node 1, which has a load R. Each node has a
capacitor to ground. With R = C0 = C1 = 1 and L = 2 this is Butterworth's filter of order 3.
"""

from sympy import Matrix, symbols

import paradj

s, R, L, C0, C1 = symbols("s R L C0 C1")
admittances = Matrix.diag(1 / R + s * C0, 1 / R + s * C1) + Matrix([[1, -1], [-1, 1]]) / (s * L)
currents = Matrix([1 / R, 0])  # Norton's equivalent of a source of one volt

with paradj.patch_sympy(form="auto"):
    H = admittances.solve(currents)[1]

print("H(s) =", H)
print("Butterworth:", H.subs({R: 1, C0: 1, C1: 1, L: 2}))
