"""Time whole processes, with their peak memory."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

KOZENY = (sys.executable, "-m", "kozeny")


@dataclass(frozen=True)
class Measured:
    seconds: float
    # Of the largest process.
    peak_mb: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:,.0f} MB"


def once(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        output.seek(0)
        if status:
            raise RuntimeError(f"{command} failed:\n{output.read()}")
        return Measured(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read())


def median(run: Callable[[], Measured], times: int = 3) -> Measured:
    runs = [run() for _ in range(times)]
    middle = statistics.median_low(r.seconds for r in runs)
    return next(r for r in runs if r.seconds == middle)


def fresh_ingest(path: Path, warehouse: Path, *options: object) -> Measured:
    shutil.rmtree(warehouse, ignore_errors=True)
    return once(*KOZENY, "ingest", path, "-w", warehouse, *(options or ["--direct"]))
