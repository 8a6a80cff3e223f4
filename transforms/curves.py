"""Everything that a grading curve alone gives: sizes, fractions, and the sums that surfaces and formulas need."""

import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from .identity import runs
from .interpolation import MASS_PCT, Curves, running_minimum
from .suffusion import corrected, stability

CLAY_MM, SILT_MM, FINES_MM, MATRIX_MM, BET_MM, SAND_MM, GRAVEL_MM = 0.002, 0.06, 0.075, 0.4, 0.63, 4.75, 75.0
_A, _B, _W = pl.col("a"), pl.col("b"), pl.col("w")
_LOG_A, _LOG_B, _LN_10 = pl.col("log_a"), pl.col("log_b"), math.log(10)
_PAN = pl.col("min_passing_pct") / 100
# Chapuis and Aubertin Eq. 6: the size with the same surface as all that passes the finest sieve.
_PAN_MM = pl.col("min_size_mm") / math.sqrt(3)


def _levelled(points: pl.DataFrame) -> tuple[Curves, pl.DataFrame]:
    """Monotone curves with one point a size, and each curve's id and source."""
    starts, run = runs(points.select("curve_id"))
    # Validation leaves most curves whole and coarse to fine, and sorting is dear.
    falls = starts | (points["size_mm"].diff() <= 0)
    if not (falls.all() and points["curve_id"].filter(starts).is_unique().all()):
        points = points.sort("curve_id", "size_mm", descending=[False, True])
        starts, run = runs(points.select("curve_id"))
    about = points.select(
        "curve_id", "sample_id", "project", "sample", "specimen", "specimen_depth_m", "^source_.*$"
    )
    about = about.filter(starts)
    level = running_minimum(pl.col("passing_pct").clip(upper_bound=100), pl.col("curve"))
    ordered = points.select(
        "size_mm", "passing_pct", curve=(about.height - 1 - run.cast(pl.Int64)).cast(pl.UInt32)
    )
    repeated = (pl.col("curve") == pl.col("curve").shift(-1)) & (
        pl.col("size_mm") == pl.col("size_mm").shift(-1)
    )
    ordered = ordered.with_columns(passing_pct=level).filter(~repeated.fill_null(False))
    return Curves(ordered.reverse()), about.reverse()


def _inverse_size(curves: Curves) -> pl.Series:
    """sum(w/d) in 1/mm, with d the finer size of each class. Chapuis and Aubertin Eqs 5 and 6."""
    pan = curves.ends.select(_PAN / _PAN_MM).to_series()
    return curves.reduce(np.add, curves.points.select(MASS_PCT / 100 / pl.col("size_mm")).to_series()) + pan


def _carrier_size(log_a: pl.Expr, log_b: pl.Expr) -> pl.Expr:
    """Bilardi Eq. 16 in mm, from log10 of sizes in mm. Its powers sum to 0.999, so it is evaluated in cm."""
    return 10 * (_LN_10 * (0.404 * (log_a - 1) + 0.595 * (log_b - 1))).exp()


def _above(curves: Curves, cut_mm: float, passing_pct: pl.Series) -> tuple[pl.Expr, pl.Expr]:
    """Mass fraction and finer size of each class once all below `cut_mm` is taken away."""
    floor = pl.max_horizontal("finer_pct", curves.for_classes(passing_pct))
    return ((pl.col("coarser_pct") - floor) / 100).clip(lower_bound=0), _B.clip(lower_bound=cut_mm)


def _class_sums(curves: Curves, passing: dict[float, pl.Series]) -> pl.DataFrame:
    """Sums in 1/mm, named `inv_`, and the mean of ln size."""
    (w_clay, b_clay), (w_bet, b_bet) = (_above(curves, cut, passing[cut]) for cut in (CLAY_MM, BET_MM))
    ratio = _LN_10 * (_LOG_A - _LOG_B)
    log_a, log_b = (log.clip(lower_bound=math.log10(CLAY_MM)) for log in (_LOG_A, _LOG_B))
    sums = curves.sums(
        inv_carrier=_W / _carrier_size(_LOG_A, _LOG_B),
        inv_above_clay=w_clay / b_clay,
        inv_carrier_above_clay=w_clay / _carrier_size(log_a, log_b),
        inv_above_bet=w_bet / b_bet,
        inv_kruger=2 * _W / (_A + _B),
        inv_kozeny=_W * (_A + _B) / (2 * _A * _B),
        inv_zunker=pl.when(_A > _B).then(_W * (_A - _B) / (_A * _B * ratio)).otherwise(_W / _B),
        inv_zamarin=pl.when(_A > _B).then(_W * ratio / (_A - _B)).otherwise(_W / _B),
        mean_ln_size=_W * (_LOG_A + _LOG_B) * (_LN_10 / 2),
    )
    pan_mm = pl.col("min_size_mm") / 1.5
    return sums.hstack(curves.ends).select(
        pl.col("inv_carrier") + _PAN / _PAN_MM,
        pl.col("inv_kruger", "inv_kozeny", "inv_zunker", "inv_zamarin") + _PAN / pan_mm,
        pl.col("mean_ln_size") + _PAN * pan_mm.log(),
        "inv_above_clay",
        "inv_carrier_above_clay",
        "inv_above_bet",
    )


def _stable(corrected_points: pl.DataFrame) -> Curves:
    return Curves(corrected_points.drop("drop_pct", "lowered").filter(~pl.col("gone")))


def _matrix_inverse_size(curves: Curves, matrix_pct: pl.Series) -> pl.Series:
    """`_inverse_size` of the 0-0.4 mm part, rescaled to 100 % and then corrected. Gress 7.1."""
    usable = (matrix_pct > 0).fill_null(False)
    # The first point at or above the cut moves onto it; coarser points go.
    reached = pl.col("size_mm") >= MATRIX_MM
    beyond = (reached.shift() & (pl.col("curve") == pl.col("curve").shift())).fill_null(False)
    points = curves.points.filter(~beyond)
    share = matrix_pct.set(~usable, 100.0).gather(points["curve"])
    points = points.with_columns(
        pl.col("size_mm").clip(upper_bound=MATRIX_MM),
        pl.col("log_size").clip(upper_bound=math.log10(MATRIX_MM)),
        passing_pct=(100 * pl.col("passing_pct") / share).clip(upper_bound=100),
    )
    return _inverse_size(_stable(corrected(Curves(points)))).set(~usable, None)


def _tails(points: pl.DataFrame, about: pl.DataFrame) -> pl.DataFrame:
    """The corrected points that differ from the measured ones, each run from the point it leaves."""
    lowered = pl.col("lowered")
    leaves = lowered.shift() & (pl.col("curve") == pl.col("curve").shift())
    tails = points.filter(~pl.col("gone") & (lowered | leaves))
    return tails.hstack(about.select("curve_id", "project")[tails["curve"]])


def describe_curves(
    points: pl.DataFrame, profile_mm: Sequence[float] = ()
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each curve of `gradation_points`, and the points of the corrected tails.

    Each size of `profile_mm` adds a column `passing_<size>_mm`.
    """
    curves, about = _levelled(points)
    kept = sorted({CLAY_MM, 0.0025, BET_MM, GRAVEL_MM, *profile_mm})
    cuts = {SILT_MM, FINES_MM, MATRIX_MM, SAND_MM, *kept}
    passing = {size: curves.passing_at(size) for size in cuts}
    lowered = corrected(curves)
    stable = _stable(lowered)
    described = about.hstack(curves.ends).with_columns(
        *(curves.size_at(n).alias(f"d{n}_mm") for n in (5, 10, 16, 17, 20, 30, 50, 60, 84, 95)),
        *(passing[size].alias(f"passing_{size:g}_mm") for size in kept),
        clay_pct=passing[CLAY_MM],
        silt_pct=(passing[SILT_MM] - passing[CLAY_MM]).clip(lower_bound=0),
        fines_pct=passing[FINES_MM],
        matrix_pct=passing[MATRIX_MM],
        sand_pct=(passing[SAND_MM] - passing[FINES_MM]).clip(lower_bound=0),
        gravel_pct=(100 - passing[SAND_MM]).clip(lower_bound=0),
        mobile_fines_pct=curves.reduce(np.maximum, lowered["drop_pct"]),
        inv_gradation=_inverse_size(curves),
        inv_stable=_inverse_size(stable),
        inv_matrix=_matrix_inverse_size(curves, passing[MATRIX_MM]),
        stable_min_size_mm=stable.ends["min_size_mm"],
        stable_min_passing_pct=stable.ends["min_passing_pct"],
    )
    d10, d30, d60 = pl.col("d10_mm"), pl.col("d30_mm"), pl.col("d60_mm")
    described = described.with_columns(cu=d60 / d10, cc=d30**2 / (d10 * d60))
    described = described.hstack(_class_sums(curves, passing)).hstack(stability(curves, described["cu"]))
    return described.drop("curve"), _tails(lowered, about)
