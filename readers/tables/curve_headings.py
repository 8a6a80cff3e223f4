"""Headings of a curve's values: `% passing`, `Mass retained (g)`, `Passing No. 200`, `0.063`."""

import re

from . import vocabulary as known
from .meaning import AMOUNT, Meaning
from .sieves import read_size
from .vocabulary import words


def curve_kind(text: str) -> str | None:
    """The kind of curve that a heading or title speaks of."""
    plain = words(text)
    weighed = not known.SHARE.search(plain) and bool(known.MASS.search(plain) or re.search(r"\bk?g\b", plain))
    passing, retained = known.PASSING.search(plain), known.RETAINED.search(plain)
    if passing:
        return None if retained else "mass_passing" if weighed else "passing"
    if retained or (weighed and not known.CUMULATIVE.search(plain)):
        cumulative = "cumulative_" if known.CUMULATIVE.search(plain) else ""
        return f"{cumulative}{'mass_' if weighed else ''}retained"
    laser = known.VOLUME.search(plain) and known.SHARE.search(plain) and not known.CUMULATIVE.search(plain)
    return "volume" if laser else None


def read_amount(heading: str, decimal: str) -> Meaning | None:
    if size := read_size(heading, decimal):
        return Meaning(AMOUNT, size=size)
    plain, kind = words(heading), curve_kind(heading)
    if (
        known.GROSS.search(plain)
        and kind in (None, "mass_retained")
        and re.search(r"\bk?g\b|mass|weight", plain)
    ):
        kind = "gross_mass"
    if plain in known.VALUE:
        return Meaning(AMOUNT)
    if not (kind or known.SHARE.search(plain) or known.CUMULATIVE.search(plain)):
        return None
    said = (
        known.PASSING,
        known.RETAINED,
        known.CUMULATIVE,
        known.MASS,
        known.VOLUME,
        known.SHARE,
        known.GROSS,
    )

    def is_said(token: str, *patterns: re.Pattern[str]) -> bool:
        return all(w in known.JOINING or any(p.fullmatch(w) for p in patterns) for w in words(token).split())

    tokens = re.findall(
        r"[^\s_%()\[\]:]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\d)_(?=\d)", _split, heading)
    )
    others = [token for token in tokens if token == "A" or not is_said(token, *said)]
    size = read_size(" ".join(others), decimal) or read_size(" ".join(others[:-1]), decimal)
    remainder = "" if size else " ".join(t for t in others if t == "A" or not is_said(t, known.FILLER, *said))
    if remainder and not kind:
        return None
    unit = re.search(r"\b(pct|fraction|kg|lb|g)\b", known.SHARE.sub("pct", plain))
    return Meaning(AMOUNT, unit[1].replace("pct", "%") if unit else "", False, kind, size, remainder)


def _split(match: re.Match[str]) -> str:
    return "." if match[0] else " "
