"""What the benchmarks share: timers, the first release, and the form of a result."""

import subprocess
import sys
import time
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from shutil import unpack_archive
from tempfile import TemporaryDirectory

import numpy as np

ROOT, RELEASE = Path(__file__).parents[2], "9732979"
FOLDER = TemporaryDirectory()


def best_seconds(work, repeats):
    """The least processor time that `work(i)` takes, over i = 0, 1, ..."""
    times = []
    for i in range(repeats):
        start = time.process_time()
        work(i)
        times.append(time.process_time() - start)
    return min(times)


def side_by_side(*works, seeds=11, rounds=10):
    """For each `work(seed)`, the median over seeds of its least time.

    The jobs take turns of three calls, so that a slow spell of the machine hits them alike.
    """
    jobs = [
        partial(best_seconds, lambda _, w=work, i=i: w(i), 3)
        for i in range(seeds)
        for work in works
    ]
    return np.median(in_turns(*jobs, rounds=rounds).reshape(seeds, -1), axis=0)


def in_turns(*works, rounds):
    """Let the jobs take turns. Each returns its own timings, and the least of each is kept."""
    return np.min([[work() for work in works] for _ in range(rounds)], axis=0)


@cache
def release():
    """The first release, imported under another name so that it can run beside this code."""
    archive, name = Path(FOLDER.name) / "release.zip", f"rlrlib_{RELEASE}"
    subprocess.run(["git", "archive", "-o", archive, f"{RELEASE}:rlrlib"], cwd=ROOT, check=True)
    unpack_archive(archive, package := archive.with_name(name))
    for path in package.rglob("*.py"):
        path.write_text(path.read_text().replace("from rlrlib", f"from {name}"))
    sys.path.append(FOLDER.name)
    return import_module(name)


def result(benchmark, ours, reference, unit, target, method):
    """One row of the report. The target is met when `ours / reference` is at most `target`."""
    return {
        "benchmark": benchmark,
        "ours": ours,
        "reference": reference,
        "unit": unit,
        "ratio": ours / reference,
        "target": target,
        "method": method,
    }
