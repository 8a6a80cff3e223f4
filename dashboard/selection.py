"""The specimens that the filters leave, and SQL over them. Every value is a bound parameter."""

from dataclasses import asdict, dataclass, field
from typing import Any

import duckdb
import polars as pl

# More points than this slow a browser and show nothing new.
MOST_POINTS = 1_000
_CONDITIONS = {
    "project": "project = $project",
    "locations": "list_contains($locations, location)",
    "top_m": "depth_m >= $top_m",
    "base_m": "depth_m <= $base_m",
    "soil_groups": "list_contains($soil_groups, soil_group)",
}
# What a query may read besides the warehouse's tables.
_SHORTHANDS = """
    WITH chosen AS NOT MATERIALIZED (FROM specimens WHERE {where}),
    estimated AS NOT MATERIALIZED (
        SELECT chosen.*, k_m_s AS k_estimate_m_s, k_low_m_s, k_high_m_s, k_default_m_s, basis, calibration
        FROM chosen JOIN estimates USING (specimen_id)
    )
"""


@dataclass(frozen=True)
class Filters:
    project: str | None = None
    locations: list[str] = field(default_factory=list)
    top_m: float | None = None
    base_m: float | None = None
    soil_groups: list[str] = field(default_factory=list)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value not in (None, [])}


@dataclass(frozen=True)
class Selection:
    connection: duckdb.DuckDBPyConnection
    filters: Filters = field(default_factory=Filters)

    @property
    def in_project(self) -> str:
        """The condition for a table that is filtered by project alone."""
        return "true" if self.filters.project is None else _CONDITIONS["project"]

    def rows(self, select: str, **values: Any) -> pl.DataFrame:
        """A query may read `chosen`, the filtered specimens, or `estimated`, which adds their estimates."""
        given = self.filters.given()
        shorthands = _SHORTHANDS.format(where=" AND ".join(["true", *(_CONDITIONS[name] for name in given)]))
        sql = f"{shorthands} FROM ({select})"
        # DuckDB refuses a parameter that the statement does not use.
        used = {name: value for name, value in (given | values).items() if f"${name}" in sql}
        rows: pl.DataFrame = self.connection.sql(sql, params=used).pl()
        return rows

    def one(self, select: str, **values: Any) -> dict[str, Any]:
        """The first row, or nothing."""
        return next(self.rows(select, **values).iter_rows(named=True), {})

    def first(self, select: str, order: str, most: int, **values: Any) -> tuple[pl.DataFrame, int]:
        """The first rows, and how many there are. Ids are hashes, so their order is as good as random."""
        rows = self.rows(f"FROM ({select}) ORDER BY {order} LIMIT {most}", **values)
        if rows.height < most:
            return rows, rows.height
        return rows, self.one(f"SELECT count(*) AS n FROM ({select})", **values)["n"]
