"""Read values off many grading curves at once, on log size and without extrapolating.

Searches and sums within each curve use NumPy on Polars' own buffers, since Polars has no segmented form of them.
"""

from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

_CURVE_STEP = 1 << 40
_SIZE, _PASSING = pl.col("size_mm"), pl.col("passing_pct")
_INSIDE = pl.col("curve") == pl.col("curve").shift(-1)
_COARSER_PCT = pl.when(_INSIDE).then(_PASSING.shift(-1)).otherwise(100.0)
# Of the class from a point up to the next.
MASS_PCT = _COARSER_PCT - _PASSING
# Values this close are the same point.
_TOUCH = 5e-10
Numbers = NDArray[np.float64]


def running_minimum(value: pl.Expr, curve: pl.Expr) -> pl.Expr:
    """The cumulative minimum, to nine decimals, of values from -500 to 500 within each run of `curve`.

    Each run is shifted below the one before, which is far faster than a window. In floats the shift would
    round differently as the run's number grows, and results would depend on the batch.
    """
    shift = curve.rle_id().cast(pl.Int64) * _CURVE_STEP
    return (((value * 1e9).round().cast(pl.Int64) - shift).cum_min() + shift).truediv(1e9).round(9)


class Curves:
    """Monotone curves. `points` has `curve` (from 0), `size_mm` and `passing_pct`, fine to coarse."""

    def __init__(self, points: pl.DataFrame) -> None:
        log_size = pl.col("log_size") if "log_size" in points.columns else _SIZE.log10()
        self.points = points.select("curve", "size_mm", "passing_pct", log_size=log_size).rechunk()
        lengths = self.points["curve"].rle().struct.field("len")
        self._last = lengths.cum_sum().to_numpy().astype(np.int64) - 1
        self._first = self._last + 1 - lengths.to_numpy()
        finest, coarsest = self.points[self._first], self.points[self._last]
        self.ends = pl.DataFrame(
            {
                "curve": finest["curve"],
                "points": lengths,
                "min_size_mm": finest["size_mm"],
                "min_passing_pct": finest["passing_pct"],
                "max_size_mm": coarsest["size_mm"],
                "max_passing_pct": coarsest["passing_pct"],
            }
        )

    def _between(
        self, known: str, wanted: str, at: Numbers | float, curve: pl.Series | None
    ) -> tuple[Numbers, NDArray[np.int64], NDArray[np.bool_]]:
        """`wanted` at a value of `known`, NaN beyond the curve; the nearest point not below; and if it is hit."""
        x, y = self.points[known].to_numpy(), self.points[wanted].to_numpy()
        chosen = slice(None) if curve is None else curve.to_numpy()
        first, last = self._first[chosen], self._last[chosen]
        # A binary search in every curve at once.
        lower, target = first - 1, at - _TOUCH
        for power in reversed(range(int((last - first).max(initial=0)).bit_length())):
            probe = np.minimum(lower + (1 << power), last - 1)
            lower += (probe - lower) * (x[probe] < target)
        upper = lower + 1
        x0, x1, y0, y1 = x[lower], x[upper], y[lower], y[upper]
        hit = np.abs(x1 - at) <= _TOUCH
        with np.errstate(all="ignore"):
            inside = np.where((upper > first) & (at < x1), y0 + (y1 - y0) * (at - x0) / (x1 - x0), np.nan)
        return np.where(hit, y1, inside), upper, hit

    def passing_at(self, size_mm: float | pl.Series, curve: pl.Series | None = None) -> pl.Series:
        """Percent passing a size, for each curve or those given. A curve that has reached 0 or 100 stays there."""
        log_size = np.log10(size_mm.to_numpy() if isinstance(size_mm, pl.Series) else size_mm)
        passing, upper, _ = self._between("log_size", "passing_pct", log_size, curve)
        end, finer = (
            self.points["passing_pct"].to_numpy()[upper],
            log_size < self.points["log_size"].to_numpy()[upper],
        )
        stays = np.isnan(passing) & np.where(finer, end == 0, end == 100)
        return pl.Series(np.where(stays, end, passing), nan_to_null=True)

    def size_at(self, passing_pct: float | pl.Series) -> pl.Series:
        """The smallest size with that percent passing, for each curve."""
        at = passing_pct.to_numpy() if isinstance(passing_pct, pl.Series) else passing_pct
        log_size, upper, hit = self._between("passing_pct", "log_size", at, None)
        return pl.Series(
            np.where(hit, self.points["size_mm"].to_numpy()[upper], 10**log_size), nan_to_null=True
        )

    @cached_property
    def classes(self) -> pl.DataFrame:
        """Each size class: mass fraction `w` between the finer size `b` and the coarser `a`, in mm.

        Mass above the coarsest sieve is a class with a = b. The pan is not a class.
        """
        return self.points.select(
            a=pl.when(_INSIDE).then(_SIZE.shift(-1)).otherwise(_SIZE),
            b=_SIZE,
            log_a=pl.when(_INSIDE).then(pl.col("log_size").shift(-1)).otherwise("log_size"),
            log_b="log_size",
            coarser_pct=_COARSER_PCT,
            finer_pct=_PASSING,
        ).with_columns(w=(pl.col("coarser_pct") - pl.col("finer_pct")) / 100)

    def sums(self, **terms: pl.Expr) -> pl.DataFrame:
        """Each term summed over the classes of each curve."""
        values = self.classes.lazy().select(**terms).collect(engine="in-memory")
        return pl.DataFrame(self.reduce(np.add, term) for term in values)

    def reduce(self, how: np.ufunc, values: pl.Series) -> pl.Series:
        """One value for each curve from one for each point."""
        return pl.Series(values.name, how.reduceat(values.to_numpy(), self._first), nan_to_null=True)

    def for_classes(self, value: pl.Series) -> pl.Expr:
        """A value of each curve, beside each of its classes."""
        return pl.lit(value.gather(self.points["curve"]))
