"""Which of a structure's columns hold sex and age, as their names tell."""

import re
from collections.abc import Iterable


def demographic_columns(columns: Iterable[str]) -> tuple[str | None, str | None]:
    """The columns for sex and for age, or None."""
    words = {name: {word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)} for name in columns}
    sex = next((name for name in words if words[name] & {"sex", "gender"}), None)
    ages = {"age", "ageband", "agegroup", "agegrp"}
    return sex, next((name for name in words if words[name] & ages and name != sex), None)
