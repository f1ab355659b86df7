"""What became of every row: rows in equal rows used plus rows set aside."""

from typing import Any

import numpy as np

from hts.reading.table import Table

_EXAMPLES = 5


class Ledger:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.kept = np.ones(len(table), bool)
        self.entries: list[dict[str, Any]] = []

    def set_aside(self, rows: np.ndarray, reason: str, *, asked: bool = False) -> None:
        """`rows` is a mask. Unless the user `asked` for it, this is also noted."""
        if not len(newly := np.flatnonzero(rows & self.kept)):
            return
        self.kept[newly] = False
        examples = [self.table.place(int(row)) for row in newly[:_EXAMPLES]]
        self.entries.append({"reason": reason, "rows": len(newly), "examples": examples})
        if not asked:
            self.table.notes.append(f"{len(newly):,} rows are set aside: {reason} (the first is {examples[0]}).")

    def account(self) -> dict[str, Any]:
        return {
            "rows_in": len(self.kept),
            "rows_used": int(self.kept.sum()),
            "rows_set_aside": sum(entry["rows"] for entry in self.entries),
            "set_aside": self.entries,
        }
