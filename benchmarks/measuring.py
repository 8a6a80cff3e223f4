"""Time whole processes, with their peak memory."""

import resource
import shutil
import statistics
import subprocess
import sys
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
    # A child's peak memory starts at its parent's, so a fresh, small process starts it: this file, as a script.
    done = subprocess.run([sys.executable, __file__, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    seconds, peak_mb = map(float, done.stderr.split())
    return Measured(seconds, peak_mb, done.stdout)


def median(run: Callable[[], Measured], times: int = 3) -> Measured:
    runs = [run() for _ in range(times)]
    middle = statistics.median_low(r.seconds for r in runs)
    return next(r for r in runs if r.seconds == middle)


def fresh_ingest(path: Path, warehouse: Path, *options: object) -> Measured:
    shutil.rmtree(warehouse, ignore_errors=True)
    return once(*KOZENY, "ingest", path, "-w", warehouse, *(options or ["--direct"]))


if __name__ == "__main__":
    started = time.perf_counter()
    status = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(
        time.perf_counter() - started, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, file=sys.stderr
    )
    sys.exit(status)
