"""The built wheel is whole, and works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from running import EXAMPLES, ROOT, sql

FOLDERS = ("api", "cli", "dashboard", "flows", "readers", "schemas", "transforms", "warehouse")
# The editable install would otherwise answer for anything that the wheel lacks.
FROM_WHEEL = """
import sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder).lower()]
import kozeny.cli.startup as startup
print(startup.__file__)
startup.start()
"""


def test_the_wheel_holds_every_file_and_ingests(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    files = [path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()]
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(installed)
    assert held == {f"kozeny/{name.removeprefix('api/')}" for name in files}

    command = [sys.executable, "-c", FROM_WHEEL, "ingest", "--direct", EXAMPLES, "-w", tmp_path / "warehouse"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(installed)}, capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith(str(installed))
    assert sql(tmp_path / "warehouse", "FROM measured_vs_predicted").height == 20
