"""What a rule is, and how Pandera finds the rows that break it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from ..inputs import INPUTS


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Literal["error", "warning", "note"]
    # For the manual.
    about: str
    broken: pl.Expr
    message: pl.Expr


def shown(value: pl.Expr | str) -> pl.Expr:
    """A number as a person would write it: 1400, 0.063, 2.6e-9."""
    value = pl.col(value) if isinstance(value, str) else value
    power = (value.abs().log10() + 1e-9).floor().cast(pl.Int32, strict=False)
    extreme = ~power.is_between(-4, 8)
    digits = pl.when(extreme).then((value / pl.lit(10.0).pow(power)).round(2)).otherwise(value.round(6))
    suffix = pl.when(extreme).then(pl.format("e{}", power)).otherwise(pl.lit(""))
    return digits.cast(pl.String).str.strip_suffix(".0") + suffix


def say(template: str, *values: pl.Expr | str) -> pl.Expr:
    """A message with numbers in it."""
    return pl.format(template, *map(shown, values))


def outside(name: str, value: pl.Expr | None = None) -> pl.Expr:
    return ~(pl.col(name) if value is None else value).is_between(INPUTS[name].low, INPUTS[name].high)


def range_rule(rule_name: str, column: str, value: pl.Expr | None = None) -> Rule:
    """The input `column` must lie within the bounds it is declared with."""
    value = pl.col(column) if value is None else value
    expected = f"{INPUTS[column].low:g} to {INPUTS[column].high:g}"
    message = say(f"{column} is {{}}; expected {expected}", value)
    return Rule(rule_name, "error", f"`{column}` is outside {expected}", outside(column, value), message)


UNREADABLE = Rule(
    "unreadable_value",
    "error",
    "A cell is not a number, or its unit is unknown",
    pl.col("unreadable").is_not_null(),
    pl.col("unreadable"),
)


def _failed(rows: pl.DataFrame, rules: Sequence[Rule]) -> dict[int, pl.Series]:
    """For each rule that is broken, by its position, the rows that break it."""
    # A Pandera check costs a millisecond on any rows, so one query first sets aside the rules that hold.
    suspects = rows.select(rule.broken.any().alias(str(n)) for n, rule in enumerate(rules)).row(0)
    broken = {n: rule.broken for n, rule in enumerate(rules) if suspects[n]}
    if not broken:
        return {}
    # Imported late, since `predict` on one sound soil never needs it.
    import pandera.polars as pa
    from pandera.errors import SchemaErrors

    from ..published import check

    schema = pa.DataFrameSchema(checks=[check(~expression, str(n)) for n, expression in broken.items()])
    try:
        # Pandera copies the failing rows, so it gets only the columns that the rules read.
        schema.validate(
            rows.select({c for rule in broken.values() for c in rule.meta.root_names()}), lazy=True
        )
    except SchemaErrors as errors:
        if any(error.check_output is None for error in errors.schema_errors):
            raise
        return {int(error.check.name): ~error.check_output.to_series() for error in errors.schema_errors}
    return {}


def breaches(rows: pl.DataFrame, rules: Sequence[Rule], keep: Sequence[str]) -> pl.DataFrame:
    """The `keep` columns of each row that breaks a rule, with rule, severity and message, rule by rule."""
    schema = {name: rows.schema[name] for name in keep} | dict.fromkeys(
        ("rule", "severity", "message"), pl.String()
    )
    found = [
        rows.filter(failed).select(
            *keep,
            rule=pl.lit(rules[n].name),
            severity=pl.lit(rules[n].severity),
            message=rules[n].message.fill_null(rules[n].about),
        )
        for n, failed in sorted(_failed(rows, rules).items() if rows.height else ())
    ]
    return pl.concat(found) if found else pl.DataFrame(schema=schema)
