"""Pandera schemas of the stored tables: the last gate before anything is published."""

from collections.abc import Mapping
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from .errors import KozenyError
from .fields import Field
from .tables import TABLES

_INVARIANTS = {
    "row_counts": pl.col("rows_read") == pl.sum_horizontal("loaded", "superseded", "blank", "quarantined"),
    "estimates": pl.col("k_m_s").is_between("k_low_m_s", "k_high_m_s"),
    "index_tests": pl.col("plastic_limit_pct") <= pl.col("liquid_limit_pct"),
    "findings": pl.col("severity").is_in(["error", "warning", "note"]),
    "predictions": pl.col("in_range") | pl.col("note").is_not_null(),
}


def check(holds: pl.Expr, name: str) -> pa.Check:
    """A Pandera check on whole rows. A row where `holds` is null passes."""
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True)), name=name, n_failure_cases=1)


def _possible(field: Field) -> pl.Expr:
    """Within bounds, which also shuts out NaN and infinity."""
    low = -1e300 if field.low is None else field.low
    return pl.col(field.name).is_between(low, 1e300 if field.high is None else field.high).fill_null(True)


def _conditions(name: str) -> list[pl.Expr]:
    ranges = [_possible(field) for field in TABLES[name].fields if field.dtype == pl.Float64]
    agree = _INVARIANTS.get(name, pl.lit(True)).fill_null(True).alias("agreement of columns")
    return [*ranges, agree]


@cache
def pandera_schema(name: str) -> pa.DataFrameSchema:
    table = TABLES[name]
    return pa.DataFrameSchema(
        {field.name: pa.Column(field.dtype, nullable=not field.required) for field in table.fields},
        # One check for all, since each has a fixed cost.
        checks=[check(pl.all_horizontal(_conditions(name)), "values are possible")],
        unique=list(table.key) or None,
        strict=True,
        name=name,
    )


def check_published(frames: Mapping[str, pl.DataFrame]) -> None:
    for name, frame in frames.items():
        try:
            if frame.height:
                pandera_schema(name).validate(frame, lazy=True)
        except SchemaErrors as errors:
            case = errors.failure_cases.row(0, named=True)
            failed = [holds.name for holds in frame.select(_conditions(name)) if not holds.all()]
            raise KozenyError(
                f"nothing was published: table {name} fails the check '{case['check']}' in "
                f"{', '.join(failed) or case['column']}, at {case['failure_case']}. "
                "This is a fault in kozeny; please report it."
            ) from errors
