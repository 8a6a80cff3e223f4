"""Tell a file's format from its content, and hand it to that format's reader."""

from ..schemas.errors import RejectedFileError
from .ags import is_ags, read_ags
from .delivery import Delivery, Request
from .tables.tidy import read_tidy

# What is picked up from a folder. A file named on the command line is tried whatever its ending.
SUFFIXES = frozenset(
    (".ags", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".xml")
)


def read(request: Request) -> Delivery:
    """Read one file, or raise `RejectedFileError` with the cause."""
    if not request.data or request.data.isspace():
        raise RejectedFileError("is empty")
    if is_ags(request.data):
        return read_ags(request)
    return read_tidy(request)
