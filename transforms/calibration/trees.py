"""Extremely randomised trees: grown by scikit-learn, kept as a table of nodes so that loading runs no code."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

FEWEST_TESTS = 100
_TREES = 150
# One of each family. All of them, near copies of one another, would crowd out the curve.
FORMULAS = (
    "slichter",
    "usbr",
    "kc_gradation",
    "kc_gradation_stable",
    "kc_liquid_limit",
    "bilardi_21",
    "gress",
)
# Bounds the time to fit and the size of the stored trees.
_MOST_TESTS = 40_000
# Below every real value, so that a split can tell missing from given.
_MISSING = -99.0


def available() -> bool:
    return find_spec("sklearn") is not None


def _matrix(rows: pl.DataFrame, columns: list[str]) -> NDArray[np.float32]:
    # Stored thresholds must not be crossed by the last digits of a sum.
    filled = rows.select(pl.col(columns).round(6).fill_null(_MISSING).cast(pl.Float32))
    return np.ascontiguousarray(filled.to_numpy())


def fit(rows: pl.DataFrame) -> dict[str, Any] | None:
    if rows.height < FEWEST_TESTS or not available():
        return None
    from sklearn.ensemble import ExtraTreesRegressor

    rows = rows.gather_every(-(-rows.height // _MOST_TESTS))
    offered = rows.select(pl.col("^x_.*$").exclude("^x_model_.*$"), *(f"x_model_{name}" for name in FORMULAS))
    columns = [c.name for c in offered if c.count() >= 10 and c.n_unique() > 1]
    if not columns:
        return None
    forest = ExtraTreesRegressor(
        _TREES, min_samples_leaf=max(3, rows.height // 3000), max_features=0.3, random_state=0, n_jobs=-1
    )
    forest.fit(_matrix(rows, columns), (rows["y"] - rows["log_k_default"]).to_numpy())
    nodes = (
        pl.DataFrame(
            {
                "feature": tree.feature.astype(np.int16),
                "threshold": tree.threshold,
                "left": tree.children_left.astype(np.int32),
                "right": tree.children_right.astype(np.int32),
                "value": tree.value.ravel().astype(np.float32),
            }
        ).with_columns(tree=pl.lit(number, pl.Int16))
        for number, tree in enumerate(member.tree_ for member in forest.estimators_)
    )
    return {"columns": columns, "nodes": pl.concat(nodes)}


def predict(numbers: dict[str, Any], rows: pl.DataFrame) -> pl.Series:
    matrix = _matrix(rows, numbers["columns"])
    forest = numbers["nodes"].partition_by("tree", include_key=False)
    total = np.zeros(rows.height)
    for tree in forest:
        feature, threshold, left, right, value = (column.to_numpy() for column in tree)
        row, node = np.arange(rows.height), np.zeros(rows.height, dtype=np.int32)
        while len(row):
            leaf = left[node] < 0
            total[row[leaf]] += value[node[leaf]]
            row, node = row[~leaf], node[~leaf]
            node = np.where(matrix[row, feature[node]] <= threshold[node], left[node], right[node])
    return rows["log_k_default"] + pl.Series(total / len(forest))
