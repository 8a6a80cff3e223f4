"""Blocks from many files become one typed frame of each kind, so that a batch is validated at once."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

import polars as pl

from ..schemas.inputs import INPUTS, LIMITS, RAW_COLUMNS, names
from .delivery import Block, Cells, Delivery
from .numbers import read_numbers

_WHY = {
    "~": "which could be a decimal or a thousands separator",
    "<": "which is a bound, not a value",
    ">": "which is a bound, not a value",
}
# The marks that mean something in a column, and the flag each sets.
_FLAGS = {
    **{name: ("non_plastic", ["NP"]) for name in names(LIMITS)},
    "specific_gravity": ("assumed", ["#"]),
    "k_m_s": ("k_bound", ["<", ">"]),
}
UNREADABLE = {"row": pl.UInt32, "column": pl.String, "text": pl.String, "why": pl.String, "bound": pl.Boolean}


def _quantity(name: str) -> str | None:
    return INPUTS[name].quantity if name in INPUTS else None


def _joined(parts: Sequence[Cells | Sequence[int]], dtype: type[pl.DataType]) -> pl.Series:
    if all(isinstance(part, pl.Series) for part in parts):
        return pl.concat([part for part in parts if isinstance(part, pl.Series)], rechunk=True)
    return pl.Series(list(chain.from_iterable(parts)), dtype=dtype)


def tidy_text(cells: pl.Series) -> pl.Series:
    """Trim, and compose accents, so that one name saved on two systems is one name."""
    runs = cells.cast(pl.String).rle().struct.unnest()
    text = runs["value"].str.strip_chars().replace("", None)
    if (text.str.len_bytes() != text.str.len_chars()).any():
        text = pl.Series([value and unicodedata.normalize("NFC", value) for value in text], dtype=pl.String)
    if text.equals(runs["value"]):
        return cells.cast(pl.String)
    return text.gather(cells.rle_id())


def _typed_frame(
    alike: list[tuple[int, str, Block]], first_row: int
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Convert blocks that share columns and units."""
    model = alike[0][2]
    owner = pl.Series([len(block.lines) for *_, block in alike], dtype=pl.UInt32)
    owner = pl.int_range(len(alike), dtype=pl.UInt32, eager=True).repeat_by(owner).explode()
    columns = {
        "row": pl.int_range(first_row, first_row + len(owner), dtype=pl.UInt32, eager=True),
        "file": pl.Series([file for file, *_ in alike], dtype=pl.UInt32).gather(owner),
        "source_line": _joined([block.lines for *_, block in alike], pl.Int64).cast(pl.Int64),
    }
    unreadable = []
    for name in model.columns:
        cells = _joined([block.columns[name] for *_, block in alike], pl.String)
        if _quantity(name) is None:
            columns[name] = tidy_text(cells)
            continue
        value, factor = cells, model.scales.get(name, 1.0)
        if cells.dtype != pl.Float64:
            cells = cells.cast(pl.String)
            value, mark = read_numbers(cells, model.notation, _quantity(name), factor).get_columns()
            if mark.count():
                flag, meaningful = _FLAGS.get(name, (None, []))
                bad = mark.is_not_null() & ~mark.is_in(meaningful).fill_null(False)
                unreadable.append(_unreadable(name, columns["row"], cells, mark).filter(bad))
                value, mark = value.set(bad, None), mark.set(bad, None)
                if flag:
                    columns[flag] = mark.fill_null(columns[flag]) if flag in columns else mark
        # Rounding keeps 63 um and 0.063 mm the same number.
        columns[name] = value.cast(pl.Float64) if factor == 1 else (value * factor).round_sig_figs(12)
    projects = pl.Series([project for _, project, _ in alike], dtype=pl.String).gather(owner)
    columns["project"] = columns["project"].fill_null(projects) if "project" in columns else projects
    columns["source_sheet"] = pl.Series([block.sheet for *_, block in alike], dtype=pl.String).gather(owner)
    return pl.DataFrame(columns).with_columns(group=pl.lit(model.group, dtype=pl.String)), unreadable


def _unreadable(name: str, rows: pl.Series, cells: pl.Series, mark: pl.Series) -> pl.DataFrame:
    return pl.DataFrame({"row": rows, "text": cells, "mark": mark}).select(
        "row",
        pl.lit(name).alias("column"),
        "text",
        why=pl.col("mark").replace_strict(_WHY, default="which is not a number"),
        bound=pl.col("mark").is_in(["<", ">"]),
    )


def _empty(kind: str) -> pl.DataFrame:
    schema: dict[str, type[pl.DataType]] = {"row": pl.UInt32, "file": pl.UInt32, "source_line": pl.Int64}
    schema |= dict.fromkeys(("source_sheet", "group"), pl.String)
    schema |= {name: pl.Float64 if _quantity(name) else pl.String for name in RAW_COLUMNS[kind]}
    if kind == "results":
        schema |= {flag: pl.String for flag, _ in _FLAGS.values()}
    return pl.DataFrame(schema=schema)


def assemble(deliveries: Iterable[Delivery]) -> dict[str, pl.DataFrame]:
    """One frame of each kind, in standard units, and `unreadable`: the cells that are not numbers.

    `file` is the delivery's position, and `row` numbers the rows across all kinds.
    """
    alike = defaultdict(list)
    for file, delivery in enumerate(deliveries):
        for block in delivery.blocks:
            if len(block.lines):
                shape = frozenset(
                    (name, str(getattr(cells, "dtype", ""))) for name, cells in block.columns.items()
                )
                key = (block.kind, block.group, block.notation, shape, frozenset(block.scales.items()))
                alike[key].append((file, delivery.project, block))
    frames = {kind: [_empty(kind)] for kind in RAW_COLUMNS} | {
        "unreadable": [pl.DataFrame(schema=UNREADABLE)]
    }
    rows = 0
    for (kind, *_), blocks in alike.items():
        frame, unreadable = _typed_frame(blocks, rows)
        rows += frame.height
        frames[kind].append(frame)
        frames["unreadable"] += unreadable
    return {kind: pl.concat(parts, how="diagonal", rechunk=True) for kind, parts in frames.items()}
