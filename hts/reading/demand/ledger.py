"""What became of every row: rows in equal rows used plus rows set aside."""

from typing import Any

import numpy as np

from hts.errors import InputError
from hts.questions import Answer, Question
from hts.reading.files.notes import doubt
from hts.reading.values.table import Table

EXAMPLES = 5
_NOTABLE = 0.02
_MOST_LOST = 0.2


class Ledger:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.kept = np.ones(len(table), bool)
        self.entries: list[dict[str, Any]] = []

    def weights(self, rows: np.ndarray) -> np.ndarray:
        return self.table.weights[rows]

    def count(self, rows: np.ndarray) -> int:
        """How many of the file's rows these stand for."""
        return int(self.weights(rows).sum())

    def require_most(self, lacking: np.ndarray, what: str, mend: str, *answers: Answer) -> None:
        """Warn if many of the rows still kept are `lacking` something, and stop if very many are."""
        lacking = lacking & self.kept
        lost, kept = self.count(lacking), self.count(self.kept)
        if lost > max(_NOTABLE * kept, 2):
            message = (
                f"{lost:,} of {kept:,} rows have no {what} (the first is {self.table.place(int(lacking.argmax()))})."
            )
            leave = Answer("Leave them out", {"blanks": "unknown"})
            question = Question(f"{lost:,} rows have no {what}. What should be done with them?", (*answers, leave))
            if lost > _MOST_LOST * kept:
                raise InputError(f"{message} {mend}", question=question)
            self.table.notes.append(doubt(f"{message} Without them, demand is too low. {mend}", question))

    def set_aside(self, rows: np.ndarray, reason: str, *, asked: bool = False) -> None:
        """`rows` is a mask. Unless the user `asked` for it, this is also noted."""
        if not len(newly := np.flatnonzero(rows & self.kept)):
            return
        self.kept[newly] = False
        examples = [self.table.place(int(row)) for row in newly[:EXAMPLES]]
        self.entries.append({"reason": reason, "rows": self.count(newly), "examples": examples})
        if not asked:
            self.table.notes.append(f"{self.count(newly):,} rows are set aside: {reason} (the first is {examples[0]}).")

    def account(self) -> dict[str, Any]:
        return {
            "rows_in": int(self.table.weights.sum()),
            "rows_used": self.count(self.kept),
            "rows_set_aside": sum(entry["rows"] for entry in self.entries),
            "set_aside": self.entries,
        }
