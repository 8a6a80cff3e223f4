"""Tell whether a header starts at a row, and join the rows that it is spread over."""

from dataclasses import replace
from itertools import pairwise

from ..units import scale
from .grid import Row
from .headings import AMOUNT, Meaning, is_unit
from .sieves import evident_unit
from .table import SIZES, Column, Sheet, Table, is_number
from .transposed import sample_columns
from .vocabulary import NOT_MEASURED, words

_USUAL_SIEVES_MM = {
    0.002,
    0.02,
    0.063,
    0.075,
    0.125,
    0.15,
    0.25,
    0.3,
    0.425,
    0.5,
    0.6,
    1,
    1.18,
    2,
    2.36,
    4,
    4.75,
}
_UNITS_ROW = ("", "unit", "units", "einheit", "unite", "eenheid", "unidad", "unita", "text", "id")


def _with_unit(sheet: Sheet, top: Column, unit: str) -> Column:
    unit = unit.strip("()[] ")
    heading, alone = f"{top.heading} ({unit})", top.meaning
    if alone and (alone.quantity is None or unit == "-"):
        return top
    if alone and alone.quantity and alone.unit and not sheet.meaning(heading):
        agree = scale(alone.quantity, unit) == scale(alone.quantity, alone.unit)
        return top if agree else replace(top, meaning=replace(alone, unit=f"{alone.unit} or {unit}"))
    return replace(
        top, heading=heading, meaning=sheet.meaning(heading) or (alone and replace(alone, unit=unit))
    )


def _joined(sheet: Sheet, top: Column, group: str, below: str, sizes_below: bool) -> Column:
    """The heading of one column from two rows. `group` is the nearest heading to the left, which may span it."""
    if not below:
        return top
    if top.heading and is_unit(below):
        return _with_unit(sheet, top, below)
    alone, spanning = sheet.meaning(below), sheet.meaning(group)
    if is_number(below) and not sizes_below:
        # One value in the units row is a label's, set beside the table.
        return top if top.name in ("", AMOUNT) else replace(top, position=-1, value=below)
    if spanning and spanning.column == AMOUNT and not spanning.size and not sizes_below:
        both = sheet.meaning(f"{group} {below}")
        if both and not (both.remainder or both.size):
            return replace(top, heading=f"{group} {below}", meaning=both)
        if not sheet.named(below):
            return replace(top, heading=f"{group} {below}", meaning=replace(spanning, remainder=below))
    choices = [f"{group} {below}", below]
    if NOT_MEASURED.search(words(f"{group} {below}")):
        choices = choices[:1]
    elif alone and (alone.size or not top.heading):
        choices = [below]
    elif top.heading:
        choices.append(f"{top.heading} ({below})" if "/" in below else top.heading)
    heading = next((choice for choice in choices if sheet.meaning(choice)), f"{top.heading} {below}".strip())
    return replace(top, heading=heading, meaning=sheet.meaning(heading))


def _goes_on(sheet: Sheet, columns: list[Column], row: Row, adjacent: bool) -> bool:
    """The row below holds units or more headings. A label above a header must not pass for part of it."""
    filled = [cell for cell in row.cells if cell]
    numbers = sum(map(is_number, filled))
    units = sum(is_unit(cell) and cell != "-" for cell in filled)
    key = _key(columns)
    under_key = row.at(key.position) if key else ""
    if units == len(filled) - filled.count("-") > 0 and not (
        under_key.isalpha() and key and key.name == "sample"
    ):
        return True
    if any(c.heading.endswith(":") or (is_number(c.heading) and not _are_sieves(columns)) for c in columns):
        return False
    if key is None:
        # Headings of groups, with nothing over the first column.
        first = row.cells.index(filled[0])
        return adjacent and not numbers and not any(column.heading for column in columns[: first + 1])
    if not (words(under_key) in _UNITS_ROW or is_unit(under_key)):
        whole = sheet.meaning(f"{key.heading} {under_key}")
        if numbers or not whole or whole.column != key.name:
            return False
    if _sizes_below(sheet, columns, row):
        values = (c for c in columns if c.name not in ("", AMOUNT, *SIZES))
        return not _are_sieves(columns) and not any(is_number(row.at(column.position)) for column in values)
    if numbers:
        return units >= max(numbers, 2)
    spanning = any(column.name == AMOUNT for column in columns) and not _sized(columns) and len(filled) > 1
    return bool(units) or (adjacent and (spanning or any(map(sheet.named, filled))))


def _key(columns: list[Column]) -> Column | None:
    """The column that no row of values leaves empty."""
    return next((c for names in (["sample"], SIZES, ["location"]) for c in columns if c.name in names), None)


def _sizes_below(sheet: Sheet, columns: list[Column], row: Row) -> bool:
    key = _key(columns)
    return bool(key and key.name not in SIZES) and _are_sieves(_columns(sheet, row))


def _continued(sheet: Sheet, columns: list[Column], row: Row) -> list[Column]:
    sizes_below = _sizes_below(sheet, columns, row)
    columns = columns + [Column("", None, columns[0].line, n) for n in range(len(columns), len(row.cells))]
    joined, group = [], ""
    for top in columns:
        group = top.heading or group
        joined.append(_joined(sheet, top, group, row.at(top.position), sizes_below))
    return joined


def _columns(sheet: Sheet, row: Row) -> list[Column]:
    return [Column(cell, sheet.meaning(cell), row.line, position) for position, cell in enumerate(row.cells)]


def _sized(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.meaning and column.meaning.size]


def _are_sieves(columns: list[Column]) -> bool:
    """The headings are a set of sizes, and not a row of results or of numbered samples."""
    sized = _sized(columns)
    sizes = [c.meaning.size for c in sized if c.meaning and c.meaning.size]
    if sum(not is_number(column.heading) for column in sized) >= max(2, len(sized) / 2):
        return True
    if len(set(sizes)) < max(len(sizes), 3) or not evident_unit(sizes):
        return False
    usual = sum(size.low in _USUAL_SIEVES_MM or size.low / 1000 in _USUAL_SIEVES_MM for size in sizes)
    return usual >= 3 or any(column.name == "sample" for column in columns)


def _is_value(meaning: Meaning | None) -> bool:
    return bool(meaning and meaning.quantity and meaning.column not in (AMOUNT, "depth_m", *SIZES))


def _heads_rows(sheet: Sheet, columns: list[Column], below: list[Row]) -> bool:
    """Rows of values follow these headings; they are not labels with their values."""
    filled = [column for column in columns if column.heading]
    names = {column.name for column in filled}
    if any(is_number(column.heading) for column in filled):
        return "sample" in names and len({column.heading for column in _sized(columns)}) >= 3
    if any(c.heading.endswith(":") for c in filled) and not all(c.meaning for c in filled):
        return False
    values = [column for column in filled if _is_value(column.meaning)]
    if names & set(SIZES) and names & {AMOUNT, "sample"}:
        return True
    if (
        len(filled) == 2
        and below
        and len(first := below[0].at(filled[0].position)) > 2
        and sheet.named(first)
    ):
        return False
    side_by_side = any(left.meaning and right.meaning for left, right in pairwise(filled))
    if (
        names & {"sample", "location"}
        and side_by_side
        and (values or len(names - {""}) > 2 or "depth_m" in names)
    ):
        return True
    keyed = len(values) > 1 or (
        values and (names & {"sample", "location", "depth_m"} or not columns[0].meaning)
    )
    return bool(keyed) and any(is_number(row.at(c.position)) for row in below[:20] for c in values)


def find_header(sheet: Sheet, index: int, above: Row | None) -> tuple[Table, int] | None:
    """The empty table whose header starts at this row, and how many rows the header takes."""
    rows, layout = sheet.grid.rows, sheet.layout
    row = rows[index]
    if layout.header_row not in (None, row.line):
        return None
    columns, taken = _columns(sheet, row), 1
    while taken < 3 and index + taken < len(rows) and any(column.meaning for column in columns):
        following = rows[index + taken]
        if not _goes_on(sheet, columns, following, following.line == row.line + taken):
            break
        columns, taken = _continued(sheet, columns, following), taken + 1
    below = rows[index + taken : index + taken + 60]
    width = max(len(part.cells) for part in rows[index : index + taken])
    titles = [cell for cell in row.cells if cell and not is_number(cell)]
    table = Table(row.line, [c for c in columns if c.position >= 0], titles=titles, width=width)
    table.labels = [column for column in columns if column.position < 0]
    corner = next((column for column in table.columns if column.heading), columns[0])
    wide = _are_sieves(table.columns) and (
        table.first("sample") or corner.name in ("", AMOUNT, "location", "project", *SIZES)
    )
    if layout.samples_in == "columns" or not (wide or layout.samples_in):
        if across := sample_columns(sheet, table, above, below):
            return replace(table, columns=across, samples_in="columns"), taken
        if layout.samples_in:
            return None
    return (table, taken) if wide or layout.header_row or _heads_rows(sheet, table.columns, below) else None
