"""Commands that show a warehouse, print it and hand it over."""

from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import UsageError
from .options import DEFAULT_WAREHOUSE, WarehouseOption


class ExportFormat(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    parquet = "parquet"
    duckdb = "duckdb"
    ags4 = "ags4"


OneProject = Annotated[str | None, typer.Option("--project", metavar="NAME", help="Only this project.")]


def dashboard(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The port on 127.0.0.1.")] = 8501,
) -> None:
    """Show the warehouse in a browser. It serves this computer only, until Ctrl-C."""
    if find_spec("streamlit") is None:
        raise UsageError("the dashboard needs Streamlit: install kozeny with its extra, as kozeny[dashboard]")
    from ..dashboard.server import serve
    from ..warehouse.publish import open_and_mend

    serve(open_and_mend(warehouse).root, port)


def report(
    output: Annotated[Path, typer.Argument(metavar="OUT.html", help="The file to write.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    project: OneProject = None,
) -> None:
    """Write a report as one HTML page. It needs no network, and prints on A4."""
    from ..dashboard.report import write_report
    from ..warehouse.publish import open_and_mend
    from .output import note

    write_report(open_and_mend(warehouse), output, project)
    note(f"Wrote {output}")


def export(
    output: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .xlsx, .duckdb, .ags, .csv or .parquet file, or a folder of tables."
        ),
    ],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    kind: Annotated[
        ExportFormat | None, typer.Option("--format", help="If not what OUT's ending says; csv for a folder.")
    ] = None,
    project: OneProject = None,
    tables: Annotated[
        list[str] | None, typer.Option("--table", metavar="NAME", help="Only this table; may be repeated.")
    ] = None,
) -> None:
    """Write the tables as CSV, Excel, Parquet or DuckDB, or the laboratory results as AGS4."""
    from ..warehouse import export as exports
    from ..warehouse.publish import open_and_mend
    from .output import note

    notes = exports.export(open_and_mend(warehouse), output, kind and kind.value, project, tables or ())
    for line in (f"Wrote {output}", *notes):
        note(line)
