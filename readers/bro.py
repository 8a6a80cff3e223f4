"""Geotechnical borehole research (BHR-GT) from the Dutch subsurface registry, BRO."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from ..schemas.errors import RejectedFileError
from ..schemas.rules.gradation import TOTAL_TOLERANCE_PCT
from .delivery import Block, Delivery, Kind, Request
from .numbers import read_cell
from .text import decode

Record = dict[str, str | None]
_CLASS = re.compile(r"fraction(?:(Smaller|Larger)|([\d_]+)(um|mm)?to)([\d_]+)(um|mm)")
_STATE = {
    "water_content_pct": "waterContentDetermination//waterContent",
    "bulk_density_kg_m3": "volumetricMassDensityDetermination//volumetricMassDensity",
    "specific_gravity": "volumetricMassDensitySolidsDetermination//volumetricMassDensitySolids",
    "liquid_limit_pct": "consistencyLimitsDetermination//liquidLimit",
    "plastic_limit_pct": "consistencyLimitsDetermination//plasticLimit",
    "plasticity_index_pct": "consistencyLimitsDetermination//plasticityIndex",
}
# The registry's catalogue fixes each element's unit; this one applies where `uom` is left out.
_UNITS = {"Density": "g/cm3", "DensitySolids": "g/cm3"}


def _parse(text: str) -> Element:
    """Elements lose their namespace, which changes with each version of the schema, and gain their `line`."""

    class Builder(TreeBuilder):
        def start(self, tag: str, attrs: dict[str, str], /) -> Element:
            line = str(parser.parser.CurrentLineNumber)
            return super().start(tag.rpartition("}")[2], attrs | {"line": line})

        def end(self, tag: str, /) -> Element:
            return super().end(tag.rpartition("}")[2])

    parser = DefusedXMLParser(target=Builder(), forbid_dtd=True)
    try:
        parser.feed(re.sub(r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text))
        root: Element = parser.close()
    except DefusedXmlException as error:
        raise RejectedFileError(
            "is XML with a document type or entities, which are never resolved"
        ) from error
    except (ParseError, ValueError) as error:
        raise RejectedFileError(f"is not well-formed XML ({error}); it may be cut short") from error
    return root


def _text(parent: Element, path: str) -> str | None:
    return (parent.findtext(path) or "").strip() or None


def _measure(parent: Element, path: str) -> str | None:
    """A number with its unit, as `readers.numbers` reads it."""
    element, value = parent.find(path), _text(parent, path)
    if element is None or value is None:
        return None
    usual = next((unit for ending, unit in _UNITS.items() if element.tag.endswith(ending)), "")
    return f"{value} {element.get('uom', usual)}".strip()


def _mm(digits: str, unit: str) -> float:
    return (read_cell(digits.replace("_", ".")).value or 0) / (1000 if unit == "um" else 1)


def _points(grading: Element) -> Iterator[tuple[Element, Record]]:
    """Classes are shares of the whole sample. The two basic ones count only where they are not subdivided."""
    classes = []
    for element in grading.iter():
        if (name := _CLASS.fullmatch(element.tag)) and (text := _text(element, ".")):
            size = _mm(name[4], name[5])
            low = size if name[1] == "Larger" else _mm(name[2] or "0", name[3] or name[5])
            classes.append((low, float("inf") if name[1] == "Larger" else size, text, element))
    parts = [c for c in classes if not any(o is not c and c[0] <= o[0] and o[1] <= c[1] for o in classes)]
    shares = [read_cell(text).value for _, _, text, _ in parts]
    total = sum(share or 0 for share in shares)
    fault = (
        f"the classes add up to {total:.4g} %; expected 100"
        if abs(total - 100) > TOTAL_TOLERANCE_PCT
        else None
    )
    for _, high, text, element in sorted(parts, key=lambda part: part[1]):
        finer = sum(share or 0 for share, part in zip(shares, parts, strict=True) if part[1] <= high)
        if high < float("inf"):
            passing = text if read_cell(text).value is None else f"{100 * finer / (total or 1):.6f}"
            yield element, {"size_mm": repr(high), "passing_pct": passing, "fault": fault}
            fault = None


def _tests(interval: Element) -> Iterator[tuple[Element, Record]]:
    for test in interval.iterfind("saturatedPermeabilityDetermination"):
        conditions = {
            "method": _text(test, ".//determinationMethod"),
            "temperature_c": _measure(test, ".//temperature"),
            "direction": {"ja": "vertical", "nee": "horizontal"}.get(
                _text(test, ".//verticallyDetermined") or ""
            ),
            "condition": {"ja": "remoulded", "nee": "undisturbed"}.get(_text(test, ".//specimenMade") or ""),
        }
        for result in test.iterfind(".//saturatedPermeability/.."):
            yield (
                result,
                conditions
                | {
                    "k_m_s": _measure(result, "saturatedPermeability"),
                    "dry_density_kg_m3": _measure(result, "dryVolumetricMassDensity"),
                    "vertical_stress_kpa": _measure(result, "load"),
                },
            )


def _records(borehole: Element, name: str) -> Iterator[tuple[Kind, Element, Record]]:
    position = (_text(borehole, "deliveredLocation//pos") or "").split()
    place = dict(zip(("easting_m", "northing_m"), position, strict=False))
    yield (
        "locations",
        borehole,
        {**place, "ground_level_m": _measure(borehole, "deliveredVerticalPosition/offset")},
    )
    # The field log covers the whole hole; a laboratory's describes the same ground again, in part.
    logs = borehole.findall(".//descriptiveBoreholeLog")
    for log in [log for log in logs if _text(log, "descriptionLocation") == "veld"] or logs:
        for layer in log.iterfind("layer"):
            depths = {"top_m": _measure(layer, "upperBoundary"), "base_m": _measure(layer, "lowerBoundary")}
            yield "strata", layer, depths | {"description": _text(layer, ".//geotechnicalSoilName")}
    for interval in borehole.iterfind(".//investigatedInterval"):
        span = "-".join(_text(interval, end) or "" for end in ("beginDepth", "endDepth"))
        sample = {"sample": f"{name}/{span}", "depth_m": _measure(interval, "beginDepth")}
        values = {column: _measure(interval, path) for column, path in _STATE.items()}
        if any(values.values()):
            yield "results", interval, sample | values
        for element, record in _tests(interval):
            yield "results", element, sample | record
        for grading in interval.iterfind("particleSizeDistributionDetermination"):
            yield from (("points", element, sample | record) for element, record in _points(grading))


def read_bro(request: Request) -> Delivery:
    declared = re.match(
        rb"""<\?xml[^>]*encoding=["'](iso-8859-1|windows-1252)""", request.data, re.IGNORECASE
    )
    text, notices = decode(request.data, "cp1252" if declared else None)
    root = _parse(text)
    boreholes = [
        e
        for e in root.iter()
        if (e.tag.startswith("BHR_GT") and e.find("boring") is not None) or e.tag == "BHR_GT_O"
    ]
    if not boreholes:
        raise RejectedFileError(f"is XML ({root.tag[:40]}), but not a BRO BHR-GT borehole")

    def typed(_sheet: str | None, lines: Sequence[int]) -> list[str]:
        rows = io.StringIO(text).readlines()
        return [rows[line - 1].strip()[:500] for line in lines]

    delivery = Delivery("BRO XML", request.project, typed, notices=notices)
    with suppress(ValueError):
        delivery.issued = date.fromisoformat((_text(root, ".//researchReportDate/date") or "")[:10])
    found = defaultdict(list)
    for borehole in boreholes:
        name = _text(borehole, "broId") or _text(borehole, "objectIdAccountableParty") or request.name
        delivery.explanation.append(
            f"borehole {name}: {len(borehole.findall('.//investigatedInterval'))} intervals"
        )
        for kind, element, record in _records(borehole, name):
            found[kind].append((int(element.attrib["line"]), record | {"location": name}))
    for kind, rows in found.items():
        columns = {
            name: [record.get(name) for _, record in rows]
            for name in dict.fromkeys(n for _, r in rows for n in r)
        }
        delivery.blocks.append(Block(kind, [line for line, _ in rows], columns))
    return delivery
