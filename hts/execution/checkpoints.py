"""Finished folds, kept on disk so that an interrupted backtest can resume."""

import io
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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

    def load(self, index: int) -> Fold | None:
        if not self._path(index).is_file():
            return None
        with np.load(self._path(index)) as stored:
            about: Mapping[str, Any] = json.loads(stored["about"].item())
            arrays = {name: stored[name] for name in about["arrays"]}
            tables = {name: pd.read_parquet(io.BytesIO(stored[name].tobytes())) for name in about["tables"]}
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
        self.folder.mkdir(parents=True, exist_ok=True)
        unfinished = self._path(index).with_suffix(".part")
        with unfinished.open("wb") as file:
            np.savez(file, **contents)
        unfinished.replace(self._path(index))

    def _path(self, index: int) -> Path:
        return self.folder / f"fold-{self.job}-{index}.npz"


def discard_checkpoints(folder: Path) -> None:
    for pattern in ("fold-*.npz", "fold-*.part"):
        for path in folder.glob(pattern):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
