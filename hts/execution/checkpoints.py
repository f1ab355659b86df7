"""Finished folds, kept on disk so that an interrupted backtest can resume."""

import io
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Fold:
    """What is kept of one finished origin."""

    arrays: dict[str, np.ndarray]
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]


class Checkpoints:
    """One file a fold, named by the job's fingerprint, so that no other job's fold is ever read."""

    def __init__(self, folder: Path, job: str) -> None:
        self.folder, self.job = folder, job
        self.trouble: str | None = None

    def load(self, index: int) -> Fold | None:
        """None if the fold was not kept, or if a crash or a full disk has spoilt its file."""
        try:
            with self._path(index).open("rb") as file, np.load(file) as stored:
                about: Mapping[str, Any] = json.loads(stored["about"].item())
                arrays = {name: stored[name] for name in about["arrays"]}
                tables = {name: pd.read_parquet(io.BytesIO(stored[name].tobytes())) for name in about["tables"]}
        except (OSError, EOFError, ValueError, KeyError, BadZipFile):
            return None
        return Fold(arrays, about["notes"], tables, about["seconds"])

    def save(self, index: int, fold: Fold) -> None:
        about = {
            "arrays": [*fold.arrays],
            "tables": [*fold.tables],
            "notes": fold.notes,
            "seconds": fold.seconds,
        }
        tables = {name: np.frombuffer(table.to_parquet(), np.uint8) for name, table in fold.tables.items()}
        contents: dict[str, Any] = {"about": json.dumps(about), **fold.arrays, **tables}
        unfinished = self._path(index).with_suffix(".part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with unfinished.open("wb") as file:
                np.savez(file, **contents)
            unfinished.replace(self._path(index))
        except OSError as error:
            # The fold is still in memory, so the job can go on.
            self.trouble = f"Finished folds could not be kept in {self.folder} for resuming: {error.strerror}."
            with suppress(OSError):
                unfinished.unlink()

    def _path(self, index: int) -> Path:
        return self.folder / f"fold-{self.job}-{index}.npz"


def discard_checkpoints(folder: Path) -> None:
    for pattern in ("fold-*.npz", "fold-*.part"):
        for path in folder.glob(pattern):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
