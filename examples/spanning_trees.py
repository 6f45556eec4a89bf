"""Count spanning trees. By Kirchhoff's theorem every cofactor of the Laplacian is their number.

The Laplacian is singular, so its adjugate cannot be had as determinant times inverse.
"""

import numpy as np

import paradj


def spanning_trees(adjacency):
    laplacian = np.diag(adjacency.sum(axis=1)) - adjacency
    return paradj.adjugate(laplacian)[0, 0]


def grid(side):
    path = np.eye(side, k=1, dtype=int) + np.eye(side, k=-1, dtype=int)
    identity = np.eye(side, dtype=int)
    return np.kron(path, identity) + np.kron(identity, path)


print("complete graph on 10 vertices:", spanning_trees(1 - np.eye(10, dtype=int)))
print("8 by 8 grid:", spanning_trees(grid(8)))
