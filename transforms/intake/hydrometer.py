"""Readings of the 152H hydrometer become points of the sample's grading curve."""

import polars as pl

from ...schemas.inputs import HYDROMETER, names
from ...schemas.rules.gradation import HYDROMETER_RULES
from ...schemas.settings import Settings
from ..relations import hydrometer_passing, hydrometer_size
from .audit import Audit

_NEEDED = ("hydrometer_reading", "hydrometer_blank", "dry_mass_g", "time_s", "temperature_c")
# ASTM D422 takes the hydrometer specimen from what passes this sieve.
_SPLIT_MM = 2.0


def hydrometer_points(
    readings: pl.DataFrame, sieved: pl.DataFrame, results: pl.DataFrame, audit: Audit, settings: Settings
) -> pl.DataFrame:
    """Points with `unreadable` set where a reading cannot be reduced, so that its curve is refused."""
    readings = readings.filter(audit.given(["hydrometer_reading"]))
    same_sample = ["file", "sample_id"]
    split = (
        sieved.filter(pl.col("size_mm") == _SPLIT_MM)
        .group_by(same_sample)
        .agg(split_pct=pl.col("passing_pct").min())
    )
    coarse = (
        sieved.filter((pl.col("size_mm") > _SPLIT_MM) & (pl.col("passing_pct") < 100))
        .select(same_sample)
        .unique()
    )
    gravity = results.group_by(same_sample).agg(sample_gravity=pl.col("specific_gravity").median())
    constants = ["dry_mass_g", "specific_gravity", "meniscus_correction", "hydrometer_fraction_pct"]
    readings = (
        audit.with_unreadable(readings, [*names(HYDROMETER), "time_s", "temperature_c", "specific_gravity"])
        .with_columns(
            pl.col(*constants, "hydrometer_blank", "temperature_c").forward_fill().over(same_sample)
        )
        .join(split, on=same_sample, how="left")
        .join(coarse.with_columns(coarse=True), on=same_sample, how="left")
        .join(gravity, on=same_sample, how="left")
        .with_columns(
            given_gravity=pl.coalesce("specific_gravity", "sample_gravity"),
            share_pct=pl.coalesce(
                "hydrometer_fraction_pct", "split_pct", pl.when(pl.col("coarse").is_null()).then(100.0)
            ),
        )
        .with_columns(specific_gravity=pl.col("given_gravity").fill_null(settings.specific_gravity))
        .sort("row")
    )
    audit.note(readings.unique(same_sample, keep="first", maintain_order=True), HYDROMETER_RULES)
    reading, gs = pl.col("hydrometer_reading"), pl.col("specific_gravity")
    size = hydrometer_size(
        reading + pl.col("meniscus_correction").fill_null(0), pl.col("time_s"), pl.col("temperature_c"), gs
    )
    passing = (
        hydrometer_passing(reading - pl.col("hydrometer_blank"), pl.col("dry_mass_g"), gs)
        * pl.col("share_pct")
        / 100
    )
    problem = pl.coalesce(
        "unreadable",
        *(
            pl.when(pl.col(name).is_null()).then(pl.lit(f"the hydrometer reading has no {name}"))
            for name in _NEEDED
        ),
        pl.when(pl.col("share_pct").is_null()).then(
            pl.lit("the sample has gravel but no 2 mm sieve; give hydrometer_fraction_pct")
        ),
        pl.when(
            (reading.is_between(0.99, 1.05) & (reading != 1)).any().over(same_sample)
            & (reading.max().over(same_sample) < 1.05)
        ).then(
            pl.lit(
                "the readings are densities, as of a 151H hydrometer; only the 152H scale, in g/l, is reduced"
            )
        ),
        pl.when(~(size.is_finite() & passing.is_finite() & pl.col("temperature_c").is_between(0, 60))).then(
            pl.lit("the hydrometer's reading, time, temperature, dry mass or Gs is impossible")
        ),
    )
    return readings.with_columns(size_mm=size, passing_pct=passing, unreadable=problem, bound=pl.lit(False))
