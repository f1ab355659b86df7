"""Patients' ages in years, put into bands."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.structure import MISSING

DEFAULT_STARTS = (18, 75)
_OLDEST = 130


def band_ages(
    ages: pd.Categorical, column: str, given: tuple[Any, ...], weights: np.ndarray
) -> tuple[pd.Categorical, list[str]]:
    """The bands and a note. A column that does not hold ages in years is given back as it is."""
    starts = [int(each) for each in given or DEFAULT_STARTS if str(each).isdecimal()]
    if len(starts) < len(given) or starts != sorted(set(starts)):
        raise InputError("--age-bands takes rising whole numbers, the ages at which bands start, such as 18,75.")
    starts = sorted({0, *starts})
    written = ages.categories.to_series()
    years = pd.to_numeric(written.str.replace(",", ".").str.removesuffix("+").replace("<1", "0"), errors="coerce")
    if 2 * (years.notna() & ~written.str.endswith("+")).sum() <= (written != MISSING).sum():
        return ages, []
    straddling = written.str.endswith("+") & (years < starts[-1])
    unknown = (~years.between(0, _OLDEST) | straddling).to_numpy()
    names = [f"{start}-{stop - 1}" for start, stop in pairwise(starts)] + [f"{starts[-1]}+", MISSING]
    band = np.where(unknown, len(starts), np.searchsorted(starts, years, side="right") - 1)
    notes = [f"Ages in '{column}' are put into the bands {', '.join(names[:-1])}."]
    if lacking := weights[unknown[ages.codes]].sum():
        notes.append(f"{lacking:,} rows have no usable age, and are counted under {MISSING}.")
    return pd.Categorical.from_codes(band[ages.codes], names), notes
