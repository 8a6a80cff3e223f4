"""Small soils for tests, in the standard input columns."""

import numpy as np
import polars as pl

import kozeny

SAND = {2.36: 100, 1.18: 92, 0.6: 70, 0.3: 30, 0.15: 6, 0.075: 0}
FLAT_TAIL = {2: 100, 0.6: 88, 0.3: 55, 0.15: 22, 0.063: 13, 0.02: 10, 0.005: 7, 0.0015: 4}


def curves(**by_sample):
    rows = [(name, float(size), float(p)) for name, points in by_sample.items() for size, p in points.items()]
    return pl.DataFrame(rows, schema=["sample", "size_mm", "passing_pct"], orient="row")


def rows(*dicts):
    return pl.DataFrame(dicts, infer_schema_length=None, strict=False)


def by_sample(tables, table):
    """A table's rows as dicts by sample, for tables with one row a sample."""
    frame = tables[table]
    if "sample" not in frame.columns:
        frame = frame.join(tables["specimens"].select("specimen_id", "sample"), on="specimen_id")
    return frame.rows_by_key("sample", named=True, unique=True)


def values(tables, table="predictions", column=None):
    """Predictions or surfaces by (sample, name)."""
    name, value = ("model", "k_m_s") if table == "predictions" else ("method", "surface_m2_kg")
    frame = tables[table].join(tables["specimens"].select("specimen_id", "sample"), on="specimen_id")
    return {(sample, key): v for sample, key, v in frame.select("sample", name, column or value).rows()}


def sands(count, seed=0, shift=1.0, noise=0.1, bend=0.0):
    """Synthetic sands, each at its own location, whose k is `shift` orders above the default estimate."""
    random = np.random.default_rng(seed)
    scales = 10 ** random.uniform(-0.2, 0.5, count)
    points = curves(**{f"S{n}": {round(d * s, 5): p for d, p in SAND.items()} for n, s in enumerate(scales)})
    states = pl.DataFrame(
        {"sample": [f"S{n}" for n in range(count)], "void_ratio": random.uniform(0.5, 0.8, count)}
    )
    states = states.with_columns(location="BH" + pl.col("sample"), depth_m=5.0)
    estimates = by_sample(kozeny.analyse(points, states), "estimates")
    default = np.array([estimates[name]["k_m_s"] for name in states["sample"]])
    error = shift + bend * np.sin(12 * np.log10(scales)) + random.normal(0, noise, count)
    return points, states.with_columns(k_m_s=default * 10**error)
