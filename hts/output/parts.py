"""With --parquet, a table that has a row for each series and date is a folder of Parquet files, not a CSV file.

In memory it keeps the name of that CSV file, so that nothing else need know how a run is stored.
"""

import re
from collections.abc import Iterable
from typing import Any

FORMAT_WITH_PARTS = 2
"""Earlier versions of hts would look for `forecasts.csv`. A run without parts keeps the format that they open."""
_LONG = re.compile(r"(forecasts|components|capacity|scenarios|totals_\w+)\.csv")
_PART = re.compile(r"(\w+)/part-\d+\.parquet")


def in_parts(record: dict[str, Any], table: str) -> bool:
    """A run that must be small names in its record any further tables that it keeps so."""
    return bool(record["settings"].get("parquet") and _LONG.fullmatch(table)) or table in record.get("in_parts", ())


def stored_as(record: dict[str, Any], table: str) -> str:
    """The table's file or folder in this run."""
    return table.removesuffix(".csv") + "/" if in_parts(record, table) else table


def part_name(number: int) -> str:
    return f"part-{number:05}.parquet"


def files_by_table(files: Iterable[str]) -> dict[str, list[str]]:
    """A run's tables, each with the files that hold it, in order."""
    tables: dict[str, list[str]] = {}
    for name in files:
        if name.endswith((".csv", ".parquet")):
            tables.setdefault(f"{part[1]}.csv" if (part := _PART.fullmatch(name)) else name, []).append(name)
    return tables
