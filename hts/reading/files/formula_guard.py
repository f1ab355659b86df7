"""Keep a spreadsheet from running a label in a CSV file as a formula."""

import re

# Apostrophes that are already there count too, so that the guard can be undone exactly.
_RISKY = re.compile(r"'*[=+\-@\t\r]")


def guard(label: str) -> str:
    return f"'{label}" if _RISKY.match(label) else label


def unguard(label: str) -> str:
    return label[1:] if label.startswith("'") and _RISKY.match(label) else label
