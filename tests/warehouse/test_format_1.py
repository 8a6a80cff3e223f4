"""format-1.zip is a released warehouse, and is never regenerated.

It holds the examples and twelve synthetic sands, with a rejected, a replaced and a removed file, and a calibration.
"""

import zipfile
from pathlib import Path

import pytest
from running import load, run, sql

from kozeny.schemas.tables import TABLES

ROWS = {
    "sources": 12,
    "samples": 47,
    "gradation_points": 263,
    "index_tests": 15,
    "permeability_tests": 36,
    "permeability_tests_history": 7,
    "quarantine": 12,
    "specimens": 52,
    "calibrations": 1,
}


@pytest.fixture
def warehouse(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(tmp_path / "warehouse")
    return tmp_path / "warehouse"


def assert_whole(warehouse, **more):
    counts = {table: sql(warehouse, f"SELECT count(*) FROM {table}").item() for table in ROWS}
    assert counts == {table: rows + more.get(table, 0) for table, rows in ROWS.items()}
    assert sql(warehouse, "SELECT k_measured_m_s FROM specimens WHERE sample = 'TP2-1'").item() == 8.9e-5
    fitted = sql(warehouse, "FROM estimates JOIN specimens USING (specimen_id) WHERE sample = 'S3'")
    assert fitted["calibration"].item() == 1


def test_it_opens_whole(warehouse):
    assert "calibration 1" in run("status", "-w", warehouse).stderr
    assert_whole(warehouse)
    for name, table in TABLES.items():
        assert sql(warehouse, f"FROM {name}").schema == table.schema


def test_it_takes_a_new_load_and_a_rebuild(warehouse):
    load(warehouse.parent, {"new.csv": "sample,void_ratio\nA,0.7\n"})
    run("rebuild", "-w", warehouse)
    assert_whole(warehouse, sources=1, samples=1, specimens=1)
