"""Imports run one way, and the light commands stay light."""

import ast
import subprocess
import sys

import pytest
from running import EXAMPLES, ROOT

BASE = {"schemas", "readers", "transforms", "warehouse"}
MAY_IMPORT = {
    "schemas": set(),
    "readers": {"schemas"},
    "transforms": {"schemas"},
    "warehouse": {"schemas"},
    "flows": BASE,
    "dashboard": {"schemas", "warehouse"},
    "cli": BASE | {"flows", "dashboard"},
}


def imported_folders(path):
    package = ["kozeny", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if getattr(node, "level", 0) else []
            for alias in node.names:
                parts = ".".join(filter(None, [*base, getattr(node, "module", None), alias.name])).split(".")
                if parts[0] == "kozeny":
                    yield parts[1] if parts[1:] else "kozeny"


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    found = {name for path in (ROOT / folder).rglob("*.py") for name in imported_folders(path)}
    assert folder in found
    assert found - {folder} <= MAY_IMPORT[folder]


def modules_after(code, *arguments):
    watched = f"import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n{code}"
    done = subprocess.run(
        [sys.executable, "-c", watched, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stderr.splitlines()[-1].split())


def test_only_orchestration_imports_prefect(tmp_path):
    command = "from kozeny.cli.startup import start; start()"
    assert not modules_after(command, "--help") & {"polars", "duckdb", "pandera", "prefect"}
    direct = modules_after(command, "ingest", "--direct", EXAMPLES / "papers", "-w", tmp_path)
    # Pandera is loaded once a rule is broken, here by a peat-like water content.
    soil = {"sample": ["A"], "clay_pct": [30], "water_content_pct": [300]}
    notebook = modules_after(f"import kozeny; kozeny.predict({soil})")
    for modules in (direct, notebook):
        assert "pandera" in modules
        assert "prefect" not in modules
