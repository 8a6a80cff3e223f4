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
    is the measured less the corrected passing.
    """
    cycles = SLOPE_PCT_A_CYCLE * pl.col("log_size")
    level = pl.when(_PASSING <= TAIL_PCT).then(_PASSING - cycles).otherwise(400.0)
    line = pl.col("level") + cycles
    below_zero = pl.col("line") < 0
    gone = below_zero & (_CURVE.shift(-1) == _CURVE) & (pl.col("line").shift(-1) <= 1e-6)
    points = (
        curves.points.with_columns(level=running_minimum(level.reverse(), _CURVE.reverse()).reverse())
        .with_columns(line=pl.when(line < _PASSING - 1e-6).then(line).otherwise(_PASSING))
        .with_columns(gone=gone.fill_null(False), corrected_pct=pl.col("line").clip(lower_bound=0))
    )
    moved = points.select((below_zero & ~pl.col("gone")).arg_true()).to_series()
    log_size = -points["level"].gather(moved) / SLOPE_PCT_A_CYCLE
    return points.select(
        "curve",
        "gone",
        size_mm=points["size_mm"].scatter(moved, 10**log_size),
        log_size=points["log_size"].scatter(moved, log_size),
        passing_pct="corrected_pct",
        drop_pct=_PASSING - pl.col("corrected_pct"),
        lowered=pl.col("line") < _PASSING,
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
    points = curves.points.hstack(span.drop("curve")[curves.points["curve"]])
    ends = [span.drop_nulls("end").select("curve", size_mm=end) for end in ("start", "end")]
    ends = [end.with_columns(passing_pct=curves.passing_at(end["size_mm"], end["curve"])) for end in ends]

    def judged(times: int) -> pl.DataFrame:
        """Points at `times` a size D in the span."""
        within = points.lazy().filter((_SIZE / times).is_between("start", "end", closed="none"))
        return within.select(ends[0].columns).collect(engine="in-memory")

    def steps(times: int, finer: pl.DataFrame) -> pl.DataFrame:
        """F = P(D) and H = P(times D) - F, wherever either is at a measured point."""
        coarser = judged(times)
        above = curves.passing_at(finer["size_mm"] * times, finer["curve"])
        below = curves.passing_at(coarser["size_mm"] / times, coarser["curve"])
        pairs = (
            finer.select("curve", f=_PASSING, h=above - _PASSING),
            coarser.select("curve", f=below, h=_PASSING - below),
        )
        return pl.concat(pairs).drop_nulls()

    finer = pl.concat([*ends, judged(1)])
    four, five = steps(4, finer), steps(5, finer)

    def verdict(found: pl.DataFrame, needs: pl.Expr | int) -> pl.Series:
        failed = found.filter(pl.col("h") < needs - 1e-6)["curve"]
        unknown = pl.repeat(None, span.height, dtype=pl.Boolean, eager=True)
        return unknown.scatter(found["curve"], True).scatter(failed, False)

    return pl.DataFrame(
        {
            "kezdi_stable": verdict(four, 15),
            "sherard_stable": verdict(five, 15),
            "kenney_lau_stable": verdict(four, pl.col("f")),
        }
    )
