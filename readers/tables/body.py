"""Tell a table's rows from the titles, labels and summaries around them."""

from collections import Counter

from ...schemas.errors import RejectedFileError
from ..numbers import read_cell
from .delimited import GAPS
from .grid import Row
from .sieves import read_size
from .table import SIZES, Sheet, Table, is_number
from .vocabulary import DESCRIPTOR, SUMMARY, words


class Body:
    """The row tests of one table."""

    def __init__(self, sheet: Sheet, table: Table) -> None:
        self._sheet, self._table = sheet, table
        self._sizes = [column.position for column in table.columns if column.name in SIZES]
        self._sample = column.position if (column := table.first("sample")) else -1
        self._numeric = [c.position for c in table.columns if c.meaning and c.meaning.quantity]
        self._first = min((column.position for column in table.columns if column.meaning), default=0)
        self._name = ""
        self._of_one_sample = table.is_of_one_sample()

    def _is_summary(self, cell: str) -> bool:
        return cell.endswith(":") or (not cell[-1].isdigit() and SUMMARY.fullmatch(words(cell)) is not None)

    def holds(self, row: Row) -> bool:
        """The row belongs to the table, though its cells may be wrong."""
        name = row.at(self._sample)
        if name and name != self._name:
            if self._is_summary(name):
                return False
            self._name = name
        sizes = [cell for position in self._sizes if (cell := row.at(position))]
        if any(is_number(cell) or read_size(cell, self._sheet.notation.decimal) for cell in sizes):
            return True
        filled = [cell for cell in row.cells if cell]
        lead = next((cell for cell in (*sizes, *row.cells[self._first :]) if cell), filled[0])
        if self._is_summary(lead) or (not name and self._is_summary(filled[0])):
            return False
        if sizes and DESCRIPTOR.fullmatch(words(lead)):
            return False
        if name:
            return len(filled) > 1 or not (":" in name or name.startswith("# "))
        if sum(is_number(row.at(position)) for position in self._numeric) > 2:
            return True
        is_label = self._of_one_sample and len(lead) > 1 and self._sheet.named(lead)
        if is_label or (self._sizes and self._of_one_sample and not sizes and not is_number(lead)):
            return False
        return self._has_values(row)

    def _has_values(self, row: Row) -> bool:
        cells = (cell for position in self._numeric if (cell := row.at(position)))
        return any(cell[0].isdigit() or read_cell(cell).mark != "?" for cell in cells)

    def is_footer(self, row: Row) -> bool:
        """At the end of a table: text, or a number with no size beside it, such as an unlabelled total."""
        if self._sizes and not row.at(self._sample) and not self._table.first("hydrometer_reading"):
            sizes = [cell for position in self._sizes if (cell := row.at(position))]
            only_curve = not any(
                c.meaning
                and c.meaning.quantity
                and c.name not in ("amount", "tare_g", *SIZES)
                and row.at(c.position)
                for c in self._table.columns
            )
            return only_curve and not any(cell[0].isdigit() or read_size(cell) for cell in sizes)
        return bool(self._numeric) and not row.at(self._sample) and not self._has_values(row)


def evenly_split(sheet: Sheet, table: Table, rows: list[Row]) -> list[Row]:
    """Refuse the rows of a text file whose cells may have shifted, and a file that stops within a row."""
    delimiter = sheet.grid.delimiter
    widths = Counter(len(row.cells) for row in rows)
    if not delimiter or not widths.keys() - {table.width}:
        return rows
    regular = widths[table.width] >= len(rows) / 2 or len(rows) == 1
    last = rows[-1]
    if (
        last.line == sheet.grid.open_line
        and len(last.cells) < table.width
        and widths[table.width] == len(rows) - 1
    ):
        raise RejectedFileError(
            f"the last row has {len(last.cells)} of {table.width} cells; the file is cut short", last.line
        )
    kept = []
    for row in rows:
        count = f"the row has {len(row.cells)} cells, but the header has {table.width}"
        short = len(row.cells) < table.width
        if (
            any(row.cells[table.width :])
            or (regular and len(row.cells) > table.width)
            or (short and delimiter in GAPS)
        ):
            curve = any(column.name == "amount" for column in table.columns) or table.samples_in == "columns"
            meant_for = (
                "gradation_points"
                if curve
                else "permeability_tests"
                if table.first("k_m_s")
                else "properties"
            )
            advice = "mark empty cells with -" if short else f"quote any cell that holds '{delimiter}'"
            sheet.notice("malformed_row", "error", f"{count}; {advice}", row.line, meant_for)
            continue
        if short and widths[table.width] >= 0.75 * len(rows) and len(row.cells) > 1:
            sheet.notice("short_row", "warning", f"{count}; the last are taken as empty", row.line)
        kept.append(row)
    return kept
