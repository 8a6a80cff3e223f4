"""The blocks that both the dashboard and the report lay out. All text is escaped here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import quote

import polars as pl
from plotly.graph_objects import Figure

from .wording import label, shown

MOST_ROWS = 200
# For a column, the one whose text goes before its values.
_MARKS = {"k_measured_m_s": "k_bound", "void_ratio": "void_ratio_mark"}
_UNSHOWN = ("specimen_id", *_MARKS.values())
_SHORT_CHARS, _NAME_CHARS = 18, 45
# More than this may not fit the box that a table has on screen.
_ROWS_IN_VIEW = 12


@dataclass(frozen=True)
class Markup:
    html: str


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Figure
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """A `specimen_id` column makes a link of `sample`."""

    rows: pl.DataFrame
    # How many rows there are, if these are only the first.
    total: int = 0

    def html(self, *, on_screen: bool) -> str:
        columns = [c for c in self.rows if c.count() and c.name not in _UNSHOWN]
        styles = {column.name: _style(column) for column in columns}
        head = "".join(f'<th class="{style}">{escape(label(name))}</th>' for name, style in styles.items())
        body = "".join(
            "<tr>"
            + "".join(f'<td class="{s}">{_cell(row, name, on_screen)}</td>' for name, s in styles.items())
            + "</tr>"
            for row in self.rows.iter_rows(named=True)
        )
        table = (
            f'<div class="k-table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
        )
        if self.total <= self.rows.height:
            scrolls = on_screen and self.rows.height > _ROWS_IN_VIEW
            return table + caption(f"{self.rows.height:,} rows; scroll for more.").html * scrolls
        return (
            table
            + caption(
                f"The first {self.rows.height:,} of {self.total:,} rows; “kozeny export” has them all."
            ).html
        )


# A tuple of blocks stands side by side where there is room.
Block = Markup | Chart | Table | tuple[Markup | Chart | Table, ...]
Page = Iterator[Block]


def _style(column: pl.Series) -> str:
    if column.dtype.is_numeric():
        return "k-number"
    longest = max(map(len, column.drop_nulls().cast(pl.String)))
    if longest <= _SHORT_CHARS or column.dtype.is_temporal():
        return "k-short"
    return "k-name" if longest <= _NAME_CHARS else "k-long"


def _cell(row: dict[str, Any], column: str, links: bool) -> str:
    text = shown(column, row[column])
    if text and (mark := row.get(_MARKS.get(column, ""))):
        text = f"{mark} {text}"
    if links and column == "sample" and row.get("specimen_id"):
        return f'<a href="specimen?id={quote(row["specimen_id"])}" target="_blank">{escape(text)}</a>'
    if column == "severity":
        return f'<span class="k-{escape(text)}">{escape(text)}</span>'
    return escape(text)


def _element(tag: str, style: str, text: str) -> Markup:
    return Markup(f'<{tag} class="k-{style}">{escape(text)}</{tag}>')


def heading(text: str) -> Markup:
    return _element("h3", "heading", text)


def chart_title(text: str) -> Markup:
    return _element("h4", "chart-title", text)


def paragraph(text: str) -> Markup:
    return _element("p", "text", text)


def caption(text: str) -> Markup:
    return _element("p", "caption", text)


def notice(text: str) -> Markup:
    """Says why there is nothing to show, and what would change that."""
    return _element("p", "notice", text)


def bullets(lines: list[str]) -> Markup:
    return Markup(f'<ul class="k-text">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>')


def tiles(values: Mapping[str, str]) -> Markup:
    pairs = (f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>" for name, value in values.items())
    return Markup(f'<dl class="k-tiles">{"".join(pairs)}</dl>')


def thinned(drawn: int, total: int, what: str) -> str:
    return f" Thinned to {drawn:,} of {total:,} {what}." if drawn < total else ""
