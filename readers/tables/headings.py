"""What a heading means, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from ...schemas.inputs import INPUTS, RAW_COLUMNS
from ..units import UNITS, own_unit, scale
from . import vocabulary as known
from .sieves import Size, read_size
from .vocabulary import words

# The values of a curve, beside a column of sizes or under a size as heading.
AMOUNT = "amount"
STANDARD = (
    frozenset(name for kind in ("points", "hydrometer", "results") for name in RAW_COLUMNS[kind])
    & INPUTS.keys()
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_AT_TEMPERATURE = re.compile(
    r"(?:@ ?)?(?<![\d^.-])(\d\d) ?(?:[°º] ?C?|deg ?C|C\b)|(?<=[kKfT_ ])(10|15|20|27)(?![^\s_,(\[)])"
)
_MULTIPLIER = re.compile(r"(?:[x×*·] ?)?(?:10 ?\^? ?[-−]|1?[eE]-)\d\d?|(?:[x×*·] ?)?10⁻[⁰¹²³⁴-⁹]+")
_CORRECTED = re.compile(r"\b(corr|corrected|corrige|korrigiert)\b")


@dataclass(frozen=True)
class Meaning:
    column: str
    unit: str = ""
    loose: bool = False
    # For an amount: the kind of curve if the heading says, the size it names, and any other words.
    curve: str | None = None
    size: Size | None = None
    remainder: str = ""
    # For k.
    direction: str | None = None
    temperature_c: str | None = None

    @property
    def quantity(self) -> str | None:
        if self.column == AMOUNT:
            return "mass_g" if "mass" in (self.curve or "") else "percent"
        return INPUTS[self.column].quantity if self.column in INPUTS else known.AUXILIARY[self.column]


def _key(tokens: list[str]) -> str:
    return "".join([token for token in tokens if token not in known.JOINING] or tokens)


def _index() -> dict[str, list[Meaning]]:
    index = defaultdict(list)
    for column, spellings in known.SPELLINGS.items():
        for spelling in spellings.split(","):
            index[_key(words(spelling).split())].append(Meaning(column, loose="~" in spelling))
    return dict(index)


_INDEX = _index()


def _named(text: str) -> list[Meaning]:
    """The columns that go by this name, or by two names at once, as in `Liquid limit, LL`."""
    every = words(text).split()
    for tokens in (every, [token for token in every if token not in known.HARMLESS]):
        if found := _INDEX.get(_key(tokens)):
            return found
        for cut in range(1, len(tokens)):
            second = {meaning.column for meaning in _INDEX.get(_key(tokens[cut:]), ())}
            if found := [m for m in _INDEX.get(_key(tokens[:cut]), ()) if m.column in second]:
                return [replace(meaning, loose=False) for meaning in found]
    return []


def is_unit(text: str) -> bool:
    return len(text) < 30 and any(scale(quantity, text) for quantity in UNITS)


def _readings(heading: str) -> Iterator[tuple[str, str]]:
    """Ways to split a heading into a name and a unit."""
    for bracket in _BRACKETS.finditer(heading):
        if is_unit(bracket[1]):
            yield f"{heading[: bracket.start()]} {heading[bracket.end() :]}", bracket[1].strip()
    if "%" in heading:
        yield heading.replace("%", " "), "%"
    for gap in re.finditer(r"[\s_,./]+(?:(?:in|en) )?", heading):
        if is_unit(unit := heading[gap.end() :]):
            yield heading[: gap.start()], unit
    yield heading, ""


def _property(heading: str) -> Meaning | None:
    for name, unit in _readings(heading):
        for meaning in _named(name):
            if meaning.quantity is None:
                fits = not unit
            elif unit:
                fits = scale(meaning.quantity, unit) is not None
            else:
                fits = not meaning.loose or meaning.column in ("hydrometer_reading", "size_mm")
            if fits:
                return replace(meaning, unit=unit)
    return None


def _conductivity(heading: str) -> Meaning | None:
    """k with what its heading adds: `kh`, `k20`, `k at 10 °C`, `k x 10^-7 (m/s)`."""
    power = _MULTIPLIER.search(heading)
    heading = _MULTIPLIER.sub(" ", heading, count=1)
    at = _AT_TEMPERATURE.search(heading)
    for name, unit in _readings(_AT_TEMPERATURE.sub(" ", heading, count=1)):
        name, corrected = _CORRECTED.subn("", words(name))
        name, vertical = known.VERTICAL.subn("", name)
        name, horizontal = known.HORIZONTAL.subn("", name)
        if any(meaning.column == "k_m_s" and not meaning.loose for meaning in _named(name)):
            return Meaning(
                "k_m_s",
                f"{power[0]} {unit}" if power else unit,
                direction="horizontal" if horizontal else "vertical" if vertical else None,
                temperature_c=(at[1] or at[2]) if at else "20" if corrected else None,
            )
    return None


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


def _amount(heading: str, decimal: str) -> Meaning | None:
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


def _with_unknown_unit(heading: str) -> Meaning | None:
    """A known name beside something that is not its unit; the message can then name both."""
    parts = re.fullmatch(r"([^(\[]+)[(\[]([^()\[\]]+)[)\]]|(.+) (\S+/\S+)", heading)
    if not parts or known.NOT_MEASURED.search(words(heading)):
        return None
    # `KS (%)` and `WL (m)` are other things than k and a liquid limit.
    if parts[1] and len(parts[1].strip()) < 3 and parts[2] != "-" and is_unit(parts[2]):
        return None
    meaning = next((m for m in _named(parts[1] or parts[3]) if not m.loose), None)
    return meaning and replace(meaning, unit=(parts[2] or parts[4]) if meaning.quantity else "")


def standard(name: str) -> Meaning:
    """The meaning of one of the standard column names, in the unit that it names."""
    if name == "passing_pct":
        return Meaning(AMOUNT, "pct", curve="passing")
    meaning = Meaning(name)
    return replace(meaning, unit=own_unit(meaning.quantity)) if meaning.quantity else meaning


@lru_cache(maxsize=16384)
def read_heading(heading: str, decimal: str = ".") -> Meaning | None:
    heading = " ".join(heading.split()).strip(":=*\"' ") if not heading.endswith('"') else heading
    if not heading or len(heading) > 100:
        return None
    # Porosity's name does not say whether it is a fraction or a percentage.
    if (name := re.sub(r"[ -]", "_", heading.lower())) in STANDARD - {"porosity"}:
        return standard(name)
    if re.fullmatch(r"(sieve|tamiz|malla) ?#", heading.lower()):
        return Meaning("mesh")
    if heading.lower().strip("()[]") in ("mm", "um", "µm", "μm"):
        return Meaning("size_mm", heading.strip("()[]"), loose=True)
    return (
        _conductivity(heading)
        or _property(heading)
        or _amount(heading, decimal)
        or _with_unknown_unit(heading)
    )
