"""What every page is drawn with: the templates, their filters and the styles."""

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.output import wording
from hts.output.parts import stored_as

ASSETS = Path(__file__).parent / "assets"


def render(template: Path, record: dict[str, Any], scripts: Iterable[Any], **words: Any) -> str:
    """`template` may use those beside it and the reports'. Dates are worded as the periods of `record`."""
    freq = wording.frequency_of(record)
    page = _environment(template.parent, freq).get_template(template.name)
    return page.render(
        **words,
        record=record,
        unit=freq.noun,
        adding_up=wording.ADDING_UP,
        styles=(ASSETS / "report.css").read_text(encoding="utf-8"),
        scripts=[script.read_text(encoding="utf-8") for script in (ASSETS / "downloads.js", *scripts)],
    )


@cache
def _environment(folder: Path, freq: Frequency) -> Any:
    """It keeps the templates that it has compiled, for the next page."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, ASSETS]), autoescape=True, undefined=jinja2.StrictUndefined
    )
    plain = (wording.figure, wording.day, wording.change, wording.percent, wording.level, wording.without_offsets)
    environment.filters |= {each.__name__: each for each in (*plain, wording.counted)}
    environment.filters |= {
        each.__name__: partial(each, freq=freq) for each in (wording.period, wording.up_to, wording.span)
    }
    environment.filters |= {"cells": _cells, "stored": lambda name, record: stored_as(record, name)}
    return environment


def _cells(table: pd.DataFrame) -> list[tuple[str, ...]]:
    """The rows of one of `hts.output.figures`' tables, as text."""

    def written(heading: str, value: Any) -> str:
        if isinstance(value, str):
            return value
        has_sign = wording.has_sign(heading)
        if heading.endswith(", %") and not np.isnan(value):
            text = f"{round(value, 1) + 0:{'+' if has_sign else ''},.{int(abs(value) < 99.95)}f}%"
            return text.replace("-", "−").replace("+0.0", "0.0")
        return (wording.signed if has_sign else wording.figure)(value)

    return list(zip(*([written(str(name), each) for each in column] for name, column in table.items()), strict=True))
