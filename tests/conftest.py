import os
from pathlib import Path

import pytest
from running import EXAMPLES, ROOT, run


@pytest.fixture(scope="session", autouse=True)
def _own_surroundings(tmp_path_factory):
    """No test sees the user's warehouse, settings or Prefect server."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("PREFECT_")]:
            patch.delenv(name)
        for name in ("KOZENY_WAREHOUSE", "KOZENY_CONFIG"):
            patch.delenv(name, raising=False)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.chdir(tmp_path_factory.mktemp("cwd"))
        yield


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """Real laboratory files, which are not ours to publish."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "the real files in ../shared/data are not here"
        )
    return folder


@pytest.fixture(scope="session")
def examples_warehouse(tmp_path_factory) -> Path:
    """Read it only."""
    warehouse = tmp_path_factory.mktemp("examples") / "warehouse"
    run("ingest", "--direct", EXAMPLES, "-w", warehouse)
    return warehouse


@pytest.fixture(scope="session")
def portadown(shared_data, tmp_path_factory) -> Path:
    """Read it only."""
    warehouse = tmp_path_factory.mktemp("portadown") / "warehouse"
    run("ingest", "--direct", shared_data / "portadown", "-w", warehouse)
    return warehouse
