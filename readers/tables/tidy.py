"""A comma-separated table in the standard column names."""

import polars as pl

from ...schemas.errors import RejectedFileError
from ...schemas.inputs import IDENTITY, INPUTS, RAW_COLUMNS, names
from ..delivery import Block, Delivery, Kind, Request
from ..text import decode


def read_tidy(request: Request) -> Delivery:
    text, notices = decode(request.data)
    try:
        rows = pl.read_csv(text.encode(), infer_schema=False)
    except pl.exceptions.PolarsError as error:
        raise RejectedFileError("is not a laboratory file in a known format") from error
    if "sample" not in rows.columns:
        raise RejectedFileError("is not a laboratory file in a known format")
    rows = rows.select(c for c in rows.columns if c in INPUTS)
    delivery = Delivery(
        "CSV", request.project, lambda _, lines: [text.split("\n")[n - 1] for n in lines], notices=notices
    )
    kinds: tuple[Kind, ...] = ("points", "results")
    for kind in kinds:
        part = rows.select(c for c in rows.columns if c in RAW_COLUMNS[kind])
        values = [c for c in part.columns if c not in names(IDENTITY)]
        if values:
            keep = pl.any_horizontal(pl.col(values).is_not_null())
            if kind == "results" and "size_mm" in rows.columns:
                keep &= pl.struct(part.columns).is_first_distinct()
            part = part.with_row_index("line", 2).filter(keep)
            delivery.blocks.append(Block(kind, part["line"], part.drop("line").to_dict()))
    return delivery
