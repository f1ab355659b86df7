"""Names for a workbook's tabs. Excel allows 31 characters, none of []:*?/\\, and no two alike."""

import re
from collections.abc import Sequence

from hts.structure import parse_formula

_LONGEST = 31
_TAKEN = ("summary", "history")
"""Excel keeps the second for itself."""


def sheet_names(titles: list[str], structure: str | None, columns: Sequence[str] = ()) -> dict[str, str]:
    """A level is named by its finest keys, so `control/health_board*priority` is `Health board, priority`."""
    formula = parse_formula(structure, columns.__contains__)
    finest = {
        name: [key for key in keys if not any(key in parents and child in keys for parents, child in formula.nestings)]
        for name, keys, _ in formula.groupings
    }
    names: dict[str, str] = {}
    for title in titles:
        words = [re.sub(r"[\[\]:*?/\\'_\x00-\x1f]", " ", word).strip() for word in finest.get(title) or [title]]
        name, number = _shortened(words, _LONGEST), 1
        while not name or name.casefold() in (*_TAKEN, *map(str.casefold, names.values())):
            number += 1
            name = f"{_shortened(words, _LONGEST - 1 - len(str(number)))} {number}"
        names[title] = name
    return names


def _shortened(words: list[str], room: int) -> str:
    """The longest words give way first."""
    most = max(map(len, words))
    while len(name := ", ".join(word[:most].rstrip() for word in words)) > room and most > 1:
        most -= 1
    return (name[:1].upper() + name[1:])[:room]
