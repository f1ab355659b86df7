"""What every result can do."""

from pathlib import Path
from typing import Any

import pandas as pd

from hts.errors import InputError
from hts.jobs.key_names import as_computed, own_names
from hts.jobs.run import Run
from hts.output.folder import folder_for, replacement_note, require_replaceable, write_run
from hts.output.plots import plot


class Result:
    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def record(self) -> dict[str, Any]:
        """What `run.json` holds: settings, versions, timings and notes."""
        return self._run.record

    @property
    def notes(self) -> list[str]:
        """Everything that was guessed, set aside or fallen back on."""
        return self.record["notes"]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The run folder's tables, by file name without its ending."""
        return {name.rsplit(".", 1)[0]: self._file(name) for name in self._files if "/" not in name}

    def save(self, out: str | Path) -> Path:
        """Write the run folder. It appears whole or not at all, and replaces only an earlier run.

        `{origin}` in its name stands for the last date of the data. Gives the folder, which is a new one beside
        `out` if a file in that is open elsewhere.
        """
        folder = folder_for(out, self.record["data"]["end"])
        require_replaceable(folder)
        if note := replacement_note(folder, self.record):
            self.notes.insert(0, note)
        written = write_run(self._run, folder)
        if written != folder:
            self.record["notes"] = [each for each in self.notes if each != note]
            self.notes.insert(
                0,
                f"Warning: {folder} could not be replaced, perhaps since a file in it is open. "
                f"This run is in {written}.",
            )
        return written

    def plot(self, **labels: str) -> Any:
        """A Plotly figure of the total, or of the series with these labels, as in `plot(health_board="AB")`."""
        return plot(self._computed, labels)

    @property
    def _computed(self) -> Run:
        return as_computed(self._run).whole()

    @property
    def _abridged(self) -> Run:
        return as_computed(self._run).abridged()

    @property
    def _files(self) -> list[str]:
        return [*(self._run.shelf.holders if self._run.shelf else ()), *self._run.tables]

    def _file(self, name: str) -> pd.DataFrame:
        """A table that is on the shelf is read each time, so that the result stays small."""
        shelf = self._run.shelf
        return own_names(shelf.table(name)) if shelf and name in shelf.holders else self._run.tables[name]

    def _table(self, name: str, keyword: str) -> pd.DataFrame:
        if not (files := [each for each in self._files if each.rsplit(".", 1)[0] == name]):
            raise InputError(f"This run kept no {name}. Run it again with {keyword}.")
        return self._file(files[0])


class RunTable:
    """A result's attribute that gives one of its tables. If a run may lack that, it is `kept_by` some keyword."""

    def __init__(self, doc: str, kept_by: str = "this version of hts", name: str = "") -> None:
        self.__doc__, self.kept_by, self.name = doc, kept_by, name

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name

    def __get__(self, result: Result | None, owner: type) -> pd.DataFrame:
        return self if result is None else result._table(self.name, self.kept_by)


class Scored(Result):
    """Forecasts beside what happened."""

    scores = RunTable("`model, method, level, metric, value, series`, over the scored horizons.")
    scores_by_horizon = RunTable("`scores`, for each horizon.")
