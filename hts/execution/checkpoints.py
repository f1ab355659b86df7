"""Finished folds and parts, kept on disk so that an interrupted job can resume."""

import io
import json
import shutil
import weakref
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from tempfile import mkdtemp
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Finished:
    """What is kept of one origin of a backtest, or of one part of a forecast."""

    arrays: dict[str, np.ndarray]
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]


Fold = Finished


class Checkpoints:
    """One file for each, named by the job's fingerprint, so that no other job's is ever read."""

    def __init__(self, folder: Path, job: str, kind: str = "fold") -> None:
        self.folder, self.job, self.kind = folder, job, kind
        self.trouble: str | None = None

    @classmethod
    def temporary(cls) -> "Checkpoints":
        """Its files go when it does."""
        store = cls(Path(mkdtemp(prefix="hts-")), "job", "part")
        weakref.finalize(store, shutil.rmtree, store.folder, ignore_errors=True)
        return store

    def load(self, index: int) -> Finished | None:
        """None if it was not kept, or if a crash or a full disk has spoilt its file."""
        try:
            with self._path(index).open("rb") as file, np.load(file) as stored:
                about: Mapping[str, Any] = json.loads(stored["about"].item())
                arrays = {name: stored[name] for name in about["arrays"]}
                tables = {name: pd.read_parquet(io.BytesIO(stored[name].tobytes())) for name in about["tables"]}
        except (OSError, EOFError, ValueError, KeyError, BadZipFile):
            return None
        return Finished(arrays, about["notes"], tables, about["seconds"])

    def array(self, index: int, name: str) -> np.ndarray:
        with self._path(index).open("rb") as file, np.load(file) as stored:
            return stored[name]

    def save(self, index: int, finished: Finished) -> None:
        """For what is still in memory, so that the job can go on if this fails."""
        try:
            self._write(index, finished)
        except OSError as error:
            self.trouble = f"Finished {self.kind}s could not be kept in {self.folder} for resuming: {error.strerror}."

    def keep(self, index: int, finished: Finished) -> None:
        """For what will be held nowhere else."""
        try:
            self._write(index, finished)
        except OSError as error:
            raise OSError(
                f"A finished {self.kind} could not be written to {self.folder}: {error.strerror}. Make room there, "
                "and run the same job again."
            ) from error

    def _write(self, index: int, finished: Finished) -> None:
        about = {
            "arrays": [*finished.arrays],
            "tables": [*finished.tables],
            "notes": finished.notes,
            "seconds": finished.seconds,
        }
        tables = {name: np.frombuffer(table.to_parquet(), np.uint8) for name, table in finished.tables.items()}
        contents: dict[str, Any] = {"about": json.dumps(about), **finished.arrays, **tables}
        unfinished = self._path(index).with_suffix(".part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with unfinished.open("wb") as file:
                np.savez(file, **contents)
            unfinished.replace(self._path(index))
        except OSError:
            with suppress(OSError):
                unfinished.unlink()
            raise

    def _path(self, index: int) -> Path:
        return self.folder / f"{self.kind}-{self.job}-{index}.npz"


def checkpoints_for(out: Path) -> Path:
    """The hidden folder beside a command's `out`."""
    return out.resolve().parent / f".{out.resolve().name}.partial"


def discard_checkpoints(folder: Path) -> None:
    for kind, ending in product(("fold", "part"), ("npz", "part")):
        for path in folder.glob(f"{kind}-*.{ending}"):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
