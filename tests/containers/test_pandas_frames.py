"""The labels of frames, and columns that differ in type."""

from fractions import Fraction

import numpy as np
import oracle
import pandas as pd
import pytest

import paradj

A = pd.DataFrame([[1, 2], [3, 4]], pd.Index(["p", "q"], name="rule"), ["x", "y"])


def test_labels():
    for X in paradj.adjugate(A), paradj.adj_det(A)[0], paradj.inv(A), paradj.inv(A, modulus=5):
        assert (list(X.index), list(X.columns), X.columns.name) == (["x", "y"], ["p", "q"], "rule")
    assert (A @ paradj.inv(A)).to_dict() == {"p": {"p": 1, "q": 0}, "q": {"p": 0, "q": 1}}
    cofactors = paradj.cofactor_matrix(A)
    assert cofactors.to_dict() == {"x": {"p": 4, "q": -2}, "y": {"p": -3, "q": 1}}
    cofactors.index.name = "other"
    assert A.index.name == "rule"


def test_a_labelled_right_side_is_aligned():
    b = pd.Series({"q": 11, "p": 5}, name="load")
    X = paradj.solve(A, b)
    assert (X.to_dict(), X.name) == ({"x": 1, "y": 2}, "load")
    assert paradj.adjugate(A, times=b.to_frame()).to_dict() == {"load": {"x": -2, "y": -4}}
    assert paradj.solve(A, [5, 11]).to_dict() == {"x": 1, "y": 2}
    assert paradj.solve(A, [[5], [11]]).to_dict() == {0: {"x": 1, "y": 2}}
    assert paradj.solve([[1, 0], [0, 1]], b) == [11, 5]


def test_labels_that_differ_are_refused():
    with pytest.raises(ValueError, match="has no row 'p'"):
        paradj.solve(A, pd.Series([5, 11]))
    twice = A.set_axis(["p", "p"]).set_axis(["x", "x"], axis=1)
    assert paradj.solve(twice, pd.Series([5, 11], ["p", "p"])).tolist() == [1, 2]
    with pytest.raises(ValueError, match="repeated labels"):
        paradj.solve(twice, pd.Series([5, 11], ["p", "q"]))


def test_mixed_integer_columns_stay_exact():
    columns = {
        "int64": [-(2**62) - 1, 3, 5, 7, 1, 2],
        "uint64": [2**64 - 1, 2**63 + 1, 1, 0, 2, 9],
        "Int64": [1, 2**53 + 1, -4, 2, 0, 1],
        "object": [10**30 + 1, 1, 2, 3, 4, 0],
        "bool": [1, 0, 1, 1, 0, 1],
        "category": [2**60 + 1, 0, 0, 1, 5, 3],
    }
    frame = pd.DataFrame({name: pd.Series(x, dtype=name) for name, x in columns.items()})
    rows = list(map(list, zip(*columns.values(), strict=True)))
    adj, det = paradj.adj_det(frame)
    assert (adj.to_numpy().tolist(), det) == oracle.adj_det(rows)
    assert paradj.solve(np.eye(6, dtype=int), frame).tolist() == rows


@pytest.mark.parametrize("dtype", ["float64", "Float64", "float32"])
def test_integers_beside_floats_are_not_rounded(dtype):
    frame = pd.DataFrame({"a": [2**60 + 1, 2**60], "b": pd.Series([0.5, 0.5], dtype=dtype)})
    assert paradj.det(frame) == 0.5
    X = paradj.inv(frame)
    assert X.loc["a"].tolist() == [1, -1]
    assert set(X.dtypes) == {np.dtype(dtype.lower())}


def test_objects_stay_objects():
    X = paradj.inv(pd.DataFrame([[Fraction(1, 3), 0], [0, 2]]))
    assert X.to_numpy().tolist() == [[3, 0], [0, Fraction(1, 2)]]


@pytest.mark.parametrize("dtype", ["Int64", "float64", "boolean", "object"])
def test_missing_values(dtype):
    frame = A.assign(y=pd.Series([1, None], A.index, dtype))
    with pytest.raises(ValueError, match=r"column 'y' has a missing value .* in row 'q'"):
        paradj.det(frame)
    with pytest.raises(ValueError, match="of the right side has a missing value"):
        paradj.solve(A, frame["y"])


@pytest.mark.parametrize("column", [["1", "2"], pd.to_datetime([0, 1], utc=True)])
def test_columns_that_are_not_numbers(column):
    with pytest.raises(TypeError, match=r"column 'y' holds .* set_index"):
        paradj.det(A.assign(y=column))
