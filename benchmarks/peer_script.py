"""What a user would write today with python-ags4, geoeq and groundhog. Runs in the peers' own environment."""

import sys
import time
import warnings
from pathlib import Path

import geoeq
import pandas as pd
from groundhog.siteinvestigation.correlations.cohesionless import permeability_d10_hazen
from python_ags4 import AGS4

_SPECIMEN = ["LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH"]


def hazen(size_mm: object, passing_pct: object) -> tuple[float, float, float]:
    curve = {"diameter": size_mm, "percent_finer": passing_pct}
    d10, d60 = geoeq.grain_d10(curve), geoeq.grain_d60(curve)
    return d10, d60, permeability_d10_hazen(grain_size=d10)["k [m/s]"]


def read_folder(folder: Path) -> None:
    results, refused = [], 0
    for path in sorted(folder.glob("*.ags")):
        try:
            points = AGS4.AGS4_to_dataframe(path)[0].get("GRAT")
        except Exception:
            refused += 1
            continue
        if points is not None:
            numbers = points[["GRAT_SIZE", "GRAT_PERP"]].apply(pd.to_numeric, errors="coerce").dropna()
            for _, curve in numbers.groupby([points[name] for name in _SPECIMEN if name in points]):
                if len(curve) > 1:
                    results.append(hazen(curve["GRAT_SIZE"].to_numpy(), curve["GRAT_PERP"].to_numpy()))
    print(f"{len(results)} curves, {refused} files refused")


def time_curves(path: Path, points: int) -> None:
    """Prints the seconds for the calculations alone."""
    table = pd.read_csv(path, usecols=["size_mm", "passing_pct"])
    sizes, passing = (table[name].to_numpy().reshape(-1, points) for name in ("size_mm", "passing_pct"))
    started = time.perf_counter()
    for curve in zip(sizes, passing, strict=True):
        hazen(*curve)
    print(time.perf_counter() - started)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1] == "read":
        read_folder(Path(sys.argv[2]))
    else:
        time_curves(Path(sys.argv[2]), int(sys.argv[3]))
