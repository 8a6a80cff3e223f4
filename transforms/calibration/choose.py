"""Choose and score a calibration by nested, grouped cross-validation.

A test's own estimate comes from a fit, a choice of method and an interval that were all made without its fold.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import polars as pl

from ...schemas.errors import KozenyError
from .features import with_folds
from .fitted import DEFAULT, Calibration, Fit, domain_of
from .methods import METHODS, model_biases

COVERAGE = 0.9
# Nested cross-validation needs a fold to score, one to choose by and one to fit.
FEWEST_GROUPS = 3
# A few tests that happen to agree do not show that k repeats better than this, in log10 k.
_NARROWEST = 0.15
_STANDARD_ERRORS = 2
_Y, _DEFAULT = pl.col("y"), pl.col("log_k_default")


@dataclass(frozen=True)
class Trial:
    calibration: Calibration
    # A row a test: `y`, and the default and cross-validated estimates with their intervals.
    tests: pl.DataFrame
    # A row a method: its cross-validated record, and what it fits from all tests.
    methods: pl.DataFrame
    biases: pl.DataFrame

    @property
    def scores(self) -> dict[str, float]:
        def inside(prefix: str) -> pl.Expr:
            return 100 * _Y.is_between(f"{prefix}_low", f"{prefix}_high").mean()

        return self.tests.select(
            rmse_before=_rmse(_DEFAULT),
            rmse_after=_rmse(pl.col("after")),
            coverage_before_pct=inside("log_k"),
            coverage_after_pct=inside("after"),
        ).row(0, named=True)

    @property
    def beats_default(self) -> bool:
        scores = self.scores
        return scores["rmse_after"] < scores["rmse_before"] - 1e-6


def _rmse(log_k: pl.Expr) -> pl.Expr:
    return ((log_k - _Y) ** 2).mean().sqrt()


def _fit_all(rows: pl.DataFrame) -> dict[str, Fit]:
    domain = domain_of(rows)
    fits = {DEFAULT: Fit(DEFAULT, {}, domain, rows.height)}
    for name, method in METHODS.items():
        if (numbers := method.fit(rows)) is not None:
            fits[name] = Fit(name, numbers, domain, rows.height)
    return fits


def _held_out(rows: pl.DataFrame, folds: Collection[int]) -> tuple[dict[str, Fit], pl.DataFrame]:
    """Fits made without these folds, and a column of what each gives for them."""
    left_out = pl.col("fold").is_in(list(folds))
    fits, held = _fit_all(rows.filter(~left_out)), rows.filter(left_out)
    given = {name: fits.get(name, fits[DEFAULT]).log_k(held) for name in (DEFAULT, *METHODS)}
    return fits, held.select("fold", "y", "log_k_default", "half_width").with_columns(**given)


def _best(fits: dict[str, Fit], held: pl.DataFrame) -> Fit:
    """The simplest method stands until another beats it clearly: among several, one often wins by luck."""
    loss = held.select(((pl.coalesce(name, _DEFAULT) - _Y) ** 2).alias(name) for name in fits)
    best, *others = (name for name in fits if name != DEFAULT)
    for name in others:
        gain = (loss[best] - loss[name]).to_numpy()
        if gain.mean() > _STANDARD_ERRORS * gain.std(ddof=1) / math.sqrt(len(gain)) + 1e-12:
            best = name
    return replace(fits[best], spread=_spread(held.drop_nulls(best), best))


def _spread(held: pl.DataFrame, method: str) -> float:
    """The conformal quantile of the errors, each over its default half-width."""
    if held.is_empty():
        return 1.0
    errors = np.sort(((held[method] - held["y"]).abs() / held["half_width"]).to_numpy())
    rank = math.ceil(COVERAGE * (len(errors) + 1))
    if rank > len(errors):
        # Too few tests to show 90 %: never narrower than the default.
        return max(float(errors[-1]), 1.0)
    return max(float(errors[rank - 1]), _NARROWEST / float(np.median(held["half_width"].to_numpy())))


def _method_table(fits: dict[str, Fit], held: pl.DataFrame) -> pl.DataFrame:
    rows = [
        (
            name,
            held.height,
            held[name].count(),
            held.select(_rmse(pl.coalesce(name, _DEFAULT))).item(),
            fit.words,
        )
        for name, fit in fits.items()
    ]
    return pl.DataFrame(rows, schema=["method", "n", "applied_to", "rmse", "fit"], orient="row")


def cross_validate(rows: pl.DataFrame) -> Trial:
    """`rows` come from `features.training_rows`."""
    rows = with_folds(rows.sort("specimen_id")) if rows.height else rows.with_columns(fold=0).clear()
    folds = range(rows["fold"].n_unique())
    if len(folds) < FEWEST_GROUPS:
        raise KozenyError(
            f"calibration needs measured k on at least {FEWEST_GROUPS} different soils that have an estimate; "
            f"there are {len(folds)}"
        )
    inner = {pair: _held_out(rows, pair)[1] for pair in combinations(folds, 2)}
    fits, outer = [], []
    for fold in folds:
        candidates, held = _held_out(rows, [fold])
        others = pl.concat(
            given.filter(pl.col("fold") != fold) for pair, given in inner.items() if fold in pair
        )
        fits.append(_best(candidates, others))
        outer.append(held)
    candidates, held = _fit_all(rows), pl.concat(outer)
    calibration = Calibration(
        (*fits, _best(candidates, held)),
        rows.select("sample_id", "fold").unique(maintain_order=True),
        rows["constant_a"][0],
    )
    fitted, half = pl.col("fitted"), pl.col("half_width") * pl.col("spread")
    tests = rows.hstack(calibration.estimate(rows)).select(
        "specimen_id",
        "soil_group",
        "y",
        "log_k_default",
        "log_k_low",
        "log_k_high",
        after=pl.coalesce(fitted, _DEFAULT),
        after_low=pl.coalesce(fitted - half, "log_k_low"),
        after_high=pl.coalesce(fitted + half, "log_k_high"),
    )
    return Trial(calibration, tests, _method_table(candidates, held), model_biases(rows))
