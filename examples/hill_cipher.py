"""Invert the key of a Hill cipher. Modulo 26 an inverse is the adjugate over a unit determinant."""

import numpy as np

import paradj


def apply_key(key, text):
    blocks = np.array([ord(letter) - ord("A") for letter in text]).reshape(-1, len(key))
    return "".join(chr(ord("A") + value) for value in (blocks @ key.T % 26).flat)


key = np.array([[2, 13, 4], [13, 4, 7], [6, 9, 7]])  # No entry of the first column is a unit.
adj, det = paradj.adj_det(key, modulus=26)
inverse_key = adj * pow(det, -1, 26) % 26

secret = apply_key(key, "ATTACKATDAWN")
print("inverse key:", inverse_key.tolist())
print(secret, "->", apply_key(inverse_key, secret))
