"""Cells as people type them become numbers, or say why they cannot."""

import math
import re
import unicodedata
from typing import NamedTuple

import polars as pl

_BLANKS = frozenset(
    ("", "-", "--", "---", "/", "n/a", "na", "n.a.", "nan", "null", "none", "nd", "n.d.", "nt")
)
_NON_PLASTIC = re.compile(r"n[./ ]?p\.?|non[- ]?plastic")
_POWER_OF_TEN = re.compile(r"\s*[x×*·]\s*10\s*(?:\^|\*\*|(?=[-+]))\s*\(?([-+]?\d+)\)?$")
_SUPERSCRIPT_POWER = re.compile(r"10([⁻⁺]?[⁰¹²³⁴-⁹]+)")
_NUMBER = re.compile(r"([-+]?)([\d.,' ]*\d[.,]?)\s?(e[-+]?\d+)?", re.ASCII)


class Cell(NamedTuple):
    value: float | None = None
    # "NP" non-plastic, "#" assumed, "<" or ">" a bound, "?" not a number, "~" ambiguous separator.
    mark: str | None = None


def _digits(body: str, decimal: str) -> Cell:
    """Settle which separator is the decimal one. `decimal` is what the rest of the file uses."""
    other = "," if decimal == "." else "."
    if re.fullmatch(rf"[1-9]\d{{0,2}}\{other}\d{{3}}", body):
        return Cell(mark="~")
    if re.fullmatch(r"\d*[.,]?\d*", body):
        return Cell(float(body.replace(",", ".")))
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", body)
    if grouped:
        return Cell(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    return Cell(mark="?")


def read_cell(text: str, decimal: str = ".") -> Cell:
    """Read one cell: `12,5`, `1.2 x 10^-7`, `#2.65`, `<1e-11`, `NP`, `n/a`."""
    plain = unicodedata.normalize("NFKC", _SUPERSCRIPT_POWER.sub(r"10^\1", text))
    plain = re.sub("[−–—]", "-", plain).strip().lower()
    if plain in _BLANKS:
        return Cell()
    if _NON_PLASTIC.fullmatch(plain):
        return Cell(mark="NP")
    mark = None
    if plain[0] in "<>≤≥":
        mark, plain = "<" if plain[0] in "<≤" else ">", plain[1:].lstrip("= ")
    elif "#" in (plain[0], plain[-1]):
        mark, plain = "#", plain.strip("# ")
    match = _NUMBER.fullmatch(_POWER_OF_TEN.sub(r"e\1", plain))
    if not match:
        return Cell(mark="?")
    digits = _digits(match[2], decimal)
    if digits.value is None or not math.isfinite(digits.value):
        return Cell(mark=digits.mark or "?")
    value = float(f"{match[1]}{digits.value:.20f}{match[3] or ''}")
    return Cell(value, mark) if math.isfinite(value) else Cell(mark="?")


def read_numbers(cells: pl.Series, decimal: str = ".") -> pl.DataFrame:
    """Read a column of text into `value` and `mark` (see `Cell`).

    Polars casts the plain numbers; only the distinct cells left over go through `read_cell`.
    """
    value = cells.cast(pl.Float64, strict=False)
    odd = ~value.is_finite().fill_null(False) & cells.is_not_null()
    if decimal == ",":
        odd |= cells.str.contains(".", literal=True).fill_null(False)
    mark = pl.repeat(None, len(cells), dtype=pl.String, eager=True)
    if odd.any():
        texts = cells.filter(odd)
        distinct = texts.unique()
        values, marks = zip(*(read_cell(text, decimal) for text in distinct), strict=True)
        slot = texts.replace_strict(distinct, range(len(distinct)), return_dtype=pl.UInt32)
        value = value.clone().scatter(odd.arg_true(), pl.Series(values, dtype=pl.Float64).gather(slot))
        mark = mark.scatter(odd.arg_true(), pl.Series(marks, dtype=pl.String).gather(slot))
    return pl.DataFrame({"value": value, "mark": mark})
