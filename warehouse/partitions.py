"""Partitions of whole projects: which are stored together, and repacking them without recomputing."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import polars as pl

from ..schemas.tables import TABLES
from .manifest import Partition
from .store import scan, write_part

# Reads slow down with the number of parts, so small partitions are merged once there are more than this.
MOST_SMALL = 8


def packed(sizes: Mapping[str, int], most_samples: int) -> Iterator[list[str]]:
    """The names in order, in runs of at most `most_samples`. A larger one stands alone."""
    run: list[str] = []
    samples = 0
    for name, size in sizes.items():
        if run and samples + size > most_samples:
            yield run
            run, samples = [], 0
        run.append(name)
        samples += size
    if run:
        yield run


def repack(root: Path, partitions: Sequence[Partition], without: Collection[str] = ()) -> Partition:
    """One partition with the rows of several, less those of some projects."""
    projects = {
        name: n for partition in partitions for name, n in partition.projects.items() if name not in without
    }
    files = {}
    for table in TABLES if projects else ():
        parts = [root / file for partition in partitions for file in partition.files.get(table, ())]
        if (
            parts
            and (rows := scan(parts, table).filter(pl.col("project").is_in(list(projects))).collect()).height
        ):
            files[table] = [write_part(root, table, rows)]
    return Partition(projects, files)


def compacted(root: Path, partitions: Sequence[Partition], most_samples: int) -> list[Partition]:
    """Merge small partitions of like size, so that a row is rewritten only a few times in its life."""
    tiers: dict[int, list[Partition]] = {}
    for partition in partitions:
        tier = sum(partition.samples * MOST_SMALL**n < most_samples / 2 for n in range(3))
        tiers.setdefault(tier, []).append(partition)
    kept = tiers.pop(0, [])
    for alike in tiers.values():
        if len(alike) <= MOST_SMALL:
            kept += alike
            continue
        for run in packed({str(n): p.samples for n, p in enumerate(alike)}, most_samples):
            kept.append(repack(root, [alike[int(n)] for n in run]))
    return kept
