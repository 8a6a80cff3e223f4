"""Commands that compare the models with measured k."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ..schemas.errors import UsageError
from .options import DEFAULT_WAREHOUSE, ConfigOption, Format, FormatOption, WarehouseOption

if TYPE_CHECKING:
    from ..transforms.calibration.choose import Trial


class Grouping(StrEnum):
    all = "all"
    soil_group = "soil_group"
    project = "project"
    link_quality = "link_quality"


def evaluate(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    by: Annotated[Grouping, typer.Option(help="Score each group apart.")] = Grouping.all,
    project: Annotated[str | None, typer.Option(metavar="NAME", help="Only this project's tests.")] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this model; may be repeated.")
    ] = None,
    common: Annotated[
        bool, typer.Option("--common", help="Only the specimens that every --model covers.")
    ] = False,
    in_range: Annotated[
        bool, typer.Option("--in-range", help="Only predictions within their model's range.")
    ] = False,
    include_oedometer: Annotated[
        bool, typer.Option("--include-oedometer", help="Count oedometer k as measured.")
    ] = False,
    style: FormatOption = Format.table,
) -> None:
    """Score each model against measured k. Errors are log10(predicted/measured)."""
    import polars as pl

    from ..flows.evaluate import Selection, score
    from ..warehouse.publish import open_and_mend
    from .output import note, print_table

    selection = Selection(project, tuple(model or ()), common, in_range, include_oedometer)
    scores = score(open_and_mend(warehouse), by.value, selection)
    if scores.is_empty():
        note("Nothing to score: no such specimen has both a measured k and a prediction.")
    if style is not Format.table:
        print_table(scores, style)
    elif scores.height:
        key = ["group_value", "model"]
        ranged = scores.filter(subset="in range").select(*key, n_in_range="n", rmse_in_range="rmse")
        table = scores.filter(subset="all").join(ranged, on=key, how="left", maintain_order="left")
        table = table.select(
            *[pl.col("group_value").alias(by.value)] * (by is not Grouping.all),
            "model",
            "n",
            pl.col("bias", "rmse", "r2").round(2),
            pl.col("^within_.*$").round().name.replace(r"within_(\d+)_pct", "x${1}_pct"),
            pl.col("estimate_rmse").round(2),
            pl.col("n_in_range").fill_null(0),
            pl.col("rmse_in_range").round(2),
        )
        print_table(table, style)
        note(
            "Errors are log10(predicted/measured): an rmse of 1 is a factor of 10. r2 below 0 is worse than the mean."
        )
        if not common:
            note(
                "Rows are ordered by n, not ranked: each model is scored on the specimens it has inputs for."
            )
            note(
                "Compare its rmse with estimate_rmse, from the same specimens, or use --model A --model B --common."
            )


def _print_trial(trial: "Trial", style: Format, *, biases: bool) -> None:
    import polars as pl

    from ..transforms.calibration import trees
    from .output import note, print_table

    constant_a = pl.when(
        pl.col("model").str.starts_with("kc_") & ~pl.col("model").is_in(["kc_tailings", "kc_grain_size"])
    )
    shifts = trial.biases.with_columns(
        constant_a=constant_a.then(pl.col("shift") + trial.calibration.constant_a)
    )
    print_table(shifts if biases else trial.methods, style)
    note(f"Cross-validated on {trial.tests.height:,} tests, with the choice of method made inside each fold:")
    for when in ("before", "after"):
        rmse, inside = trial.scores[f"rmse_{when}"], trial.scores[f"coverage_{when}_pct"]
        note(
            f"  {when:6}  RMSE of log10 k {rmse:.3f} (a factor of {10**rmse:.1f}), "
            f"{inside:.0f} % inside the 90 % interval"
        )
    if trial.tests.height >= trees.FEWEST_TESTS and not trees.available():
        note("With this many tests a learned model may do better: install kozeny with [learn] or [all].")


def calibrate(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the result, but change nothing.")] = False,
    biases: Annotated[
        bool, typer.Option("--biases", help="Print each model's bias by soil group, and A.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the calibration before this one.")] = False,
    use: Annotated[
        int | None, typer.Option(metavar="N", help="Use calibration N; 0 is the default rule.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the calibrations.")] = False,
    style: FormatOption = Format.table,
    config: ConfigOption = None,
) -> None:
    """Fit the estimates to this warehouse's tests, and adopt the fit if it beats the default."""
    from ..flows import calibrate as steps
    from ..flows.runner import Runner
    from ..warehouse.store import open_warehouse
    from .output import TerminalProgress, command_for, note, print_table

    runner = Runner(TerminalProgress())
    if undo + (use is not None) + listing + (dry_run or biases) > 1:
        raise UsageError("--undo, --use and --list each stand alone")
    if listing:
        print_table(open_warehouse(warehouse).read("calibrations"), style)
    elif undo or use is not None:
        in_use = steps.use_calibration(use, warehouse, config, runner)
        note(f"Estimates now use calibration {in_use}." if in_use else "Estimates now use the default rule.")
    else:
        trial, version = steps.calibrate(warehouse, config, runner, adopt=not dry_run)
        _print_trial(trial, style, biases=biases)
        if version:
            note(f"Adopted calibration {version}: {trial.calibration.fits[-1].words}.")
            note(f"To go back: {command_for('calibrate --undo', warehouse)}")
        else:
            note(
                "Nothing was changed"
                + (" (--dry-run)." if trial.beats_default else ": no fit beats the default rule.")
            )
