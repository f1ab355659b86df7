"""Tables as Markdown, ready for the docs."""

import pandas as pd

KEYS = ["model", "method", "level", "metric"]


def show(title: str, table: pd.DataFrame) -> None:
    def cell(value: object) -> str:
        if isinstance(value, float):
            return "" if value != value else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}"
        return " ".join(map(str, value)) if isinstance(value, tuple) else str(value)

    print(f"\n{title}\n")
    print("| | " + " | ".join(map(cell, table.columns)) + " |\n|---|" + "--:|" * table.shape[1])
    for name, row in zip(table.index, table.to_numpy(object), strict=True):
        print(f"| {cell(name)} | " + " | ".join(map(cell, row)) + " |", flush=True)


def indexed(scores: pd.DataFrame) -> pd.Series:
    return scores.set_index(KEYS)["value"].sort_index()
