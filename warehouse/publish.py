"""Commit a new state, show it to other programs, and collect what no reader needs.

Everything is built aside first. The manifest's rename is the commit; the catalog and `current/` follow by
renames of their own, and are made again if a crash or a move left them behind.
"""

import json
import os
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import duckdb

from ..schemas.errors import KozenyError
from ..schemas.tables import TABLES
from .catalog import write_database
from .files import flush, new_id, rename, write_whole
from .lock import writing
from .manifest import MANIFEST, Manifest
from .store import CATALOG, CURRENT, PARTS, RAW, STAGING, Warehouse, open_warehouse, write_part

_STAMP = "published.json"


def _stamp(warehouse: Warehouse) -> str:
    return json.dumps({"generation": warehouse.manifest.generation, "folder": str(warehouse.root)})


def _link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _build_aside(warehouse: Warehouse) -> Path:
    aside = warehouse.root / STAGING / new_id()
    for table in TABLES:
        folder = aside / CURRENT / table
        folder.mkdir(parents=True)
        for file in warehouse.manifest.files(table):
            _link(warehouse.root / file, folder / file.rpartition("/")[2])
    write_database(warehouse, aside / CATALOG)
    flush(aside / CATALOG)
    (aside / _STAMP).write_text(_stamp(warehouse), encoding="utf-8")
    return aside


def _show(root: Path, aside: Path) -> None:
    # A client that wrote to the old catalog may have left a log, which DuckDB would replay on the new one.
    with suppress(OSError):
        (root / f"{CATALOG}.wal").unlink()
    rename(aside / CATALOG, root / CATALOG)
    if (root / CURRENT).exists():
        rename(root / CURRENT, aside / "replaced")
    rename(aside / CURRENT, root / CURRENT)
    rename(aside / _STAMP, root / _STAMP)


def _is_shown(warehouse: Warehouse) -> bool:
    root = warehouse.root
    whole = all((root / name).exists() for name in (_STAMP, CATALOG, CURRENT))
    return not warehouse.manifest.generation or (
        whole and (root / _STAMP).read_text("utf-8") == _stamp(warehouse)
    )


def show(warehouse: Warehouse) -> None:
    """With the lock held: bring the catalog and `current/` up to the manifest."""
    if not _is_shown(warehouse):
        _show(warehouse.root, _build_aside(warehouse))


def open_and_mend(folder: Path) -> Warehouse:
    """Open to read. A moved warehouse gets a new catalog, unless it is read-only or a writer is at work."""
    warehouse = open_warehouse(folder)
    if not _is_shown(warehouse):
        with suppress(KozenyError, OSError, duckdb.Error), writing(warehouse.root, "status", 0) as current:
            show(current)
    return warehouse


def commit(before: Warehouse, manifest: Manifest, keep_replaced_hours: float) -> Warehouse:
    """With the lock held: make `manifest` the warehouse's state."""
    root, now = before.root, time.time()
    # An empty part gives a table with no rows its columns.
    empty = {
        t.name: write_part(root, t.name, t.empty()) for t in TABLES.values() if not manifest.files(t.name)
    }
    manifest = replace(manifest, shared=manifest.shared | empty, generation=before.manifest.generation + 1)
    retired = {
        file: at for file, at in before.manifest.retired.items() if now - at < keep_replaced_hours * 3600
    }
    retired |= dict.fromkeys(before.manifest.all_files() - manifest.all_files(), now)
    after = Warehouse(root, replace(manifest, retired=retired))
    aside = _build_aside(after)
    write_whole(root / MANIFEST, after.manifest.encoded())
    _show(root, aside)
    return after


def collect(warehouse: Warehouse) -> None:
    """With the lock held: delete the parts that the manifest does not name, such as a killed load's."""
    root, needed = warehouse.root, warehouse.manifest.all_files() | warehouse.manifest.retired.keys()
    unneeded = [*root.glob(".*.tmp"), *(root / RAW).glob(".*.tmp")]
    for table in TABLES:
        with suppress(FileNotFoundError), os.scandir(root / PARTS / table) as entries:
            unneeded += [Path(e.path) for e in entries if f"{PARTS}/{table}/{e.name}" not in needed]
    for path in unneeded:
        with suppress(OSError):
            path.unlink()
