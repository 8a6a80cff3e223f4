"""Seeded properties, each on a few hundred random soils at once."""

import numpy as np
import polars as pl
import pytest
from soils import curves

import kozeny
from kozeny.schemas.published import check_published

COUNT = 300
POLES = [151.8, 151.83, 151.8314606741573, 151.84, 118.3, 118.3076923076923, 118.31, 5, 1000]


def random_soils(seed):
    random = np.random.default_rng(seed)
    shapes = {}
    for n in range(COUNT):
        sizes = np.unique((10 ** random.uniform(-4, 2.3, random.integers(1, 16))).round(6))
        passing = np.sort(random.uniform(-25, 125, len(sizes)).clip(0, 100).round(random.integers(0, 3)))
        shapes[f"S{n}"] = dict(zip(sizes, passing, strict=True))
    liquid = np.r_[POLES, 10 ** random.uniform(0.7, 3, COUNT - len(POLES))]

    def sometimes(numbers):
        return pl.Series(np.where(random.random(COUNT) < 0.7, numbers, np.nan), nan_to_null=True)

    states = pl.DataFrame(
        {
            "sample": list(shapes),
            "location": [f"BH{n % 20}" for n in range(COUNT)],
            "depth_m": random.uniform(0, 10, COUNT).round(1),
            "liquid_limit_pct": liquid,
            "plastic_limit_pct": sometimes(liquid * random.choice([0.1, 0.5, 0.999, 1], COUNT)),
            "void_ratio": sometimes(10 ** random.uniform(-1.3, 1.47, COUNT)),
            "clay_pct": sometimes(random.choice([0, 1e-6, 5, 50], COUNT)),
            "silt_pct": sometimes(random.choice([0, 20, 50], COUNT)),
            "saturation_pct": sometimes(random.choice([0, 20, 80, 100], COUNT)),
            "bentonite_pct": sometimes(random.choice([0, 0, 0, 30], COUNT)),
            "k_m_s": sometimes(10 ** random.uniform(-13, -1, COUNT)),
        }
    )
    return curves(**shapes), states


@pytest.fixture(scope="module", params=[1, 2])
def soils(request):
    given = random_soils(request.param)
    return given, kozeny.analyse(*given)


def test_no_nan_infinity_or_negative_k_is_published(soils):
    _, tables = soils
    assert tables["predictions"].height > 10 * COUNT
    for name, table in tables.items():
        for column in table.select(pl.col(pl.Float64)):
            assert column.is_finite().all(), (name, column.name)
            assert not column.name.endswith("_m_s") or (column > 0).all(), (name, column.name)
    check_published(tables)


def test_the_gate_refuses_a_bad_table(soils):
    predictions = soils[1]["predictions"]
    for bad in (float("nan"), float("inf"), -1.0, 0.0):
        with pytest.raises(kozeny.KozenyError, match="k_m_s"):
            check_published({"predictions": predictions.with_columns(k_m_s=pl.lit(bad))})


def test_the_corrected_curve_is_monotone_and_never_above_the_measured(soils):
    _, tables = soils
    assert tables["corrected_points"]["curve_id"].n_unique() > 30
    for (curve_id,), tail in tables["corrected_points"].sort("size_mm").group_by("curve_id"):
        measured = tables["gradation_points"].filter(curve_id=curve_id).sort("size_mm")
        above = np.interp(tail["size_mm"].log(), measured["size_mm"].log(), measured["passing_pct"])
        assert tail["passing_pct"].is_sorted()
        assert (tail["passing_pct"].to_numpy() <= above + 1e-6).all()


def test_row_order_changes_nothing(soils):
    given, tables = soils
    shuffled = kozeny.analyse(*(frame.sample(fraction=1, shuffle=True, seed=5) for frame in given))
    for name in ("gradations", "specimens", "specific_surfaces", "predictions", "estimates", "layers"):
        one, other = (t[name].drop("source_line", strict=False).sort(pl.all()) for t in (tables, shuffled))
        assert one.equals(other), name


def test_kozeny_carman_rises_with_void_ratio_and_falls_with_surface():
    random = np.random.default_rng(3)
    e, surface = 10 ** random.uniform(-1.2, 1.2, COUNT), 10 ** random.uniform(-1, 5.5, COUNT)
    factor = 1 + random.uniform(0.001, 0.5, COUNT)

    def k(e, surface):
        soil = {"sample": [f"S{n:03}" for n in range(COUNT)], "void_ratio": e, "surface_m2_kg": surface}
        return kozeny.predict(soil).filter(model="kc_measured").sort("sample")["k_m_s"]

    base = k(e, surface)
    assert len(base) == COUNT
    assert (k(e * factor, surface) > base).all()
    assert (k(e, surface * factor) < base).all()
