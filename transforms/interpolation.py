"""Read values off many grading curves at once, on log size and without extrapolating."""

from functools import cached_property

import polars as pl

_CURVE_STEP = 1 << 40
_SIZE, _PASSING = pl.col("size_mm"), pl.col("passing_pct")


def _key(curve: pl.Expr, value: pl.Expr) -> pl.Expr:
    """One integer that sorts by curve, then by a value from -500 to 500, to nine decimals.

    A float key would round differently as the curve's number grows, and results would depend on the batch.
    """
    return curve.cast(pl.Int64) * _CURVE_STEP + ((value + 500) * 1e9).round().cast(pl.Int64)


def running_minimum(value: pl.Expr, curve: pl.Expr) -> pl.Expr:
    """The cumulative minimum within each run of `curve`, to nine decimals; far faster than a window."""
    run = -curve.rle_id().cast(pl.Int64)
    return ((_key(run, value).cum_min() - run * _CURVE_STEP - 500 * 10**9) / 1e9).round(9)


class Curves:
    """Monotone curves. `points` has `curve` (numbered from 0), `size_mm` and `passing_pct`, fine to coarse."""

    def __init__(self, points: pl.DataFrame) -> None:
        self.points = points.select("curve", "size_mm", "passing_pct", log_size=_SIZE.log10()).rechunk()
        lengths = self.points["curve"].rle().struct.field("len")
        self._last = lengths.cum_sum() - 1
        self._first = self._last + 1 - lengths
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

    @cached_property
    def _keys(self) -> pl.DataFrame:
        return self.points.select(
            _key(pl.col("curve"), pl.col(name)).alias(name) for name in ("log_size", "passing_pct")
        )

    def _between(self, known: str, wanted: str, curve: pl.Series, value: pl.Series) -> pl.DataFrame:
        """Interpolate `wanted` at a value of `known`; `side` is -1 or 1 beyond the curve's ends, else 0."""
        asked = pl.DataFrame({"curve": curve, "value": value})
        keys = asked.select(_key(pl.col("curve"), pl.col("value"))).to_series()
        position = self._keys[known].search_sorted(keys, side="left")
        first, last = self._first.gather(curve), self._last.gather(curve)
        upper = position.clip(first, last)
        lower = upper - (upper > first).cast(pl.UInt32)
        x, y = self.points[known], self.points[wanted]
        ends = {"x0": x.gather(lower), "x1": x.gather(upper), "y0": y.gather(lower), "y1": y.gather(upper)}
        asked = asked.with_columns(**ends, hit=self._keys[known].gather(upper) == keys, upper=upper)
        x0, x1, y0, y1, at = (pl.col(name) for name in (*ends, "value"))
        return asked.select(
            "hit",
            "upper",
            "y1",
            side=pl.when("hit").then(0).when(at < x0).then(-1).when(at > x1).then(1).otherwise(0),
            y=pl.when("hit").then(y1).otherwise(y0 + (y1 - y0) * (at - x0) / (x1 - x0)),
        )

    def _each(self, value: float | pl.Series) -> pl.Series:
        return (
            value if isinstance(value, pl.Series) else pl.repeat(float(value), self.ends.height, eager=True)
        )

    def passing_at(self, size_mm: float | pl.Series, curve: pl.Series | None = None) -> pl.Series:
        """Percent passing a size, for each curve or for those given. A curve that has reached 0 or 100 stays there."""
        curve = self.ends["curve"] if curve is None else curve
        found = self._between("log_size", "passing_pct", curve, self._each(size_mm).log10())
        side, end = pl.col("side"), pl.col("y1")
        stays = ((side < 0) & (end == 0)) | ((side > 0) & (end == 100))
        return found.select(pl.when(side == 0).then("y").when(stays).then(end)).to_series()

    def size_at(self, passing_pct: float | pl.Series) -> pl.Series:
        """The smallest size with that percent passing, for each curve."""
        found = self._between("passing_pct", "log_size", self.ends["curve"], self._each(passing_pct))
        measured = self.points["size_mm"].gather(found["upper"])
        size = pl.when("hit").then(measured).when(pl.col("side") == 0).then(pl.lit(10.0).pow("y"))
        return found.select(size).to_series()

    @cached_property
    def classes(self) -> pl.DataFrame:
        """Each size class: mass fraction `w` between the finer size `b` and the coarser `a`, in mm.

        Mass above the coarsest sieve is a class with a = b. The pan is not a class.
        """
        inside = pl.col("curve") == pl.col("curve").shift(-1)
        return (
            self.points.select(
                "curve",
                a=pl.when(inside).then(_SIZE.shift(-1)).otherwise(_SIZE),
                b=_SIZE,
                coarser_pct=pl.when(inside).then(_PASSING.shift(-1)).otherwise(100.0),
                finer_pct=_PASSING,
            )
            .with_columns(w=(pl.col("coarser_pct") - pl.col("finer_pct")) / 100)
            .set_sorted("curve")
        )

    def sums(self, **terms: pl.Expr) -> pl.DataFrame:
        """Each term summed over the classes of each curve."""
        values = self.classes.select("curve", **terms)
        summed = values.lazy().group_by("curve", maintain_order=True).sum()
        # The streaming engine adds in an order that varies from run to run.
        return summed.collect(engine="in-memory").drop("curve")

    def for_classes(self, value: pl.Series) -> pl.Expr:
        """A value of each curve, beside each of its classes."""
        return pl.lit(value.gather(self.points["curve"]))
