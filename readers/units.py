"""Units as laboratories write them, and the factor to the unit in each column's name."""

import re
import unicodedata
from functools import lru_cache

_GRAVITY_M_S2 = 9.80665
_LENGTH_M = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "ft": 0.3048, "in": 0.0254}
_TIME_S = {
    **dict.fromkeys(("s", "sec"), 1.0),
    "min": 60.0,
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("d", "day"), 86400.0),
    **dict.fromkeys(("a", "y", "yr", "year"), 365.25 * 86400),
}
_DENSITY_KG_M3 = {
    **dict.fromkeys(("kg/m3", "g/l"), 1.0),
    **dict.fromkeys(("mg/m3", "g/cm3", "g/cc", "g/ml", "t/m3", "kg/dm3", "kg/l"), 1000.0),
    "kn/m3": 1000 / _GRAVITY_M_S2,
    **dict.fromkeys(("pcf", "lb/ft3"), 16.018463),
}
_NO_UNIT = {"-": 1.0}

UNITS: dict[str, dict[str, float]] = {
    "length_m": _LENGTH_M,
    "length_cm": {unit: metres * 100 for unit, metres in _LENGTH_M.items()},
    "size_mm": {unit: metres * 1000 for unit, metres in _LENGTH_M.items()},
    "percent": {"%": 1.0, "pct": 1.0, "percent": 1.0, "fraction": 100.0, "g/g": 100.0, "kg/kg": 100.0},
    "fraction": {**_NO_UNIT, "fraction": 1.0, "%": 0.01, "pct": 0.01, "percent": 0.01},
    "ratio": _NO_UNIT,
    "density_kg_m3": _DENSITY_KG_M3,
    "specific_gravity": {**_NO_UNIT, **{unit: value / 1000 for unit, value in _DENSITY_KG_M3.items()}},
    "stress_kpa": {
        "kpa": 1.0,
        "kn/m2": 1.0,
        "pa": 1e-3,
        "mpa": 1e3,
        "mn/m2": 1e3,
        "bar": 100.0,
        "psi": 6.894757,
        "psf": 0.04788026,
        "ksf": 47.88026,
        "tsf": 95.76052,
        "kg/cm2": 98.0665,
    },
    "surface_m2_kg": {"m2/kg": 1.0, "m2/g": 1000.0, "cm2/g": 0.1},
    "blue_g_100g": {"g/100g": 1.0, "g/kg": 0.1},
    "conductivity_m_s": {
        f"{length}/{time}": metres / seconds
        for length, metres in _LENGTH_M.items()
        for time, seconds in _TIME_S.items()
    },
    "temperature_c": dict.fromkeys(("c", "degc", "°c", "oc", "°", "cel", "celsius"), 1.0),
    # Fahrenheit takes more than a factor, so it is a quantity of its own.
    "temperature_f": dict.fromkeys(("f", "degf", "°f"), 1.0),
    "area_cm2": {f"{unit}2": (metres * 100) ** 2 for unit, metres in _LENGTH_M.items()},
    "volume_cm3": {"cm3": 1.0, "ml": 1.0, "cc": 1.0, "l": 1000.0, "m3": 1e6, "mm3": 1e-3, "in3": 16.387064},
    "time_s": _TIME_S,
    "mass_g": {"g": 1.0, "gr": 1.0, "kg": 1000.0, "lb": 453.59237},
    "hydrometer_g_l": {**_NO_UNIT, "g/l": 1.0},
    "cv_m2_yr": {
        f"{length}2/{time}": metres**2 * _TIME_S["yr"] / seconds
        for length, metres in _LENGTH_M.items()
        for time, seconds in _TIME_S.items()
    },
    "mv_m2_mn": {"m2/mn": 1.0, "1/mpa": 1.0, "mpa-1": 1.0, "m2/kn": 1e3, "1/kpa": 1e3, "kpa-1": 1e3},
}


_SPELLINGS = {
    r"microns?|micromet(?:er|re)s?": "um",
    r"millimet(?:er|re)s?": "mm",
    r"met(?:er|re)s?|m-?(?:bgl|mv|u\.?gok)": "m",
    r"feet|foot": "ft",
    r"inch(?:es)?": "in",
    r"seconds?|secs|sek|seg": "s",
    r"minutes?|mins": "min",
    r"hours|hrs|uur|std": "h",
    r"days|j|jour|tag|dag|d[ií]a|giorno": "d",
    r"grams?": "g",
    r"(?:m|ma|gew|wt|vol)\.?-?%": "%",
    r"lbs|lbf": "lb",
    r"ms|mps": "m/s",
    r"(cm|mm)(s|h|hr|day)|(m|ft)(day)": r"\1\3/\2\4",
    r"(kg|g|mg|kn)(c?m3)": r"\1/\2",
}
_POWER = re.compile(r"[x×*·]?(?:10|1?e)(-\d\d?)[x×*·]?(?=\D)")


@lru_cache(maxsize=4096)
def _plain(unit: str) -> tuple[str, float]:
    """A unit in the spelling of `UNITS`, and the power of ten before it."""
    # UTF-8 that was once opened as Windows-1252 has an Â before each ³, µ and °.
    plain = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("Â", "")).lower().replace("μ", "u")
    plain = re.sub("[−–]", "-", plain).strip("()[] ")
    plain = re.sub(r"[\s^]", "", re.sub(r"[ _]per[ _]|(?<!deg)_", "/", plain)).replace("_", "")
    power = _POWER.match(plain)
    plain = plain[power.end() :] if power else plain
    # "ms-1" and "Mg.m-3" are "m/s" and "Mg/m3".
    plain = re.sub(r"[.·]?(s|d|day|h|hr|yr|k?g)-1$", r"/\1", plain)
    plain = re.sub(r"[.·]?(c?m)-([23])$", r"/\1\2", plain)
    for spelling, usual in _SPELLINGS.items():
        plain = re.sub(rf"(?<![^/])(?:{spelling})(?![^/])", usual, plain)
    return plain, float(f"1e{power[1]}") if power else 1.0


def scale(quantity: str, unit: str) -> float | None:
    """The factor from `unit` to the standard unit of `quantity`; None if it is no unit of that quantity."""
    plain, power = _plain(unit)
    factor = UNITS[quantity].get(plain)
    return factor and factor * power


def own_unit(quantity: str) -> str:
    """The standard unit of a quantity."""
    return next(unit for unit, factor in UNITS[quantity].items() if factor == 1)
