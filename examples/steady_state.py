"""Find the steady state of a Markov chain: the distribution p with p·P = p.

The chances are fractions. As floats, the rows of P would not sum to exactly 1.
"""

from fractions import Fraction

import numpy as np

import paradj


def steady_state(P):
    states = len(P)
    balance, total = P.T - np.eye(states, dtype=int), np.ones(states, int)
    p, others = paradj.linsolve(np.vstack([balance, total]), [0] * states + [1])
    if others.size:
        raise ValueError("the chain has more than one steady state")
    return p


# Row i holds the chances of tomorrow's weather, after a day of weather i.
weather = ["sun", "cloud", "rain"]
P = np.array([[7, 2, 1], [3, 4, 3], [2, 3, 5]]) * Fraction(1, 10)
for name, chance in zip(weather, steady_state(P), strict=True):
    print(f"{name}: {chance}")
