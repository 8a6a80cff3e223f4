"""Commands that change a warehouse's files."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import UsageError
from .options import (
    DEFAULT_WAREHOUSE,
    ConfigOption,
    LayoutOption,
    PathsArgument,
    ProjectOption,
    WarehouseOption,
)

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


def ingest(
    paths: PathsArgument,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    direct: Annotated[
        bool, typer.Option("--direct", help="Run the same steps without starting Prefect.")
    ] = False,
    project: ProjectOption = None,
    layout: LayoutOption = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if the files have an error finding.")
    ] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the work over a Dask cluster.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Load laboratory files into the warehouse. Unchanged files are skipped."""
    from ..flows import ingest as steps
    from ..flows.runner import Runner
    from ..flows.summary import has_errors
    from ..warehouse.store import open_warehouse
    from .output import TerminalProgress, command_for, note

    order = steps.Order(paths, warehouse, project, layout, config)
    if direct and dask:
        raise UsageError("--dask runs through Prefect, so it cannot go with --direct")
    if direct:
        summary = steps.ingest(order, Runner(TerminalProgress()))
    else:
        from ..flows.orchestrate import ingest_with_prefect

        summary = ingest_with_prefect(order, TerminalProgress(), dask)
    for line in summary.lines():
        note(line)
    if summary.loaded:
        table = "measured_vs_predicted" if summary.results["permeability test"] else "permeability"
        query = command_for(f'query "FROM {table}"', warehouse)
        note(
            f"Next: `{command_for('status', warehouse)}`, `{query}` or `{command_for('dashboard', warehouse)}`"
        )
    accepted = summary.loaded + summary.unchanged
    if (
        summary.rejected
        or summary.still_rejected
        or (strict and has_errors(open_warehouse(warehouse), accepted))
    ):
        raise typer.Exit(1)


def _seconds(every: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhd])[a-z]*", every.strip().lower())
    if not match or (seconds := float(match[1]) * _SECONDS[match[2]]) < 1:
        raise UsageError(f"--every is '{every}'; expected a time such as 30s, 5m or 1h")
    return seconds


def serve(
    inbox: Annotated[
        Path, typer.Argument(metavar="INBOX", help="The folder to watch.", exists=True, file_okay=False)
    ],
    every: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 30s, 5m or 1h. [default: 5m]")
    ] = None,
    cron: Annotated[str | None, typer.Option(metavar="EXPR", help="A cron schedule, in UTC.")] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    project: ProjectOption = None,
    layout: LayoutOption = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, show_default=False, help="Of Prefect's UI. [default: 4200 if free]"),
    ] = 0,
    config: ConfigOption = None,
) -> None:
    """Ingest a folder on a schedule, as a Prefect deployment, until stopped."""
    from ..flows import orchestrate
    from ..flows.ingest import Order
    from .output import TerminalProgress

    if every and cron:
        raise UsageError("give --every or --cron, not both")
    order = Order([inbox], warehouse, project, layout, config, scheduled=True)
    orchestrate.serve(order, TerminalProgress(), _seconds(every or "5m"), cron, port)


def remove(
    sources: Annotated[
        list[str], typer.Argument(metavar="FILE", help="A loaded file's name, path or source_id.")
    ],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    config: ConfigOption = None,
) -> None:
    """Withdraw files from the warehouse. What they superseded is current again."""
    from ..flows import ingest as steps
    from ..flows.runner import Runner
    from .output import TerminalProgress, note

    for path in steps.remove(sources, warehouse, config, Runner(TerminalProgress())):
        note(f"Removed {path}")
    note("The files themselves are untouched: `ingest` would load them again; `serve` only if they change.")


def rebuild(warehouse: WarehouseOption = DEFAULT_WAREHOUSE, config: ConfigOption = None) -> None:
    """Recompute everything from the archived raw files."""
    from ..flows import ingest as steps
    from ..flows.runner import Runner
    from .output import TerminalProgress, note

    for line in steps.rebuild(warehouse, config, Runner(TerminalProgress())).lines():
        note(line)
