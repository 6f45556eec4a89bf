"""Balance a chemical equation. The amounts that conserve every element are a nullspace."""

import re
from collections import Counter

import paradj


def atoms(formula):
    counts = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula):
        counts[element] += int(count or 1)
    return counts


def balance(reactants, products):
    columns = [(1, atoms(x)) for x in reactants] + [(-1, atoms(x)) for x in products]
    elements = sorted({element for _, counts in columns for element in counts})
    basis = paradj.nullspace([[sign * counts[e] for sign, counts in columns] for e in elements])
    if len(basis[0]) != 1:
        raise ValueError(f"there are {len(basis[0])} independent ways to balance this")
    # Over the integers, a column of the nullspace has no common factor.
    pairs = zip(basis, reactants + products, strict=True)
    terms = [formula if amount == 1 else f"{amount} {formula}" for (amount,), formula in pairs]
    return " + ".join(terms[: len(reactants)]) + " -> " + " + ".join(terms[len(reactants) :])


print(balance(["C3H8", "O2"], ["CO2", "H2O"]))
print(balance(["KMnO4", "HCl"], ["KCl", "MnCl2", "H2O", "Cl2"]))
