"""Seeded synthetic soils, for measuring speed only. They say nothing about accuracy."""

from pathlib import Path

import numpy as np
import polars as pl

POINTS = 20
_SIZES_MM = np.array([float(f"{size:.3g}") for size in np.geomspace(20, 0.001, POINTS)])
_AT_A_TIME = 50_000


def soils(first: int, count: int, samples_a_project: int, seed: int) -> pl.DataFrame:
    """A row a point. A sample's other values stand on its first row: every third has limits, every tenth a k."""
    random = np.random.default_rng([seed, first])
    number = np.arange(first, first + count)
    log_d50, spread = random.uniform(-2.2, 0.2, count), random.uniform(0.12, 0.5, count)
    passing = 1 / (1 + np.exp((log_d50[:, None] - np.log10(_SIZES_MM)) / spread[:, None]))
    n, liquid_limit = pl.col("number"), pl.lit(random.uniform(25, 70, count)).round()
    within = n % samples_a_project
    samples = pl.DataFrame({"number": number, "log_d50": log_d50}).select(
        project=pl.format("P{}", (n // samples_a_project).cast(pl.String).str.zfill(4)),
        sample=pl.format("S{}", within),
        location=pl.format("BH{}", within // 20),
        depth_m=within % 20 + 0.5,
        liquid_limit_pct=pl.when(n % 3 == 0).then(liquid_limit),
        plastic_limit_pct=pl.when(n % 3 == 0).then((0.3 * liquid_limit + 8).round()),
        void_ratio=pl.lit(random.uniform(0.45, 0.95, count)).round(3),
        k_m_s=pl.when(n % 10 == 0).then(
            pl.lit(10.0)
            .pow(2 * pl.col("log_d50") - 4 + pl.lit(random.normal(0, 0.5, count)))
            .round_sig_figs(2)
        ),
    )
    rows = samples[np.repeat(np.arange(count), POINTS)]
    first_row = pl.int_range(pl.len()) % POINTS == 0
    return rows.with_columns(
        pl.when(first_row).then(pl.exclude("project", "sample", "location", "depth_m")),
        size_mm=np.tile(_SIZES_MM, count),
        passing_pct=(100 * passing / passing[:, :1]).round(1).ravel(),
    )


def write_csv(path: Path, samples: int, projects: int, seed: int = 1) -> None:
    """One tidy CSV; each sample gives one specimen."""
    with path.open("wb") as file:
        for first in range(0, samples, _AT_A_TIME):
            rows = soils(first, min(_AT_A_TIME, samples - first), -(-samples // projects), seed)
            rows.write_csv(file, include_header=not first)
