"""The stated limits on a file's size and shape."""

import polars as pl

from ..schemas.errors import RejectedFileError
from ..schemas.settings import Settings


def refuse_beyond(settings: Settings, limit: str, found: float, line: int | None = None) -> None:
    """Reject a file that is past the setting named `limit`."""
    if found > (allowed := getattr(settings, limit)):
        what = {
            "max_file_mb": "is larger than {} MB",
            "max_unpacked_mb": "unpacks to more than {} MB",
            "max_rows": "has more than {} rows",
            "max_columns": "has more than {} columns",
            "max_cell_chars": "has a cell of more than {} characters",
        }[limit].format(f"{allowed:,.10g}")
        raise RejectedFileError(f"{what}, the limit set by {limit}", line)


def refuse_long_cells(cells: pl.DataFrame, settings: Settings) -> None:
    if cells.height and cells.width:
        longest = cells.select(pl.max_horizontal(pl.col(pl.String).str.len_chars().max())).item()
        refuse_beyond(settings, "max_cell_chars", longest or 0)
