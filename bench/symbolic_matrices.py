"""Symbolic matrices from mechanics, circuits, statistics and geometry."""

from collections.abc import Callable
from functools import partial
from random import Random

from sympy import Add, Matrix, Rational, Symbol, cos, diag, exp, eye, sin, symbols, zeros
from sympy.physics.mechanics.models import n_link_pendulum_on_cart

s = Symbol("s")


def pendulum(links: int) -> Matrix:
    """The mass matrix of a chain on a cart, as Kane's method leaves it."""
    return Matrix(n_link_pendulum_on_cart(links).mass_matrix)


def robot_arm() -> Matrix:
    """The mass matrix of four revolute joints in space, with floats for lengths and masses."""
    angles = symbols("q:4")
    quarter_turn = Matrix([[1, 0, 0], [0, 0, -1], [0, 1, 0]])
    links = [  # The twist to the next axis, the length, the offset and the mass.
        (quarter_turn, 0.15, 0.45, 6.2),
        (eye(3), 0.61, 0.08, 4.4),
        (quarter_turn, 0.12, 0.09, 2.9),
        (quarter_turn.T, 0.04, 0.64, 1.3),
    ]
    attitude, position, inertia = eye(3), zeros(3, 1), 0.27 * eye(4)
    for q, (twist, length, offset, mass) in zip(angles, links, strict=True):
        turn = Matrix([[cos(q), -sin(q), 0], [sin(q), cos(q), 0], [0, 0, 1]])
        position += attitude * (turn * Matrix([length, 0, offset]))
        attitude *= turn * twist
        velocities = position.jacobian(angles)
        inertia += mass * velocities.T * velocities
    return inertia


def long_entries() -> Matrix:
    """A linearised model of order 4 in 30 parameters, each entry a sum of three quotients."""
    rng, parameters = Random(7), symbols("k:30")

    def quotient() -> object:
        a, b, c, d, e = rng.sample(parameters, 5)
        return a * b * (c + d) / e

    return s * eye(4) - Matrix(4, 4, lambda i, j: Add(quotient(), quotient(), quotient()))


def normal_equations() -> Matrix:
    """Of a regression with ten observations of three variables."""
    return Matrix(
        3, 3, lambda i, j: sum(Symbol(f"x{k}_{i}") * Symbol(f"x{k}_{j}") for k in range(10))
    )


def rlc_ladder(sections: int) -> Matrix:
    """Modified nodal analysis: a voltage source, then R and L in series and C to ground."""
    Y = zeros(2 * sections + 2)
    Y[0, -1] = Y[-1, 0] = 1
    for k in range(sections):
        R, L, C = (Symbol(f"{kind}{k}", positive=True) for kind in "RLC")
        _connect(Y, 2 * k, 1 / R)
        _connect(Y, 2 * k + 1, 1 / (L * s))
        Y[2 * k + 2, 2 * k + 2] += C * s
    return Y


def gaussian_kernel(order: int) -> Matrix:
    """The covariance of evenly spaced samples, with a float in each exponent."""
    return Matrix(order, order, lambda i, j: exp(-0.05 * (i - j) ** 2 * Symbol("w") ** 2))


def resolvent(order: int) -> Matrix:
    """s·I - A for a dense state matrix of integers."""
    rng = Random(order)
    return s * eye(order) - Matrix(order, order, lambda i, j: rng.randint(-9, 9))


def spring_chain(masses: int) -> Matrix:
    """The dynamic stiffness of masses in a row, joined by springs and dampers, fixed at one end."""
    Z = diag(0, *(m * s**2 for m in symbols(f"m:{masses}")))
    for k in range(masses):
        _connect(Z, k, Symbol(f"k{k}") + Symbol(f"c{k}") * s)
    return Z[1:, 1:]


def kerr_metric() -> Matrix:
    """In Boyer-Lindquist coordinates."""
    r, theta, a, m = symbols("r theta a m")
    sigma, delta, sine2 = r**2 + a**2 * cos(theta) ** 2, r**2 - 2 * m * r + a**2, sin(theta) ** 2
    pull = 2 * m * r / sigma
    g = diag(pull - 1, sigma / delta, sigma, (r**2 + a**2 + pull * a**2 * sine2) * sine2)
    g[0, 3] = g[3, 0] = -pull * a * sine2
    return g


def inverse_distances(points: int) -> Matrix:
    """The softened Coulomb interaction of charges on a line, with a root in each entry."""
    x = symbols(f"x:{points}")
    return Matrix(points, points, lambda i, j: (1 + (x[i] - x[j]) ** 2) ** Rational(-1, 2))


def _connect(matrix: Matrix, node: int, admittance: object) -> None:
    """Join a node to the next."""
    for i, j in (node, node + 1), (node + 1, node):
        matrix[i, i] += admittance
        matrix[i, j] -= admittance


MATRICES: dict[str, Callable[[], Matrix]] = {
    "pendulum-5": partial(pendulum, 5),
    "pendulum-8": partial(pendulum, 8),
    "robot-arm": robot_arm,
    "long-entries": long_entries,
    "normal-equations": normal_equations,
    "rlc-ladder-5": partial(rlc_ladder, 5),
    "gaussian-kernel": partial(gaussian_kernel, 6),
    "resolvent-16": partial(resolvent, 16),
    "spring-chain-8": partial(spring_chain, 8),
    "kerr-metric": kerr_metric,
    "inverse-distances": partial(inverse_distances, 5),
}
