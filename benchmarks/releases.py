"""The `hts` command of this checkout, and that of the first release, each with compile caches of its own."""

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

from benchmarks.measuring import command

RELEASE = "789d538"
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


def released(scratch: Path) -> Build:
    archive = subprocess.run(["git", "-C", _CHECKOUT, "archive", RELEASE], capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"The release, {RELEASE}, is not in this checkout. Run this in a full clone.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "released/source", filter="data")
    return Build(scratch / "released/source", scratch / "released")
