"""The `hts` command of this checkout, and that of a release, each with compile caches of its own."""

import io
import json
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import command

FIRST, LATEST = "789d538", "e0c713c"
_CHECKOUT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Build:
    source: Path
    scratch: Path

    @property
    def environment(self) -> dict[str, str]:
        """Python's bytecode is kept as well as numba's kernels, as it is after a user's first run."""
        return {
            "PYTHONPATH": str(self.source),
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode"),
            "NUMBA_CACHE_DIR": str(self.scratch / "kernels"),
        }

    def run(self, words: Sequence[object]) -> dict[str, Any]:
        """The whole command's `seconds` and peak `GB`, and the `record` of its run."""
        out = self.scratch / "run"
        shutil.rmtree(out, ignore_errors=True)
        # -P keeps the current folder's hts from hiding the one that is meant.
        measured = command([sys.executable, "-P", "-m", "hts", *words, "--out", out], **self.environment)
        return measured | {"record": json.loads((out / "run.json").read_text(encoding="utf-8"))}


def present(scratch: Path) -> Build:
    return Build(_CHECKOUT, scratch / "present")


def released(scratch: Path, release: str = FIRST) -> Build:
    archive = subprocess.run(["git", "-C", _CHECKOUT, "archive", release], capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"The release, {release}, is not in this checkout. Run this in a full clone.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / release / "source", filter="data")
    return Build(scratch / release / "source", scratch / release)


def in_turns(
    ours: Build, theirs: Build, words: list[object], warm_up: list[object] | None, repeats: int = 1
) -> dict[str, Any]:
    """The two take turns, so that a busy moment falls on both."""
    if warm_up:
        for build in (ours, theirs):
            build.run(warm_up)
    turns = [[build.run(words) for build in (ours, theirs)] for _ in range(repeats)]
    (seconds, old_seconds), (peak, old_peak) = (
        np.median([[run[name] for run in turn] for turn in turns], axis=0) for name in ("seconds", "GB")
    )
    return {
        "series": turns[0][0]["record"]["data"]["series"],
        "seconds": seconds,
        "released, s": old_seconds,
        "times as fast": old_seconds / seconds,
        "GB": peak,
        "released, GB": old_peak,
    }
