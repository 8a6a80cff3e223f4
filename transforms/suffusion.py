"""Fines that can move: the 20 % correction and the criteria of internal stability."""

import polars as pl

from .interpolation import Curves, running_minimum

SLOPE_PCT_A_CYCLE = 20
# This project's choices: the papers do not say where the tail starts, nor what drop matters.
TAIL_PCT = 30
RISK_DROP_PCT = 3
COHESIVE_PI = 10
_JUDGED_FROM_PCT = 3
_CURVE, _SIZE, _PASSING = pl.col("curve"), pl.col("size_mm"), pl.col("passing_pct")


def corrected(curves: Curves) -> pl.DataFrame:
    """The curves with every tail at least 20 % a cycle steep. Chapuis and Aubertin Fig. 11; Gress 7.1.

    From the first point at or below 30 %, the corrected curve is a cumulative minimum of P - 20 log d. Where it
    would pass below 0, the first such point moves to the size where it reaches 0 and finer ones go. `drop_pct`
    is the measured less the corrected passing; `mobile_pct` counts the points that go as well.
    """
    cycles = SLOPE_PCT_A_CYCLE * pl.col("log_size")
    level = pl.when(_PASSING <= TAIL_PCT).then(_PASSING - cycles).otherwise(400.0)
    points = curves.points.reverse().with_columns(level=running_minimum(level, _CURVE)).reverse()
    line = pl.col("level") + cycles
    points = points.with_columns(line=pl.when(line < _PASSING - 1e-6).then(line).otherwise(_PASSING))
    below_zero = pl.col("line") < 0
    gone = below_zero & (_CURVE.shift(-1) == _CURVE) & (pl.col("line").shift(-1) <= 1e-6)
    return points.select(
        "curve",
        size_mm=pl.when(below_zero)
        .then(pl.lit(10.0).pow(-pl.col("level") / SLOPE_PCT_A_CYCLE))
        .otherwise(_SIZE),
        passing_pct=pl.col("line").clip(lower_bound=0),
        drop_pct=_PASSING - pl.col("line").clip(lower_bound=0),
        lowered=pl.col("line") < _PASSING,
        gone=gone.fill_null(False),
    )


def stability(curves: Curves, cu: pl.Series) -> pl.DataFrame:
    """Verdicts of Kezdi (H >= 15), Sherard (P(5D) - P(D) >= 15) and Kenney and Lau (H >= F) for each curve.

    F = P(D) runs from 3 % to 20 %, or to 30 % if Cu is 3 or less, and H = P(4D) - F. The differences are
    straight between the sizes where D, 4D or 5D is a measured point, so those and the two ends are enough.
    """
    span = curves.ends.select(
        "curve",
        start=pl.coalesce(curves.size_at(_JUDGED_FROM_PCT), "min_size_mm"),
        end=curves.size_at(20.0 + 10.0 * (cu <= 3).fill_null(False).cast(pl.Float64)),
    )
    sizes = curves.points.select("curve", "size_mm").hstack(span.drop("curve")[curves.points["curve"]])
    judged = pl.concat(
        [
            *(
                span.filter(pl.col("end").is_not_null()).select("curve", size_mm=end)
                for end in ("start", "end")
            ),
            *(
                sizes.filter((_SIZE / times).is_between("start", "end", closed="none")).select(
                    "curve", _SIZE / times
                )
                for times in (1, 4, 5)
            ),
        ]
    )
    finer, four, five = (curves.passing_at(judged["size_mm"] * times, judged["curve"]) for times in (1, 4, 5))
    margins = judged.select(
        "curve", kezdi=four - finer - 15, sherard=five - finer - 15, kenney_lau=four - 2 * finer
    )
    verdicts = margins.group_by("curve").agg((pl.all().min() >= -1e-6).name.suffix("_stable"))
    return span.select("curve").join(verdicts, on="curve", how="left", maintain_order="left").drop("curve")
